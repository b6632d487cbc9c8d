"""Packages as text. Complex arrays are written as RI, the one format that keeps their bits."""

import math
from collections.abc import Iterator

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.citi.array_roles import Contents
from vnaformats.formats.citi.from_network import packages_of
from vnaformats.formats.citi.header import MOST_VARIABLES
from vnaformats.formats.citi.package_builder import segment_values
from vnaformats.formats.citi.syntax import ANNOTATIONS, REVISIONS, production_of
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.core.features import Feature
from vnaformats.model.arrays import Array
from vnaformats.model.citi import (
    DEFAULT_COVERAGE_FACTOR,
    CitiFile,
    CitiKeyword,
    CitiPackage,
    CitiVariable,
    require_consistent,
)
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows


def write_citi(
    data: CitiFile | CitiPackage | Sweep | Collection,
    job: Job,
    *,
    coverage_factor: float = DEFAULT_COVERAGE_FACTOR,
) -> Iterator[bytes]:
    """`coverage_factor` is for the U arrays of network or VNA data; a package keeps its own."""
    if not isinstance(coverage_factor, int | float) or not 0 < coverage_factor < math.inf:
        raise ValueError(f"coverage_factor is a number above zero, not {coverage_factor!r}")
    if isinstance(data, Sweep | Collection):
        packages = packages_of(data, job, coverage_factor)
    else:
        packages = data.packages if isinstance(data, CitiFile) else [data]
    if not packages:
        raise ConversionError("there is no data to write")
    for package in packages:
        _require_writable(package, job)
    return (piece for package in packages for piece in _package(package, job))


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
        raise ConversionError("in citi, variables without values come after those that have some")
    if not all(np.isfinite(values).all() for values in (*lists, *package.arrays.values())):
        job.alter(Feature.NOT_FINITE.value, REGARDLESS)


def _package(package: CitiPackage, job: Job) -> Iterator[bytes]:
    lines = list(_header(package))
    plain = list(map(to_ascii, lines))
    if plain != lines:
        job.drop("characters outside printable ASCII (written as escapes)")
    yield "".join(f"{line}\n" for line in plain).encode()
    for variable in package.variables:
        yield from _list(variable)
    for values in package.arrays.values():
        yield b"BEGIN\n"
        yield from _rows(np.asarray(values))
        yield b"END\n"


def _header(package: CitiPackage) -> Iterator[str]:
    start = f"CITIFILE {package.version}"
    is_valid = package.version and production_of(start) == "package_start"
    yield start if is_valid else f"CITIFILE {REVISIONS[-1]}"
    for keyword in package.keywords:
        yield from _annotation(keyword)
    if package.name:
        yield f"NAME {package.name}"
    for variable in package.variables:
        yield f"VAR {variable.name} MAG {variable.size}"
    for name, values in package.arrays.items():
        yield f"DATA {name} {'RI' if np.iscomplexobj(values) else 'MAG'}"


def _annotation(entry: CitiKeyword) -> Iterator[str]:
    """The lines of a keyword. What would be read as part of the layout becomes a comment."""
    if entry.is_comment:
        yield from (f"{entry.keyword} {text}".rstrip() for text in entry.text.splitlines() or [""])
        return
    line = f"{entry.keyword} {entry.text}".strip()
    harmless = not line.startswith('"') and production_of(to_ascii(line)) in ANNOTATIONS
    yield line if harmless else f"COMMENT {line}"


def _list(variable: CitiVariable) -> Iterator[bytes]:
    if variable.values is None:
        return
    values = np.asarray(variable.values, float)
    first, last = values[0], values[-1]
    if variable.linear and segment_values(first, last, len(values)).tobytes() == values.tobytes():
        segment = f"SEG {format_number(first)} {format_number(last)} {len(values)}"
        yield f"SEG_LIST_BEGIN\n{segment}\nSEG_LIST_END\n".encode()
    else:
        yield b"VAR_LIST_BEGIN\n"
        yield from _rows(values)
        yield b"VAR_LIST_END\n"


def _rows(values: Array) -> Iterator[bytes]:
    if not np.iscomplexobj(values):
        return format_rows(values.reshape(-1, 1), [b"\n"])
    pairs = np.ascontiguousarray(values, complex).reshape(-1, 1).view(float)
    return format_rows(pairs, [b",", b"\n"])
