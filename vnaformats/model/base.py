"""The base class of all models."""

from typing import TYPE_CHECKING, Any

from vnaformats.model.errors import ConversionError
from vnaformats.model.origin import Origin

_OF_A_NETWORK = ("frequency", "data", "z_ref", "ports", "select", "f", "s", "z0", "to_skrf")
_CONVERT_FIRST = "; for its network data, call to_network() first"


class Model:
    """The base of everything that `read` returns and `write` takes."""

    origin: Origin | None = None

    def summary(self) -> dict[str, Any]:
        """The main facts, which `vnaformats info` prints. All values can be written as JSON."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        """The summary as a table, for Jupyter."""
        from vnaformats.model.html_summary import as_html

        return as_html(type(self).__name__, self.summary())

    def _members(self) -> list[tuple[str, "Model"]]:
        """The parts that can be picked by name or position, as `summary` lists them."""
        return []

    def _converted(self, dropped: list[str]) -> "Model":
        """Convert to the next more general model, for a format that does not accept this one.

        For example, a CITI file gives its network data. What is lost is added to `dropped`, and so
        is a `Doubt` for everything that had to be assumed.
        """
        raise ConversionError(f"{type(self).__name__} holds no data of that kind")


class MayHoldNetwork(Model):
    """A model that is more general than a network. Used like one, it points to `to_network`."""

    if not TYPE_CHECKING:  # a type checker would otherwise accept any attribute or index
        __iter__ = None  # or Python would iterate with __getitem__

        def __getattr__(self, name):
            message = f"{type(self).__name__!r} object has no attribute {name!r}"
            raise AttributeError(message + (_CONVERT_FIRST if name in _OF_A_NETWORK else ""))

        def __getitem__(self, key):
            raise TypeError(f"{type(self).__name__!r} object cannot be indexed{_CONVERT_FIRST}")
