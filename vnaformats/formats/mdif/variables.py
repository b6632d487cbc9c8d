"""The VAR lines of a block: read as settings and a member's name, and written from them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from vnaformats.diagnostics import Findings, Part, quoted
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.mdif import rules
from vnaformats.model.collection import Collection
from vnaformats.model.variables import Setting, Settings, in_ascii
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.nodes import Node

# The variable that stores a member name which is not a list of variables. scikit-rf uses the same
# one.
_NAME_VARIABLE = "name"

_NAME = r"[A-Za-z_][\w.]*"
# Printable ASCII without quotation marks, commas and equals signs, and with blanks only inside.
_CHARACTER = r"[!#-+\--<>-~]"
_ASSIGNMENT = re.compile(rf"({_NAME})=({_CHARACTER}+(?: +{_CHARACTER}+)*)", re.ASCII)
_NOT_IN_A_NAME = re.compile(r"[^\w.\[\]/ -]|^ | $|^$", re.ASCII)


class Value(NamedTuple):
    """The value of a VAR line, without its quotation marks."""

    text: str
    is_quoted: bool

    @property
    def setting(self) -> Setting:
        return Setting(self.text) if self.is_quoted else Setting.parse(self.text)


Values = Mapping[str, Value]


def values_of(block: Node, findings: Findings) -> Values:
    """If a variable is given twice, the last value counts."""
    lines = block.statements("variable")
    stated = {
        line: Value(
            line.all("QUOTED_TEXT", "VALUE")[0].text.strip('"'),
            is_quoted="QUOTED_TEXT" in line or "STRING" in line,
        )
        for line in lines
    }
    for line, value in stated.items():
        if "," in value.text and not value.is_quoted and _has_decimal_comma(value.text):
            message = f"{quoted(value.text)} may be a number with a decimal comma"
            findings.report(rules.COMMA_IN_VARIABLE, message, line.at(), assumed="read as text")
    values = {line["VARIABLE_NAME"]: value for line, value in stated.items()}
    unread = findings.inventory(rules.NOT_READ, "line", lines, lambda one: Part(one.text, one.at()))
    unread.claim(*(line for line in lines if values[line["VARIABLE_NAME"]] == stated[line]))
    return values


def _has_decimal_comma(text: str) -> bool:
    return not isinstance(Setting.parse(text.replace(",", ".")).value, str)


def name_of(values: Values) -> str:
    if list(values) == [_NAME_VARIABLE]:
        return values[_NAME_VARIABLE].text
    return ", ".join(f"{name}={value.text}" for name, value in values.items())


def settings_of(values: Values) -> Settings:
    if list(values) == [_NAME_VARIABLE]:
        return {}
    return {name: value.setting for name, value in values.items()}


def values_for(data: Collection, job: Job) -> list[Values]:
    """What to write above each member."""
    spelled = list(map(_assignments_in, data.names))
    if data.variables:
        members = zip(data.names, spelled, data._settings(), strict=True)
        return [_swept(name, in_name, settings, job) for name, in_name, settings in members]
    # Names such as "Vg=1, Vd=3" become variables, if all members have the same ones.
    if len(set(map(tuple, spelled))) == 1 and settings_of(spelled[0]):
        return spelled
    return [_named(name, job) for name in data.names]


def _assignments_in(name: str) -> Values:
    """Empty unless the whole name is a list of variables with their values."""
    parts = name.split(", ")
    found = {one[1]: one[2] for one in map(_ASSIGNMENT.fullmatch, parts) if one}
    if len(found) < len(parts):
        return {}
    return {
        key: Value(text, is_quoted=isinstance(Setting.parse(text).value, str))
        for key, text in found.items()
    }


def _swept(name: str, in_name: Values, settings: Settings, job: Job) -> Values:
    """The spelling in the member's name is kept where it is true, so that the name comes back."""
    if not settings:
        return _named(name, job)
    values = {}
    for key, setting in settings.items():
        if (unit := in_ascii(setting.unit)) != setting.unit:
            job.drop(f"{Feature.VARIABLES.value}: the spelling of a unit (written as {unit})")
        text = _plain(str(setting._replace(unit=unit)))
        value = Value(text, is_quoted=isinstance(setting.value, str))
        if key in in_name and _same(in_name[key].setting, setting):
            value = in_name[key]
        values[_NOT_IN_A_NAME.sub("_", key)] = value
    written = settings_of(values)
    for key, setting in settings.items():
        if key not in written or not _same(written[key], setting):
            job.drop(f"{Feature.VARIABLES.value}: the exact name, text or unit of {quoted(key)}")
    if name_of(values).replace(" ", "") != name.replace(" ", ""):
        job.drop("the names of the members (MDIF names them after their variables)")
    return values


def _same(first: Setting, second: Setting) -> bool:
    return first == second or first.in_unit(second.unit) == second.value


def _named(name: str, job: Job) -> Values:
    if (plain := _plain(name) or "data") != name:
        job.drop(f"the member name {quoted(name)} (written as {quoted(plain)})")
    return {_NAME_VARIABLE: Value(plain, is_quoted=True)}


def _plain(text: str) -> str:
    """Make text safe for a VAR line. Other programs split it at every '=', even in quotes."""
    return to_ascii(text).replace('"', "'").replace("=", ":")
