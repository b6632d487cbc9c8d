"""Rules for the lines of a CITIfile and their order (CIT001 to CIT019)."""

from vnaformats.formats.citi.rule_examples import (
    ARRAYS,
    BLOCK,
    GOOD,
    KEYWORDS,
    START,
    VAR,
    rule,
    with_line,
)

NO_PACKAGE = rule(
    "CIT001",
    "no-citifile-line",
    "error",
    clause=KEYWORDS + "CITIFILE",
    reason="Every package starts with a CITIFILE line. If it is missing, other lines of the "
    "header may be missing too.",
    advice="If the rest of the header is complete, write 'CITIFILE A.01.01' above it.",
    failing=GOOD.removeprefix(START),
)
TITLE = rule(
    "CIT002",
    "text-before-citifile",
    "error",
    clause=KEYWORDS + "CITIFILE",
    reason="CITIFILE must be the first line. Programs recognise the format by it.",
    advice="Move the text below the CITIFILE line, after the keyword COMMENT.",
    failing="Attenuator, second run\n" + GOOD,
)
EARLY_COMMENT = rule(
    "CIT003",
    "comment-before-citifile",
    "note",
    clause=KEYWORDS + "CITIFILE",
    reason="ADS writes a comment above CITIFILE. The specification does not allow this, and an "
    "instrument may look only at the first line.",
    advice="If an instrument rejects the file, move the comment below the CITIFILE line.",
    failing="# Created on Monday\n" + GOOD,
)
NO_REVISION = rule(
    "CIT004",
    "no-revision",
    "error",
    clause=KEYWORDS + "CITIFILE",
    reason="The keyword CITIFILE must be followed by the revision of the format.",
    advice="Write 'CITIFILE A.01.01'.",
    failing=GOOD.replace(" A.01.01", ""),
)
UNKNOWN_REVISION = rule(
    "CIT005",
    "unknown-revision",
    "warning",
    clause=KEYWORDS + "CITIFILE",
    reason="The known revisions are A.01.00 and A.01.01. A later revision may have features that "
    "vnaformats does not know.",
    advice="Compare the values with those in the program that wrote the file.",
    failing=GOOD.replace("A.01.01", "A.02.00"),
)
SYNTAX = rule(
    "CIT006",
    "malformed-line",
    "error",
    clause="CITIfile, Keywords",
    reason="The line starts with a keyword of the format, but the fields after it are missing or "
    "wrong.",
    advice="Correct the fields, as in 'VAR FREQ MAG 201' or 'DATA S[1,1] RI'. If the line is "
    "free text, start it with COMMENT.",
    failing=GOOD.replace("MAG 2", "MAG"),
)
PADDING = rule(
    "CIT007",
    "trailing-separators",
    "error",
    clause="CITIfile, Keywords",
    reason="A spreadsheet pads short rows with commas or semicolons. Other programs read these as "
    "part of the content.",
    advice="Remove the commas or semicolons at the end of the line.",
    failing=GOOD.replace("END\n", "END,\n"),
)
LETTER_CASE = rule(
    "CIT008",
    "keyword-not-in-capitals",
    "warning",
    clause="CITIfile, CITIfile Keyword",
    reason="Keywords are defined in capitals. Other programs may skip a keyword with lower-case "
    "letters as unknown.",
    advice="Write the keyword in capitals.",
    failing=GOOD.replace("VAR FREQ", "var FREQ"),
)
UNKNOWN_KEYWORD = rule(
    "CIT009",
    "unknown-keyword",
    "note",
    clause="CITIfile, CITIfile Keyword",
    reason="Unknown keywords are allowed and have no effect, so a misspelt keyword is easy to "
    "miss. Rows of numbers below an unknown keyword have no effect either.",
    advice="Check the spelling. Put a keyword of your own after a device name, as in '#LAB KEY 1'.",
    failing=with_line("OPERATOR 7"),
    passing=with_line("#LAB OPERATOR 7"),
)
PACKAGE_NAME = rule(
    "CIT010",
    "name-not-one-word",
    "note",
    clause=KEYWORDS + "NAME",
    reason="A package has one name, which should be a single word. Some simulators write a path "
    "or a command line there.",
    advice="Write one NAME line, with underscores in place of spaces.",
    failing=GOOD.replace("NAME DATA", "NAME second run"),
)
MISPLACED = rule(
    "CIT011",
    "misplaced-line",
    "error",
    clause="CITIfile, A CITIfile Package",
    reason="A row of numbers, a segment, a closing keyword or a variable is in a place where it "
    "has no meaning.",
    advice="Look above the line for a BEGIN or CITIFILE keyword that is missing or misspelt.",
    failing=GOOD + "0.125,-0.75\n",
)
LATE_HEADER = rule(
    "CIT012",
    "header-after-data",
    "warning",
    clause="CITIfile, A CITIfile Package",
    reason="The header must come before the data. Some programs stop reading the header at the "
    "first BEGIN.",
    advice="Move the line or the list above the first BEGIN.",
    failing=GOOD + "DATA E[1] RI\n" + BLOCK,
)
NOT_CLOSED = rule(
    "CIT013",
    "not-closed",
    "error",
    clause=ARRAYS,
    reason="A list or block has no closing keyword, or the file stops inside a keyword.",
    advice="The file is probably cut off. Copy it again from its source.",
    failing=GOOD.removesuffix("END\n"),
)
WRONG_END = rule(
    "CIT014",
    "wrong-closing-keyword",
    "error",
    clause=KEYWORDS + "VAR_LIST_END, SEG_LIST_END",
    reason="Each kind of list or block has a closing keyword of its own.",
    advice="Close VAR_LIST_BEGIN with VAR_LIST_END, SEG_LIST_BEGIN with SEG_LIST_END, and BEGIN "
    "with END.",
    failing=GOOD.replace("VAR_LIST_END", "END"),
)
COMMENT_IN_BLOCK = rule(
    "CIT015",
    "comment-among-values",
    "warning",
    clause=ARRAYS,
    reason="Programs that count lines read a comment inside a list or block as a value.",
    advice="Move the comment into the header.",
    failing=GOOD.replace("2E9", "COMMENT second band\n2E9"),
)
NO_DATA = rule(
    "CIT016",
    "package-without-data",
    "warning",
    clause=ARRAYS,
    reason="A package may hold only settings, but this one looks as if data should follow.",
    advice="Compare the file with its source: it may be cut off.",
    failing=START + "NAME DATA\n" + VAR,
    passing=START + "NAME STATE\n#NA POWER1 1.0E1\n",
)
WORDS_IN_CELLS = rule(
    "CIT017",
    "words-in-spreadsheet-cells",
    "error",
    clause="CITIfile, Keywords",
    reason="A spreadsheet has saved each word of a line as a cell, with commas or semicolons "
    "between them. Other readers expect spaces.",
    advice="Separate the words with spaces, as in 'VAR FREQ MAG 201'.",
    failing=GOOD.replace(" ", ";"),
)
