"""Rules for CITIfile (CIT)."""

from functools import partial

from vnaformats.diagnostics import Rule

_START = "CITIFILE A.01.01\n"
_VAR = "VAR FREQ MAG 2\n"
_DATA = "DATA S[1,1] RI\n"
_LIST = "VAR_LIST_BEGIN\n1E9\n2E9\nVAR_LIST_END\n"
_BLOCK = "BEGIN\n0.5,-0.25\n0.25,-0.5\nEND\n"
_GOOD = _START + "NAME DATA\n" + _VAR + _DATA + _LIST + _BLOCK
_POSITIVE = "BEGIN\n0.01,0.02\n0.01,0.02\nEND\n"
_KEYWORDS = "CITIfile, Keywords: "
_ARRAYS = "CITIfile, An Array of Data"

_rule = partial(Rule, passing=_GOOD, file_name="example.cti")


def _with_line(line: str) -> str:
    return _GOOD.replace(_VAR, f"{line}\n{_VAR}")


def _with_segments(*segments: str) -> str:
    lines = "".join(f"SEG {segment}\n" for segment in segments)
    return _GOOD.replace(_LIST, f"SEG_LIST_BEGIN\n{lines}SEG_LIST_END\n")


def _with_arrays(*declarations: str, block: str = _POSITIVE) -> str:
    lines = "".join(f"DATA {declaration}\n" for declaration in declarations)
    return _GOOD.replace(_DATA, _DATA + lines) + block * len(declarations)


