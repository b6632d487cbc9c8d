#!/usr/bin/env python3
"""Fuzz the reader of one format with atheris (the `fuzz` extra), starting from its examples.

    python tools/fuzz.py touchstone -max_total_time=60

Further arguments go to libFuzzer. A finding is any exception from `check`, or a rewritten file
that does not conform. It is saved in the current folder: mend it, and make it a test.
"""

import io
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["vnaformats"]):
    import vnaformats as vf
    from vnaformats.api.reading import examine
    from vnaformats.diagnostics import Findings
    from vnaformats.diagnostics.catalogue import all_rules
    from vnaformats.diagnostics.rule import example_bytes
    from vnaformats.formats.core.registry import FORMATS

    RULES = all_rules()

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
LIMITS = vf.Limits(expanded_bytes=1 << 24, values=1 << 18)
NEED_A_CERTIFICATE = ("pdf", "dcc")


def seeds(format: str) -> set[bytes]:
    contents = {path.read_bytes() for path in EXAMPLES.iterdir()}
    contents |= {example_bytes(e) for rule in RULES.values() for e in (rule.passing, rule.failing)}
    return {one for one in contents if vf.check(one, limits=LIMITS).format == format}


def try_input(format: str, content: bytes) -> None:
    _, model = examine(content, format, LIMITS, Findings())
    if model is None or format in NEED_A_CERTIFICATE:
        return
    model.summary()
    copy = io.BytesIO()
    try:
        vf.write(model, copy, format=format)
    except vf.ConversionError:
        return
    before = {found.code for found in vf.check(content, format=format, limits=LIMITS).diagnostics}
    report = vf.check(copy.getvalue(), format=format)
    if any(found.severity == "error" and found.code not in before for found in report.diagnostics):
        raise AssertionError(f"the rewritten file has new errors:\n{report}")


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in FORMATS:
        sys.exit(__doc__)
    format = sys.argv[1]
    warnings.simplefilter("ignore", vf.LossWarning)
    with atheris.instrument_imports(include=["vnaformats"]):  # readers are imported on first use
        corpus = sorted(seeds(format))
    with tempfile.TemporaryDirectory() as folder:
        for number, content in enumerate(corpus):
            Path(folder, str(number)).write_bytes(content)
        flags = ["-timeout=30", f"-artifact_prefix={format}-", *sys.argv[2:]]
        atheris.Setup([sys.argv[0], folder, *flags], partial(try_input, format))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
