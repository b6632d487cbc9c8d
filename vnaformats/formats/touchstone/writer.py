"""From network data to the text of a Touchstone file."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.touchstone.layout import NOISE_COLUMNS, PAIRS_PER_LINE, ports_in_name
from vnaformats.formats.touchstone.options import UNITS
from vnaformats.formats.touchstone.preparation import (
    fit_noise,
    mixed_mode_order,
    normalised,
)
from vnaformats.formats.touchstone.scanning import ends_information, keyword_of
from vnaformats.formats.touchstone.vendor_comments import is_read_as_data
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.network import NetworkData, Noise
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows

# Zero has no decibels, and this many read back as exactly zero.
_DECIBELS_OF_ZERO = -10000.0


def write(
    data: NetworkData,
    job: Job,
    *,
    unit: str = "Hz",
    number_format: str = "RI",
    precision: int | None = None,
) -> Iterator[bytes]:
    """`precision` is in significant digits, and never applies to frequencies."""
    unit, number_format = _checked_options(unit, number_format, precision)
    count, old = len(data.ports), str(job.version) < "2"
    if ports_in_name(job.name) not in (None, count):
        job.alter(f"{count} ports under the name {job.name}", f"use the extension .s{count}p")
    descriptors, resistances = mixed_mode_order(data, job)
    if job.version == "1.0":
        resistances[:] = resistances[0]
    if (old and np.ptp(resistances) and data.kind != "S") or (descriptors and data.kind in "GH"):
        job.drop(Feature.OTHER_KINDS.value)
        data = data.to_s()
    noise = fit_noise(data, resistances[0], job)
    stated = (
        [noise.z_ref] if noise and not old else resistances[: count if job.version == "1.1" else 1]
    )
    option_line = f"# {unit} {data.kind} {number_format} R {_listed(stated)}"
    lines = _comments(data, bool(descriptors), job)
    lines += (
        [option_line] if old else _keywords(data, job, option_line, noise, resistances, descriptors)
    )
    values = normalised(data, resistances, job) if old else data.data.values
    digits = None if precision is None else [None] + [precision] * 2 * count**2
    table = _table(data.frequency / UNITS[unit], values, number_format)
    body = [["\n".join([*lines, ""]).encode()], format_rows(table, _separators(count), digits)]
    if noise:
        body += [[] if old else [_keyword_line("noise_data")], _noise_rows(noise, unit, precision)]
    return chain(*body, [] if old else [_keyword_line("end")])


def _checked_options(unit: str, number_format: str, precision: int | None) -> tuple[str, str]:
    spelt = {name.lower(): name for name in UNITS}
    if unit.lower() not in spelt:
        raise ValueError(f"unit is one of {', '.join(UNITS)}, not {unit!r}")
    if number_format.upper() not in ("RI", "MA", "DB"):
        raise ValueError(f"number_format is RI, MA or DB, not {number_format!r}")
    if precision is not None and not 1 <= precision <= 17:
        raise ValueError(f"precision is from 1 to 17 significant digits, not {precision!r}")
    return spelt[unit.lower()], number_format.upper()


def _comments(data: NetworkData, mixed_mode: bool, job: Job) -> list[str]:
    texts = [line.strip() for comment in data.comments for line in comment.splitlines() or [""]]
    lines = [f'"{text}"' if is_read_as_data(text) and not mixed_mode else text for text in texts]
    names = [(number, port.name) for number, port in enumerate(data.ports, 1) if port.name]
    if names and mixed_mode:
        job.drop(Feature.PORT_NAMES.value)
    else:
        lines += [f"Port[{number}] = {name}" for number, name in names]
    return _ascii([f"! {line}".rstrip() for line in lines], job)


def _ascii(lines: list[str], job: Job) -> list[str]:
    escaped = list(map(to_ascii, lines))
    if escaped != lines:
        job.drop("characters outside ASCII (written as escapes such as \\xb0)")
    return escaped


def _keywords(
    data: NetworkData,
    job: Job,
    option_line: str,
    noise: Noise | None,
    resistances: Floats,
    descriptors: list[str],
) -> list[str]:
    arguments: dict[str, Any] = {
        "number_of_ports": len(data.ports),
        "two_port_order": len(data.ports) == 2 and "21_12",
        "number_of_frequencies": len(data.frequency),
        "number_of_noise_frequencies": noise and len(noise.frequency),
        "reference": _listed(resistances),
        "mixed_mode_order": " ".join(descriptors),
    }
    lines = [f"{keyword_of('version')} {job.version}", option_line]
    lines += [f"{keyword_of(name)} {value}" for name, value in arguments.items() if value]
    if data.information:
        block = [f"! {line}" if ends_information(line) else line for line in data.information]
        lines += [
            keyword_of("begin_information"),
            *_ascii(block, job),
            keyword_of("end_information"),
        ]
    return [*lines, keyword_of("network_data")]


def _keyword_line(production: str) -> bytes:
    return f"{keyword_of(production)}\n".encode()


def _listed(numbers: Any) -> str:
    return " ".join(map(format_number, numbers))


def _table(frequency: Floats, matrices: Complexes, number_format: str) -> Floats:
    in_file_order = matrices.swapaxes(1, 2) if matrices.shape[1] == 2 else matrices
    values = in_file_order.reshape(len(frequency), -1)
    first, second = values.real, values.imag
    with np.errstate(all="ignore"):
        if number_format != "RI":
            first, second = np.abs(values), np.angle(values, deg=True)
        if number_format == "DB":
            first = np.maximum(20 * np.log10(first), _DECIBELS_OF_ZERO)
    table = np.empty((len(frequency), 1 + 2 * values.shape[1]))
    table[:, 0], table[:, 1::2], table[:, 2::2] = frequency, first, second
    return table


def _separators(ports: int) -> list[bytes]:
    """What follows each number of a block. Version 1's line breaks suit version 2 as well."""
    row = [b" "] * 2 * ports
    if ports > 2:
        for position in (*range(2 * PAIRS_PER_LINE, 2 * ports, 2 * PAIRS_PER_LINE), 2 * ports):
            row[position - 1] = b"\n "
    return [b" ", *(row * ports)[:-1], b"\n"]


def _noise_rows(noise: Noise, unit: str, precision: int | None) -> Iterator[bytes]:
    columns = noise.nf_min, noise.gamma_magnitude, noise.gamma_angle, noise.rn
    table = np.column_stack([noise.frequency / UNITS[unit], *columns])
    after = [b" "] * (NOISE_COLUMNS - 1) + [b"\n"]
    return format_rows(table, after, [None] + [precision] * (NOISE_COLUMNS - 1))
