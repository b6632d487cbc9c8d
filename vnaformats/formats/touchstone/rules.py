"""The rules for the header of a Touchstone file. Pages refer to the 2.1 specification."""

from vnaformats.formats.touchstone.rule_examples import (
    ONE_PORT,
    ORDER,
    ROW,
    VERSION_2,
    rule,
    with_line,
)

TITLE = rule(
    "TS001",
    "text-above-header",
    "8",
    "Only comments and blank lines are allowed before the option line or [Version].",
    "Start the line with '!' to make it a comment.",
    "! Attenuator\n" + ONE_PORT,
    ("! ", ""),
)
HASH_COMMENT = rule(
    "TS002",
    "hash-as-comment",
    "6",
    "A line that starts with '#' is an option line, not a comment. Only the first option line is "
    "used.",
    "Start comments with '!' instead of '#'.",
    "! Attenuator\n" + ONE_PORT,
    ("!", "#"),
)
NO_DATA = rule(
    "TS003",
    "no-network-data",
    "14",
    "The file has no network data.",
    "The file may be cut off. Save or copy it again.",
    ONE_PORT,
    "# GHz S RI R 50\n",
)
MISPLACED_DATA = rule(
    "TS004",
    "data-before-header",
    "8 and 12",
    "There are numbers before the option line or before [Network Data], so their meaning is "
    "unknown.",
    "Move the header above all data, or start these lines with '!' to make them comments.",
    VERSION_2,
    ("[Network Data]\n", "50 75\n[Network Data]\n"),
)
AFTER_END = rule(
    "TS005",
    "text-after-end",
    "26",
    "Only comments may follow [End].",
    "Remove the text after [End]. If two files were joined, split them.",
    VERSION_2,
    VERSION_2 + ROW,
)
TEXT_BELOW = rule(
    "TS006",
    "text-below-data",
    "4 and 14",
    "Only comments and blank lines may follow the data.",
    "Start the line with '!' to make it a comment. If it is an error message, check that the "
    "data is complete.",
    ONE_PORT + "! END\n",
    ("! ", ""),
)
SEMICOLONS = rule(
    "TS007",
    "semicolon-separators",
    "4",
    "Numbers must be separated by spaces or tabs. A spreadsheet may write semicolons when it saves "
    "a file as CSV.",
    "Replace the semicolons with spaces, or save the file as text with tabs.",
    ONE_PORT,
    (" 0.", ";0."),
)
UNKNOWN_KEYWORD = rule(
    "TS010",
    "unknown-keyword",
    "4",
    "No version of Touchstone defines this keyword. It may be a mistyped keyword, and ignoring it "
    "could then change the meaning of the data.",
    "Correct the spelling of the keyword. If it is your own keyword, move it into an information "
    "block or a comment.",
    with_line("[Reference] 75 75"),
    ("Reference", "Refrence"),
)
MISSPELT_KEYWORD = rule(
    "TS011",
    "keyword-spacing",
    "4",
    "The words of a keyword must be separated by one space or dash. No space is allowed directly "
    "after '[' or before ']'.",
    "Write the keyword with single spaces between its words, for example [Number of Ports].",
    VERSION_2,
    ("Number of Ports", "Number_of_Ports"),
)
GLUED_ARGUMENT = rule(
    "TS012",
    "no-blank-after-keyword",
    "4",
    "There must be white space between a keyword and its argument.",
    "Put a space after the closing bracket.",
    VERSION_2,
    ("Ports] 2", "Ports]2"),
)
ORDER_SPELLING = rule(
    "TS013",
    "data-order-spelling",
    "9",
    "The keyword is [Two-Port Data Order], and its argument is 12_21 or 21_12. With another "
    "spelling, a program may use the wrong order and swap S21 and S12.",
    "Write [Two-Port Data Order] 21_12 or [Two-Port Data Order] 12_21, without the letter S.",
    VERSION_2,
    ("21_12", "S21_S12"),
)
INDENTED_KEYWORD = rule(
    "TS014",
    "indented-keyword",
    "4",
    "A keyword must start in column 1.",
    "Remove the spaces or tabs before the keyword.",
    VERSION_2,
    ("[End]", "  [End]"),
)
BAD_ARGUMENT = rule(
    "TS015",
    "bad-keyword-argument",
    "6 to 12",
    "The argument of a keyword is missing, is on another line, or is not one that the keyword "
    "allows.",
    "Write a valid argument on the same line as the keyword, for example [Number of Ports] 2.",
    with_line("[Matrix Format] Full"),
    ("Full", "Diagonal"),
)
MISSING_KEYWORD = rule(
    "TS016",
    "missing-keyword",
    "5",
    "Version 2 requires [Number of Ports], [Number of Frequencies], [Network Data] and [End]. A "
    "two-port also requires [Two-Port Data Order]. Noise data requires [Number of Noise "
    "Frequencies] and [Noise Data].",
    "Add the missing keyword. If it is [End], check first that the file is complete.",
    VERSION_2,
    (ORDER, ""),
)
REPEATED_KEYWORD = rule(
    "TS017",
    "repeated-keyword",
    "5 to 28",
    "Each keyword may occur only once.",
    "Remove the repeated keyword, and keep the line that has the correct value.",
    VERSION_2,
    (ORDER, ORDER * 2),
)
KEYWORD_ORDER = rule(
    "TS018",
    "keyword-out-of-order",
    "5",
    "The parts of a version 2 file must be in this order: [Version], option line, [Number of "
    "Ports], the other settings, [Network Data], [Noise Data] and [End].",
    "Put the lines in this order: [Version], option line, [Number of Ports], other settings, "
    "[Network Data], [Noise Data], [End].",
    VERSION_2,
    (f"[Number of Ports] 2\n{ORDER}", f"{ORDER}[Number of Ports] 2\n"),
)
KEYWORD_IN_VERSION_1 = rule(
    "TS019",
    "keyword-without-version",
    "6",
    "A file without [Version] is a version 1 file. Version 1 has no keywords, and its Y, Z, G and "
    "H values are normalised.",
    "Add '[Version] 2.0' as the first line, or remove the keywords.",
    VERSION_2,
    ("[Version] 2.1\n", ""),
)
BAD_OPTION = rule(
    "TS020",
    "bad-option-line",
    "6",
    "The option line has a word that is not a unit, a parameter type, a number format or R, or "
    "it has a field twice.",
    "Correct the option line. An example is '# GHz S MA R 50'.",
    ONE_PORT,
    ("GHz", "Gcycles"),
)
MAG = rule(
    "TS021",
    "format-word-mag",
    "7",
    "The number format must be RI, MA or DB.",
    "Write MA instead of MAG on the option line.",
    ONE_PORT,
    ("RI", "MAG"),
)
BARE_R = rule(
    "TS022",
    "r-without-value",
    "7",
    "On the option line, R must be followed by the reference resistance.",
    "Write the resistance after R, for example R 50, or leave R out.",
    ONE_PORT,
    ("R 50", "R"),
)
GLUED_R = rule(
    "TS023",
    "no-blank-after-r",
    "7",
    "The fields of the option line must be separated by white space.",
    "Put a space after R, for example R 50.",
    ONE_PORT,
    ("R 50", "R50"),
)
COMPLEX_R = rule(
    "TS024",
    "complex-reference",
    "7",
    "Touchstone allows only a real reference resistance, not a complex impedance.",
    "Renormalise the data to a real resistance, or convert it to sdatb or CITI, which allow a "
    "complex reference impedance.",
    ONE_PORT,
    ("R 50", "R (50+10j)"),
)
NO_OPTION_LINE = rule(
    "TS025",
    "missing-option-line",
    "6",
    "Every version requires an option line. Without it, the unit and the number format are only "
    "a guess. If the data shows that the defaults are wrong, the file is refused.",
    "Add an option line such as '# GHz S MA R 50', or say what the file holds with --assume \"Hz "
    'DB R 50" (assume=).',
    ONE_PORT,
    ("# GHz S RI R 50\n", ""),
)
OTHER_OPTION_LINE = rule(
    "TS026",
    "conflicting-option-line",
    "6",
    "Only the first option line is used, but this later one has different settings.",
    "Keep the correct option line and remove the others.",
    ONE_PORT,
    ("1 0.5", "# MHz S RI R 50\n1 0.5"),
    "warning",
)
R_NOT_POSITIVE = rule(
    "TS027",
    "reference-not-positive",
    "7 and 11",
    "A reference resistance must be above zero.",
    "Correct the resistance, for example to R 50. To override the R of the option line, use "
    '--assume "R 50" (assume=).',
    ONE_PORT,
    ("R 50", "R 0"),
)
R_COUNT = rule(
    "TS028",
    "reference-count",
    "7 and 11",
    "R must have either one value, or one value for each port. [Reference] must have one value for "
    "each port.",
    "Give one resistance for each port.",
    with_line("[Reference] 50 75"),
    ("50 75", "50 75 75"),
)
R_LIST_PLACE = rule(
    "TS029",
    "misplaced-resistance-list",
    "7",
    "A list with one resistance for each port is allowed only at the end of the option line, and "
    "only in version 1.1.",
    "Move R and its values to the end of the option line. In version 2, give the values in "
    "[Reference] instead.",
    VERSION_2,
    ("R 50", "R 50 75"),
)
HYBRID_PORTS = rule(
    "TS030",
    "hybrid-parameters-not-two-port",
    "7 and 14",
    "G and H parameters are defined only for two single-ended ports.",
    "Use S, Y or Z parameters.",
    ONE_PORT,
    (" S ", " H "),
)
NEEDLESS_ORDER = rule(
    "TS031",
    "data-order-without-two-ports",
    "9",
    "[Two-Port Data Order] is allowed only in a two-port file.",
    "Remove the line with [Two-Port Data Order].",
    VERSION_2,
    VERSION_2.replace("Ports] 2", "Ports] 1").replace(ROW, "1 0.5 0.1\n"),
)
DRAFT = rule(
    "TS032",
    "draft-style",
    "5",
    "The file follows the 2007 draft of version 2, which had no [Network Data], no [End] and no "
    "keywords for the number of frequencies.",
    "Convert the file to Touchstone with 'vnaformats convert', which writes the final form of "
    "version 2.",
    VERSION_2,
    f"[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n{ROW}",
)
OPEN_INFORMATION = rule(
    "TS033",
    "unpaired-information-keyword",
    "28",
    "[Begin Information] and [End Information] must occur together, as one pair.",
    "Put [Begin Information] above the block and [End Information] below it.",
    with_line("[Begin Information]\n[End Information]"),
    ("[Begin Information]\n", ""),
)
NO_END = rule(
    "TS034",
    "version-2.0-without-end",
    "26",
    "The 2.0 specification did not say that [End] is required, but 2.1 does. Without [End], "
    "nothing shows that the file is complete.",
    "Check that the file is complete, and add [End] as its last line.",
    VERSION_2.replace("2.1", "2.0"),
    ("[End]\n", ""),
    "warning",
)
DISPROVED_DEFAULT = rule(
    "TS035",
    "default-disproved-by-data",
    "6 and 7",
    "If the option line leaves out a field, the default applies: GHz for the unit and MA for the "
    "number format. Here the default gives negative magnitudes or impossible frequencies, so the "
    "file must use a different unit or number format.",
    "Add the unit and the number format to the option line, or say what the file holds with "
    '--assume "Hz DB R 50" (assume=).',
    "# GHz S DB R 50\n1 -20 45\n",
    (" DB", ""),
)
OTHER_SWEEP = rule(
    "TS036",
    "not-a-frequency-sweep",
    "7 and 14",
    "The first column of a Touchstone file is the frequency. Some analysers also save power "
    "sweeps and time sweeps in this form, with a unit such as dBm or s on the option line.",
    "Save a power or time sweep as CITI or CSV on the analyser. Do not replace the unit on the "
    "option line with a frequency unit, because the power or time values would then be read as "
    "frequencies.",
    ONE_PORT,
    ("GHz", "dBm"),
)
