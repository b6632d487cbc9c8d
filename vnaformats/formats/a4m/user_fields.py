"""From the user fields of a record to the members of its model."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from vnaformats.diagnostics import quoted
from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.assembly import field_data
from vnaformats.formats.a4m.values import (
    Fault,
    check_reading,
    check_text,
    is_unused,
    text_of,
    verdict_fault,
)
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.a4m.results import A4mErrorCode, A4mMicrophone, A4mResults
from vnaformats.parsing.binary.compiler import Tree

VERDICT_NAMES = [field.name for field in grammar.VERDICT_FIELDS]
READING_NAMES = [field.name for field in grammar.READING_FIELDS]
# A plain number or a star, which is what most readings are. Others take a slower way.
_USUAL_READING = re.compile(rb" *+(?:(-?\d++\.?\d*+(?: ?(?:Hz|Ohm|dB))?)|\*) *+").fullmatch
_KEPT = "it is kept among the unknown fields"


def user_members(fields: Iterable[Tree], version: str, faults: list[Fault]) -> dict[str, Any]:
    """Keyword arguments for A4mRecord."""
    members: dict[str, Any] = {}
    unknown = []
    for index, field in enumerate(fields):
        code, data, path = field["code"], field["data"], f"user_fields[{index}]."
        if fault := _uninterpretable(field, members, path):
            faults.append(fault)
            unknown.append((code, data if isinstance(data, bytes) else field_data(code, data)))
            continue
        if code == codes.SERIAL_NUMBER and field["size"] != codes.SERIAL_NUMBER_SIZES[version]:
            message = (
                f"the serial number has {field['size']} characters in a version {version} record"
            )
            faults.append(Fault(rules.SERIAL_NUMBER_SIZE, message, path + "length"))
        member, interpret = _MEMBERS[code]
        members[member] = interpret(data, path + "data.", faults)
    return members | {"unknown_fields": tuple(unknown)}


def _uninterpretable(field: Tree, members: dict[str, Any], path: str) -> Fault | None:
    code, data = field["code"], field["data"]
    if code not in _MEMBERS:
        return Fault(rules.UNKNOWN_FIELD, f"a user field has the code 0x{code:02X}", path + "code")
    title = grammar.FIELD_CONTENTS[code].title
    if isinstance(data, bytes):
        message = f"no layout of the field '{title}' has {len(data)} bytes of data"
        return Fault(rules.FIELD_SIZE, message, path + "length", _KEPT)
    if _MEMBERS[code][0] in members:
        message = f"the record has a second field '{title}'"
        return Fault(rules.REPEATED_FIELD, message, path + "code", _KEPT)
    if code == codes.TEST_RESULTS and data["separator"] != codes.SEPARATOR:
        message = f"{quoted(data['separator'].decode('latin-1'))} follows the verdicts, not a space"
        return Fault(rules.SEPARATOR, message, path + "data.separator", _KEPT)
    return None


def _serial_number(data: Tree, path: str, faults: list[Fault]) -> str:
    return check_text(text_of(data["text"]), path + "text", faults)


def _results(data: Tree, path: str, faults: list[Fault]) -> A4mResults:
    meaning = codes.VERDICTS.get
    verdicts = {name: meaning(raw, "invalid") for name in VERDICT_NAMES if (raw := data[name])}
    if "invalid" in verdicts.values():
        invalid = (name for name, verdict in verdicts.items() if verdict == "invalid")
        faults += [verdict_fault(data[name].decode("latin-1"), path + name) for name in invalid]
    readings: dict[str, str | None] = {}
    for name in READING_NAMES:
        if not (raw := data[name]):
            continue
        if usual := _USUAL_READING(raw):
            readings[name] = usual[1] and usual[1].decode()
        else:
            text = text_of(raw)
            readings[name] = None if is_unused(text) else check_reading(text, path + name, faults)
    user_id = check_text(text_of(data["user_id"]), path + "user_id", faults)
    return A4mResults(user_id, verdicts, readings)


def _user_verdict(data: Tree, path: str, faults: list[Fault]) -> str | None:
    if data["verdict"] not in codes.USER_VERDICTS:
        defined = ", ".join(map(str, codes.USER_VERDICTS))
        message = f"the operator's verdict is {data['verdict']}, not one of {defined}"
        faults.append(Fault(rules.USER_VERDICT, message, path + "verdict"))
    return codes.USER_VERDICTS.get(data["verdict"], "invalid")


def _error_code(data: Tree, path: str, faults: list[Fault]) -> A4mErrorCode:
    stored = {name: data[name] for name in A4mErrorCode._fields}
    stated = {name: None if code == codes.NOT_USED else code for name, code in stored.items()}
    least, most = codes.RANGES["error_code"]
    wrong = [
        name for name, code in stated.items() if code is not None and not least <= code <= most
    ]
    for name in wrong:
        message = f"the {name} error code is {stated[name]}, outside {least} to {most}"
        faults.append(Fault(rules.ERROR_CODE, message, path + name))
    lowest, highest, actual = error_code = A4mErrorCode(**stated)
    given = [code for code in (lowest, actual, highest) if code is not None]
    if not wrong and given != sorted(given):
        shown = ["*" if code is None else code for code in (actual, lowest, highest)]
        message = "the error code is {}, and the allowed codes are {} to {}".format(*shown)
        faults.append(Fault(rules.ERROR_CODE_ORDER, message, path + "actual"))
    return error_code


def _microphones(data: Tree, path: str, faults: list[Fault]) -> dict[str, A4mMicrophone]:
    microphones = {}
    for name, key in codes.MICROPHONES.items():
        switch, figure = data[f"on_{key}"], data[f"sensitivity_{key}"]
        if switch not in (0, 1):
            message = f"the SPL switch of channel {name} is {switch}, not 0 or 1"
            faults.append(Fault(rules.SPL_SWITCH, message, f"{path}on_{key}", "assumed to be off"))
        if switch == 1 and not math.isfinite(figure):
            message = f"the sensitivity of the microphone on channel {name} is {figure}"
            faults.append(Fault(rules.SPL_SENSITIVITY, message, f"{path}sensitivity_{key}"))
        microphones[name] = A4mMicrophone(switch == 1, figure if math.isfinite(figure) else None)
    return microphones


_MEMBERS: dict[int, tuple[str, Callable[[Tree, str, list[Fault]], Any]]] = {
    codes.SERIAL_NUMBER: ("serial_number", _serial_number),
    codes.TEST_RESULTS: ("results", _results),
    codes.USER_REJECT: ("user_verdict", _user_verdict),
    codes.ERROR_CODE: ("error_code", _error_code),
    codes.SPL: ("microphones", _microphones),
}
