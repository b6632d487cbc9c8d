"""Finds the reference impedances of a package, and whether they are stated or only assumed."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vnaformats.model.citi.array_roles import Contents, role_of
from vnaformats.model.citi.keywords import CitiKeyword
from vnaformats.model.phrases import CITI_NAMES, texts
from vnaformats.model.ports import Port

if TYPE_CHECKING:
    from vnaformats.model.citi.package import CitiPackage

DEFAULT_REFERENCE = 50.0

# In the order of preference. HFSS refers its waves to Zpi unless it is told otherwise.
_SOLVER_GROUPS = ("zpi", "zpv", "zvi", "zo")


class References(NamedTuple):
    """The reference impedances of a package.

    `arrays` names the array of each port that has one; the other ports get 50 ohms. `from_solver`
    says that these are a field solver's port impedances and not PortZ arrays. `hint` is the array
    or line which suggests that 50 ohms is wrong.
    """

    arrays: dict[Port, str]
    from_solver: bool = False
    hint: str | CitiKeyword | None = None


def references_of(package: CitiPackage, contents: Contents, ports: list[Port]) -> References:
    if names := list(contents.groups["reference"].values()):
        stated = contents.of_ports("reference", ports)
        return References(stated, hint=None if len(stated) == len(ports) else names[0])
    for group in _SOLVER_GROUPS:
        if len(solved := contents.of_ports(group, ports)) == len(ports):
            is_default = all(_is_default(package, name) for name in solved.values())
            return References(solved, from_solver=not is_default)
    return References({}, hint=_hinting_array(package) or hinting_line(package.keywords))


def is_misspelt_reference(name: str) -> bool:
    return role_of(name) is None and bool(CITI_NAMES.pattern("_PORTZ").match(name.replace("_", "")))


def hinting_line(keywords: list[CitiKeyword]) -> CitiKeyword | None:
    """The first comment, constant or setting that mentions a reference other than 50 ohms."""
    for line in keywords:
        if not CITI_NAMES.pattern("IMPEDANCE_REMARK").match(line.text):
            continue  # this is faster than a failed parse
        tree = CITI_NAMES.parsed(line.text, "impedance_hint")
        if tree and float(texts(tree, "OHMS")[0].replace(",", ".")) != DEFAULT_REFERENCE:
            return line
    return None


def _hinting_array(package: CitiPackage) -> str | None:
    for name in package.arrays:
        role = role_of(name)
        is_impedance = role is not None and role.group in (*_SOLVER_GROUPS, "line_impedance")
        if (is_impedance or is_misspelt_reference(name)) and not _is_default(package, name):
            return name
    return None


def _is_default(package: CitiPackage, name: str) -> bool:
    return bool(np.all(package.arrays[name] == DEFAULT_REFERENCE))
