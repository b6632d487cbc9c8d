"""Converts the user fields of a record to members of its model."""

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

from vnaformats.diagnostics import quoted
from vnaformats.formats.a4m import rules
from vnaformats.formats.a4m.assembly import field_data
from vnaformats.formats.a4m.values import (
    Fault,
    check_reading,
    check_text,
    inside,
    is_unused,
    range_faults,
    ranges_in,
    remembered,
    text_of,
    unchecked,
    verdict_fault,
)
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.a4m.results import A4mErrorCode, A4mMicrophone, A4mResults
from vnaformats.parsing.binary.compiler import Tree

VERDICT_NAMES = [field.name for field in grammar.VERDICT_FIELDS]
READING_NAMES = [field.name for field in grammar.READING_FIELDS]
_verdicts_in, _readings_in = itemgetter(*VERDICT_NAMES), itemgetter(*READING_NAMES)
_switches_in = itemgetter(*(f"on_{key}" for key in codes.MICROPHONES.values()))
_sensitivities_in = itemgetter(*(f"sensitivity_{key}" for key in codes.MICROPHONES.values()))
_KEPT = "it is kept in record.unknown_fields"
_RANGES = ranges_in(grammar.UserReject) | ranges_in(grammar.ErrorCode)
_RANGES |= ranges_in(grammar.SplSensitivity)
_SUBJECTS = {
    "verdict": "the operator's verdict",
    **{name: f"the {name} error code" for name in A4mErrorCode._fields},
    **{f"on_{key}": f"the SPL switch of channel {name}" for name, key in codes.MICROPHONES.items()},
}


def add_user_members(record: dict[str, Any], fields: list[Tree], faults: list[Fault]) -> None:
    """Fill in the members of an A4mRecord."""
    seen: list[int] = []
    own_faults: list[Fault] = []
    for index, field in enumerate(fields):
        code, data = field["code"], field["data"]
        is_garbled = code == codes.TEST_RESULTS and _lacks_separator(data)
        if is_garbled or code in seen or isinstance(data, bytes):
            own_faults.append(_why_uninterpreted(code, data, seen))
            stored = data if isinstance(data, bytes) else field_data(code, data)
            record["unknown_fields"] += ((code, stored),)
        else:
            seen.append(code)
            if code == codes.SERIAL_NUMBER:
                _check_serial_size(field["size"], record["version"], own_faults)
            member, interpret = _MEMBERS[code]
            record[member] = interpret(data, own_faults)
        if own_faults:
            faults += inside(f"user_fields[{index}]", own_faults)
            own_faults.clear()


def _lacks_separator(results: Tree | bytes) -> bool:
    return isinstance(results, dict) and results["separator"] != codes.SEPARATOR


def _why_uninterpreted(code: int, data: Tree | bytes, seen: list[int]) -> Fault:
    if code not in _MEMBERS:
        return Fault(rules.UNKNOWN_FIELD, f"a user field has the unknown code 0x{code:02X}", "code")
    title = grammar.FIELD_CONTENTS[code].title
    if isinstance(data, bytes):
        message = f"no layout of the field '{title}' has {len(data)} bytes of data"
        return Fault(rules.FIELD_SIZE, message, "length", _KEPT)
    if code in seen:
        return Fault(
            rules.REPEATED_FIELD, f"the record has a second field '{title}'", "code", _KEPT
        )
    message = f"{quoted(data['separator'].decode('latin-1'))} follows the verdicts, not a space"
    return Fault(rules.SEPARATOR, message, "data.separator", _KEPT)


def _check_serial_size(size: int, version: str, faults: list[Fault]) -> None:
    if size != (expected := codes.SERIAL_NUMBER_SIZES[version]):
        message = (
            f"the serial number has {size} characters, but version {version} requires {expected}"
        )
        faults.append(Fault(rules.SERIAL_NUMBER_SIZE, message, "length"))


def _serial_number(data: Tree, faults: list[Fault]) -> str:
    return check_text(text_of(data["text"]), "data.text", faults)


