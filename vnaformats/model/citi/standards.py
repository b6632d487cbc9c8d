"""The header of a data-based calibration standard, and how it stays true for a part of the data."""

import numpy as np

from vnaformats.model.citi.keywords import CitiKeyword, first_word
from vnaformats.model.citi.package import CitiFile, CitiPackage
from vnaformats.model.citi.structure import CitiVariable, is_frequency
from vnaformats.model.frequencies import in_band
from vnaformats.model.variables import Setting

DEVICE = "#PNA"
TYPE, LOWEST, HIGHEST = "STDTYPE", "STDFRQMIN", "STDFRQMAX"


def standard_in_band(file: CitiFile, low: float | None, high: float | None) -> CitiFile | None:
    """The standard within a band, with all its keywords. The stated range follows the data.

    None if the file is not one standard over frequency, or has no point in the band.
    """
    if len(file.packages) != 1 or not _is_standard(package := file.packages[0]):
        return None
    (variable,) = package.variables
    hertz = np.asarray(variable.values)
    inside = in_band(hertz, -np.inf if low is None else low, np.inf if high is None else high)
    if not inside.any():
        return None
    kept = hertz[inside]
    narrower = CitiPackage(
        package.name,
        [CitiVariable(variable.name, len(kept), kept, linear=variable.linear)],
        {name: values[inside] for name, values in package.arrays.items()},
        keywords=[_within(line, kept.min(), kept.max()) for line in package.keywords],
        version=package.version,
    )
    return CitiFile([narrower], origin=file.origin)


def _is_standard(package: CitiPackage) -> bool:
    is_sweep = [is_frequency(one) and one.values is not None for one in package.variables] == [True]
    return is_sweep and any(
        _property(line)[0] in (TYPE, LOWEST, HIGHEST) for line in package.keywords
    )


def _property(line: CitiKeyword) -> tuple[str, str]:
    """The name and the value of a line, which may or may not start with the device."""
    name, value = first_word(line.text) if line.keyword.upper() == DEVICE else line
    return name.upper(), value


def _within(line: CitiKeyword, low: float, high: float) -> CitiKeyword:
    """A stated range only ever narrows, since a standard may be valid for less than its data."""
    name, text = _property(line)
    if name not in (LOWEST, HIGHEST):
        return line
    limit, stated = low if name == LOWEST else high, Setting.parse(text, "Hz").in_unit("Hz")
    if stated is not None and (stated >= low if name == LOWEST else stated <= high):
        return line
    return line._replace(text=f"{line.text.removesuffix(text).rstrip()} {Setting(limit)}".lstrip())
