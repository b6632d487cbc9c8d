"""Rules for CV columns, which the covariance text formats and tables have."""

from functools import partial

from vnaformats.diagnostics import Rule

# Pieces of sdatcv files, for the examples.
PORTS = "Ports\n1\nZr[1]re\tZr[1]im\n50\t0\n"
LABELS = "Freq\tS[1,1]re\tS[1,1]im\tCV[1,1]\tCV[2,1]\tCV[1,2]\tCV[2,2]\n"
ROW = "1e9\t0.5\t0.25\t4e-6\t1e-6\t1e-6\t9e-6\n"
ONE_PORT = "SDATCV\n" + PORTS + LABELS + ROW
TWO_PORT = (
    "SDATCV\nPorts\n1\t2\nZr[1]re\tZr[1]im\tZr[2]re\tZr[2]im\n50\t0\t50\t0\nFreq\tS[1,1]re\t"
    "S[1,1]im\tS[2,1]re\tS[2,1]im\tS[1,2]re\tS[1,2]im\tS[2,2]re\tS[2,2]im\tCV[3,3]\n"
    "1e9\t0.1\t0\t0.9\t0\t0.8\t0\t0.2\t0\t4e-6\n"
)
_CHAIN = [f"CV[{i},{j}]" for i in range(1, 9) for j in (i - 1, i) if j]

_rule = partial(Rule, passing=ONE_PORT, file_name="example.sdatcv")

COLUMN_ORDER = _rule(
    "CV014",
    "columns-out-of-order",
    "warning",
    clause="METAS 4.1.3, table 2",
    reason="In sdatcv, the covariance indices always refer to the order S11, S21, S12, S22, "
    "whatever the order of the columns. A program that wrote the columns in another order may have "
    "used that order for the indices too.",
    advice="Check which parameters the indices of the CV columns refer to, and put the columns in "
    "the order S11, S21, S12, S22.",
    failing=TWO_PORT.replace("S[2,1]", "?").replace("S[1,2]", "S[2,1]").replace("?", "S[1,2]"),
    passing=TWO_PORT,
    affects_values=True,
)
INDEX_OUT_OF_RANGE = _rule(
    "CV015",
    "covariance-index-out-of-range",
    "error",
    clause="METAS 4.1.3, table 2",
    reason="The indices of a CV column refer to the real and imaginary parts of the parameters, "
    "numbered from 1.",
    advice="Correct the indices in the CV label. They run from 1 to twice the number of "
    "parameters.",
    failing=ONE_PORT.replace("CV[2,2]", "CV[3,3]"),
    affects_values=True,
)
REPEATED_COLUMN = _rule(
    "CV016",
    "repeated-covariance-column",
    "error",
    clause="METAS 4.1.3",
    reason="Two columns have the same CV label, so one of them may have been meant for a different "
    "entry of the covariance matrix.",
    advice="Correct the indices in the repeated CV label, or remove the repeated column.",
    failing=ONE_PORT.replace("CV[1,2]", "CV[2,1]"),
    affects_values=True,
)
ASYMMETRIC = _rule(
    "CV030",
    "covariance-halves-disagree",
    "error",
    clause="METAS 4.1.3",
    reason="A covariance matrix must be symmetric. If CV[i,j] and CV[j,i] differ by more than one "
    "part in a million, it is unknown which of them is correct.",
    advice="Make CV[i,j] equal to CV[j,i], or give only one half of the matrix.",
    failing=ONE_PORT.replace("1e-6\t1e-6", "1e-6\t2e-6"),
    affects_values=True,
)
NEGATIVE_VARIANCE = _rule(
    "CV031",
    "negative-variance",
    "error",
    clause="METAS 4.2.1",
    reason="A variance is the square of a standard uncertainty, so it cannot be negative.",
    advice="Check the labels of the columns, and the calculation that made the file.",
    failing=ONE_PORT.replace("4e-6", "-4e-6"),
    affects_values=True,
)
INDEFINITE = _rule(
    "CV032",
    "covariance-not-positive-semidefinite",
    "warning",
    clause="METAS 4.1.3",
    reason="Some linear combination of the values would have a negative variance. Rounding the "
    "entries can cause this on a small scale. Leaving out some entries can also cause it. METAS "
    "UncLib drops the negative eigenvalues without a warning.",
    advice="Write the whole matrix with more digits. If rounding cannot explain the eigenvalue, "
    "check the labels of the columns and the calculation that made the file.",
    failing=ONE_PORT.replace("1e-6", "7e-6"),
)
DEFINITENESS_UNCHECKED = _rule(
    "CV033",
    "definiteness-not-checked",
    "note",
    clause="vnaformats",
    reason="A few covariance entries can link so many values that the full matrix is far larger "
    "than the file. vnaformats then does not calculate the eigenvalues, so it does not check that "
    "the matrix is positive semidefinite.",
    advice="To check that the covariance matrix is positive semidefinite, raise the limit with "
    "--max-values (limits=).",
    failing=TWO_PORT.replace("CV[3,3]", "\t".join(_CHAIN)).replace(
        "4e-6", "4e-6" + "\t1e-6\t4e-6" * 7
    ),
    passing=TWO_PORT,
    limits={"values": 50},
)
