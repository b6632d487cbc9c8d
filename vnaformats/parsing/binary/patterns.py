"""Regular expressions for the first bytes of a structure, to recognise it without reading it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import construct as cs
import numpy as np

from vnaformats.grammars.binary import parts
from vnaformats.grammars.binary.fields import bare
from vnaformats.parsing.binary import plan, varints
from vnaformats.parsing.binary.planning import outline

# What a field is expected to hold: a pattern for all its bytes, or the numbers that it may have.
Expected = bytes | Iterable[int]

_FEWEST_CONSTANT_BYTES = 2


def start_pattern(grammar: Any, expected: Mapping[str, Expected] | None = None) -> bytes:
    """A pattern for the fields from the start up to the last that is constant or `expected`.

    The fields of an array's first element have names such as "channels.number". The pattern ends
    before the first field whose size depends on the data. It needs the flag re.DOTALL.
    """
    expected, pattern, skipped = expected or {}, b"", b""
    for name, node in _leading_fields(outline(grammar), ""):
        leaf, size = plan.unchecked(node), plan.size_of(node)
        wanted = expected.get(name)
        if isinstance(node, plan.Checked) and node.is_constant and node.values:
            is_text = isinstance(node.values[0], bytes)
            wanted = re.escape(node.values[0]) if is_text else node.values
        if isinstance(wanted, bytes):
            pattern, skipped = pattern + skipped + wanted, b""
        elif wanted is not None and isinstance(leaf, plan.Number):
            pattern, skipped = pattern + skipped + number_pattern(leaf.dtype, wanted), b""
        elif isinstance(leaf, plan.Repeat):
            break
        elif size is not None or isinstance(leaf, plan.Varint):
            skipped += varints.PATTERN if size is None else b".{%d}" % size
        else:
            break
    return pattern


def signature_of(grammar: Any) -> bytes | None:
    """A pattern for the constants that any grammar has at fixed offsets, if they are enough."""
    pattern, skipped, constant_bytes = b"", 0, 0
    for part in _leading_parts(grammar):
        if (size := parts.fixed_size(part)) is None and not isinstance(part, cs.Const):
            break
        if isinstance(part, cs.Const):
            stored = part.build(None)
            gap = b".{%d}" % skipped if skipped else b""
            pattern += gap + b"".join(b"\\x%02x" % byte for byte in stored)
            skipped, constant_bytes = 0, constant_bytes + len(stored)
        else:
            skipped += size or 0
    return rb"(?s)\A" + pattern if constant_bytes >= _FEWEST_CONSTANT_BYTES else None


def _leading_parts(part: Any) -> Iterator[Any]:
    part = bare(part)
    if isinstance(part, cs.Struct | cs.Sequence | cs.FocusedSeq):
        for member in part.subcons:
            yield from _leading_parts(member)
    else:
        yield part


def number_pattern(dtype: np.dtype[Any], values: Iterable[int]) -> bytes:
    """A pattern in which each byte has a value that it has in one of these numbers."""
    octets = np.array(list(values)).astype(dtype).view(np.uint8).reshape(-1, dtype.itemsize)
    found = [bytes(sorted(set(column))) for column in octets.T.tolist()]
    return b"".join(b"." if len(one) == 256 else b"[%b]" % re.escape(one) for one in found)


def _leading_fields(node: plan.Node, name: str) -> Iterator[tuple[str, plan.Node]]:
    if isinstance(node, plan.Group):
        for member in node.members:
            yield from _leading_fields(member.node, f"{name}.{member.name}".lstrip("."))
        return
    if isinstance(node, plan.Repeat):
        yield from _leading_fields(node.element, name)
    yield name, node