NO_PACKAGE = _rule(
    "CIT001",
    "no-citifile-line",
    "error",
    clause=_KEYWORDS + "CITIFILE",
    reason="Every package starts with a CITIFILE line. If it is missing, other lines of the "
    "header may be missing too.",
    advice="If the rest of the header is complete, write 'CITIFILE A.01.01' above it.",
    failing=_GOOD.removeprefix(_START),
)
TITLE = _rule(
    "CIT002",
    "text-before-citifile",
    "error",
    clause=_KEYWORDS + "CITIFILE",
    reason="CITIFILE must be the first line. Programs recognise the format by it.",
    advice="Move the text below the CITIFILE line, after the keyword COMMENT.",
    failing="Attenuator, second run\n" + _GOOD,
)
EARLY_COMMENT = _rule(
    "CIT003",
    "comment-before-citifile",
    "note",
    clause=_KEYWORDS + "CITIFILE",
    reason="ADS writes a comment above CITIFILE. The specification does not allow this, and an "
    "instrument may look only at the first line.",
    advice="If an instrument rejects the file, move the comment below the CITIFILE line.",
    failing="# Created on Monday\n" + _GOOD,
)
NO_REVISION = _rule(
    "CIT004",
    "no-revision",
    "error",
    clause=_KEYWORDS + "CITIFILE",
    reason="The keyword CITIFILE must be followed by the revision of the format.",
    advice="Write 'CITIFILE A.01.01'.",
    failing=_GOOD.replace(" A.01.01", ""),
)
UNKNOWN_REVISION = _rule(
    "CIT005",
    "unknown-revision",
    "warning",
    clause=_KEYWORDS + "CITIFILE",
    reason="The known revisions are A.01.00 and A.01.01. A later revision may have features that "
    "vnaformats does not know.",
    advice="Compare the values with those in the program that wrote the file.",
    failing=_GOOD.replace("A.01.01", "A.02.00"),
)
SYNTAX = _rule(
    "CIT006",
    "malformed-line",
    "error",
    clause="CITIfile, Keywords",
    reason="The line starts with a keyword of the format, but the fields after it are missing or "
    "wrong.",
    advice="Correct the fields, as in 'VAR FREQ MAG 201' or 'DATA S[1,1] RI'. If the line is "
    "free text, start it with COMMENT.",
    failing=_GOOD.replace("MAG 2", "MAG"),
)
PADDING = _rule(
    "CIT007",
    "trailing-separators",
    "error",
    clause="CITIfile, Keywords",
    reason="A spreadsheet pads short rows with commas or semicolons. Other programs read these as "
    "part of the content.",
    advice="Remove the commas or semicolons at the end of the line.",
    failing=_GOOD.replace("END\n", "END,\n"),
)
LETTER_CASE = _rule(
    "CIT008",
    "keyword-not-in-capitals",
    "warning",
    clause="CITIfile, CITIfile Keyword",
    reason="Keywords are defined in capitals. Other programs may skip a keyword with lower-case "
    "letters as unknown.",
    advice="Write the keyword in capitals.",
    failing=_GOOD.replace("VAR FREQ", "var FREQ"),
)
UNKNOWN_KEYWORD = _rule(
    "CIT009",
    "unknown-keyword",
    "note",
    clause="CITIfile, CITIfile Keyword",
    reason="Unknown keywords are allowed and have no effect, so a misspelt keyword is easy to "
    "miss. Rows of numbers below an unknown keyword have no effect either.",
    advice="Check the spelling. Put a keyword of your own after a device name, as in '#LAB KEY 1'.",
    failing=_with_line("OPERATOR 7"),
    passing=_with_line("#LAB OPERATOR 7"),
)
PACKAGE_NAME = _rule(
    "CIT010",
    "name-not-one-word",
    "note",
    clause=_KEYWORDS + "NAME",
    reason="A package has one name, which should be a single word. Some simulators write a path "
    "or a command line there.",
    advice="Write one NAME line, with underscores in place of spaces.",
    failing=_GOOD.replace("NAME DATA", "NAME second run"),
)
MISPLACED = _rule(
    "CIT011",
    "misplaced-line",
    "error",
    clause="CITIfile, A CITIfile Package",
    reason="A row of numbers, a segment, a closing keyword or a variable is in a place where it "
    "has no meaning.",
    advice="Look above the line for a BEGIN or CITIFILE keyword that is missing or misspelt.",
    failing=_GOOD + "0.125,-0.75\n",
)
LATE_HEADER = _rule(
    "CIT012",
    "header-after-data",
    "warning",
    clause="CITIfile, A CITIfile Package",
    reason="The header must come before the data. Some programs stop reading the header at the "
    "first BEGIN.",
    advice="Move the line or the list above the first BEGIN.",
    failing=_GOOD + "DATA E[1] RI\n" + _BLOCK,
)
NOT_CLOSED = _rule(
    "CIT013",
    "not-closed",
    "error",
    clause=_ARRAYS,
    reason="A list or block has no closing keyword, or the file stops inside a keyword.",
    advice="The file is probably cut off. Copy it again from its source.",
    failing=_GOOD.removesuffix("END\n"),
)
WRONG_END = _rule(
    "CIT014",
    "wrong-closing-keyword",
    "error",
    clause=_KEYWORDS + "VAR_LIST_END, SEG_LIST_END",
    reason="Each kind of list or block has a closing keyword of its own.",
    advice="Close VAR_LIST_BEGIN with VAR_LIST_END, SEG_LIST_BEGIN with SEG_LIST_END, and BEGIN "
    "with END.",
    failing=_GOOD.replace("VAR_LIST_END", "END"),
)
COMMENT_IN_BLOCK = _rule(
    "CIT015",
    "comment-among-values",
    "warning",
    clause=_ARRAYS,
    reason="Programs that count lines read a comment inside a list or block as a value.",
    advice="Move the comment into the header.",
    failing=_GOOD.replace("2E9", "COMMENT second band\n2E9"),
)
NO_DATA = _rule(
    "CIT016",
    "package-without-data",
    "warning",
    clause=_ARRAYS,
    reason="A package may hold only settings, but this one looks as if data should follow.",
    advice="Compare the file with its source: it may be cut off.",
    failing=_START + "NAME DATA\n" + _VAR,
    passing=_START + "NAME STATE\n#NA POWER1 1.0E1\n",
)
WORDS_IN_CELLS = _rule(
    "CIT017",
    "words-in-spreadsheet-cells",
    "error",
    clause="CITIfile, Keywords",
    reason="A spreadsheet has saved each word of a line as a cell, with commas or semicolons "
    "between them. Other readers expect spaces.",
    advice="Separate the words with spaces, as in 'VAR FREQ MAG 201'.",
    failing=_GOOD.replace(" ", ";"),
)

