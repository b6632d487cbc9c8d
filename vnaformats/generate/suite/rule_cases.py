"""What a reader should do with a file that breaks a rule: refuse it, or give certain values."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, NamedTuple

from vnaformats.diagnostics import Findings
from vnaformats.diagnostics.rule import Rule, example_bytes
from vnaformats.formats.core.detection import claimed_format
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import Format
from vnaformats.generate.suite.expected import Document, expected_values
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Source
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile
from vnaformats.model.ivi import IviFile


class RuleCase(NamedTuple):
    """`expected` is None if the file is refused, or if its values cannot be computed.

    `alternative` is the network data in a CITI or IVI file, if there is any.
    """

    format: Format | None
    action: Literal["accept", "recover", "refuse"]
    expected: Document | None = None
    alternative: Document | None = None


def rule_case(rule: Rule) -> RuleCase:
    findings, claimed = Findings(), claimed_format(rule.file_name)
    source = Source(rule.file_name, example_bytes(rule.failing), Budget(Limits(**rule.limits)))
    format, model = load(source, findings)
    if format is None or model is None:
        return RuleCase(format or claimed, "refuse")
    # A reader that goes by the extension cannot be blamed for refusing a misnamed file.
    is_legal = rule.severity != "error" and claimed in (None, format)
    expected = _values(lambda: model, format)
    alternative = (
        _values(model.to_network, format) if isinstance(model, CitiFile | IviFile) else None
    )
    return RuleCase(format, "accept" if is_legal else "recover", expected, alternative)


def _values(make: Callable[[], Model], format: Format) -> Document | None:
    with_inputs = all(Feature.INPUTS in holds for holds in format.codec.holds.values())
    with warnings.catch_warnings(), suppress(ValueError):
        warnings.simplefilter("ignore")
        return expected_values(make(), with_inputs=with_inputs)
    return None
