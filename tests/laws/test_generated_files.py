"""The laws on whole files that are generated from the grammar of each text and binary format."""

import re
from functools import cache

import pytest
from hypothesis import settings

import vnaformats as vf
from tests.laws.changed_files import File, with_a_part_left_out_or_repeated
from tests.laws.test_nothing_goes_unread import unnoticed
from tests.laws.test_what_is_written_comes_back import assert_law, exported, store
from tests.laws.test_what_passes_is_read import passes_but_is_refused
from tests.support import named, read_quietly
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.registry import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::vnaformats.NoticeWarning")

# Formats that share a grammar share its files, which are then told apart by their content.
_BY_GRAMMAR = {one.grammar._origin: name for name, one in FORMATS.items() if one.grammar}
GRAMMARS = [name for name in _BY_GRAMMAR.values() if FORMATS[name].grammar._engine.kind != "xml"]
every_grammar = pytest.mark.parametrize("format", GRAMMARS)
COUNT = settings().max_examples
# The name of a block, and the code for the type of a variable, are no measurements.
MDIF_LABEL = re.compile(r"(?i)\.mdf: .* in b'(\s|\\t)*(BEGIN|END|VAR[^=]*\(\d\))")


@cache
def generated(format):
    name = "" if format.endswith("cv") else f"a{FORMATS[format].extensions[0]}"
    return [File(name, content) for content in FORMATS[format].grammar.samples(COUNT, seed=COUNT)]


@cache
def readable(format):
    found = []
    for file in generated(format):
        try:
            found.append((file, read_quietly(file.opened())))
        except vf.FormatError as error:
            errors = {one.code for one in error.diagnostics if one.severity == "error"}
            assert errors & all_rules().keys() - {"PLG001"}, file.content
    return found


@every_grammar
def test_most_are_read_and_the_others_are_refused_by_a_rule(format):
    assert len(readable(format)) > COUNT / 2


# The header of a generated dBase file has digits in its reserved bytes, which mean nothing.
@pytest.mark.parametrize("format", [name for name in GRAMMARS if name != "a4m-dbf"])
def test_no_number_can_change_unnoticed(format):
    changes = unnoticed([file for file, _ in readable(format)[: COUNT // 8]])
    assert [one for one in changes if not MDIF_LABEL.search(one)] == []


@every_grammar
def test_what_passes_is_read(format):
    files, seen = list(generated(format)), set()
    for file in files[: COUNT // 20]:
        files += with_a_part_left_out_or_repeated(file, seen)
    assert [one.content for one in files if passes_but_is_refused(one)] == []


@every_grammar
def test_they_come_back_after_writing(format):
    """The comparison includes the uncertainty, with its correlation and its inputs."""
    for file, model in readable(format):
        own = model.origin.format
        if isinstance(model, vf.NetworkData | vf.VnaData | vf.Collection):
            assert_law(model, own if FORMATS[own].codec.takes else "ivi", None)
            continue
        content, dropped, _ = store(model, own)
        before, after = (exported(one, "json")[0] for one in (model, read_quietly(content)))
        assert dropped or before == after, file.content


@pytest.mark.parametrize("format", [name for name in GRAMMARS if FORMATS[name].codec.fixes])
def test_a_fix_changes_no_number(format):
    repairs = 0
    for file, model in readable(format):
        damaged = b"\xef\xbb\xbf" + file.content
        if (repair := vf.fix(named(damaged, file.name))).fixed:
            repairs += 1
            before, after = (
                exported(one, "csv")[0] for one in (model, read_quietly(repair.content))
            )
            assert before == after, file.content
    assert repairs
