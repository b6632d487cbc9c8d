"""From network data to the text of a Touchstone file."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, cast

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.number_table import DECIBELS_OF_ZERO
from vnaformats.formats.core.option_line import choices_for, option_values
from vnaformats.formats.core.stale_comments import without_stale_comments
from vnaformats.formats.touchstone.layout import (
    NOISE_COLUMNS,
    kind_in_name,
    numbers_per_line,
    ports_in_name,
)
from vnaformats.formats.touchstone.preparation import (
    fit_noise,
    mixed_mode_order,
    normalised,
)
from vnaformats.formats.touchstone.syntax import GRAMMAR, ends_information
from vnaformats.formats.touchstone.vendor_comments import comments_for
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.frequencies import FREQUENCY_UNITS
from vnaformats.model.network import NetworkData, Noise
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows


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
    written_as = {"unit": unit, "number_format": number_format}
    count, old = len(data.ports), str(job.version) < "2"
    _check_name(data, job)
    descriptors, resistances = mixed_mode_order(data, job)
    if job.version == "1.0":
        resistances[:] = resistances[0]
    if (old and np.ptp(resistances) and data.kind != "S") or (descriptors and data.kind in "GH"):
        job.drop(Feature.OTHER_KINDS.value)
        data = cast(NetworkData, without_stale_comments(data.to_s(), job, written_as))
    noise = fit_noise(data, resistances[0], job)
    stated = resistances[: count if job.version == "1.1" else 1]
    stated_ohms = list(map(format_number, [noise.z_ref] if noise and not old else stated))
    lines: dict[str, Any] = {
        "option_line": option_values(unit, data.kind, number_format, stated_ohms)
    }
    values = normalised(data, resistances, job) if old else data.data.values
    digits = None if precision is None else [None] + [precision] * 2 * count**2
    table = _table(data.frequency / FREQUENCY_UNITS[unit], values, number_format)
    rows = format_rows(table, _separators(count), digits)
    noise_rows = _noise_rows(noise, unit, precision) if noise else None
    comments = _ascii(comments_for(data, bool(descriptors), job), job)
    if old:
        lines["ROWS"] = chain(rows, noise_rows or ())
        return GRAMMAR.write({"comments": comments, "version_1_file": lines})
    lines |= _keywords(data, job, noise, resistances, descriptors)
    for section, run in (("network_section", rows), ("noise_section", noise_rows)):
        own = {name: lines.pop(name) for name in GRAMMAR.alternatives(section) if name in lines}
        lines[section] = run and {**own, "ROWS": run}
    return GRAMMAR.write({"comments": comments, "version_2_file": lines})


def _check_name(data: NetworkData, job: Job) -> None:
    count, named_kind = len(data.ports), kind_in_name(job.name)
    if ports_in_name(job.name) not in (None, count):
        job.tolerate(
            f"{count}-port data under the name {job.name}", f"use the extension .s{count}p"
        )
    if named_kind not in (None, "S", data.kind):  # .sNp is usual for every kind
        notice = f"The name suggests {named_kind}-parameters, but the file holds "
        notice += f"{data.kind}-parameters."
        if named_kind in ("Y", "Z"):
            notice += f" --kind {named_kind} (to_{named_kind.lower()}()) converts the data."
        job.announce(notice)


def _checked_options(unit: str, number_format: str, precision: int | None) -> tuple[str, str]:
    units, formats = choices_for("unit"), choices_for("format")
    spelt = {name.lower(): name for name in units}
    if unit.lower() not in spelt:
        raise ValueError(f"unit must be one of {', '.join(units)}, not {unit!r}")
    if number_format.upper() not in formats:
        listed = f"{', '.join(formats[:-1])} or {formats[-1]}"
        raise ValueError(f"number_format must be {listed}, not {number_format!r}")
    if precision is not None and not 1 <= precision <= 17:
        raise ValueError(f"precision must be from 1 to 17 significant digits, not {precision!r}")
    return spelt[unit.lower()], number_format.upper()


def _ascii(lines: list[str], job: Job) -> list[str]:
    escaped = list(map(to_ascii, lines))
    if escaped != lines:
        job.drop("characters outside ASCII (written as escapes such as \\xb0)")
    return escaped


def _keywords(
    data: NetworkData,
    job: Job,
    noise: Noise | None,
    resistances: Floats,
    descriptors: list[dict[str, Any]],
) -> dict[str, Any]:
    """The values of the keywords of version 2. The grammar gives their order and spelling."""
    listed = " ".join(map(format_number, resistances))
    return {
        "version": {"VERSION_NUMBER": job.version},
        "number_of_ports": {"COUNT": len(data.ports)},
        "two_port_order": len(data.ports) == 2 and {"by_columns": True},
        "number_of_frequencies": {"COUNT": len(data.frequency)},
        "number_of_noise_frequencies": noise and {"COUNT": len(noise.frequency)},
        "reference": {"_BLANK": True, "RESISTANCES": listed},
        "mixed_mode_order": descriptors and {"_BLANK": True, "descriptor": descriptors},
        "information": [{"INFORMATION": line or " "} for line in _information(data, job)],
    }


def _information(data: NetworkData, job: Job) -> list[str]:
    mark, lines = GRAMMAR.spelling("_COMMENT_MARK"), _ascii(data.information, job)
    safe = [f"{mark} {line}" if ends_information(line) else line for line in lines]
    if safe != lines:
        job.drop("the exact form of an information line that would end its block (commented out)")
    return safe


def _table(frequency: Floats, matrices: Complexes, number_format: str) -> Floats:
    in_file_order = matrices.swapaxes(1, 2) if matrices.shape[1] == 2 else matrices
    values = in_file_order.reshape(len(frequency), -1)
    first, second = values.real, values.imag
    with np.errstate(all="ignore"):
        if number_format in ("MA", "DB"):
            first, second = np.abs(values), np.angle(values, deg=True)
        if number_format == "DB":
            first = np.maximum(20 * np.log10(first), DECIBELS_OF_ZERO)
    table = np.empty((len(frequency), 1 + 2 * values.shape[1]))
    table[:, 0], table[:, 1::2], table[:, 2::2] = frequency, first, second
    return table


def _separators(ports: int) -> list[bytes]:
    """What follows each number of a block. The lines after the first are indented."""
    lines = [[b" "] * (count - 1) + [b"\n "] for count in numbers_per_line(ports)]
    lines[-1][-1] = b"\n"
    return list(chain(*lines))


def _noise_rows(noise: Noise, unit: str, precision: int | None) -> Iterator[bytes]:
    columns = noise.nf_min, noise.gamma_magnitude, noise.gamma_angle, noise.rn
    table = np.column_stack([noise.frequency / FREQUENCY_UNITS[unit], *columns])
    after = [b" "] * (NOISE_COLUMNS - 1) + [b"\n"]
    return format_rows(table, after, [None] + [precision] * (NOISE_COLUMNS - 1))
