"""Qucs datasets. Like any plug-in, this module uses only the public interface."""

import math
import re
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

import vnaformats as vf

_FREQUENCY = re.compile(r"(?i)(.*\.|ac)?freq(uency)?")
# S[2,1] from Qucsator, S(2,1) from Xyce, and ac.s_2_1 or ac.v(s_2_1) from ngspice.
_ELEMENT = re.compile(r"(?i)(.*\.)?(?:v\()?([SYZ])[\[(_]([1-9]\d{0,3})[,_]([1-9]\d{0,3})[\])]?")

_START = "<Qucs Dataset 0.0.19>\n<indep frequency 2>\n+1e9\n+2e9\n</indep>\n"
_PASSING = _START + "<dep Z[1,1] frequency>\n+48-j3\n+51+j2\n</dep>\n"
_SHARED: dict[str, Any] = {"clause": "Files from Qucs", "passing": _PASSING, "file_name": "a.dat"}

NO_REFERENCE = vf.Rule(
    "QCS001",
    "qucs-no-reference",
    "warning",
    reason="A dataset does not say which impedances the ports had. Only the schematic does.",
    advice='Look at the ports in the schematic, and give their impedance as in --assume "R 75".',
    failing=_PASSING.replace("Z[", "S[").replace("+48-j3\n+51+j2", "+0.1-j0.2\n+0.3+j0.4"),
    **_SHARED,
)
BAD_VECTOR = vf.Rule(
    "QCS002",
    "qucs-inconsistent-vector",
    "error",
    reason="A matrix element needs one value for each combination of its variables, and each of "
    "these variables must be one real vector in the dataset.",
    advice="Run the simulation again. The file may have been edited, or written only in part.",
    failing=_PASSING.replace("+51+j2\n", ""),
    **_SHARED,
)


class _Vector(NamedTuple):
    name: str
    variables: tuple[str, ...]
    node: Any

    @property
    def values(self) -> Any:
        rows = self.node.find("values")
        return np.zeros(0, complex) if rows is None else rows.numbers().ravel()


# The elements of one matrix, by receiver and source.
_Matrix = dict[tuple[int, int], _Vector]


def to_model(tree: Any, reporter: vf.Reporter) -> vf.NetworkData | vf.VnaData | vf.Collection:
    vectors = [
        _Vector(node["NAME"], tuple(one["NAME"] for one in node.all("variable")), node)
        for node in tree.all("independent", "dependent")
    ]
    inventory = reporter.inventory("vector", [(one.name, one.node) for one in vectors])
    members, settings = [], []
    for (prefix, kind, names), matrix in _matrices(vectors, reporter).items():
        axes = [_variable(name, vectors, next(iter(matrix.values())), reporter) for name in names]
        inventory.claim(*(one.node for one in (*axes, *matrix.values())))
        for values, sweep in _sweeps(kind, matrix, axes, reporter):
            labels = [f"{name}={value:.15g}" for name, value in values.items()]
            members.append((", ".join(filter(None, [prefix, *labels])) or kind, sweep))
            settings.append(values)
    if not members:
        reporter.refuse_without_data("the dataset has no S, Y or Z parameters over frequency", tree)
    variables = {name: [one.get(name) for one in settings] for each in settings for name in each}
    if len(members) == 1 and not variables:
        return members[0][1]
    return vf.Collection(members, variables=variables)


def _matrices(
    vectors: list[_Vector], reporter: vf.Reporter
) -> dict[tuple[str, str, tuple[str, ...]], _Matrix]:
    """The matrices by their prefix, kind and variables. Y and Z count only if there is no S."""
    found: dict[tuple[str, str, tuple[str, ...]], _Matrix] = {}
    for vector in vectors:
        element = _ELEMENT.fullmatch(vector.name)
        if element and sum(map(_is_frequency, vector.variables)) == 1:
            prefix = (element[1] or "").removesuffix(".").removeprefix("ac")
            matrix = found.setdefault((prefix, element[2].upper(), vector.variables), {})
            if matrix.setdefault((int(element[3]), int(element[4])), vector) is not vector:
                reporter.refuse(BAD_VECTOR, f"{vector.name} is there twice", vector.node)
    usable = {key: one for key, one in found.items() if key[1] == "S" or _is_complete(one)}
    kind = min((key[1] for key in usable), key="SZY".index, default=None)
    return {key: one for key, one in usable.items() if key[1] == kind}


