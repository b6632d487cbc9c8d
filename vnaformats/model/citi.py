"""The content of a CITIfile: packages of named arrays over independent variables."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.importing import IMPORT_LOCK
from vnaformats.model.base import Model
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.errors import LossWarning
from vnaformats.model.network import NetworkData, Sweep, VnaData

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from vnaformats.model.arrays import Array, Floats
    from vnaformats.model.collection import Collection
    from vnaformats.model.origin import Origin

DEFAULT_COVERAGE_FACTOR = 2.0
# The order in which the model holds the fields of CONSTANT TIME.
TIME_FIELDS = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECONDS")

# The month names in the standard library depend on the locale, but files use English.
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
}


class CitiKeyword(NamedTuple):
    """A comment, constant or setting: its first word, and the text after it."""

    keyword: str
    text: str = ""

    @property
    def is_comment(self) -> bool:
        return self.keyword.upper() in ("COMMENT", "!", "#")


@dataclass(eq=False, repr=False)
class CitiVariable:
    """An independent variable. `values` is None if the file gives none.

    `linear` means that the file gave the values as a segment (SEG). They are written as a segment
    again if they are still evenly spaced.
    """

    name: str
    size: int
    values: Floats | None = None
    _: KW_ONLY
    linear: bool = False

    def __post_init__(self) -> None:
        if self.values is not None:
            self.values = np.asarray(self.values, float)

    def __repr__(self) -> str:
        values = "no values" if self.values is None else "values"
        return f"<CitiVariable {self.name!r}: size {self.size:,}, with {values}>"


class _Convertible(Model, Labelled, Tabular):
    """The conversions that CitiPackage and CitiFile have in common."""

    def to_network(self) -> NetworkData | Collection:
        """The network parameters, as a Collection if there is an outer sweep or several packages.

        Arrays and keywords that network data cannot hold are left out. A package without network
        data is skipped with a LossWarning. If no package has any, ConversionError is raised.
        """
        return self._sweeps(NetworkData)  # type: ignore[no-any-return]

    def to_vna_data(self) -> VnaData | Collection:
        """Like `to_network`, but with receiver ratios, and the S-matrix may be incomplete."""
        return self._sweeps(VnaData)  # type: ignore[no-any-return]

    def _packages(self) -> list[CitiPackage]:
        raise NotImplementedError

    def _sweeps(self, model: type[Sweep]) -> Any:
        # The meaning of the array names is defined in the grammar, so the format converts the data.
        with IMPORT_LOCK:
            from vnaformats.formats.citi.conversion import convert

        converted = convert(self._packages(), model, self.origin)
        if converted.skipped:
            warnings.warn(LossWarning("dropped: " + "; ".join(converted.skipped)), stacklevel=3)
        return converted.data

    def _converted(self, dropped: list[str]) -> Model:
        with IMPORT_LOCK:
            from vnaformats.formats.citi.conversion import convert

        converted = convert(self._packages(), None, self.origin)
        dropped += [what for what in converted.skipped + converted.left_out if what not in dropped]
        return converted.data


class CitiPackage(_Convertible):
    """Arrays by name, each with one axis for each variable, and the package's other keywords.

    An array is complex, or real if its format is MAG. `keywords` has the comments, constants,
    device keywords and unknown keywords in the order of the file. Properties such as `comments` are
    derived from it.
    """

    def __init__(
        self,
        name: str | None = "DATA",
        variables: Iterable[CitiVariable] = (),
        arrays: Mapping[str, ArrayLike] | None = None,
        *,
        keywords: Iterable[tuple[str, str]] = (),
        version: str = "A.01.01",
    ) -> None:
        self.name, self.version, self.variables = name, version, list(variables)
        self.arrays: dict[str, Array] = {
            label: np.asarray(values, complex if np.iscomplexobj(values) else float)
            for label, values in (arrays or {}).items()
        }
        self.keywords = [CitiKeyword(*line) for line in keywords]
        require_consistent(self)

    @property
    def comments(self) -> list[str]:
        return [line.text for line in self.keywords if line.is_comment]

    @property
    def constants(self) -> dict[str, str]:
        """The value of each CONSTANT, as text."""
        lines = (line for line in self.keywords if line.keyword.upper() == "CONSTANT")
        return dict(first_word(line.text) for line in lines)

    @property
    def device(self) -> list[tuple[str, str, str]]:
        """Device, keyword and value of lines such as `#NA POWER1 1.0E1`. Keywords may repeat."""
        lines = (line for line in self.keywords if line.keyword[:1] == "#" and not line.is_comment)
        return [(line.keyword[1:], *first_word(line.text)) for line in lines]

    @property
    def time(self) -> datetime | None:
        """CONSTANT TIME, if it is there and valid. The format has no time zones."""
        stamps = (text for name, text in self.constants.items() if name.upper() == "TIME")
        return parse_time(next(stamps, ""))

    @property
    def coverage_factor(self) -> float:
        """The factor between the U arrays and the standard uncertainty. The default is 2."""
        stated = (text for text in map(stated_coverage, self.keywords) if text is not None)
        return float(next(stated, DEFAULT_COVERAGE_FACTOR))

    def summary(self) -> dict[str, Any]:
        variables = [
            {"name": one.name, "points": one.size}
            | ({} if one.values is None else {"start": one.values[0], "stop": one.values[-1]})
            for one in self.variables
        ]
        facts = {"name": self.name, "variables": variables, "arrays": list(self.arrays)}
        stamp = {"time": self.time.isoformat()} if self.time else {}
        others = len(self.keywords) - len(self.comments)
        return facts | stamp | {"comments": len(self.comments), "other_keywords": others}

    def _packages(self) -> list[CitiPackage]:
        return [self]

    def __repr__(self) -> str:
        names = " ".join(list(self.arrays)[:4]) + " ..." * (len(self.arrays) > 4)
        axes = " x ".join(f"{one.name} ({one.size:,})" for one in self.variables)
        return f"<CitiPackage {self.name!r}: {names or 'no arrays'}{axes and ' over '}{axes}>"


class CitiFile(_Convertible):
    """The packages of a CITIfile, in the order of the file."""

    def __init__(self, packages: Iterable[CitiPackage], *, origin: Origin | None = None) -> None:
        self.packages, self.origin = list(packages), origin

    def summary(self) -> dict[str, Any]:
        return {"packages": [package.summary() for package in self.packages]}

    def _packages(self) -> list[CitiPackage]:
        return self.packages

    def _members(self) -> list[tuple[str, Model]]:
        files = (CitiFile([package], origin=self.origin) for package in self.packages)
        return list(zip(labels_of(self.packages), files, strict=True))

    def __repr__(self) -> str:
        names = ", ".join(repr(package.name) for package in self.packages[:4])
        return f"<CitiFile of {len(self.packages)}: {names}{', ...' * (len(self.packages) > 4)}>"


# The functions below are used by the CITI reader and writer. They are not public.


def require_consistent(package: CitiPackage) -> None:
    for one in package.variables:
        if one.size < 1:
            raise ValueError(f"variable {one.name!r} needs a size of 1 or more")
        if one.values is not None and np.shape(one.values) != (one.size,):
            raise ValueError(f"variable {one.name!r} needs {one.size} values")
    if not 0 < package.coverage_factor < math.inf:
        raise ValueError("COVERAGEFACTOR must be a number above zero")
    shape = tuple(one.size for one in package.variables)
    for name, values in package.arrays.items():
        if np.shape(values) != shape:
            raise ValueError(
                f"array {name!r} has shape {np.shape(values)}, but the variables require {shape}"
            )


def labels_of(packages: Sequence[CitiPackage]) -> list[str]:
    """The names of the packages. A repeated name gets the position as a suffix, as in DATA_2."""
    names = [package.name or "DATA" for package in packages]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name}_{k}" for k, name in enumerate(names, 1)]


def first_word(text: str) -> tuple[str, str]:
    """The first word and the rest, either of which may be empty."""
    word, rest, *_ = [*text.split(maxsplit=1), "", ""]
    return word, rest


def stated_coverage(line: CitiKeyword) -> str | None:
    """The value of COVERAGEFACTOR, whether given as a keyword, a device keyword or a constant."""
    word, rest = line
    if not line.is_comment and (word.startswith("#") or word.upper() == "CONSTANT"):
        word, rest = first_word(rest)
    return rest if word.upper() == "COVERAGEFACTOR" else None


def parse_time(text: str) -> datetime | None:
    try:
        *whole, last = text.split()
        year, month, day, hour, minute = (int(_MONTHS.get(one.lower(), one)) for one in whole)
        seconds = float(last.replace(",", "."))
        if year < 1000 or not 0 <= seconds < 61:
            return None
        return datetime(year, month, day, hour, minute) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def points_of(variables: Iterable[CitiVariable]) -> int:
    return math.prod(one.size for one in variables)


def is_frequency(variable: CitiVariable) -> bool:
    return variable.name.upper() in ("FREQ", "FREQUENCY")
