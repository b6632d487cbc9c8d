"""Examples for the manual of a user's grammar, which are made from the grammar itself."""

from collections.abc import Iterator
from dataclasses import replace

from vnaformats.formats.core.format import Format
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.examples import Pair
from vnaformats.generate.manual.introductions import explained
from vnaformats.generate.suite.grammar_cases import GrammarCase, grammar_cases
from vnaformats.grammars.meanings import GrammarError


class OwnExamples:
    """A grammar from which no file can be made has a manual without them."""

    def __init__(self, format: Format) -> None:
        assert format.grammar is not None
        self._format, self._grammar = format, format.grammar
        try:
            cases = list(grammar_cases(format, with_model=False))
        except GrammarError:
            cases = []
        self._cases = sorted(cases, key=lambda case: len(case.original or case.content))

    def added_to(self, page: doc.Page) -> doc.Page:
        """The page, with an example before its first heading."""
        blocks = page.blocks
        at = next((k for k, one in enumerate(blocks) if isinstance(one, doc.Heading)), len(blocks))
        return replace(page, blocks=[*blocks[:at], *self._example_blocks(), *blocks[at:]])

    def _example_blocks(self) -> Iterator[doc.Block]:
        if samples := [case.content for case in self._cases if case.action == "valid"]:
            name = "example" + "".join(self._format.extensions[:1])
            yield doc.Heading(2, "An example", "an-example")
            command = doc.Code("vnaformats explain")
            yield doc.Paragraph(("A file that was made at random, as ", command, " shows it:"))
            # The shortest samples leave out all that is optional.
            yield explained(name, samples[len(samples) // 3], self._format)

    def by_rule(self) -> dict[str, Pair]:
        """For each rule, the shortest damaged file that breaks no other, and its original."""
        pairs: dict[str, Pair] = {}
        for case in self._cases:
            if case.fault and case.fault.code not in pairs and self._has_one_fault(case):
                pairs[case.fault.code] = Pair(case.content, case.original)
        return pairs

    def _has_one_fault(self, case: GrammarCase) -> bool:
        return len({found.code for found in self._grammar.check(case.content).diagnostics}) == 1
