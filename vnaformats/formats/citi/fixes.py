"""What `check --fix` changes in a CITIfile."""

from collections.abc import Iterator

from vnaformats.diagnostics import Findings
from vnaformats.formats.citi import data_rules, rules
from vnaformats.formats.citi.header import regular_name
from vnaformats.formats.citi.reader import WRONG_CLOSERS
from vnaformats.formats.citi.rows import divided
from vnaformats.formats.citi.syntax import GRAMMAR, REVISIONS
from vnaformats.formats.citi.tidying import tidied
from vnaformats.formats.core.fixing import text_fixes
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Fix, Fixes, Kind
from vnaformats.model.citi import CitiPackage
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.nodes import Mismatch, Node
from vnaformats.parsing.text.number_writer import format_number

_POINT_FOR_COMMA = {ord(","): "."}
_PADDING = ",; \t"


def _parse(data: bytes) -> Document:
    return GRAMMAR.read(tidied(data, Findings()), Findings())


def _packages(draft: Draft) -> Iterator[tuple[Node, CitiPackage]]:
    return zip(draft.document.tree.all("package"), draft.model.packages, strict=True)


def _comment(text: str) -> str:
    return GRAMMAR.fill("comment", {"COMMENT": True, "TEXT": f" {text.strip()}"})


def _plain_rows(draft: Draft) -> None:
    """Rewrite the rows with decimal points and with commas as separators.

    Both must change in one step, or a row could be split into different numbers than before.
    """
    for package in draft.document.tree.all("package"):
        are_single = ["MAG" in data for data in package.statements("data")]
        blocks = zip(package.all("block"), are_single, strict=True)
        for section, is_single in (*blocks, *((one, True) for one in package.all("value_list"))):
            for run in section.statements("ROWS"):
                for line in draft.document.text.lines(run.start, run.stop):
                    _plain_row(draft, line.number, line.text, is_single)


def _plain_row(draft: Draft, number: int, text: str, is_single: bool) -> None:
    row = divided(text.rstrip())
    if isinstance(row, Mismatch):  # it has no numbers
        if text.strip():
            draft[number] = None
        return
    spans = [row.single] if is_single and row.single else list(row.pairs[0])
    words = [text[start:stop] for start, stop in spans]
    comma, gap = GRAMMAR.spelling("COMMA"), text[spans[0][1] : spans[-1][0]]
    is_as_written = text == draft[number]
    gap = gap if is_as_written and comma in gap else comma
    indent = text[: spans[0][0]] if is_as_written else ""
    plain = indent + gap.join(word.translate(_POINT_FOR_COMMA) for word in words)
    if plain != draft[number].rstrip():
        draft[number] = plain


def _without_quotes(draft: Draft) -> None:
    draft.adopt(list(set(draft.flagged).difference(draft.rows())))
    _plain_rows(draft)


def _decimal_points(draft: Draft) -> None:
    _plain_rows(draft)
    text_fixes.plain_header_numbers(_POINT_FOR_COMMA, draft)


def _without_padding(draft: Draft) -> None:
    _plain_rows(draft)
    is_padded = "PADDING" in draft.document.tree.statements("package_start")[0]
    for statement in draft.document.statements:
        if statement.name == "package_start":
            is_padded = "PADDING" in statement
        if statement.children and ("PADDING" in statement or is_padded):
            draft[statement.line.number] = draft[statement.line.number].rstrip(_PADDING) or None
    for loose in draft.document.tree.all("loose_rows"):
        for number in draft.lines_of(loose.statements()[0]):
            draft[number] = draft[number].rstrip(_PADDING)


def _titles_as_comments(draft: Draft) -> None:
    start = draft.document.tree.statements("package_start")[0].line.number
    for title in draft.document.tree.statements("title"):
        if text := draft.cut(draft.lines_of(title)).rstrip(_PADDING):
            draft.insert_below(start, _comment(text))


def _with_revision(draft: Draft) -> None:
    for number in draft.flagged:
        draft[number] = GRAMMAR.fill("package_start", {"REVISION": REVISIONS[-1]})


def _in_capitals(draft: Draft) -> None:
    for statement in draft.document.statements:
        if statement.children and statement.line.number in draft.flagged:
            draft.replace(statement, statement.children[0], statement.children[0].text.upper())


