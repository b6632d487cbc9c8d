#!/usr/bin/env python3
"""Fuzz the reader of one format, or of Lark's notation, with atheris (the `fuzz` extra).

    python tools/fuzz.py touchstone -max_total_time=60
    python tools/fuzz.py lark -max_total_time=60

Further arguments go to libFuzzer. For a format, a finding is any exception from `check`, or a
rewritten file that does not conform. For `lark`, it is any exception but GrammarError from
`Grammar.load`. A hang is a finding too. Each is saved in the current folder: mend it, and make it
a test.
"""

import io
import re
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["vnaformats"]):
    import vnaformats as vf
    from vnaformats.api.reading import examine
    from vnaformats.diagnostics import Findings
    from vnaformats.diagnostics.catalogue import all_rules
    from vnaformats.diagnostics.rule import example_bytes
    from vnaformats.formats.core.registry import FORMATS

    RULES = all_rules()

ROOT = Path(__file__).resolve().parent.parent
LIMITS = vf.Limits(expanded_bytes=1 << 24, values=1 << 18)
NEED_A_CERTIFICATE = ("pdf", "dcc")
NOTATION = "lark"
LONGEST_SEED_GRAMMAR = 3000  # a longer one loads too slowly
WORD = re.compile(rb'"[^"\n]*"|%?\w+|//|.', re.DOTALL)
# Parts of the notation that the small grammars lack.
RARE_NOTATION = rb"""// Start: start.
// Parser: LALR.

%import common (INT, WS_INLINE)
%import common.CNAME -> NAME
%declare _INDENT _DEDENT
%ignore WS_INLINE
?start: [pair] list{item, ","} -> whole
list{x, sep}: x (sep x)*
// Size of item: 2 times INT.
// Unique: NAME.
// Required: item.
pair: INT item~2..3
// Range of INT: at least 0 and below 9; else GRM004, refused.
// Increasing: INT.
// If missing: GRM002; assumed: nothing.
// Dialect GRM001: another form.
!item.2: NAME | INT~2 | LETTER | /x+/i | "end"i
LETTER.3: "a".."f"
%extend item: "?"
%override LETTER: "g".."k"+
"""


def seeds(format: str) -> set[bytes]:
    contents = {path.read_bytes() for path in (ROOT / "examples").iterdir()}
    contents |= {example_bytes(e) for rule in RULES.values() for e in (rule.passing, rule.failing)}
    return {one for one in contents if vf.check(one, limits=LIMITS).format == format}


def try_input(format: str, content: bytes) -> None:
    _, model = examine(content, format, LIMITS, Findings())
    if model is None or format in NEED_A_CERTIFICATE:
        return
    model.summary()
    if not FORMATS[format].codec.takes:  # it is only read
        return
    copy = io.BytesIO()
    try:
        vf.write(model, copy, format=format)
    except vf.ConversionError:
        return
    before = {found.code for found in vf.check(content, format=format, limits=LIMITS).diagnostics}
    report = vf.check(copy.getvalue(), format=format)
    if any(found.severity == "error" and found.code not in before for found in report.diagnostics):
        raise AssertionError(f"the rewritten file has new errors:\n{report}")


def seed_grammars() -> set[bytes]:
    paths = [*ROOT.glob("grammars/text/*.lark"), *ROOT.glob("tests/parsing/text/*.lark")]
    small = {path.read_bytes() for path in paths if path.stat().st_size <= LONGEST_SEED_GRAMMAR}
    return small | {RARE_NOTATION}


def try_grammar(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    with suppress(vf.GrammarError):
        vf.Grammar.load(path)


def mutate_grammar(known: list[bytes], content: bytes, most: int, seed: int) -> bytes:
    """Mostly edits whole words and lines, because few changes of a byte get past Lark's parser."""
    random = Random(seed)
    if random.random() < 0.25:
        return bytes(atheris.Mutate(content, most))
    split = WORD.findall if random.random() < 0.7 else partial(bytes.splitlines, keepends=True)
    parts = split(content) or [b""]
    others = split(random.choice([content, *known])) or [b""]
    at = random.randrange(len(parts))
    parts[at : at + random.randint(0, 2)] = random.choices(others, k=random.randint(0, 1))
    return b"".join(parts)[:most]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in (*FORMATS, NOTATION):
        sys.exit(__doc__)
    target = sys.argv[1]
    warnings.simplefilter("ignore", vf.LossWarning)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as scratch:
        with atheris.instrument_imports(include=["vnaformats"]):  # readers load on first use
            if target == NOTATION:
                corpus = sorted(seed_grammars())
                attempt = partial(try_grammar, Path(scratch, "mutated.lark"))
                options = {"custom_mutator": partial(mutate_grammar, corpus)}
            else:
                corpus, attempt, options = sorted(seeds(target)), partial(try_input, target), {}
            for number, content in enumerate(corpus):
                Path(folder, str(number)).write_bytes(content)
                attempt(content)
        flags = ["-timeout=30", f"-artifact_prefix={target}-", *sys.argv[2:]]
        atheris.Setup([sys.argv[0], folder, *flags], attempt, **options)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
