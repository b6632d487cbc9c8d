"""The NumPy functions that carry uncertainty, and the arguments with which they do.

`dispatch.py` propagates nothing else: another function or argument gives a LossWarning.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.uncertainty import derivatives


class Rule(NamedTuple):
    """`operands` names the arguments that may be uncertain, and `options` the other known ones.

    `derive` takes both by name. A function without it only places values in an array, so it can
    place their uncertainties in the same way.
    """

    operands: str
    options: str = ""
    derive: Callable[..., Any] | None = None


# The one operand of each of these is a sequence of arrays.
JOINING = {
    np.concatenate: Rule("arrays", "axis"),
    np.stack: Rule("arrays", "axis"),
    **dict.fromkeys([np.hstack, np.vstack, np.dstack, np.column_stack], Rule("tup")),
}

# These have one operand, and may return a view of it.
REARRANGING = {
    np.broadcast_to: Rule("array", "shape"),
    np.copy: Rule("a", "order"),
    np.diagonal: Rule("a", "offset axis1 axis2"),
    np.expand_dims: Rule("a", "axis"),
    np.fliplr: Rule("m"),
    np.flipud: Rule("m"),
    np.matrix_transpose: Rule("x"),
    np.ravel: Rule("a", "order"),
    np.repeat: Rule("a", "repeats axis"),
    np.reshape: Rule("a", "shape newshape order"),
    np.roll: Rule("a", "shift axis"),
    np.squeeze: Rule("a", "axis"),
    np.swapaxes: Rule("a", "axis1 axis2"),
    np.take: Rule("a", "indices axis mode"),
    np.take_along_axis: Rule("arr", "indices axis"),
    np.tile: Rule("A", "reps"),
}

# These write into their first operand.
WRITING = {
    np.copyto: Rule("dst src", "where"),
    np.fill_diagonal: Rule("a val", "wrap"),
    np.place: Rule("arr vals", "mask"),
    np.put: Rule("a v", "ind mode"),
    np.put_along_axis: Rule("arr values", "indices axis"),
    np.putmask: Rule("a values", "mask"),
}

RULES: dict[Any, Rule] = {
    **JOINING,
    **REARRANGING,
    **WRITING,
    np.where: Rule("x y", "condition"),
    np.angle: Rule("z", "deg", derivatives.angle),
    np.average: Rule("a weights", "axis keepdims", derivatives.average),
    np.diff: Rule("a", "n axis", derivatives.differences),
    np.dot: Rule("a b", "", derivatives.dot),
    np.full_like: Rule("a fill_value", "shape", derivatives.filled),
    np.gradient: Rule("f", "varargs axis edge_order", derivatives.gradient),
    np.mean: Rule("a", "axis keepdims", derivatives.mean),
    np.sum: Rule("a", "axis keepdims", derivatives.total),
    np.trace: Rule("a", "offset axis1 axis2", derivatives.trace),
    np.unwrap: Rule("p", "discont axis period", derivatives.unwrap),
    np.linalg.inv: Rule("a", "", derivatives.inverse),
    np.linalg.solve: Rule("a b", "", derivatives.solve),
}

# These use only the shape and the type of their argument. Their result is made to be filled.
TEMPLATES: set[Any] = {np.empty_like, np.ones_like, np.zeros_like}

# These describe an array, and neither read nor change its numbers.
DESCRIBING = {
    np.iscomplexobj,
    np.isrealobj,
    np.may_share_memory,
    np.ndim,
    np.result_type,
    np.shape,
    np.shares_memory,
    np.size,
}

# Older versions of NumPy do not tell the signatures of the functions that are written in C.
SIGNATURES: dict[Any, Callable[..., None]] = {
    np.concatenate: lambda arrays, /, axis=0, out=None, *, dtype=None, casting=None: None,
    np.copyto: lambda dst, src, casting=None, where=True: None,
    np.dot: lambda a, b, out=None: None,
    np.putmask: lambda a, /, mask, values: None,
    np.where: lambda condition, x=None, y=None, /: None,
}