BAD_COUNT = _rule(
    "CIT020",
    "invalid-count",
    "error",
    clause=_KEYWORDS + "VAR, SEG_LIST_BEGIN",
    reason="The number of points must be a whole number, and at least 1.",
    advice="Write the number of points as a whole number, as in 'VAR FREQ MAG 201'.",
    failing=_GOOD.replace("MAG 2", "MAG 2.5"),
    passing=_GOOD.replace("MAG 2", "MAG 2.0000"),
)
VARIABLE_FORMAT = _rule(
    "CIT021",
    "variable-not-mag",
    "error",
    clause=_KEYWORDS + "VAR",
    reason="MAG is the only format defined for the values of a variable.",
    advice="Declare the variable as MAG, with one real number on each line.",
    failing=_GOOD.replace("MAG 2", "RI 2"),
)
LIST_LENGTH = _rule(
    "CIT022",
    "list-length-differs",
    "error",
    clause=_KEYWORDS + "VAR",
    reason="A variable must have as many values as its VAR line declares. If it does not, the file "
    "is read only when the length of every array matches the lists and does not also match the "
    "declared counts.",
    advice="Correct the count on the VAR line, or restore the missing values.",
    failing=_GOOD.replace("MAG 2", "MAG 201"),
)
EXTRA_LIST = _rule(
    "CIT023",
    "list-without-variable",
    "error",
    clause=_KEYWORDS + "VAR_LIST_BEGIN",
    reason="Each list of values or segments belongs to a variable declared above it.",
    advice="Add the missing VAR line, or remove the list.",
    failing=_GOOD.replace(_LIST, _LIST * 2),
)
FEWER_LISTS = _rule(
    "CIT024",
    "variable-without-list",
    "warning",
    clause=_KEYWORDS + "VAR_LIST_BEGIN",
    reason="A list does not name its variable. If some lists are missing, it is not certain "
    "which variables the others belong to.",
    advice="Give every variable a list of values or a segment list, in the order of the VAR lines.",
    failing=_GOOD.replace(_VAR, _VAR + "VAR POWER MAG 1\n"),
    passing=_GOOD.replace(_LIST, ""),
)
SEVERAL_SEGMENTS = _rule(
    "CIT025",
    "several-segments",
    "error",
    clause=_KEYWORDS + "SEG_LIST_BEGIN",
    reason="A segment list may have only one segment. Any other sweep must be written as a list of "
    "values.",
    advice="Write the values one by one between VAR_LIST_BEGIN and VAR_LIST_END. Converting the "
    "file to CITI does this.",
    failing=_with_segments("1E9 1E9 1", "2E9 2E9 1"),
    passing=_with_segments("1E9 2E9 2"),
)
ONE_POINT_SPAN = _rule(
    "CIT026",
    "one-point-with-span",
    "warning",
    clause="CITIfile, Computing Frequency Points",
    reason="The segment has only one point, but its start and stop values differ, so the position "
    "of the point is uncertain.",
    advice="Give the same value for start and stop.",
    failing=_with_segments("1E9 2E9 1").replace("MAG 2", "MAG 1").replace("0.25,-0.5\n", ""),
)
NO_VARIABLE = _rule(
    "CIT027",
    "arrays-without-variable",
    "error",
    clause=_KEYWORDS + "VAR",
    reason="A package with arrays needs a VAR line, which gives the number of points in the "
    "arrays.",
    advice="Add a line such as 'VAR FREQ MAG 201'.",
    failing=_START + _DATA + _BLOCK,
)
TOO_MANY_VARIABLES = _rule(
    "CIT028",
    "too-many-variables",
    "error",
    clause="vnaformats",
    reason="Each variable is an axis of the arrays, and an array can have at most 32 axes.",
    advice="Reduce the number of variables to 32 or fewer. Write a variable that has only one "
    "value as a device keyword, as in '#LAB BIAS 5'.",
    failing=_START + "".join(f"VAR X{number} MAG 1\n" for number in range(33)),
)
FREQUENCY_ORDER = _rule(
    "CIT029",
    "suspect-frequency",
    "warning",
    clause="vnaformats",
    reason="The frequencies are negative, do not increase, or are above 1e15 Hz. CITI allows "
    "this, but it often means a wrong unit, or a power or time sweep that is declared as FREQ. "
    "Touchstone and many programs need increasing frequencies.",
    advice="Check that the list holds frequencies in Hz. If only the order is wrong, sort the "
    "points.",
    failing=_GOOD.replace("2E9", "1E9"),
    affects_values=True,
)

