"""Rules for the variables, arrays and settings of a CITIfile (from CIT020)."""

from vnaformats.formats.citi.rule_examples import (
    ARRAYS,
    BLOCK,
    DATA,
    GOOD,
    KEYWORDS,
    LIST,
    START,
    VAR,
    rule,
    with_arrays,
    with_line,
    with_segments,
)

BAD_COUNT = rule(
    "CIT020",
    "invalid-count",
    "error",
    clause=KEYWORDS + "VAR, SEG_LIST_BEGIN",
    reason="The number of points must be a whole number, and at least 1.",
    advice="Write the number of points as a whole number, as in 'VAR FREQ MAG 201'.",
    failing=GOOD.replace("MAG 2", "MAG 2.5"),
    passing=GOOD.replace("MAG 2", "MAG 2.0000"),
)
VARIABLE_FORMAT = rule(
    "CIT021",
    "variable-not-mag",
    "error",
    clause=KEYWORDS + "VAR",
    reason="MAG is the only format defined for the values of a variable.",
    advice="Declare the variable as MAG, with one real number on each line.",
    failing=GOOD.replace("MAG 2", "RI 2"),
)
LIST_LENGTH = rule(
    "CIT022",
    "list-length-differs",
    "error",
    clause=KEYWORDS + "VAR",
    reason="A variable must have as many values as its VAR line declares. If it does not, the file "
    "is read only when the length of every array matches the lists and does not also match the "
    "declared counts.",
    advice="Correct the count on the VAR line, or restore the missing values.",
    failing=GOOD.replace("MAG 2", "MAG 201"),
)
EXTRA_LIST = rule(
    "CIT023",
    "list-without-variable",
    "error",
    clause=KEYWORDS + "VAR_LIST_BEGIN",
    reason="Each list of values or segments belongs to a variable declared above it.",
    advice="Add the missing VAR line, or remove the list.",
    failing=GOOD.replace(LIST, LIST * 2),
)
FEWER_LISTS = rule(
    "CIT024",
    "variable-without-list",
    "warning",
    clause=KEYWORDS + "VAR_LIST_BEGIN",
    reason="A list does not name its variable. If some lists are missing, it is not certain "
    "which variables the others belong to.",
    advice="Give every variable a list of values or a segment list, in the order of the VAR lines.",
    failing=GOOD.replace(VAR, VAR + "VAR POWER MAG 1\n"),
    passing=GOOD.replace(LIST, ""),
)
SEVERAL_SEGMENTS = rule(
    "CIT025",
    "several-segments",
    "error",
    clause=KEYWORDS + "SEG_LIST_BEGIN",
    reason="A segment list may have only one segment. Any other sweep must be written as a list of "
    "values.",
    advice="Write the values one by one between VAR_LIST_BEGIN and VAR_LIST_END. Converting the "
    "file to CITI does this.",
    failing=with_segments("1E9 1E9 1", "2E9 2E9 1"),
    passing=with_segments("1E9 2E9 2"),
)
ONE_POINT_SPAN = rule(
    "CIT026",
    "one-point-with-span",
    "warning",
    clause="CITIfile, Computing Frequency Points",
    reason="The segment has only one point, but its start and stop values differ, so the position "
    "of the point is uncertain.",
    advice="Give the same value for start and stop.",
    failing=with_segments("1E9 2E9 1").replace("MAG 2", "MAG 1").replace("0.25,-0.5\n", ""),
)
NO_VARIABLE = rule(
    "CIT027",
    "arrays-without-variable",
    "error",
    clause=KEYWORDS + "VAR",
    reason="A package with arrays needs a VAR line, which gives the number of points in the "
    "arrays.",
    advice="Add a line such as 'VAR FREQ MAG 201'.",
    failing=START + DATA + BLOCK,
)
TOO_MANY_VARIABLES = rule(
    "CIT028",
    "too-many-variables",
    "error",
    clause="vnaformats",
    reason="Each variable is an axis of the arrays, and an array can have at most 32 axes.",
    advice="Reduce the number of variables to 32 or fewer. Write a variable that has only one "
    "value as a device keyword, as in '#LAB BIAS 5'.",
    failing=START + "".join(f"VAR X{number} MAG 1\n" for number in range(33)),
)
FREQUENCY_ORDER = rule(
    "CIT029",
    "suspect-frequency",
    "warning",
    clause="vnaformats",
    reason="The frequencies are negative, do not increase, or are above 1e15 Hz. CITI allows "
    "this, but it often means a wrong unit, or a power or time sweep that is declared as FREQ. "
    "Touchstone and many programs need increasing frequencies.",
    advice="Check that the list holds frequencies in Hz. If only the order is wrong, sort the "
    "points.",
    failing=GOOD.replace("2E9", "1E9"),
    affects_values=True,
)

