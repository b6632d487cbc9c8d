"""Rules for MDIF (MDF). They are based on sample files and other programs, not a specification."""

from functools import partial

from vnaformats.diagnostics import Rule

_FILE = "VAR Vg = 1\nBEGIN ACDATA\n# GHz S MA R 50\n% F n11x n11y\n1 0.5 30\n2 0.4 60\nEND\n"
_TYPED = "BEGIN SP\n% freq(real) S[1,1](complex) PortZ[1](complex)\n1e9 0.5 0.1 50 0\nEND\n"
_TWO_PORT = (
    "BEGIN ACDATA\n# GHz S MA R 50\n% F n11x n11y n21x n21y n12x n12y n22x n22y\n"
    "1 0.5 30 4 80 0.02 20 0.4 -10\nEND\n"
)
_NOISE = "BEGIN NDATA\n# GHz S MA R 50\n% F nfmin n11x n11y rn\n1 0.8 0.6 40 0.3\nEND\n"

_rule = partial(
    Rule, clause="Files of ADS, AWR and scikit-rf", passing=_FILE, file_name="example.mdf"
)

SYNTAX = _rule(
    "MDF001",
    "malformed-mdif-line",
    "error",
    reason="A block consists of VAR lines, BEGIN, an option line, the names of the columns, rows "
    "of numbers and END. This line is none of these, or it is in the wrong place.",
    advice="Correct the line, or start it with '!' to make it a comment.",
    failing=_FILE.replace("Vg = 1", "Vg"),
)
MISSING_LINE = _rule(
    "MDF002",
    "block-not-opened-or-closed",
    "error",
    reason="Each block starts with BEGIN and ends with END. Without END, rows may have been lost.",
    advice="Check that the file is complete. If it is, add the missing BEGIN or END line.",
    failing=_FILE.removesuffix("END\n"),
)
TITLE = _rule(
    "MDF003",
    "text-above-first-block",
    "error",
    reason="Only comments and VAR lines are allowed before the first block.",
    advice="Start the line with '!' to make it a comment.",
    failing="Transistor 7\n" + _FILE,
)
NO_OPTIONS = _rule(
    "MDF010",
    "options-not-stated",
    "warning",
    reason="The option line gives the frequency unit, the parameter type and the number format of "
    "columns such as n11x. Programs use different defaults, so a block without an option line is "
    "refused.",
    advice="Write a complete option line, such as '# GHz S MA R 50'. Or say what the file holds, "
    'with --assume "GHz S MA R 50" (assume=).',
    failing=_FILE.replace(" MA", ""),
    affects_values=True,
)
NO_REFERENCE = _rule(
    "MDF011",
    "mdif-reference-not-stated",
    "note",
    reason="S-parameters need a reference impedance. The block has neither R in an option line "
    "nor PortZ columns.",
    advice='If the reference impedance is not 50 ohms, give it, for example with --assume "R 75" '
    "(assume=).",
    failing=_FILE.replace(" R 50", ""),
    affects_values=True,
)
NORMALISED = _rule(
    "MDF012",
    "normalisation-not-certain",
    "warning",
    reason="Y, Z, G and H values in columns such as n11x are probably normalised to R, as in "
    "Touchstone version 1. No document or sample file confirms this.",
    advice="Compare one value with the value shown in the program that wrote the file, or export "
    "S-parameters instead.",
    failing=_FILE.replace(" S ", " Z "),
    affects_values=True,
)
CONVERSION = _rule(
    "MDF013",
    "frequency-conversion-ignored",
    "warning",
    reason="FC in an option line may relate the output frequency to the input frequency. Its "
    "meaning is not confirmed, so it is not read.",
    advice="In the program that wrote the file, check the frequency at each port.",
    failing=_FILE.replace("# GHz S MA R 50", "# AC ( GHz S MA R 50 FC 2 0 )"),
    passing=_FILE.replace("# GHz S MA R 50", "# AC ( GHz S MA R 50 FC 1 0 )"),
    affects_values=True,
)
NOISE_FORMAT = _rule(
    "MDF014",
    "noise-not-in-stated-format",
    "warning",
    reason="An optimum source reflection is at most 1. In the format that the option line gives it "
    "would be larger, but the numbers fit a magnitude and an angle. Some programs always write "
    "noise parameters in that form.",
    advice="If the numbers are a magnitude and an angle, write MA in the option line of the NDATA "
    "block.",
    failing=_TWO_PORT + _NOISE.replace(" MA", " RI"),
    passing=_TWO_PORT + _NOISE,
    affects_values=True,
)
BAD_COLUMNS = _rule(
    "MDF020",
    "incomplete-mdif-columns",
    "error",
    reason="Each matrix element must have both of its parts, and each part only once. Y, Z, G and "
    "H parameters need the complete matrix. If one port has a PortZ column, every port must have "
    "one.",
    advice="Correct the names of the columns, or export the data again with all complex values.",
    failing=_FILE.replace("n11y", "n11x"),
)
NO_NETWORK = _rule(
    "MDF021",
    "no-network-in-mdif",
    "error",
    reason="MDIF can hold any table. vnaformats reads only blocks that have network parameters as "
    "a function of frequency.",
    advice="Export the S, Y or Z matrix with columns such as freq and S[1,1].",
    failing="BEGIN DSCRDATA\n% INDEX R\n1 50\nEND\n",
)
NOT_READ = _rule(
    "MDF022",
    "mdif-data-not-read",
    "note",
    reason="Only these columns are read: the frequency, the first parameter matrix in a block, its "
    "reference impedances and its noise parameters. A further matrix counts as read if it "
    "describes the same network. Blocks without a network or without rows are not read.",
    advice="Keep the original file if you need the other columns or blocks.",
    failing=_TYPED.replace("\n1e9", " gain(real)\n1e9").replace("50 0", "50 0 7"),
    passing=_TYPED,
)
COMMA_IN_VARIABLE = _rule(
    "MDF024",
    "comma-in-mdif-variable",
    "warning",
    reason="A comma in a number may be a decimal mark, or may group thousands. So the value of "
    "this variable is read as text, and it cannot be compared with numbers.",
    advice="Write the number with a decimal point, or put the value in quotes if it is text.",
    failing=_FILE.replace("Vg = 1", "Vg = 1,5"),
)
BAD_NOISE = _rule(
    "MDF023",
    "unusable-noise-block",
    "error",
    reason="An NDATA block (noise parameters) must follow the two-port that it belongs to, and "
    "must have five columns. If it has VAR lines, they must be those of the two-port.",
    advice="Put the block directly after its two-port, with the columns F nfmin n11x n11y rn.",
    failing=_FILE + _NOISE,
)
ROW_LENGTH = _rule(
    "MDF030",
    "wrong-length-of-mdif-row",
    "error",
    reason="A row must have one number for each real column, and two for each complex column. A "
    "row may continue over several lines, but each row must start on a new line.",
    advice="Add the missing numbers, or correct the names of the columns.",
    failing=_FILE.replace(" 30", ""),
)
UNORDERED = _rule(
    "MDF031",
    "mdif-frequencies-not-increasing",
    "warning",
    reason="Programs that interpolate expect the rows in increasing order of frequency.",
    advice="Sort the rows and remove repeated frequencies, or convert with --sort (sorted()).",
    failing=_FILE.replace("\n2 ", "\n1 "),
    affects_values=True,
)
NEGATIVE = _rule(
    "MDF032",
    "negative-mdif-magnitude",
    "warning",
    reason="A magnitude cannot be negative. The numbers are probably in another format.",
    advice="Correct the format in the option line, or give the true format, for example with "
    "--assume DB (assume=).",
    failing=_FILE.replace("0.5", "-6"),
    affects_values=True,
)