def _header_above_data(draft: Draft) -> None:
    for package in draft.document.tree.all("package"):
        late = (part.statements() for part in package.all("late_header"))
        if moved := [draft.cut(draft.lines_of(lines[0], lines[-1])) for lines in late]:
            draft.insert_above(package.statements("begin")[0].line.number, "\n".join(moved))


def _right_closers(draft: Draft) -> None:
    for statement in draft.document.tree.statements(*WRONG_CLOSERS):
        draft.replace(statement, statement.children[0], GRAMMAR.fill(WRONG_CLOSERS[statement.name]))


def _comments_above_values(draft: Draft) -> None:
    for section in draft.document.tree.all("block", "value_list", "segment_list"):
        if moved := [draft.cut(draft.lines_of(one)) for one in section.statements("inner_comment")]:
            draft.insert_above(section.statements()[0].line.number, "\n".join(moved))


def _true_counts(draft: Draft) -> None:
    for section, package in _packages(draft):
        for statement, variable in zip(
            section.statements("variable"), package.variables, strict=False
        ):
            if statement.line.number in draft.flagged:
                draft.replace(statement, statement.all("count")[0], str(variable.size))


def _segments_as_lists(draft: Draft) -> None:
    for section, package in _packages(draft):
        lists = section.all("value_list", "segment_list")
        for listed, variable in zip(lists, package.variables, strict=False):
            if "further_segment" in listed and variable.values is not None:
                lines = listed.statements()
                comments = [draft[one.line.number] for one in listed.statements("inner_comment")]
                rows = "".join(f"{format_number(value)}\n" for value in variable.values)
                values = GRAMMAR.fill("value_list", {"ROWS": rows.encode()}).rstrip()
                draft.cut(draft.lines_of(lines[0], lines[-1]))
                draft[lines[0].line.number] = "\n".join([*comments, values])


def _with_variable(draft: Draft) -> None:
    for section, package in _packages(draft):
        for variable in [] if "variable" in section else package.variables:
            count = {"NUMBER": variable.size}
            values = {"LABEL": variable.name, "format": {"MAG": True}, "count": count}
            first_array = section.statements("data")[0].line.number
            draft.insert_above(first_array, GRAMMAR.fill("variable", values))


def _regular_names(draft: Draft) -> None:
    for statement in draft.document.tree.statements("data"):
        label = statement.all("LABEL")[0]
        if (name := regular_name(label.text)) != label.text:
            draft.replace(statement, label, name)


FIXES = Fixes(
    GRAMMAR,
    _parse,
    (
        *text_fixes.CHARACTERS,
        Fix(rules.WORDS_IN_CELLS, "Writes spaces between the words.", text_fixes.as_tidied),
        text_fixes.QUOTES._replace(edit=_without_quotes),
        Fix(rules.PADDING, "Removes the separators at the ends of lines.", _without_padding),
        Fix(data_rules.SEPARATOR, "Writes a comma between the two numbers.", _plain_rows),
        text_fixes.DECIMAL_POINT._replace(edit=_decimal_points),
        text_fixes.EXPONENT,
        text_fixes.ZERO_IN_DECIBELS,
        Fix(rules.LETTER_CASE, "Writes the keyword in capitals.", _in_capitals),
        Fix(rules.NO_REVISION, f"Adds the revision {REVISIONS[-1]}.", _with_revision),
        Fix(
            rules.TITLE, "Moves the text into the first package, as a comment.", _titles_as_comments
        ),
        Fix(rules.WRONG_END, "Writes the right closing keyword.", _right_closers),
        Fix(
            rules.COMMENT_IN_BLOCK,
            "Moves the comment above the list or block.",
            _comments_above_values,
        ),
        Fix(rules.LATE_HEADER, "Moves the lines above the first block.", _header_above_data),
        Fix(data_rules.LIST_LENGTH, "Writes the length of the list as the count.", _true_counts),
        Fix(
            data_rules.SEVERAL_SEGMENTS,
            "Writes the points as a list of values.",
            _segments_as_lists,
        ),
        Fix(data_rules.NO_VARIABLE, "Declares a variable INDEX, without values.", _with_variable),
        Fix(
            data_rules.ARRAY_NAME,
            "Separates the indices with commas and removes the spaces.",
            _regular_names,
            lambda found, file: found.assumed is not None,
        ),
    ),
    has_trailing_comments=False,
    signs_of_a_cut=(Kind(rules.NO_DATA),),
    extents=(Kind(data_rules.LIST_LENGTH), Kind(data_rules.NO_VARIABLE)),
)