VENDOR_FORMAT = _rule(
    "CIT030",
    "format-other-than-ri",
    "note",
    clause=_KEYWORDS + "DATA",
    reason="The specification defines only RI. ADS also writes MAG, MAGANGLE and DBANGLE, which "
    "an instrument may not read.",
    advice="If an instrument rejects the file, convert it to CITI again, which writes RI for all "
    "complex arrays.",
    failing=_GOOD.replace(" RI", " MAGANGLE"),
)
UNKNOWN_FORMAT = _rule(
    "CIT031",
    "unknown-array-format",
    "error",
    clause=_KEYWORDS + "DATA",
    reason="The format is not RI, MAG, MAGANGLE, MA or DBANGLE, so the meaning of the numbers is "
    "unknown.",
    advice="Write the correct format on the DATA line, such as DBANGLE for decibels and degrees.",
    failing=_GOOD.replace(" RI", " DB"),
)
BLOCK_COUNT = _rule(
    "CIT032",
    "blocks-differ-from-arrays",
    "error",
    clause=_KEYWORDS + "DATA",
    reason="Each BEGIN ... END block belongs to one DATA line, in the same order, so there must be "
    "as many blocks as DATA lines.",
    advice="Look for a misspelt DATA line, or copy the file again if it is cut off.",
    failing=_with_arrays("E[1] RI", block=""),
)
BLOCK_LENGTH = _rule(
    "CIT033",
    "block-length-differs",
    "error",
    clause=_KEYWORDS + "VAR",
    reason="An array must have one value for each point. If it has more or fewer, it is unknown "
    "which value belongs to which point.",
    advice="Restore the missing lines of the block, or correct the number of points on the VAR "
    "lines.",
    failing=_GOOD.replace("0.25,-0.5\n", ""),
)
ROW_WIDTH = _rule(
    "CIT034",
    "wrong-number-of-fields",
    "error",
    clause=_ARRAYS,
    reason="Each line must hold one value. A value is one number in the format MAG, and two "
    "numbers in any other format.",
    advice="Correct the line, or the format on the DATA line.",
    failing=_GOOD.replace("0.25,-0.5", "0.25"),
)
SEPARATOR = _rule(
    "CIT035",
    "pair-without-comma",
    "error",
    clause=_ARRAYS,
    reason="The two numbers of a value must be separated by a comma.",
    advice="Write a comma between the two numbers, as in '0.5,-0.25'.",
    failing=_GOOD.replace("0.25,-0.5", "0.25\t-0.5"),
)
REPEATED_NAME = _rule(
    "CIT036",
    "repeated-name",
    "error",
    clause=_KEYWORDS + "DATA, VAR",
    reason="Two arrays or two variables have the same name, or two spellings of it, such as S21 "
    "and S[2,1]. It is unknown which of them is right.",
    advice="Rename one of the two arrays or variables, or move it to a separate package.",
    failing=_with_arrays("S11 RI"),
)
ARRAY_NAME = _rule(
    "CIT037",
    "irregular-array-name",
    "warning",
    clause=_KEYWORDS + "DATA",
    reason="The name of an array must be one word. It may have at most two indices, separated by a "
    "comma.",
    advice="Write the name in the form S[2,1].",
    failing=_with_arrays("USER[1,2,3] RI"),
)
EMPTY_ARRAY = _rule(
    "CIT038",
    "empty-array",
    "note",
    clause=_ARRAYS,
    reason="Simulators write BEGIN and END with no values for a result that they did not "
    "calculate, such as noise. The array is left out, and the complete arrays are read.",
    advice="If you need this array, export it again. Otherwise remove its DATA line and its block.",
    failing=_with_arrays("NFmin RI", block="BEGIN\nEND\n"),
)
NEGATIVE_MAGNITUDE = _rule(
    "CIT039",
    "negative-magnitude",
    "warning",
    clause="ADS, MAGANGLE arrays",
    reason="A magnitude cannot be negative, so the numbers are probably decibels, or real and "
    "imaginary parts.",
    advice="Correct the format on the DATA line: DBANGLE for decibels and degrees, or RI for real "
    "and imaginary parts.",
    failing=_GOOD.replace(" RI", " MAGANGLE").replace("0.5,", "-6,"),
    affects_values=True,
)

