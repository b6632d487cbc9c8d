"""What `check --fix` changes in a Touchstone file."""

import re

from vnaformats.diagnostics import Diagnostic, Findings
from vnaformats.formats.core.fixing import text_fixes
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Checked, Fix, Fixes, Kind
from vnaformats.formats.core.option_line import option_values
from vnaformats.formats.touchstone import data_rules, fix_keywords, fix_layout, rules
from vnaformats.formats.touchstone.fix_layout import header_of
from vnaformats.formats.touchstone.options import read_options
from vnaformats.formats.touchstone.syntax import GRAMMAR, read_parts
from vnaformats.parsing.text.number_writer import format_number

_RIGHT_ORDERS = {
    "LIBVNA_ORDER": "TWO_PORT_ORDER",
    "ORDER_S21_S12": "ORDER_21_12",
    "ORDER_S12_S21": "ORDER_12_21",
}


def _as_comments(draft: Draft) -> None:
    text_fixes.comment_out(draft, draft.flagged)


def _without_semicolons(draft: Draft) -> None:
    for line in draft.document.text.lines():
        if ";" in draft.split_comment(line.number)[0]:
            draft[line.number] = line.text.rstrip()


def _text_below_as_comments(draft: Draft) -> None:
    for text in draft.document.tree.statements("TEXT_LINES"):
        text_fixes.comment_out(draft, draft.lines_of(text))


def _text_after_end_as_comments(draft: Draft) -> None:
    """Rows or keywords there may be a second data set, which a comment would hide."""
    for text in draft.document.tree.statements("AFTER_END_LINES"):
        lines = [draft.split_comment(number)[0] for number in draft.lines_of(text)]
        if not any(map(_could_be_data, lines)):
            text_fixes.comment_out(draft, draft.lines_of(text))


def _could_be_data(line: str) -> bool:
    return bool(GRAMMAR.pattern("ROWS").match(line) or GRAMMAR.classify(line).node.name)


def _comment_marks(draft: Draft) -> None:
    for number in draft.flagged:
        marks = GRAMMAR.spelling("_HASH"), GRAMMAR.spelling("_COMMENT_MARK")
        draft[number] = draft[number].replace(*marks, 1)


def _right_order(draft: Draft) -> None:
    draft.respell({wrong: GRAMMAR.spelling(right) for wrong, right in _RIGHT_ORDERS.items()})


def _without_bare_r(draft: Draft) -> None:
    line = header_of(draft).options.line
    if line is not None:
        draft.replace(line, line.all("resistance")[0], "")
        content, comment = draft.split_comment(line.line.number)
        draft[line.line.number] = content + comment if comment else content.rstrip()


def _blank_after_r(draft: Draft) -> None:
    line = header_of(draft).options.line
    if line is not None and (ohms := line.find("GLUED_OHMS")):
        draft.replace(line, ohms, GRAMMAR.spelling("_BLANK") + ohms.text)


def _resistances_in_place(draft: Draft) -> None:
    header = header_of(draft)
    if (line := header.options.line) is None:
        return
    field, number = line.all("resistance")[0], line.line.number
    ohms = [one.text for one in field.all("OHMS")]
    if header.is_version_1:
        draft.replace(line, field, "")
        content, comment = draft.split_comment(number)
        draft[number] = f"{content.rstrip()} {field.text} {comment}".rstrip()
        return
    draft.replace(line, field, field.children[0].text + ohms[0])
    if "reference" not in header and "network_data" in header:
        listed = GRAMMAR.fill("reference", {"_BLANK": True, "RESISTANCES": "".join(ohms).strip()})
        draft.insert_above(header.keywords["network_data"].line.number, listed)


def _reference_for_each_port(draft: Draft) -> None:
    reference = header_of(draft).keywords["reference"]
    if stated := reference.find("RESISTANCES"):
        ohms = stated.text.strip()
        draft.replace(reference, stated, f"{ohms} " * (len(draft.model.ports) - 1) + stated.text)


def _extra_columns_as_comments(draft: Draft) -> None:
    columns, mark = re.compile(r"(?:\s*\S+){3}\s+"), GRAMMAR.spelling("_COMMENT_MARK")
    text_fixes.edit_rows(draft, lambda row: columns.sub(lambda kept: f"{kept[0]}{mark} ", row, 1))


def _write_assumption(draft: Draft, assume: str) -> None:
    header = header_of(draft, assume)
    options = header.options
    if options.line is None and not options.assumed >= {"unit", "format"}:
        return  # the other field would still be a guess
    ohms = [format_number(one.real) for one in options.resistances or [options.resistance]]
    values = option_values(options.unit, options.kind, options.format, ohms)
    if "resistances" not in options.given and options.line:
        values["resistance"] = None
    line = GRAMMAR.fill("option_line", values)
    if options.line:
        number = options.line.line.number
        draft[number] = f"{line} {draft.split_comment(number)[1]}".rstrip()
    elif "version" in header:
        draft.insert_below(header.keywords["version"].line.number, line)
    else:
        first = next(one for one in draft.document.statements if one.name != "title")
        draft.insert_above(first.line.number, line)


def _is_not_a_guess(found: Diagnostic, file: Checked) -> bool:
    """Without the data order, it is not known which of S21 and S12 is which."""
    return found.topic != "two_port_order" or fix_keywords.is_symmetric(file.model)