def _variable(name: str, vectors: list[_Vector], user: _Vector, reporter: vf.Reporter) -> _Vector:
    found = [one for one in vectors if one.name == name and not one.variables]
    if not found or not all(np.array_equal(one.values, found[0].values.real) for one in found):
        message = f"{user.name} depends on {name}, which is not one real, independent vector"
        reporter.refuse(BAD_VECTOR, message, user.node)
    return found[0]


def _sweeps(
    kind: Any, matrix: _Matrix, axes: list[_Vector], reporter: vf.Reporter
) -> list[tuple[dict[str, float], vf.NetworkData | vf.VnaData]]:
    """One sweep over frequency for each combination of the other variables."""
    places, shape = sorted(matrix), [len(one.values) for one in axes]
    for vector in matrix.values():
        if len(vector.values) != math.prod(shape) or not all(shape):
            message = f"{vector.name} has the length {len(vector.values)}, not {math.prod(shape)}"
            reporter.refuse(BAD_VECTOR, message, vector.node)
    along = next(k for k, one in enumerate(axes) if _is_frequency(one.name))
    frequency, others = axes[along].values.real, axes[:along] + axes[along + 1 :]
    columns = [matrix[place].values.reshape(shape, order="F") for place in places]
    data = np.moveaxis(np.stack(columns, axis=-1), along, -2)
    ports = sorted({port for place in places for port in place})
    members = {"ports": ports, **_reference(kind, len(ports), matrix[places[0]], reporter)}
    grids, sweeps = {one.name: one.values.real for one in others}, []
    for backwards in np.ndindex(data.shape[:-2][::-1]):
        index, sweep = backwards[::-1], data[backwards[::-1]].copy()
        values = {
            name: float(grid[k]) for (name, grid), k in zip(grids.items(), index, strict=True)
        }
        sweeps.append((values, _sweep(frequency.copy(), sweep, kind, matrix, members)))
    return sweeps


def _sweep(
    frequency: Any, data: Any, kind: Any, matrix: _Matrix, members: dict[str, Any]
) -> vf.NetworkData | vf.VnaData:
    if _is_complete(matrix):
        size = len(members["ports"])
        return vf.NetworkData(frequency, data.reshape(-1, size, size), kind=kind, **members)
    names = [f"S[{receiver},{source}]" for receiver, source in sorted(matrix)]
    return vf.VnaData(frequency, data, names, **members)


def _reference(kind: str, ports: int, first: _Vector, reporter: vf.Reporter) -> dict[str, Any]:
    given = reporter.assumed_reference(ports)
    if given is None and kind == "S":
        message = "the dataset states no reference impedance"
        reporter.report(NO_REFERENCE, message, first.node, assumed="50 ohms is assumed")
    return {"z_ref_assumed": kind == "S"} if given is None else {"z_ref": given}


def _is_frequency(name: str) -> bool:
    return _FREQUENCY.fullmatch(name) is not None


def _is_complete(matrix: _Matrix) -> bool:
    return len(matrix) == len({port for place in matrix for port in place}) ** 2


QUCS = vf.Format(
    "qucs",
    title="Qucs dataset",
    extensions=[".dat", ".ngspice", ".xyce"],
    grammar=str(files("vnaformats.grammars") / "text" / "qucs.lark"),
    to_model=to_model,
    rules=[NO_REFERENCE, BAD_VECTOR],
)
