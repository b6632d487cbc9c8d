"""Law 2: what `check` passes, `read` reads."""

import pytest

import vnaformats as vf
from tests.laws.changed_files import READABLE, File, files_of, with_a_part_left_out_or_repeated
from tests.support import read_quietly
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes


def passes_but_is_refused(file):
    if not vf.check(file.opened()).ok:
        return False
    try:
        read_quietly(file.opened(), strict=True)
    except vf.FormatError:
        return True
    return False


@pytest.mark.parametrize("format", READABLE)
def test_a_damaged_file_that_passes_is_read(format):
    seen = set()
    files = [
        one for file in files_of(format) for one in with_a_part_left_out_or_repeated(file, seen)
    ]
    assert files
    assert [(one.name, one.change) for one in files if passes_but_is_refused(one)] == []


def test_a_file_that_breaks_a_mild_rule_is_read():
    mild = [rule for rule in all_rules().values() if rule.severity != "error"]
    files = [File(rule.file_name, example_bytes(rule.failing), rule.code) for rule in mild]
    assert [one.change for one in files if passes_but_is_refused(one)] == []
