"""Every rule's examples do what the manual says they do."""

import pytest

import vnaformats as vf
from tests.formats.a4m.layouts import cells, dbf
from tests.support import named
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.formats.core.plug_ins import plug_ins

plug_ins()
every_rule = pytest.mark.parametrize("rule", all_rules().values(), ids=all_rules())
# The others need a plug-in or a user's grammar, so the tests of those have their examples.
_SHOWN = {code: rule for code, rule in all_rules().items() if rule.has_examples}
every_example = pytest.mark.parametrize("rule", _SHOWN.values(), ids=_SHOWN)


def diagnostics(rule, example):
    source = named(example_bytes(example), rule.file_name)
    physics = rule.code.startswith("PHY")
    return vf.check(source, limits=vf.Limits(**rule.limits), physics=physics).diagnostics


@every_example
def test_failing_example_breaks_just_that_rule(rule):
    found = diagnostics(rule, rule.failing)
    assert {one.code for one in found} == {rule.code}
    for one in found:
        assert (one.line, one.offset, one.path) != (None, None, None) or rule.code == "GEN004"


@every_example
def test_passing_example_breaks_no_rule(rule):
    assert diagnostics(rule, rule.passing) == ()


@every_rule
def test_rule_is_documented(rule):
    assert rule.has_examples or rule.code.startswith(("PLG001", "GRM"))
    assert rule.clause
    assert rule.reason.endswith(".")
    assert rule.advice.endswith(".")


def test_advice_that_a4m_tables_share_with_logs_fits_a_table():
    report = vf.check(dbf([cells(TYPE="WOOF\aR", ZF_VAL="6x.5")]))
    advice = {found.code: found.advice for found in report.diagnostics}
    assert "record" not in advice["A4M009"]
    assert "table.rows" in advice["A4M029"]
