"""Words what construct raises for a field."""

from typing import Any

import construct as cs

from vnaformats.diagnostics import Location, Refusal, Rule, printable
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.binary.fields import Version, bare
from vnaformats.parsing.binary.rules import INVALID_FIELD, TRUNCATED

# A version number that is further ahead than this suggests damage, not a newer program.
_VERSIONS_AHEAD = 100
_LONGEST_MESSAGE = 200
_PLAIN_WORDS = {
    cs.SelectError: "none of the alternatives fits",
    cs.TerminatedError: "the data should end here",
}


class CountTooLarge(cs.StreamError):
    pass


class Located(cs.ConstructError):
    """A fault in a bulk array, which another reader has located."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal.message)
        self.refusal = refusal


class LocatedExplicitly(Located, cs.ExplicitError):
    """Such a fault from an Error field, after which construct tries no alternative."""


def refusal_for(error: Exception, why: str, end: int | None, at: Location) -> Refusal:
    """`why` is the message for an invalid field. `end` is the offset at which the data ends."""
    if isinstance(error, Located):
        return error.refusal
    if isinstance(error, CountTooLarge):
        return Refusal(TRUNCATED, str(error), at)
    if isinstance(error, cs.StreamError | EOFError):
        where = "" if end is None else f" at byte {end:,},"
        return Refusal(TRUNCATED, f"the data ends{where} inside this field", at)
    return Refusal(INVALID_FIELD, why, at)


def rule_of(code: str | None) -> Rule:
    """The rule that a constraint names, or else the general one. Raises KeyError."""
    return INVALID_FIELD if code is None else DECLARED.get(code) or all_rules()[code]


def why_invalid(part: Any, error: Exception, stored: Any, meaning: str) -> str:
    """`stored` is the value of the field inside `part`, which `part` may have refused."""
    is_refused = isinstance(error, cs.ValidationError | cs.CheckError | cs.ExplicitError)
    if isinstance(part, Version) and is_refused:
        return _unknown_version(part, stored)
    message = _message(part, error, stored)
    return f"{message} ({meaning.rstrip('.')})" if is_refused and meaning else message


def _message(part: Any, error: Exception, stored: Any) -> str:
    match error:
        case cs.ConstError() if isinstance(part, cs.Const):
            return f"expected {part.value!r}, found {shown(stored)}"
        case cs.ValidationError() | cs.MappingError() if isinstance(
            part, cs.Validator | cs.Mapping
        ):
            return f"this field cannot be {shown(stored)}"
        case cs.StringError() if isinstance(part, cs.StringEncoded):
            return f"the text is not {part.encoding}"
        case cs.CheckError() if isinstance(part, cs.Check):
            is_legible = isinstance(part.func, cs.expr.ExprMixin)
            return f"the check {part.func!r} fails" if is_legible else "a check fails"
    if part is cs.Error:
        return "the grammar does not allow this case"
    return _PLAIN_WORDS.get(type(error)) or words_of(error)


def words_of(error: Exception) -> str:
    """The message of construct, or of the code in a grammar. It may quote the file."""
    text = str(error)
    if not isinstance(error, cs.ConstructError):
        text = f"the grammar's code fails here with {type(error).__name__}: {text}"
    elif error.path is not None:
        text = text.partition("\n")[2]
    return printable(text[:_LONGEST_MESSAGE])


def no_case(switch: Any, context: Any) -> str | None:
    """The message if a Switch allows only its own cases, and none of them applies."""
    if bare(switch.default) is cs.Error:
        key = cs.evaluate(switch.keyfunc, context)
        if key not in switch.cases:
            return f"no layout is defined for {shown(key)}"
    return None


def shown(value: Any) -> str:
    if isinstance(value, int) and value.bit_length() > 256:
        return "a huge number"  # Python refuses to print it
    if isinstance(value, str):
        value = str(value)  # a name from an Enum has a long repr
    return printable(f"{value!r:.40}")


def _unknown_version(field: Version, found: Any) -> str:
    newest = max(field.values)
    is_newer = isinstance(found, int) and newest < found < newest + _VERSIONS_AHEAD
    cause = f"from a newer {field.program}" if is_newer else "damaged"
    known = ", ".join(map(str, field.values))
    return (
        f"version {shown(found)} is not one of the known versions ({known}); the file is probably "
        f"{cause}"
    )
