"""Run with an edited copy of the package: reports what each use of one format now does."""

import pickle
import sys
from pathlib import Path

import vnaformats as vf
from tests.released.facts import facts
from tests.support import read_quietly, run, written
from vnaformats.formats.core.registry import FORMATS
from vnaformats.generate.manual import markdown
from vnaformats.generate.manual.format_pages import pages_of_format


def manual_of(format):
    files = markdown.render(pages_of_format(FORMATS[format]))
    return "".join(text for name, text in files.items() if name.endswith(".md"))


def facts_of(path):
    try:
        model = read_quietly(path)
    except vf.FormatError:
        return None
    if isinstance(model, vf.IviFile):
        trace = model.groups[0].traces["T"]
        return [one.values.tolist() for one in (*trace.independent, *trace.dependent)]
    return facts(model), getattr(model, "conversions", None)


def findings_of(path):
    return sorted(found.code for found in vf.check(path).diagnostics)


if __name__ == "__main__":
    old, new = Path("old"), Path("new")
    model, format, options = pickle.load(sys.stdin.buffer)
    model = model() if callable(model) else model
    found = {
        "package": vf.__file__,
        "written": written(model, format, **options)[0],
        "facts": [facts_of(old), facts_of(new)],
        "findings": [findings_of(old), findings_of(new)],
        "explained": run("explain", "--all", new).output,
        "manual": manual_of(format),
    }
    Path("found.pickle").write_bytes(pickle.dumps(found))
