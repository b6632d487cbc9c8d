"""Run with a folder of edited text grammars: says what `check` and `read` make of some files."""

import json
import sys
import warnings

import vnaformats.grammars

vnaformats.grammars.__file__ = sys.argv[1]

import vnaformats as vf  # noqa: E402
from tests.support import named, written  # noqa: E402


def outcome(name, content):
    """The codes, with "refused" or else the last frequency, value and reference."""
    codes = sorted({found.code for found in vf.check(named(content, name)).diagnostics})
    try:
        data = vf.read(named(content, name))
    except vf.FormatError:
        return " ".join([*codes, "refused"])
    format = vf.detect(named(content, name))
    data = data[0] if isinstance(data, vf.Collection) else data
    again = vf.check(named(written(data, format, name=name)[0], name))
    assert again.ok, f"what is written does not conform: {again.diagnostics}"
    numbers = data.frequency[-1], data.data.values[-1, -1, 0].real, data.z0[-1, -1].real
    return " ".join([*codes, *(f"{number:g}" for number in numbers)])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    try:
        print(json.dumps([outcome(*file) for file in json.load(sys.stdin)]))
    except vf.GrammarError as error:
        print(json.dumps(f"GrammarError: {error}"))
