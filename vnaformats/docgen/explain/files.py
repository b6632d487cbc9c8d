"""Chooses the view for a file by the kind of its grammar, and goes through a container's files."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from vnaformats.diagnostics import Findings, Refusal, printable, quoted
from vnaformats.docgen.explain.fields import binary_view, table_view
from vnaformats.docgen.explain.lines import line_view
from vnaformats.docgen.explain.page import Output, View, lay_out, told_fault
from vnaformats.docgen.explain.request import Request, Subject
from vnaformats.docgen.explain.trees import hdf5_view, xml_view
from vnaformats.formats.containers.attachment import Attachment
from vnaformats.formats.containers.kinds import MODULES, kind_of
from vnaformats.formats.containers.reader import read_if_data
from vnaformats.io.rules import BAD_GZIP, LIMIT

_FIRST_MEMBERS = 12


def explanation(subject: Subject, request: Request) -> Iterator[Output]:
    """The lines for a file that has been checked. All of them are safe to print."""
    for text, style in _file(subject, request, subject.name):
        yield Output(printable(text), style)


def _file(subject: Subject, request: Request, label: str) -> Iterator[Output]:
    size = f"{len(subject.content):,} bytes"
    if subject.source().compressed:
        size += " of gzip; places refer to the unpacked data"
    if broken := [d for d in subject.diagnostics if d.code == BAD_GZIP.code and not d.member]:
        subject = subject.salvaged()
        subject = replace(subject, diagnostics=(*subject.diagnostics, *broken))
    format = subject.format
    is_container = format is not None and format.name in MODULES
    if request.member is not None and not is_container:
        raise ValueError(f"{label} is no container, so --member does not apply")
    view = None
    with suppress(Refusal):  # the content is out of reach, as the diagnostics say
        view = _view(subject, request) if request.member is None else None
    if is_container and view is None and request.at is not None and request.member is None:
        raise ValueError(f"{label} is a container; say with --member where --at applies")
    kind = f"{format.name} ({format.title})" if format else "no known format"
    yield Output(f"{label}: {kind}, {size}", "heading")
    own = [found for found in subject.diagnostics if found.member is None]
    if view is not None:
        yield from lay_out(view, own, request)
    else:
        for found in own:
            yield from told_fault(found)
    if format and is_container and (view is None or request.at is None):
        yield from _members(subject, format.name, request, label)


def _view(subject: Subject, request: Request) -> View | None:
    if subject.format is None or not subject.content:
        return None
    grammars = subject.format.codec.grammar
    match subject.format.name, PurePosixPath(grammars[0]).parent.name:
        case "a4m-txt", _:
            return table_view(subject, request)
        case "dcc", _:
            return xml_view(subject, request)
        case _, "xsd":
            return xml_view(subject, request, grammars)
        case _, "binary":
            return binary_view(subject, request)
        case _, "text":
            return line_view(subject, request)
        case _, "hdf5":
            return hdf5_view(subject, request)
    return None


def _members(subject: Subject, format: str, request: Request, label: str) -> Iterator[Output]:
    """The list of the files inside, then each in turn."""
    with suppress(Refusal), kind_of(format).attachments(subject.source(), Findings()) as files:
        if request.member is not None:
            chosen, deeper = _chosen(files, request.member)
            files, request = [chosen], replace(request, member=deeper)
        else:
            for number, file in enumerate(files, 1):
                yield Output(f"{'member':>10} {number:<4} {file.name}")
        if any(found.code == LIMIT.code for found in subject.diagnostics):
            for found in subject.diagnostics:  # nothing is unpacked beyond a limit
                yield from told_fault(found) if found.member else ()
            return
        folded = 0
        for number, file in enumerate(files):
            member = _opened(file, subject)
            is_faulty = isinstance(member, Subject) and member.diagnostics
            if not (request.everything or number < _FIRST_MEMBERS or is_faulty):
                folded += 1
                continue
            yield Output("")
            if isinstance(member, Subject):
                yield from _file(member, request, f"{label}!{file.name}")
            else:
                yield Output(f"{label}!{file.name}: {member}", "heading")
        if folded:
            yield Output(f"... {folded:,} more members; --member shows one, and --all every one")


def _chosen(files: list[Attachment], wanted: str) -> tuple[Attachment, str | None]:
    """A file by name or position, and what follows a '!' for a container inside this one."""
    outer, _, inner = wanted.partition("!")
    for name, deeper in ((wanted, None), (outer, inner)):
        named = (file for file in files if name in (file.name, PurePosixPath(file.name).stem))
        numbered = (file for number, file in enumerate(files, 1) if name == str(number))
        if found := next(named, None) or next(numbered, None):
            return found, deeper or None
    names = ", ".join(quoted(file.name) for file in files[:8]) or "none"
    raise ValueError(f"there is no member {wanted!r}; the first are: {names}")


def _opened(file: Attachment, container: Subject) -> Subject | str:
    """A data file, checked; or why there is nothing to show."""
    try:
        member = Subject(file.name, file.unpack(), container.limits, container.depth + 1)
        reading = read_if_data(file, member.source(), Findings())
    except Refusal as refusal:
        return refusal.message
    if reading is None:
        return f"not read as data, {len(member.content):,} bytes"
    return replace(member, format=reading.format, diagnostics=reading.findings.diagnostics())
