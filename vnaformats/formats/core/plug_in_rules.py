"""Rules for the files of any plug-in (PLG). They have no examples, as those need a plug-in."""

from vnaformats.diagnostics import Rule

NOT_INTERPRETED = Rule(
    "PLG001",
    "plug-in-failed",
    "error",
    clause="vnaformats",
    reason="The file follows the grammar of its format, but the plug-in's to_model raised an "
    "exception. Either the file has content that the plug-in does not expect, or the plug-in has "
    "a mistake.",
    advice="Look at the file with 'vnaformats explain'. If it is correct, tell the author of the "
    "plug-in.",
)
