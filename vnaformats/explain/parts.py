"""Finds where a CITI package or an IVI trace starts, so that --member can jump to it."""

import re

from vnaformats.diagnostics import Findings
from vnaformats.explain.lines import text_of
from vnaformats.explain.request import Subject
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.members import find_member, members_of, no_such_member
from vnaformats.model.ivi import IviFile


def place_of(subject: Subject, wanted: str) -> str | None:
    """A line or an HDF5 path, as --at takes it. None if the members share all their lines."""
    format, model = load(subject.source(), Findings(), subject.format, lazy=True)
    if format is None or model is None:
        raise ValueError("the file cannot be read, so its members are unknown; leave out --member")
    names = [name for name, _ in members_of(model)]
    if (found := find_member(names, wanted)) is None:
        raise no_such_member(names, wanted)
    if isinstance(model, IviFile):
        return model._traces(unreadable=True)[names[found[0]]].path
    if format.signature is None:
        return None
    text = text_of(subject)[0]
    starts = [match.end() - 1 for match in re.finditer(format.signature, text.data)]
    return str(text.line_at(starts[found[0]]).number) if len(starts) == len(names) else None