VENDOR_CONSTANT = _rule(
    "CIT040",
    "undefined-constant",
    "note",
    clause=_KEYWORDS + "CONSTANT",
    reason="The specification defines only the constant TIME, from revision A.01.01 on. It "
    "forbids other constants, but Momentum writes them.",
    advice="Use a device keyword, as in '#LAB PORTS 2'. For TIME, declare revision A.01.01.",
    failing=_with_line("CONSTANT NBR_OF_PORTS 1"),
)
BAD_TIME = _rule(
    "CIT041",
    "invalid-time",
    "warning",
    clause=_KEYWORDS + "CONSTANT",
    reason="TIME must be a valid date and time, given as four-digit year, month, day, hour, minute "
    "and seconds.",
    advice="Write the time as in 'CONSTANT TIME 2024 03 09 17 05 30.5'.",
    failing=_with_line("CONSTANT TIME 24 03 09 17 05 30"),
    passing=_with_line("CONSTANT TIME 2024 03 09 17 05 30"),
)
BAD_COVERAGE = _rule(
    "CIT042",
    "invalid-coverage-factor",
    "error",
    clause="Keysight data-based standards, COVERAGEFACTOR",
    reason="The U arrays are divided by the coverage factor, so the factor must be a single number "
    "above zero.",
    advice="State the factor once, as in '#PNA COVERAGEFACTOR 2'.",
    failing=_with_line("#PNA COVERAGEFACTOR 0"),
    passing=_with_line("#PNA COVERAGEFACTOR 1.96"),
)
POLAR_UNCERTAINTY = _rule(
    "CIT043",
    "uncertainty-in-polar-form",
    "error",
    clause="METAS 10.1",
    reason="U arrays are defined only in the formats RI and MAG. In a polar format, they could "
    "be the uncertainties of magnitude and angle, or those of the real and imaginary parts "
    "written in polar form.",
    advice="Save the file with real and imaginary parts.",
    failing=_with_arrays("U[1,1] MAGANGLE"),
    passing=_with_arrays("U[1,1] RI"),
)
SUSPECT_UNCERTAINTY = _rule(
    "CIT044",
    "unusable-uncertainty",
    "warning",
    clause="METAS 10.1",
    reason="A U array (the uncertainty of a parameter) has negative values or belongs to no "
    "parameter, or only some of the parameters have a U array.",
    advice="Give each parameter a U array with the same indices and no negative numbers.",
    failing=_with_arrays("U[1,1] RI", block=_BLOCK),
    passing=_with_arrays("U[1,1] RI"),
    affects_values=True,
)
SUSPECT_REFERENCE = _rule(
    "CIT045",
    "suspect-reference",
    "warning",
    clause="ADS, PortZ arrays",
    reason="Only some ports have a PortZ array (the reference impedance), or its real part is not "
    "above zero, or its name is misspelt. For a port without a PortZ array, 50 ohms is assumed.",
    advice="Give every port a PortZ array, in ohms.",
    failing=_with_arrays("PortZ[2] RI"),
    passing=_with_arrays("PortZ[1] RI"),
    affects_values=True,
)
NO_SOURCE_PORT = _rule(
    "CIT046",
    "ratio-without-source-port",
    "note",
    clause="METAS, VNA parameter names",
    reason="The meaning of a ratio depends on the port that was driven. If the denominator is a "
    "reference receiver, its port is assumed to be the source port. Other ratios without a source "
    "port cannot be converted.",
    advice="Add the source port to the name, as in a1/a2,2.",
    failing=_with_arrays("a1/a2 RI"),
    passing=_with_arrays("a1/a2,2 RI"),
)
UNREAD_COVERAGE = _rule(
    "CIT047",
    "misspelt-coverage-factor",
    "warning",
    clause="Keysight data-based standards",
    reason="The line looks like a coverage factor, but it is not spelled correctly and has no "
    "effect. The U arrays are divided by the default factor of 2.",
    advice="Write the line as in '#PNA COVERAGEFACTOR 1'.",
    failing=_with_arrays("U[1,1] RI").replace("NAME", "#PNA COVERAGEFACTOR=1\nNAME"),
    passing=_with_arrays("U[1,1] RI").replace("NAME", "#PNA COVERAGEFACTOR 1\nNAME"),
)
ASSUMED_REFERENCE = _rule(
    "CIT048",
    "reference-not-stated",
    "warning",
    clause="ADS, PortZ arrays; Ansys Designer, CITIfile Format",
    reason="Without PortZ arrays, the reference impedance is normally 50 ohms, but this package "
    "suggests a different value. If it has Zpi, Zpv, Zvi or Zo arrays for all ports, these are "
    "used as the reference impedances. Otherwise 50 ohms is assumed.",
    advice="State the reference impedance of each port in a PortZ array, such as PortZ[1]. If the "
    "Zpi arrays are the reference, rename them to PortZ.",
    failing=_with_arrays("Zpi[1] RI"),
    passing=_with_arrays("PortZ[1] RI", "Zpi[1] RI"),
)
STATED_DOUBT = _rule(
    "CIT049",
    "stated-doubt",
    "note",
    clause="vnaformats",
    reason="When vnaformats wrote this file, the reference impedance was only assumed, or some "
    "parameters held placeholders instead of measured values. A #VNAFORMATS line records this.",
    advice="Do not rely on the assumed reference impedance or on the unmeasured parameters. If you "
    "know that they are correct, remove this #VNAFORMATS line.",
    failing=_with_line("#VNAFORMATS REFERENCE_ASSUMED"),
    affects_values=True,
)
UNUSED_SETTING = _rule(
    "CIT050",
    "unused-setting",
    "note",
    clause="vnaformats",
    reason="This #VNAFORMATS line has no effect. A later line replaces it, or it does not fit the "
    "variables, ports or arrays of its package. The file was probably edited.",
    advice="Correct the line, or remove it.",
    failing=_with_line('#VNAFORMATS UNIT "Vg" "V"'),
)
