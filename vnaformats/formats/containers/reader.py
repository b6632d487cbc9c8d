"""Reads the data files among a container's attachments into a Collection."""

from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple, TypeVar

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.containers import rules
from vnaformats.formats.containers.attachment import (
    GENERAL_CONTAINERS,
    LEFT_OUT,
    Attachment,
    is_named_as_data,
    report_skipped,
    unpacked,
)
from vnaformats.formats.containers.file_names import (
    bare_name,
    escapes,
)
from vnaformats.formats.containers.kinds import kind_of
from vnaformats.formats.core.built_in import BuiltIn
from vnaformats.formats.core.detection import detect_format, has_evidence, has_signature
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import Format, extension_of, split_extension
from vnaformats.formats.core.unique_names import UniqueNames
from vnaformats.grammars import containers as grammar
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.origin import Origin
from vnaformats.parsing.xml import rules as xml_rules

T = TypeVar("T")

_APPLE_DOUBLE = grammar.APPLE_DOUBLE.name.encode()
_CANNOT_OPEN = (
    *(rules.DAMAGED_ZIP, rules.DAMAGED_PDF, rules.ENCRYPTED, rules.NOT_DCC),
    *(xml_rules.MALFORMED, xml_rules.CUT_OFF, xml_rules.DOCUMENT_TYPE),
)


class _Reading(NamedTuple):
    format: Format | None
    model: Model | None
    findings: Findings

    @classmethod
    def of(cls, member: Source) -> "_Reading":
        findings = Findings()
        return cls(*load(member, findings), findings)

    @property
    def passed_a_limit(self) -> bool:
        return any(one.code == LIMIT.code for one in self.findings.diagnostics(doubts_only=True))


def read(format: str, source: Source, findings: Findings) -> Collection | None:
    """Every data file is read and checked, under its own name."""
    with kind_of(format).attachments(source, findings) as attachments:
        return _collected(format, attachments, source, findings)


def _collected(
    format: str, attachments: Iterable[Attachment], source: Source, findings: Findings
) -> Collection | None:
    members: list[tuple[str, Model]] = []
    labels = UniqueNames()
    for attachment, reading in _data_files(format, attachments, source, findings):
        name, at = attachment.name or "attachment", attachment.at
        findings.adopt(label := labels.take(*split_extension(name)), reading.findings)
        if reading.passed_a_limit:
            return None
        if label != name:
            findings.report(rules.REPEATED_NAME, f"two data files are named {quoted(name, 80)}", at)
        if reading.format and reading.model is not None:
            _check_kind(format, attachment, reading.format, findings)
            members.append((_member_name(format, name), reading.model))
    if not members and not findings.in_doubt:
        at = Location(1, 1) if format == "dcc" else Location(offset=0)
        findings.report(rules.NO_DATA_FILE, "there is no data file inside", at)
    return Collection(members, origin=_origin(format, members))


def _data_files(
    format: str, attachments: Iterable[Attachment], source: Source, findings: Findings
) -> Iterator[tuple[Attachment, _Reading]]:
    readings = _readings(format, attachments, source, findings)
    for (attachment, reading), is_member in with_membership(readings, lambda one: one[1].format):
        if is_member:
            yield attachment, reading
        elif format in grammar.COLLECTION_MEMBERS:
            _report_left_out(format, attachment, findings)
        else:
            message = (
                f"{quoted(attachment.name, 80)} is a table in a container that also has other data "
                "files"
            )
            assumed = f"{LEFT_OUT}, but 'vnaformats extract' can save it"
            findings.report(rules.TABLE_LEFT_OUT, message, attachment.at, assumed=assumed)


def _readings(
    format: str, attachments: Iterable[Attachment], source: Source, findings: Findings
) -> Iterator[tuple[Attachment, _Reading]]:
    for attachment, content in unpacked(attachments, findings):
        if escapes(name := attachment.name):
            message = f"the name {quoted(name, 80)} leads out of the folder it is unpacked into"
            findings.report(rules.ESCAPING_NAME, message, attachment.at)
        reading = read_if_data(attachment, source.member(name, content), findings)
        if reading is not None:
            yield attachment, reading
        elif not content.startswith(_APPLE_DOUBLE):
            _report_left_out(format, attachment, findings)


