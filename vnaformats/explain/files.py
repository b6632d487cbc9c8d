"""Chooses the view for a file by the kind of its grammar, and goes through a container's files."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath
from typing import NamedTuple

from vnaformats.diagnostics import Diagnostic, Findings, Refusal, printable
from vnaformats.explain.fields import binary_view, table_view
from vnaformats.explain.lines import line_view
from vnaformats.explain.page import FileHeading, Output, View, lay_out, told_fault
from vnaformats.explain.parts import place_of
from vnaformats.explain.request import Request, Subject
from vnaformats.explain.trees import hdf5_view, xml_view
from vnaformats.formats.containers.attachment import Attachment
from vnaformats.formats.containers.kinds import MODULES, kind_of
from vnaformats.formats.containers.reader import read_if_data, with_membership
from vnaformats.formats.core.built_in import BuiltIn
from vnaformats.formats.core.envelopes import is_enveloped, without_envelope
from vnaformats.formats.core.members import find_member, no_such_member
from vnaformats.io.rules import BAD_GZIP, LIMIT

_FIRST_MEMBERS = 12

# The name of a file in a container, and the file or the reason why it is not shown.
_Member = tuple[str, Subject | str]


class Section(NamedTuple):
    """One file, with its own findings. `subject` is None for a member that is not data."""

    label: str
    about: str
    subject: Subject | None = None
    view: View | None = None
    diagnostics: tuple[Diagnostic, ...] = ()


def explanation(subject: Subject, request: Request) -> Iterator[Output]:
    """The lines for a file that has been checked. All of them are safe to print."""
    for section in sections(subject, request):
        for output in [section] if isinstance(section, Output) else _lines(section, request):
            yield output._replace(text=printable(output.text))


def sections(subject: Subject, request: Request) -> Iterator[Section | Output]:
    """The file and each file inside it, with the lines that stand between them in a terminal."""
    return _file(subject, request, subject.name)


def _lines(section: Section, request: Request) -> Iterator[Output]:
    label, about, subject, view, diagnostics = section
    heading = None
    if subject is not None:
        format = subject.format.name if subject.format else None
        heading = FileHeading(label, format, len(subject.content))
    yield Output(f"{label}: {about}", "heading", heading)
    if view is not None:
        yield from lay_out(view, diagnostics, request)
    else:
        for found in diagnostics:
            yield from told_fault(found)


def _file(subject: Subject, request: Request, label: str) -> Iterator[Section | Output]:
    size = f"{len(subject.content):,} bytes"
    if subject.source().compressed:
        size += " of gzip; positions refer to the unpacked data"
    if broken := [d for d in subject.diagnostics if d.code == BAD_GZIP.code and not d.member]:
        subject = subject.salvaged()
        subject = replace(subject, diagnostics=(*subject.diagnostics, *broken))
    with suppress(Refusal):  # the diagnostics already say what is wrong
        if is_enveloped(subject.source()):
            signed = without_envelope(subject.source(), Findings())
            subject = replace(subject, name=signed.name, content=signed.data)
            size += " with a signature; positions refer to the signed file"
    format = subject.format
    is_container = format is not None and format.name in MODULES
    if request.member is not None and not is_container:
        request = replace(request, member=None, at=request.at or place_of(subject, request.member))
    view = None
    with suppress(Refusal):  # the diagnostics say why the content is unreadable
        view = _view(subject, request) if request.member is None else None
    if is_container and view is None and request.at is not None and request.member is None:
        raise ValueError(
            f"{label} is a container; use --member to choose the file that --at applies to"
        )
    kind = f"{format.name} ({format.title})" if format else "no known format"
    own = tuple(found for found in subject.diagnostics if found.member is None)
    yield Section(label, f"{kind}, {size}", subject, view, own)
    if format and is_container and (view is None or request.at is None):
        yield from _members(subject, format.name, request, label)


def _view(subject: Subject, request: Request) -> View | None:
    if subject.format is None or not subject.content:
        return None
    if not isinstance(subject.format, BuiltIn):
        assert subject.format.grammar is not None
        views = {"binary": binary_view, "text": line_view, "xml": xml_view}
        return views[subject.format.grammar._engine.kind](subject, request)
    grammars = subject.format.layouts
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


def _members(
    subject: Subject, format: str, request: Request, label: str
) -> Iterator[Section | Output]:
    """The list of the files inside, then each in turn."""
    with suppress(Refusal), kind_of(format).attachments(subject.source(), Findings()) as files:
        if any(found.code == LIMIT.code for found in subject.diagnostics):
            # Nothing is unpacked beyond a limit.
            yield from (_listed(file.name, "") for file in files)
            for found in subject.diagnostics:
                yield from told_fault(found) if found.member else ()
            return
        members = _without_tables([(file.name, _opened(file, subject)) for file in files])
        if request.member is not None:
            chosen, deeper = _chosen(members, request.member)
            members, request = [chosen], replace(request, member=deeper)
        else:
            positions = count(1)
            for name, member in members:
                yield _listed(name, next(positions) if isinstance(member, Subject) else "")
        yield from _in_turn(members, request, label)


def _without_tables(members: list[_Member]) -> list[_Member]:
    """Replace each table that the reader leaves out by the reason why it is not shown."""
    formats = {n: one.format for n, (_, one) in enumerate(members) if isinstance(one, Subject)}
    left_out = {n for n, is_member in with_membership(formats, formats.get) if not is_member}
    why = "a table beside other data files, which is left out"
    return [(name, why if n in left_out else one) for n, (name, one) in enumerate(members)]


def _listed(name: str, position: int | str) -> Output:
    return Output(f"{'member':>10} {position:<4} {name}")


def _in_turn(members: list[_Member], request: Request, label: str) -> Iterator[Section | Output]:
    folded = 0
    for number, (name, member) in enumerate(members):
        is_faulty = isinstance(member, Subject) and member.diagnostics
        if not (request.everything or number < request.unfolded(_FIRST_MEMBERS) or is_faulty):
            folded += 1
            continue
        yield Output("")
        if isinstance(member, Subject):
            yield from _file(member, request, f"{label}!{name}")
        else:
            yield Section(f"{label}!{name}", member)
    if folded:
        more = f"... {folded:,} more members; --member shows one, and --all shows them all"
        yield Output(more, "aside")


def _chosen(members: list[_Member], wanted: str) -> tuple[_Member, str | None]:
    """Find a member. As in other commands, only data files have a position; others need a name."""
    data = [one for one in members if isinstance(one[1], Subject)]
    for candidates in (data, [one for one in members if one[0] == wanted]):
        if found := find_member([name for name, _ in candidates], wanted):
            return candidates[found[0]], found[1]
    raise no_such_member([name for name, _ in data], wanted)


def _opened(file: Attachment, container: Subject) -> Subject | str:
    """The attachment as a checked data file, or else the reason why it is not shown."""
    try:
        member = Subject(
            file.name,
            file.unpack(),
            container.limits,
            container.depth + 1,
            assume=container.assume,
            columns=container.columns,
        )
        reading = read_if_data(file, member.source(), Findings())
    except Refusal as refusal:
        return refusal.message
    if reading is None:
        return f"not read as data, {len(member.content):,} bytes"
    return replace(member, format=reading.format, diagnostics=reading.findings.diagnostics())
