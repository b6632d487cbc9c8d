"""Rules for tables of network data (TAB). Tables have no specification."""

from functools import partial

from vnaformats.diagnostics import Rule

_TABLE = "Freq (GHz),S11 re,S11 im,PortZ\n1,0.5,0.25,50\n2,0.4,0.35,50\n"
_POLAR = _TABLE.replace("S11 re,S11 im", "S11 mag,S11 phase (deg)")


def _with(headings: str, cells: str) -> str:
    return _TABLE.replace("PortZ", f"PortZ,{headings}").replace(",50", f",50,{cells}")


_UNCERTAIN = _with("S11 std_re,S11 std_im,S11 correlation", "0.01,0.02,0.5")
_IN_DECIBELS = _with("S11 u(mag),S11 u(deg),S11 correlation", "0.1,2,0").replace(
    "S11 re,S11 im", "S11 dB,S11 deg"
)

_rule = partial(
    Rule, clause="vnaformats", passing=_TABLE, file_name="example.csv", affects_values=True
)

NO_HEADINGS = _rule(
    "TAB001",
    "no-table-headings",
    "error",
    reason="Without column headings, the meaning of the numbers in a table is unknown.",
    advice="Put a line of headings above the rows, such as: Freq (GHz), S11 re, S11 im. Or name "
    "the columns with --columns (columns=).",
    failing=_TABLE + "END\nBEGIN\n3,0.3,0.45,50\n",
)
NOT_COMPLEX = _rule(
    "TAB002",
    "no-complex-values",
    "error",
    reason="Network data needs complex values. They cannot be made from a magnitude without its "
    "phase, or from a column that does not name its parameter. Y, Z, G and H parameters also need "
    "the complete matrix.",
    advice="Export the real and imaginary parts, or the magnitude and the phase. On an instrument, "
    "save a Touchstone file if you can.",
    failing="Freq (GHz),S21 (dB)\n1,-3.0\n2,-3.1\n",
)
NO_ANGLE_UNIT = _rule(
    "TAB003",
    "angle-without-unit",
    "error",
    reason="Some programs write angles in degrees and others in radians. Unless an angle wraps "
    "around, the numbers do not show which unit is used.",
    advice="Add (deg) or (rad) to the heading of the angle. If the angles are in degrees, you can "
    "use --assume MA (assume=) instead.",
    failing=_POLAR.replace(" (deg)", ""),
    passing=_POLAR,
)
NEGATIVE = _rule(
    "TAB004",
    "negative-table-magnitude",
    "error",
    reason="A linear magnitude cannot be negative. The column is probably in decibels.",
    advice="If the column is in decibels, add (dB) to its heading.",
    failing=_POLAR.replace("0.5,", "-6,"),
    passing=_POLAR,
)
NO_UNIT = _rule(
    "TAB005",
    "frequency-without-unit",
    "warning",
    reason="The heading of the frequency column has no unit, which in most programs means hertz. "
    "Or its unit is mHz, which means millihertz but is often written for megahertz.",
    advice="Add the unit, as in Freq (GHz), or state it with --assume GHz (assume=).",
    failing=_TABLE.replace(" (GHz)", ""),
)
NO_REFERENCE = _rule(
    "TAB006",
    "table-reference-not-stated",
    "note",
    reason="S-parameters need a reference impedance, and most tables do not state one.",
    advice='State the reference impedance, for example with --assume "R 50" (assume=).',
    failing=_TABLE.replace(",PortZ", "").replace(",50", ""),
)
LEFT_OUT = _rule(
    "TAB007",
    "incomplete-parameter-left-out",
    "warning",
    reason="A value or an uncertainty is given for only one of the two parts of a parameter. The "
    "other columns are read without this value or uncertainty.",
    advice="Export both parts: real and imaginary, or magnitude and phase.",
    failing=_with("S21 (dB)", "-3"),
)
NOT_READ = _rule(
    "TAB008",
    "table-columns-not-read",
    "note",
    reason="Only these columns are read: the frequency, one parameter matrix, its uncertainties, "
    "its reference impedances and swept variables. A column that repeats a parameter in another "
    "form counts as read if it agrees with that parameter.",
    advice="If the column holds a parameter, give it a heading such as 'S21 re' or 'S21 (dB)'. "
    "With --columns (columns=), you can name each column or leave it out on purpose.",
    failing=_with("Temperature", "23"),
    affects_values=False,
)
ANGLE_INFERRED = _rule(
    "TAB009",
    "angle-unit-inferred",
    "warning",
    reason="The unit of an angle is not stated. It is taken from the size of the jump where the "
    "angle wraps around. In a cell such as 0.3 / 45, it is taken to be degrees.",
    advice="Add (deg) or (rad) to the heading of the angle.",
    failing=_POLAR.replace(" (deg)", "").replace("0.25", "-170").replace("0.35", "175"),
    passing=_POLAR,
)
ROW_LENGTH = _rule(
    "TAB010",
    "wrong-length-of-table-row",
    "error",
    reason="Each row must have one number for each heading. Otherwise it is unknown which number "
    "belongs to which column.",
    advice="Fill the empty cells. With decimal commas, separate the cells by semicolons.",
    failing=_TABLE.replace(",0.35", ""),
)
STRAY_TEXT = _rule(
    "TAB011",
    "text-among-rows",
    "warning",
    reason="Text between or below the rows may be a damaged row, or the start of another table.",
    advice="Correct the line, or start it with # to mark it as a comment.",
    failing=_TABLE.replace("\n2,", "\nx,"),
)
UNORDERED = _rule(
    "TAB012",
    "table-frequencies-not-increasing",
    "warning",
    reason="If frequencies repeat or decrease, the table often holds several sweeps, one after the "
    "other.",
    advice="Export each sweep to its own file, or sort the data when you convert it, with --sort "
    "(sorted()).",
    failing=_TABLE.replace("\n2,", "\n1,"),
)
PARAMETER_INFERRED = _rule(
    "TAB013",
    "parameter-inferred",
    "warning",
    reason="A heading such as 'Phase (deg)' does not name its parameter. It is taken to complete "
    "the column before it, but it could be another angle, such as that of a turntable.",
    advice="Put the parameter into each heading, or name the columns with --columns (columns=).",
    failing=_POLAR.replace("S11 phase", "phase"),
    passing=_POLAR,
)
REFERENCE_INFERRED = _rule(
    "TAB014",
    "table-reference-inferred",
    "warning",
    reason="A comment, or a column such as Z0, gives an impedance other than 50 ohms. It is taken "
    "as the reference impedance, but it could also be the impedance of a line that was measured.",
    advice='State the reference impedance, for example with --assume "R 75" (assume=).',
    failing=_TABLE.replace("PortZ", "Z0").replace(",50", ",75"),
)
GROUPING_ASSUMED = _rule(
    "TAB015",
    "point-taken-to-group-thousands",
    "warning",
    reason="The values have decimal commas, so the point in a frequency such as 100.000 Hz is "
    "taken to group thousands. A program that mixes both marks could also mean 100 Hz.",
    advice="Save the table without grouped digits.",
    failing="Freq (Hz);S11 re;S11 im;PortZ\n100.000;0,5;0,25;50\n200.000;0,4;0,35;50\n",
)
NO_COVERAGE = _rule(
    "TAB020",
    "coverage-factor-not-stated",
    "warning",
    reason="A capital U in a heading means an expanded uncertainty. Its coverage factor is needed "
    "to calculate the standard uncertainty. The word 'uncertainty' alone can mean either kind.",
    advice="Add the coverage factor to the heading, as in 'S11 U_re (k=2)'.",
    failing=_UNCERTAIN.replace("std_", "U_"),
    passing=_UNCERTAIN,
)
NO_CORRELATION = _rule(
    "TAB021",
    "correlation-not-stated",
    "note",
    reason="The uncertainty of a complex value includes the correlation between its two parts. "
    "Without the correlation, the uncertainties of derived quantities are only approximate.",
    advice="If you have the data in a format with covariances, such as sdatcv, read that instead.",
    failing=_with("S11 std_re,S11 std_im", "0.01,0.02"),
    passing=_UNCERTAIN,
)
IMPOSSIBLE_UNCERTAINTY = _rule(
    "TAB022",
    "impossible-uncertainty",
    "warning",
    reason="An uncertainty cannot be negative, and a correlation coefficient must be between -1 "
    "and 1.",
    advice="Check the headings of the columns, and the calculation that made the file.",
    failing=_UNCERTAIN.replace("0.02,0.5", "0.02,5"),
    passing=_UNCERTAIN,
)
UNCERTAINTY_IN_DECIBELS = _rule(
    "TAB023",
    "uncertainty-taken-in-decibels",
    "warning",
    reason="A magnitude is in decibels, and its uncertainty has no unit. The uncertainty is taken "
    "to be in decibels too.",
    advice="Add (dB) or (linear) to the heading of the uncertainty.",
    failing=_IN_DECIBELS,
    passing=_IN_DECIBELS.replace("u(mag)", "u(dB)"),
)