def _results(data: Tree, faults: list[Fault]) -> A4mResults:
    verdicts, verdict_faults = _verdicts(_verdicts_in(data))
    faults += verdict_faults
    readings = {}
    for name, raw in zip(READING_NAMES, _readings_in(data), strict=True):
        if raw:
            readings[name], unclear = _reading(raw)
            if unclear:
                faults.append(unclear._replace(path=f"data.{name}"))
    user_id = check_text(text_of(data["user_id"]), "data.user_id", faults)
    members = {"user_id": user_id, "verdicts": verdicts.copy(), "readings": readings}
    return unchecked(A4mResults, members)


@remembered
def _verdicts(stored: tuple[bytes | None, ...]) -> tuple[dict[str, str | None], list[Fault]]:
    present = {name: raw for name, raw in zip(VERDICT_NAMES, stored, strict=True) if raw}
    invalid = {name: raw for name, raw in present.items() if raw not in codes.VERDICTS}
    faults = [verdict_fault(raw.decode("latin-1"), f"data.{name}") for name, raw in invalid.items()]
    return {name: codes.VERDICTS.get(raw, "invalid") for name, raw in present.items()}, faults


@remembered
def _reading(raw: bytes) -> tuple[str | None, Fault | None]:
    if is_unused(text := text_of(raw)):
        return None, None
    faults: list[Fault] = []
    return check_reading(text, "", faults), faults[0] if faults else None


def _user_verdict(data: Tree, faults: list[Fault]) -> str | None:
    verdict, own_faults = _checked_verdict(data["verdict"])
    faults += own_faults
    return verdict


@remembered
def _checked_verdict(code: int) -> tuple[str | None, list[Fault]]:
    return codes.USER_VERDICTS.get(code, "invalid"), _out_of_range({"verdict": code})


def _out_of_range(values: dict[str, int]) -> list[Fault]:
    return inside("data", range_faults(_RANGES, values, _SUBJECTS))


def _error_code(data: Tree, faults: list[Fault]) -> A4mErrorCode:
    error_code, own_faults = _checked_error_code(data["lowest"], data["highest"], data["actual"])
    faults += own_faults
    return error_code


@remembered
def _checked_error_code(*stored: int) -> tuple[A4mErrorCode, list[Fault]]:
    error_code = A4mErrorCode(*(None if code == codes.NOT_USED else code for code in stored))
    lowest, highest, actual = error_code
    faults = _out_of_range(dict(zip(error_code._fields, stored, strict=True)))
    given = [code for code in (lowest, actual, highest) if code is not None]
    if not faults and given != sorted(given):
        shown = ["*" if code is None else code for code in (actual, lowest, highest)]
        message = "the error code is {}, but the allowed codes are {} to {}".format(*shown)
        faults.append(Fault(rules.ERROR_CODE_ORDER, message, "data.actual"))
    return error_code, faults


def _microphones(data: Tree, faults: list[Fault]) -> dict[str, A4mMicrophone]:
    microphones, own_faults = _checked_microphones(_switches_in(data), _sensitivities_in(data))
    faults += own_faults
    return microphones.copy()


@remembered
def _checked_microphones(
    switches: tuple[int, ...], figures: tuple[float, ...]
) -> tuple[dict[str, A4mMicrophone], list[Fault]]:
    microphones, faults = {}, []
    for (name, key), switch, figure in zip(
        codes.MICROPHONES.items(), switches, figures, strict=True
    ):
        for fault in _out_of_range({f"on_{key}": switch}):
            faults.append(fault._replace(assumed="assumed to be off"))
        if switch == 1 and not math.isfinite(figure):
            message = f"the sensitivity of the microphone on channel {name} is {figure}"
            faults.append(Fault(rules.SPL_SENSITIVITY, message, f"data.sensitivity_{key}"))
        microphones[name] = A4mMicrophone(switch == 1, figure if math.isfinite(figure) else None)
    return microphones, faults


_MEMBERS: dict[int, tuple[str, Callable[[Tree, list[Fault]], Any]]] = {
    codes.SERIAL_NUMBER: ("serial_number", _serial_number),
    codes.TEST_RESULTS: ("results", _results),
    codes.USER_REJECT: ("user_verdict", _user_verdict),
    codes.ERROR_CODE: ("error_code", _error_code),
    codes.SPL: ("microphones", _microphones),
}
