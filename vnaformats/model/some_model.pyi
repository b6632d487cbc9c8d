# What type checkers see where only the file decides which model it is.

from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np

from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.citi import CitiFile
from vnaformats.model.collection import Collection
from vnaformats.model.ivi import IviFile
from vnaformats.model.network import NetworkData, VnaData
from vnaformats.model.uncertainty.array import UncertainArray

_UsualParameter = Literal[
    "S11", "S21", "S12", "S22", "S31", "S41", "S33", "S44", "Z11", "Z21", "Y11", "Y21"
]

class SomeModel(NetworkData, VnaData, Collection, CitiFile, IviFile, A4mLog, A4mTable):  # type: ignore[misc]
    """It has the members of every model, so a right program passes and a misspelt name does not.

    A union would make each use an error. This class does not exist at run time.
    """

    @overload  # type: ignore[override]
    def __getitem__(self, key: _UsualParameter) -> UncertainArray: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: int | slice) -> SomeModel: ...
    @overload
    def __getitem__(self, key: str) -> _ParameterOrMember: ...
    def __iter__(self) -> Iterator[SomeModel]: ...  # type: ignore[override]
    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Any: ...

class _ParameterOrMember(UncertainArray, SomeModel):  # type: ignore[misc]
    """A name picks a parameter of a network, or a member of a collection."""

    def __getitem__(self, key: Any) -> _ParameterOrMember: ...
