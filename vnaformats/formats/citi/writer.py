"""Packages as text. Complex arrays are written as RI, the one format that keeps their bits."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.citi.from_network import packages_of
from vnaformats.formats.citi.header import MOST_VARIABLES
from vnaformats.formats.citi.package_builder import segment_values
from vnaformats.formats.citi.standards import header_of, network_of_standard
from vnaformats.formats.citi.syntax import (
    ANNOTATIONS,
    GRAMMAR,
    REVISIONS,
    require_known_alternatives,
    text_of,
)
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.core.features import Feature
from vnaformats.model.arrays import Array, Floats, all_finite
from vnaformats.model.citi import CitiFile, CitiKeyword, CitiPackage
from vnaformats.model.citi.array_roles import Contents
from vnaformats.model.citi.keywords import DEFAULT_COVERAGE_FACTOR
from vnaformats.model.citi.structure import require_consistent
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows
from vnaformats.parsing.text.writing import Values

_MOST_POINTS_TOGETHER = 500


def write_citi(
    data: CitiFile | CitiPackage | Sweep | Collection,
    job: Job,
    *,
    coverage_factor: float = DEFAULT_COVERAGE_FACTOR,
    standard: str | None = None,
    connector: str | Sequence[str] | None = None,
) -> Iterator[bytes]:
    """`coverage_factor` is for the U arrays of network or VNA data; a package keeps its own.

    `standard` is the label of a data-based calibration standard, and `connector` has the connector
    at each of its ports, such as "APC 3.5 male".
    """
    require_known_alternatives()
    if not isinstance(coverage_factor, int | float) or not 0 < coverage_factor < math.inf:
        raise ValueError(f"coverage_factor must be a number above zero, not {coverage_factor!r}")
    if standard is not None:
        network = network_of_standard(data, job)
        packages = packages_of(network, job, coverage_factor)
        packages[0].keywords[:0] = header_of(network, standard, connector, job)
    elif connector is not None:
        raise ValueError(
            "--connector (connector=) applies only together with --standard (standard=)"
        )
    elif isinstance(data, Sweep | Collection):
        packages = packages_of(data, job, coverage_factor)
    else:
        packages = data.packages if isinstance(data, CitiFile) else [data]
    if not packages:
        raise ConversionError("there is no data to write")
    for package in packages:
        _require_writable(package, job)
    return GRAMMAR.write({"package": [_package(package, job) for package in packages]})


def _require_writable(package: CitiPackage, job: Job) -> None:
    require_consistent(package)
    variables = package.variables
    names = [variable.name for variable in variables]
    for name in (*names, *package.arrays):
        if not name or " " in name or "\t" in name or name.startswith('"'):
            raise ConversionError(f"citi needs names of one word, not {quoted(name)}")
    if len(set(names)) < len(names) or len(names) > MOST_VARIABLES:
        raise ConversionError(f"citi takes up to {MOST_VARIABLES} variables of different names")
    Contents(package.arrays).require_distinct()
    lists = [variable.values for variable in variables if variable.values is not None]
    if any(variable.values is None for variable in variables[: len(lists)]):
        raise ConversionError("in citi, variables without values must follow those with values")
    if not all(map(all_finite, (*lists, *package.arrays.values()))):
        job.tolerate(Feature.NOT_FINITE.value, REGARDLESS)


def _package(package: CitiPackage, job: Job) -> Values:
    """What fills in the production `package`."""
    is_valid = GRAMMAR.pattern("REVISION").fullmatch(package.version)
    name = _ascii(package.name or "", job).strip()
    variables = [
        {"LABEL": _ascii(one.name, job), "format": {"MAG": True}, "count": {"NUMBER": one.size}}
        for one in package.variables
    ]
    arrays = [
        {"LABEL": _ascii(label, job), "format": {"RI" if np.iscomplexobj(values) else "MAG": True}}
        for label, values in package.arrays.items()
    ]
    lists = [_list(one.values, one.linear) for one in package.variables if one.values is not None]
    return {
        "package_start": {"REVISION": package.version if is_valid else REVISIONS[-1]},
        "_annotation": [line for one in package.keywords for line in _annotation(one, job)],
        "name": {"TEXT": f" {name}"} if name else None,
        "variable": variables,
        "data": arrays,
        "_list": lists,
        "block": [
            {"ROWS": rows} for rows in _blocks(list(map(np.asarray, package.arrays.values())))
        ],
    }


def _ascii(text: str, job: Job) -> str:
    if (plain := to_ascii(text)) != text:
        job.drop("characters outside printable ASCII (written as escapes)")
    return plain


def _annotation(entry: CitiKeyword, job: Job) -> Iterator[Values]:
    """The lines of a keyword. What would be read as part of the layout becomes a comment."""
    for text in (entry.text.splitlines() or [""]) if entry.is_comment else [entry.text]:
        line = _ascii(text_of(entry._replace(text=text)), job)
        statement, _, _, mismatch = GRAMMAR.classify(line)
        is_row = GRAMMAR.pattern("ROWS").match(line) and "DIGIT_KEYWORD" not in statement
        could_be_data = line.startswith('"') or is_row
        if statement.name in ANNOTATIONS and not (mismatch or could_be_data):
            yield {statement.name: {token.name: token.text for token in statement.children}}
        else:
            yield {"comment": {"COMMENT": True, "TEXT": f" {line}".rstrip() or None}}


def _list(stated: Floats, is_linear: bool) -> Values:
    values = np.asarray(stated, float)
    first, last = values[0], values[-1]
    if not is_linear or segment_values(first, last, len(values)).tobytes() != values.tobytes():
        return {"value_list": {"ROWS": _rows(values)}}
    numbers = {"first_value": format_number(first), "last_value": format_number(last)}
    segment = {name: {"NUMBER": text} for name, text in (numbers | {"count": len(values)}).items()}
    return {"segment_list": {"segment": segment}}


def _blocks(arrays: list[Array]) -> Iterator[bytes | Iterator[bytes]]:
    """The rows of each array. Short arrays are formatted together, which takes half the time."""
    for _, alike in groupby(arrays, np.iscomplexobj):
        group = list(alike)
        points = group[0].size
        if points > _MOST_POINTS_TOGETHER:
            yield from map(_rows, group)
            continue
        text = b"".join(_rows(np.array(group)))
        line_ends = (np.frombuffer(text, np.uint8) == ord("\n")).nonzero()[0]
        stops = (line_ends[points - 1 :: points] + 1).tolist()
        yield from (text[start:stop] for start, stop in pairwise([0, *stops]))


def _rows(values: Array) -> Iterator[bytes]:
    if not np.iscomplexobj(values):
        yield from format_rows(values.reshape(-1, 1), [b"\n"])
    else:
        pairs = np.ascontiguousarray(values, complex).reshape(-1, 1).view(float)
        yield from format_rows(pairs, [GRAMMAR.spelling("COMMA").encode(), b"\n"])
