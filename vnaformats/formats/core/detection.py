"""Detects the format of a file, first from its content and then from its name."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.core.built_in import BUILT_IN, BuiltIn
from vnaformats.formats.core.codec import Survey
from vnaformats.formats.core.foreign_files import refuse_certainly_foreign, refuse_likely_foreign
from vnaformats.formats.core.plug_ins import is_working, plug_ins, registered
from vnaformats.formats.core.registry import (
    GENERIC_EXTENSIONS,
    Format,
    extension_of,
    format_of_extension,
    has_extension,
)
from vnaformats.io import rules
from vnaformats.io.source import Source
from vnaformats.model.errors import give_notice
from vnaformats.parsing.signatures import BINARY, VAGUE, XML_ELEMENT
from vnaformats.parsing.text.lines import decode, unmarked

# Most signatures are within this many bytes of the start, and searching further costs milliseconds.
_USUAL_REACH = 2048
# No signature is made of these alone.
_IN_PLAIN_ROWS = b"0123456789+-.,;eE \t\r\n"
_HINTS = {one: one.hint for one in BUILT_IN if one.hint}
_TABLES = next(one for one in BUILT_IN if one.name == "csv")


def claimed_format(file_name: str) -> Format | None:
    """The format that a name implies. A general extension such as .txt implies none."""
    extension = extension_of(file_name)
    return None if extension in GENERIC_EXTENSIONS else format_of_extension(extension)


def detect_format(source: Source) -> Format:
    """Raises Refusal if the file has no format that we read."""
    head, claimed = unmarked(source.head)[0], claimed_format(source.name)
    signed = _by_signature(source, head, claimed)
    if claimed:
        return signed or claimed
    if signed and not _may_be_chance(signed, head):
        return signed
    survey = _survey(source, head, is_thorough=True)
    # A table's row of units can look like an option line, but Touchstone's headings are comments.
    if survey.is_likely and (signed is None or (signed in _HINTS and not survey.rests_on_comments)):
        return _TABLES
    hints = {} if survey.rules_out_hints else _HINTS
    if found := signed or _earliest(hints, source, head):
        return found
    if not head:
        raise Refusal(rules.EMPTY, "the file is empty", Location(offset=0))
    start = quoted(decode(head[:24]))
    message = f"the file is not in a format that vnaformats reads; it starts with {start}"
    message = ". ".join(filter(None, [message, survey.advice]))
    raise Refusal(rules.UNKNOWN_FORMAT, message, Location(offset=0))


def format_by_evidence(source: Source) -> Format | None:
    """Like `detect_format`, but neither a name nor a likeness is enough."""
    head = unmarked(source.head)[0]
    signed = _by_signature(source, head, claimed_format(source.name))
    if signed and signed is not _TABLES and not _may_be_chance(signed, head):
        return signed
    return _TABLES if _survey(source, head, is_thorough=False).is_certain else None


def has_evidence(format: Format, source: Source) -> bool:
    """Whether the content shows that the file has this format."""
    return format_by_evidence(source) is format


def _may_be_chance(signed: Format, head: bytes) -> bool:
    """Whether the file has only the signature of a format that asks for more evidence."""
    evidence = signed.evidence if isinstance(signed, BuiltIn) else None
    return evidence is not None and not _compiled(evidence).match(head)


def _survey(source: Source, head: bytes, *, is_thorough: bool) -> Survey:
    survey = _TABLES.codec.survey
    is_text = bool(head) and not _compiled(BINARY).match(head)
    return survey(source, is_thorough) if survey and is_text else Survey()


def has_signature(format: Format, source: Source) -> bool:
    """Whether the content has the signature of a format."""
    match = _search(format, unmarked(source.head)[0])
    return match is not None and _is_not_another_binary(format, source)


def _by_signature(source: Source, head: bytes, claimed: Format | None) -> Format | None:
    """Raises Refusal for a file that is known to be something else, such as a web page."""
    if claimed and not isinstance(claimed, BuiltIn):
        is_named_truly = has_signature(claimed, source) or _is_accepted(claimed, source)
        return claimed if is_named_truly else _by_content(source, head)
    try:
        refuse_certainly_foreign(head, extension_of(source.name))
    except Refusal:
        if found := _plug_in_for(source):
            return found
        raise
    if claimed and _is_named_truly(claimed, source, head):
        return claimed
    found = _by_content(source, head)
    if found is None:
        signature = (claimed and claimed.signature) or b""
        refuse_likely_foreign(head, may_be_xml=signature.startswith(XML_ELEMENT))
    return found


def _by_content(source: Source, head: bytes) -> Format | None:
    start = head[:_USUAL_REACH].rpartition(b"\n")[0] if len(head) > _USUAL_REACH else b""
    patterns = _signatures()
    found = _earliest(patterns, source, start) if start else None
    if found is None and (not start or head[len(start) :].translate(None, _IN_PLAIN_ROWS)):
        found = _earliest(patterns, source, head)
    if found is None:
        return _plug_in_for(source)
    # A line inside a plug-in's file may look like a built-in format, such as "# Hz" in a header.
    is_inside = (match := _search(found, head)) is not None and match.start() > 0
    return (_rival(source) if is_inside else None) or found


def _rival(source: Source) -> Format | None:
    """A plug-in that is registered or has the file's extension, and that accepts the file."""
    extension = extension_of(source.name)
    known = plug_ins().values() if extension else ()
    named = [one for one in known if has_extension(one, extension)]
    for one in filter(is_working, dict.fromkeys([*named, *registered.values()])):
        is_likely = has_signature(one, source) if one.signature else one in named
        if is_likely and _is_accepted(one, source):
            return one
    return None


