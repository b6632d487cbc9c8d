"""A file that is something else is named as that, whatever its extension."""

import bz2
import pickle

import pytest

import vnaformats as vf
from tests.support import named

FOREIGN = {
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
    "web page": b"\n<!-- saved from a site -->\n<!DOCTYPE html>\n<pre>\n# GHz S RI R 50\n1 0 0\n",
    "HTML": "<html><body>Sign in</body></html>".encode("utf-16"),
    "pickle": pickle.dumps({"s": [1.5]}),
    "bzip2": bz2.compress(b"# GHz S RI R 50\n1 0 0\n"),
    "zero bytes": bytes(4096),
    "error message": b"404: Not Found",
    "symbolic link": b"../data/filter.s2p",
    "JSON": b'{"message": "Bad credentials"}',
}


@pytest.mark.parametrize("name", ["a.s2p", "a.sdatb", "a.sdatx", "a.cti", "a.pdf", "a.DAT", "a"])
@pytest.mark.parametrize("what", FOREIGN)
def test_the_cause_is_named(what, name):
    report = vf.check(named(FOREIGN[what], name))
    assert not report
    assert [what in found.message for found in report.diagnostics] == [True]


def test_a_pointer_is_named_even_if_the_format_is_given():
    assert vf.check(FOREIGN["Git LFS"], format="sdatb").diagnostics[0].code == "GEN006"


def test_typescript_and_a_title_that_looks_like_it():
    assert "TypeScript" in str(vf.check(named("import { a } from './a';\n", "a.ts")))
    assert vf.check(named("type A filter\n# GHz S RI R 50\n1 0 0\n", "a.ts")).format == "touchstone"
