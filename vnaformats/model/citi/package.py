"""The content of a CITIfile: packages of named arrays over independent variables."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.importing import IMPORT_LOCK
from vnaformats.model.base import MayHoldNetwork, Model
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.citi.keywords import (
    DEFAULT_COVERAGE_FACTOR,
    CitiKeyword,
    first_word,
    parse_time,
    stated_coverage,
)
from vnaformats.model.citi.own_settings import OwnSettings, units_of
from vnaformats.model.citi.structure import CitiVariable, labels_of, require_consistent
from vnaformats.model.errors import LossWarning
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Sweep, VnaData

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from vnaformats.model.arrays import Array
    from vnaformats.model.collection import Collection
    from vnaformats.model.origin import Origin


class _Convertible(MayHoldNetwork, Labelled, Tabular):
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
        with IMPORT_LOCK:
            from vnaformats.model.citi.conversion import convert

        converted = convert(self._packages(), model, self.origin)
        if converted.skipped:
            warnings.warn(LossWarning("dropped: " + "; ".join(converted.skipped)), stacklevel=3)
        return converted.data

    def _converted(self, dropped: list[str]) -> Model:
        with IMPORT_LOCK:
            from vnaformats.model.citi.conversion import convert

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
        own = OwnSettings.of(self.keywords)
        units = units_of(self.variables, own)
        variables = [
            {"name": one.name, "points": one.size}
            | ({"unit": units[one.name]} if one.name in units else {})
            | ({} if one.values is None else {"start": one.values[0], "stop": one.values[-1]})
            for one in self.variables
        ]
        for name, setting in own.settings.items():
            unit = {"unit": setting.unit} if setting.unit else {}
            variables.append({"name": name} | unit | {"value": setting.value})
        facts = {"name": self.name, "variables": variables, "arrays": list(self.arrays)}
        stamp = {"time": self.time.isoformat()} if self.time else {}
        others = len(self.keywords) - len(self.comments)
        return facts | stamp | {"comments": len(self.comments), "other_keywords": others}

    def _packages(self) -> list[CitiPackage]:
        return [self]

    def __repr__(self) -> str:
        names = shortened(list(self.arrays), separator=" ")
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
        names = shortened([package.name for package in self.packages], show=repr)
        return f"<CitiFile of {len(self.packages)}: {names}>"