VENDOR_FORMAT = rule(
    "CIT030",
    "format-other-than-ri",
    "note",
    clause=KEYWORDS + "DATA",
    reason="The specification defines only RI. ADS also writes MAG, MAGANGLE and DBANGLE, which "
    "an instrument may not read.",
    advice="If an instrument rejects the file, convert it to CITI again, which writes RI for all "
    "complex arrays.",
    failing=GOOD.replace(" RI", " MAGANGLE"),
)
UNKNOWN_FORMAT = rule(
    "CIT031",
    "unknown-array-format",
    "error",
    clause=KEYWORDS + "DATA",
    reason="The format is not RI, MAG, MAGANGLE, MA or DBANGLE, so the meaning of the numbers is "
    "unknown.",
    advice="Write the correct format on the DATA line, such as DBANGLE for decibels and degrees.",
    failing=GOOD.replace(" RI", " DB"),
)
BLOCK_COUNT = rule(
    "CIT032",
    "blocks-differ-from-arrays",
    "error",
    clause=KEYWORDS + "DATA",
    reason="Each BEGIN ... END block belongs to one DATA line, in the same order, so there must be "
    "as many blocks as DATA lines.",
    advice="Look for a misspelt DATA line, or copy the file again if it is cut off.",
    failing=with_arrays("E[1] RI", block=""),
)
BLOCK_LENGTH = rule(
    "CIT033",
    "block-length-differs",
    "error",
    clause=KEYWORDS + "VAR",
    reason="An array must have one value for each point. If it has more or fewer, it is unknown "
    "which value belongs to which point.",
    advice="Restore the missing lines of the block, or correct the number of points on the VAR "
    "lines.",
    failing=GOOD.replace("0.25,-0.5\n", ""),
)
ROW_WIDTH = rule(
    "CIT034",
    "wrong-number-of-fields",
    "error",
    clause=ARRAYS,
    reason="Each line must hold one value. A value is one number in the format MAG, and two "
    "numbers in any other format.",
    advice="Correct the line, or the format on the DATA line.",
    failing=GOOD.replace("0.25,-0.5", "0.25"),
)
SEPARATOR = rule(
    "CIT035",
    "pair-without-comma",
    "error",
    clause=ARRAYS,
    reason="The two numbers of a value must be separated by a comma.",
    advice="Write a comma between the two numbers, as in '0.5,-0.25'.",
    failing=GOOD.replace("0.25,-0.5", "0.25\t-0.5"),
)
REPEATED_NAME = rule(
    "CIT036",
    "repeated-name",
    "error",
    clause=KEYWORDS + "DATA, VAR",
    reason="Two arrays or two variables have the same name, or two spellings of it, such as S21 "
    "and S[2,1]. It is unknown which of them is right.",
    advice="Rename one of the two arrays or variables, or move it to a separate package.",
    failing=with_arrays("S11 RI"),
)
ARRAY_NAME = rule(
    "CIT037",
    "irregular-array-name",
    "warning",
    clause=KEYWORDS + "DATA",
    reason="The name of an array must be one word. It may have at most two indices, separated by a "
    "comma.",
    advice="Write the name in the form S[2,1].",
    failing=with_arrays("USER[1,2,3] RI"),
)
EMPTY_ARRAY = rule(
    "CIT038",
    "empty-array",
    "note",
    clause=ARRAYS,
    reason="Simulators write BEGIN and END with no values for a result that they did not "
    "calculate, such as noise. The array is left out, and the complete arrays are read.",
    advice="If you need this array, export it again. Otherwise remove its DATA line and its block.",
    failing=with_arrays("NFmin RI", block="BEGIN\nEND\n"),
)
NEGATIVE_MAGNITUDE = rule(
    "CIT039",
    "negative-magnitude",
    "warning",
    clause="ADS, MAGANGLE arrays",
    reason="A magnitude cannot be negative, so the numbers are probably decibels, or real and "
    "imaginary parts.",
    advice="Correct the format on the DATA line: DBANGLE for decibels and degrees, or RI for real "
    "and imaginary parts.",
    failing=GOOD.replace(" RI", " MAGANGLE").replace("0.5,", "-6,"),
    affects_values=True,
)

