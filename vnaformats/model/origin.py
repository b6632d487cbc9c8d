"""Where a model came from, so that it can be written back in the same form."""

from typing import NamedTuple


class Origin(NamedTuple):
    """The format and version of the file that a model was read from.

    `payload_version` is the version of the uncertainty encoding in a METAS binary file.
    """

    format: str
    version: int | str | None = None
    payload_version: int | None = None
