"""Any model as a pandas DataFrame."""

from itertools import groupby
from typing import Any

import numpy as np

from vnaformats.formats.core.losses import warn_of
from vnaformats.interop.optional import require
from vnaformats.model.network import Sweep
from vnaformats.model.views.data_sets import contents_of, row_blocks
from vnaformats.model.views.sweeps import meaning_of
from vnaformats.model.views.table import Column


def to_dataframe(data: Any, table: str | None = None) -> Any:
    require("pandas")
    dropped: list[str] = []
    contents = list(contents_of(data, dropped))
    warn_of(dropped)
    blocks = list(row_blocks(contents, table, ("data", "results"), []))
    frame = frame_of(_separated_by_unit(blocks))
    if isinstance(data, Sweep):
        frame.attrs |= meaning_of(data)
    return frame


def frame_of(blocks: list[list[Column]]) -> Any:
    pandas = require("pandas")
    frames = []
    # A log has thousands of short curves, and NumPy joins them far quicker than pandas does.
    for layout, run in groupby(blocks, lambda block: [(c.name, c.values.dtype) for c in block]):
        pieces = zip(*([column.values for column in block] for block in run), strict=True)
        columns = zip((name for name, _ in layout), map(np.concatenate, pieces), strict=True)
        frames.append(pandas.DataFrame(dict(columns)))
    frame = pandas.concat(frames, ignore_index=True) if frames else pandas.DataFrame()
    frame = frame.infer_objects()
    frame.attrs["units"] = {c.name: c.unit for block in blocks for c in block if c.unit}
    return frame


def _separated_by_unit(blocks: list[list[Column]]) -> list[list[Column]]:
    """Add the unit to a column's name where the name has several units, such as V and A."""
    units: dict[str, set[str | None]] = {}
    for block in blocks:
        for column in block:
            units.setdefault(column.name, set()).add(column.unit)
    return [
        [c._replace(name=c.heading) if len(units[c.name]) > 1 else c for c in block]
        for block in blocks
    ]
