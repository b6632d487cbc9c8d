"""Rules for the files of any plug-in (PLG). The examples are Qucs datasets, as that is one."""

from functools import partial

from vnaformats.diagnostics import Rule

_START = "<Qucs Dataset 0.0.19>\n<indep frequency 2>\n+1e9\n+2e9\n</indep>\n"
_PASSING = _START + "<dep Z[1,1] frequency>\n+48-j3\n+51+j2\n</dep>\n"

_rule = partial(Rule, clause="vnaformats", passing=_PASSING, file_name="example.dat")

# Only a plug-in with a mistake can give an example of this.
NOT_INTERPRETED = Rule(
    "PLG001",
    "plug-in-failed",
    "error",
    clause="vnaformats",
    reason="The file follows the grammar of its format, but the plug-in could not make a model of "
    "it. Either the file has content that the plug-in does not expect, or the plug-in has a "
    "mistake.",
    advice="Look at the file with 'vnaformats explain'. If it is correct, tell the author of the "
    "plug-in.",
)
NO_DATA = _rule(
    "PLG002",
    "plug-in-no-data",
    "error",
    reason="The file is valid, but it holds no data that vnaformats has a model for. It may be the "
    "result of another kind of simulation or measurement. In a folder, such a file is skipped.",
    advice="Check that this is the right file.",
    failing=_PASSING.replace("frequency", "time"),
)
NOT_READ = _rule(
    "PLG003",
    "plug-in-part-not-read",
    "note",
    reason="The model has no place for this part of the file, so a conversion loses it.",
    advice="Keep the original file if you need this part.",
    failing=_PASSING + "<dep Gain frequency>\n+12.5\n+11.75\n</dep>\n",
)
UNORDERED = _rule(
    "PLG004",
    "plug-in-unordered-frequencies",
    "warning",
    reason="The frequencies do not increase. The file may hold several sweeps, or be damaged.",
    advice="Check the file. The option --sort (sorted()) puts the points in order.",
    failing=_PASSING.replace("+2e9", "+1e9"),
)
IMPOSSIBLE = _rule(
    "PLG005",
    "plug-in-impossible-number",
    "warning",
    reason="A frequency is negative, a reference impedance is not positive, or a number is not "
    "finite. No measurement gives that.",
    advice="Check the file, and the instrument or the simulation that wrote it.",
    failing=_PASSING.replace("+1e9", "-1e9"),
    affects_values=True,
)