def _plug_in_for(source: Source) -> Format | None:
    """The plug-in whose signature the file has or, if it has none, whose grammar accepts the file.

    Of several that accept the file, one with its extension comes first. Any other choice is told.
    """
    extension, working = extension_of(source.name), list(filter(is_working, plug_ins().values()))
    signed = [one for one in working if has_signature(one, source)]
    is_taken = isinstance(claimed_format(source.name), BuiltIn)
    named = [one for one in working if has_extension(one, extension) and not is_taken]
    unsigned = [one for one in named if not one.signature]
    if len(signed) == 1 and not unsigned:
        return signed[0]
    accepting = [one for one in signed + unsigned if _is_accepted(one, source)]
    best = [one for one in accepting if one in named] or accepting
    if len(best) > 1:
        give_notice(
            f"{source.name} fits the plug-ins {', '.join(one.name for one in best)}. It is read as "
            f"{best[0].name}; to choose another, use --format (format=)."
        )
    return next(iter(best + signed), None)


def _is_accepted(format: Format, source: Source) -> bool:
    findings = Findings()
    with suppress(Refusal):
        if format.grammar is not None:
            format.grammar._engine.read(Source.of(source.data, source.budget.limits), findings)
            return not findings.in_doubt
    return False


@cache
def _signatures() -> dict[BuiltIn, bytes]:
    return {one: one.signature for one in BUILT_IN if one.signature}


@cache
def _compiled(pattern: bytes) -> re.Pattern[bytes]:
    return re.compile(pattern)


def _search(format: Format, head: bytes) -> re.Match[bytes] | None:
    return _compiled(format.signature).search(head) if format.signature else None


def _is_named_truly(claimed: Format, source: Source, head: bytes) -> bool:
    """Whether the content confirms the name. A text signature inside a container does not."""
    match = _search(claimed, head)
    is_there = match is not None and head.find(b"\0", 0, match.start()) < 0
    return is_there and _is_not_another_binary(claimed, source)


def _is_not_another_binary(format: Format, source: Source) -> bool:
    """The binary formats share a signature, so the codec must confirm which one it is."""
    confirm = format.codec.confirm if format.signature == BINARY else None
    return confirm is None or confirm(source)


def _in_comment(match: re.Match[bytes]) -> bool:
    """Whether the signature is only mentioned in a comment, as in `! exported from <VnaData>`."""
    before = match.string[: max(match.end() - 6, 0)]
    mentioned = b"<" in match[0] or b"%PDF" in match[0]
    return mentioned and before.rpartition(b"\n")[2].startswith((b"!", b"% ", b"#", b"COMMENT"))


def _earliest(patterns: Mapping[BuiltIn, bytes], source: Source, head: bytes) -> Format | None:
    """The format whose pattern occurs earliest in the file."""
    places = {
        format: (match.start(), pattern in VAGUE)
        for format, pattern in patterns.items()
        if (match := _compiled(pattern).search(head)) and not _in_comment(match)
    }
    for format in sorted(places, key=places.__getitem__):
        confirm = format.codec.confirm
        if confirm is None or confirm(source):
            return format
    return None
