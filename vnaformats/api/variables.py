"""The variables and conditions that a file gives in its comments."""

from vnaformats.api.arguments import as_sweep
from vnaformats.formats.core.comments import Comments
from vnaformats.io.source import Readable
from vnaformats.model.base import Model
from vnaformats.model.network import Sweep


def comment_variables(data: Sweep | Readable) -> dict[str, tuple[float | str, str]]:
    """The simulator variables, bias and temperature in the comments, as name: (value, unit).

    "gap = 70um" gives {"gap": (70.0, "um")}. The unit is as the file spells it, or empty, and the
    value is not scaled by it. A value that is not a number stays text.
    """
    comments = (data if isinstance(data, Model) else as_sweep(data)).comments
    return Comments([line.strip() for text in comments for line in text.splitlines()]).variables()
