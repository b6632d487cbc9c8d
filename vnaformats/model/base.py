"""What every model that a file reads as has in common."""

from typing import Any

from vnaformats.model.errors import ConversionError
from vnaformats.model.origin import Origin


class Model:
    """The base of everything that `read` returns and `write` takes."""

    origin: Origin | None = None

    def summary(self) -> dict[str, Any]:
        """The main facts, as JSON-ready values: what `vnaformats info` prints."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        """The summary as a table, for Jupyter."""
        from vnaformats.model.html_summary import as_html

        return as_html(type(self).__name__, self.summary())

    def _members(self) -> list[tuple[str, "Model"]]:
        """The parts that can be picked by name or position, as `summary` lists them."""
        return []

    def _converted(self, dropped: list[str]) -> "Model":
        """The next more general model that holds this one, for a format that cannot take it.

        For example, a CITI file gives its network data. What does not carry over is added to
        `dropped`, and so is a `Doubt` for everything that had to be assumed.
        """
        raise ConversionError(f"{type(self).__name__} holds no data of that kind")
