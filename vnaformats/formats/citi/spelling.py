"""Spells the names of arrays and the `#VNAFORMATS` lines. The model reads them back."""

import json
from functools import lru_cache

from vnaformats.formats.citi.syntax import NAMES
from vnaformats.model.citi import CitiKeyword
from vnaformats.model.citi.array_roles import role_of
from vnaformats.model.citi.keywords import first_word
from vnaformats.model.citi.own_settings import WAVE_KINDS, OwnSettings
from vnaformats.model.errors import ConversionError
from vnaformats.model.names import parse_parameter
from vnaformats.model.ports import Parameter
from vnaformats.parsing.text.number_writer import format_number
from vnaformats.parsing.text.writing import Values

_WAVE_TERMINALS = {waves: terminal for terminal, waves in WAVE_KINDS.items()}


@lru_cache(maxsize=4096)
def names_of(parameter: Parameter, kind: str) -> tuple[str, str]:
    """The names of the arrays for a parameter's values and for their uncertainty."""
    name = str(parameter)
    name = f"1/{name}" if name.startswith("1,") else name  # U[1,1] belongs to S[1,1]
    if parse_parameter(str(parameter)) is None or not (parameter.is_s or role_of(name)):
        raise ConversionError(f"citi has no name for {name}; the binary METAS formats can hold it")
    if not parameter.is_s:
        return name, NAMES.fill("uncertainty", {"RATIO": name})
    ports = {"receiver": parameter.numerator_port, "source": parameter.source_port}
    indices = {side: {"PORT": str(port)} for side, port in ports.items()}
    letter = {"S": True} if kind == "S" else {"kind": {kind: True}}
    return NAMES.fill("element", indices | letter), NAMES.fill("uncertainty", indices)


def keywords_of(own: OwnSettings) -> list[CitiKeyword]:
    settings = [
        ("vna_data", own.vna_data),
        ("port_order", own.ports and {"WORD": list(own.ports)}),
        ("waves", own.waves and {"wave_kind": {_WAVE_TERMINALS[own.waves]: True}}),
        ("assumed_reference", own.assumed_reference),
        ("unmeasured", own.unmeasured and {"WORD": list(own.unmeasured)}),
        *(("constant_variable", _constant(*one)) for one in own.constants.items()),
        *(("unit", _quoted(*one)) for one in own.units.items()),
        *(("member_name", _quoted(name)) for name in own.names),
    ]
    lines = (NAMES.fill("own_setting", {name: values}) for name, values in settings if values)
    return [CitiKeyword(*first_word(line)) for line in lines]


def _constant(name: str, value: float | str) -> Values:
    if isinstance(value, str):
        return _quoted(name, value)
    return {**_quoted(name), "NUMBER": format_number(value)}


def _quoted(*texts: str) -> Values:
    return {"QUOTED": [json.dumps(text) for text in texts]}