def _is_of_2007(found: Diagnostic, file: Checked) -> bool:
    """The draft has only version 2.0. Any later version needs its closing keyword."""
    is_first = file.model.origin.version == fix_keywords.FIRST_WITH_KEYWORDS
    return is_first and file.data[-1:].isspace() and not file.has(Kind(data_rules.NO_NOISE))


def _is_closed(found: Diagnostic, file: Checked) -> bool:
    """A file in the style of the draft has no closing keyword, so its noise data may be cut off."""
    return not file.has(Kind(rules.DRAFT))


def _has_reference_in_comments(found: Diagnostic, file: Checked) -> bool:
    return file.has(Kind(data_rules.PORT_IMPEDANCES))


def _agrees_with_r(found: Diagnostic, file: Checked) -> bool:
    """If the one value differs from R, the other ports may have either."""
    options = read_options(read_parts(file.data, Findings()), None, Findings())
    return bool((file.model.z_ref.values == options.resistance).all())


def _is_not_data(found: Diagnostic, file: Checked) -> bool:
    return not _could_be_data(file.line(found))


_BLANK = {"no_blank": GRAMMAR.spelling("_BLANK")}
_AS_COMMENT = "Makes the line a comment."

FIXES = Fixes(
    GRAMMAR,
    lambda data: read_parts(data, Findings()).document,
    (
        *text_fixes.CHARACTERS,
        text_fixes.QUOTES,
        Fix(rules.SEMICOLONS, "Writes spaces for the semicolons.", _without_semicolons),
        text_fixes.DECIMAL_POINT,
        text_fixes.EXPONENT,
        text_fixes.ZERO_IN_DECIBELS,
        Fix(rules.MISSPELT_KEYWORD, "Corrects the spelling.", text_fixes.as_tidied),
        Fix(rules.HASH_COMMENT, "Starts the line with '!' in place of '#'.", _comment_marks),
        Fix(rules.TITLE, _AS_COMMENT, _as_comments),
        Fix(rules.TEXT_BELOW, "Makes the text a comment.", _text_below_as_comments),
        Fix(
            rules.AFTER_END,
            "Makes the text a comment, unless it has rows or keywords.",
            _text_after_end_as_comments,
            _is_not_data,
        ),
        Fix(rules.GLUED_ARGUMENT, "Adds the space.", lambda draft: draft.respell(_BLANK)),
        Fix(
            rules.INDENTED_KEYWORD,
            "Removes the indentation.",
            lambda draft: draft.respell({"INDENT": ""}),
        ),
        Fix(rules.ORDER_SPELLING, "Corrects the spelling.", _right_order),
        Fix(rules.MAG, "Writes MA.", lambda draft: draft.respell({"MAG": GRAMMAR.spelling("MA")})),
        Fix(
            rules.BARE_R,
            "Removes the R, if comments give the port impedances.",
            _without_bare_r,
            _has_reference_in_comments,
        ),
        Fix(rules.GLUED_R, "Adds the space.", _blank_after_r),
        Fix(rules.REPEATED_KEYWORD, "Makes the repeated line a comment.", _as_comments),
        Fix(rules.NEEDLESS_ORDER, _AS_COMMENT, _as_comments),
        Fix(rules.OPEN_INFORMATION, "Makes an unpaired closing keyword a comment.", _as_comments),
        Fix(
            data_rules.NO_NOISE,
            "Makes the line a comment, if the file has its closing keyword.",
            _as_comments,
            _is_closed,
        ),
        Fix(rules.KEYWORD_IN_VERSION_1, "Adds the version 2.0.", fix_keywords.with_version),
        Fix(
            rules.DRAFT,
            "Adds the keywords that the draft did not have.",
            fix_keywords.as_ratified,
            _is_of_2007,
        ),
        Fix(
            rules.MISSING_KEYWORD,
            "Adds the keyword. The data order is added only if both orders give the same data. "
            "The closing keyword is never added, and without it neither is a number of "
            "frequencies, because the file may be cut off.",
            fix_keywords.with_missing,
            _is_not_a_guess,
        ),
        Fix(rules.KEYWORD_ORDER, "Moves the line to its place.", fix_keywords.in_order),
        Fix(
            rules.R_LIST_PLACE,
            "Moves the resistances to the end of the line, or in version 2 to their own keyword.",
            _resistances_in_place,
        ),
        Fix(
            rules.R_COUNT,
            "Repeats a single resistance for each port, if it is the same as R.",
            _reference_for_each_port,
            _agrees_with_r,
        ),
        Fix(
            data_rules.EXTRA_COLUMNS,
            "Makes the last two columns a comment.",
            _extra_columns_as_comments,
        ),
        Fix(
            data_rules.FREQUENCY_INSIDE_LINE,
            "Starts a new line at each frequency.",
            fix_layout.frequencies_first,
        ),
        Fix(data_rules.SPLIT_BLOCK, "Joins the lines of each block.", fix_layout.as_version_1),
        Fix(data_rules.ROW_LAYOUT, "Moves the line breaks.", fix_layout.as_version_1),
    ),
    assumption=_write_assumption,
    settled=(rules.BAD_OPTION, rules.NO_OPTION_LINE, rules.DISPROVED_DEFAULT),
    signs_of_a_cut=(Kind(rules.MISSING_KEYWORD, "end"), Kind(rules.NO_END)),
    extents=(
        Kind(rules.MISSING_KEYWORD, "number_of_frequencies"),
        Kind(rules.MISSING_KEYWORD, "number_of_noise_frequencies"),
        Kind(rules.DRAFT),
        Kind(data_rules.NO_NOISE),
    ),
)