def with_membership(
    files: Iterable[T], format_of: Callable[[T], Format | None]
) -> Iterator[tuple[T, bool]]:
    """Each data file of a container, and whether it is a member. The tables come last.

    A table is a member only if there is no other data file, because it usually only repeats them.
    """
    tables, has_other_data = [], False
    for file in files:
        if is_table(format_of(file)):
            tables.append(file)
        else:
            has_other_data = True
            yield file, True
    for table in tables:
        yield table, not has_other_data


def is_table(format: Format | None) -> bool:
    return format is not None and format.name == "csv"


def read_if_data(attachment: Attachment, member: Source, findings: Findings) -> _Reading | None:
    """Read a file if it has a data extension, or if it has a format's signature and is readable."""
    if not member.compressed and member.head.startswith(_APPLE_DOUBLE):
        return None
    if is_named_as_data(attachment.name):
        return _Reading.of(member)
    if not _has_signature(member):
        return None
    reading = _Reading.of(member)
    if reading.model is not None:
        is_empty = isinstance(reading.model, Collection) and not len(reading.model)
        return None if is_empty else reading
    if reading.format is None or reading.passed_a_limit:
        return reading
    kind, doubts = reading.format.name, reading.findings.diagnostics(doubts_only=True)
    unopened = {(None, rule.code) for rule in _CANNOT_OPEN}
    if kind in GENERAL_CONTAINERS and any((d.member, d.code) not in unopened for d in doubts):
        return reading  # the fault lies with a data file inside it
    if not (isinstance(reading.format, BuiltIn) and reading.format.is_vague):
        predicate = f"looks like {kind}, but cannot be read ({doubts[0].message})"
        report_skipped(attachment, predicate, findings)
    return None


def _report_left_out(format: str, attachment: Attachment, findings: Findings) -> None:
    name, at = attachment.name, attachment.at
    if fnmatchcase(extension_of(name), grammar.NEWER_EXTENSION.name):
        message = f"{quoted(name, 80)} is probably from a newer VNA Tools, and cannot be read"
        findings.report(rules.NEWER_MEMBER, message, at, assumed=LEFT_OUT, topic=name)
    elif format in grammar.COLLECTION_MEMBERS:
        message = f"{quoted(name, 80)} is not a data file"
        findings.report(rules.STRAY_FILE, message, at, assumed=LEFT_OUT)


def _has_signature(member: Source) -> bool:
    """Whether the file has a format's signature, or is certainly a table of network data.

    A weaker test is not enough here, because any column of numbers would look like Touchstone.
    """
    try:
        found = detect_format(member)
    except Refusal as refusal:
        if refusal.rule is LIMIT:
            raise
        return False
    return has_signature(found, member) or has_evidence(found, member)


def _check_kind(format: str, attachment: Attachment, found: Format, findings: Findings) -> None:
    name, extension = quoted(attachment.name, 80), split_extension(attachment.name)[1].lower()
    wanted = grammar.COLLECTION_MEMBERS.get(format, found.name)
    if found.name != wanted:
        message = f"{name} is {found.name}, but {format} holds {wanted} files"
        findings.report(rules.FOREIGN_MEMBER, message, attachment.at, assumed="it is read anyway")
    elif not any(fnmatchcase(extension, entry.name) for entry in grammar.EXTENSIONS.entries):
        message = (
            f"{name} is {found.name}, but VNA Tools does not look for files with this extension"
        )
        findings.report(rules.UNLISTED_EXTENSION, message, attachment.at)


def _member_name(format: str, file_name: str) -> str:
    return bare_name(file_name) if format in grammar.COLLECTION_MEMBERS else file_name


def _origin(format: str, members: list[tuple[str, Model]]) -> Origin:
    """A binary collection has the version of its members, if they agree."""
    versions = {member.origin.version for _, member in members if member.origin}
    agreed = format in grammar.COLLECTION_MEMBERS and len(versions) == 1
    return Origin(format, versions.pop() if agreed else None)