VENDOR_CONSTANT = rule(
    "CIT040",
    "undefined-constant",
    "note",
    clause=KEYWORDS + "CONSTANT",
    reason="The specification defines only the constant TIME, from revision A.01.01 on. It "
    "forbids other constants, but Momentum writes them.",
    advice="Use a device keyword, as in '#LAB PORTS 2'. For TIME, declare revision A.01.01.",
    failing=with_line("CONSTANT NBR_OF_PORTS 1"),
)
BAD_TIME = rule(
    "CIT041",
    "invalid-time",
    "warning",
    clause=KEYWORDS + "CONSTANT",
    reason="TIME must be a valid date and time, given as four-digit year, month, day, hour, minute "
    "and seconds.",
    advice="Write the time as in 'CONSTANT TIME 2024 03 09 17 05 30.5'.",
    failing=with_line("CONSTANT TIME 24 03 09 17 05 30"),
    passing=with_line("CONSTANT TIME 2024 03 09 17 05 30"),
)
BAD_COVERAGE = rule(
    "CIT042",
    "invalid-coverage-factor",
    "error",
    clause="Keysight data-based standards, COVERAGEFACTOR",
    reason="The U arrays are divided by the coverage factor, so the factor must be a single number "
    "above zero.",
    advice="State the factor once, as in '#PNA COVERAGEFACTOR 2'.",
    failing=with_line("#PNA COVERAGEFACTOR 0"),
    passing=with_line("#PNA COVERAGEFACTOR 1.96"),
)
POLAR_UNCERTAINTY = rule(
    "CIT043",
    "uncertainty-in-polar-form",
    "error",
    clause="METAS 10.1",
    reason="U arrays are defined only in the formats RI and MAG. In a polar format, they could "
    "be the uncertainties of magnitude and angle, or those of the real and imaginary parts "
    "written in polar form.",
    advice="Save the file with real and imaginary parts.",
    failing=with_arrays("U[1,1] MAGANGLE"),
    passing=with_arrays("U[1,1] RI"),
)
SUSPECT_UNCERTAINTY = rule(
    "CIT044",
    "unusable-uncertainty",
    "warning",
    clause="METAS 10.1",
    reason="A U array (the uncertainty of a parameter) has negative values or belongs to no "
    "parameter, or only some of the parameters have a U array.",
    advice="Give each parameter a U array with the same indices and no negative numbers.",
    failing=with_arrays("U[1,1] RI", block=BLOCK),
    passing=with_arrays("U[1,1] RI"),
    affects_values=True,
)
SUSPECT_REFERENCE = rule(
    "CIT045",
    "suspect-reference",
    "warning",
    clause="ADS, PortZ arrays",
    reason="Only some ports have a PortZ array (the reference impedance), or its real part is not "
    "above zero, or its name is misspelt. For a port without a PortZ array, 50 ohms is assumed.",
    advice="Give every port a PortZ array, in ohms.",
    failing=with_arrays("PortZ[2] RI"),
    passing=with_arrays("PortZ[1] RI"),
    affects_values=True,
)
NO_SOURCE_PORT = rule(
    "CIT046",
    "ratio-without-source-port",
    "note",
    clause="METAS, VNA parameter names",
    reason="The meaning of a ratio depends on the port that was driven. If the denominator is a "
    "reference receiver, its port is assumed to be the source port. Other ratios without a source "
    "port cannot be converted.",
    advice="Add the source port to the name, as in a1/a2,2.",
    failing=with_arrays("a1/a2 RI"),
    passing=with_arrays("a1/a2,2 RI"),
)
UNREAD_COVERAGE = rule(
    "CIT047",
    "misspelt-coverage-factor",
    "warning",
    clause="Keysight data-based standards",
    reason="The line looks like a coverage factor, but it is not spelled correctly and has no "
    "effect. The U arrays are divided by the default factor of 2.",
    advice="Write the line as in '#PNA COVERAGEFACTOR 1'.",
    failing=with_arrays("U[1,1] RI").replace("NAME", "#PNA COVERAGEFACTOR=1\nNAME"),
    passing=with_arrays("U[1,1] RI").replace("NAME", "#PNA COVERAGEFACTOR 1\nNAME"),
)
ASSUMED_REFERENCE = rule(
    "CIT048",
    "reference-not-stated",
    "warning",
    clause="ADS, PortZ arrays; Ansys Designer, CITIfile Format",
    reason="Without PortZ arrays, the reference impedance is normally 50 ohms, but this package "
    "suggests a different value. If it has Zpi, Zpv, Zvi or Zo arrays for all ports, these are "
    "used as the reference impedances. Otherwise 50 ohms is assumed.",
    advice="State the reference impedance of each port in a PortZ array, such as PortZ[1]. If the "
    "Zpi arrays are the reference, rename them to PortZ.",
    failing=with_arrays("Zpi[1] RI"),
    passing=with_arrays("PortZ[1] RI", "Zpi[1] RI"),
)
STATED_DOUBT = rule(
    "CIT049",
    "stated-doubt",
    "note",
    clause="vnaformats",
    reason="When vnaformats wrote this file, the reference impedance was only assumed, or some "
    "parameters held placeholders instead of measured values. A #VNAFORMATS line records this.",
    advice="Do not rely on the assumed reference impedance or on the unmeasured parameters. If you "
    "know that they are correct, remove this #VNAFORMATS line.",
    failing=with_line("#VNAFORMATS REFERENCE_ASSUMED"),
    affects_values=True,
)
UNUSED_SETTING = rule(
    "CIT050",
    "unused-setting",
    "note",
    clause="vnaformats",
    reason="This #VNAFORMATS line has no effect. A later line replaces it, or it does not fit the "
    "variables, ports or arrays of its package. The file was probably edited.",
    advice="Correct the line, or remove it.",
    failing=with_line('#VNAFORMATS UNIT "Vg" "V"'),
)
