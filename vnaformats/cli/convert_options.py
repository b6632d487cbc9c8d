"""The options of `convert` that change the data, and those that go to a format's writer."""

from collections.abc import Iterable

import click

from vnaformats.cli.options import BAND, Command
from vnaformats.cli.values import PAIRS
from vnaformats.formats.core.registry import FORMATS, Format
from vnaformats.formats.core.saving import options_of


def _choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


# Each option is named after a member of `Changes`. The help lists them in the order of application.
_CHANGES = [
    click.option(
        "--waves",
        type=_choice("pseudo", "traveling", "power"),
        help="The wave definition of the input. It matters only for a complex reference impedance.",
    ),
    click.option("--sort", is_flag=True, help="Sort by frequency, and merge identical points."),
    click.option(
        "--keep",
        type=_choice("first", "last", "mean"),
        help="Sort by frequency, and keep this value where a frequency is repeated.",
    ),
    click.option("--band", type=BAND, help="Keep only this band, such as 1GHz:5GHz (inclusive)."),
    click.option(
        "--resample",
        metavar="POINTS|FILE",
        help="Interpolate to this many evenly spaced points, or to the frequencies of this file.",
    ),
    click.option(
        "--resample-method",
        type=_choice("linear", "polar"),
        help="Interpolate the real and imaginary parts (linear, the default), or the magnitude and "
        "the phase (polar).",
    ),
    click.option(
        "--renormalize",
        type=float,
        metavar="OHMS",
        help="Renormalize to this impedance at each terminal. A differential port gets twice that.",
    ),
    click.option("--single-ended", is_flag=True, help="Convert mixed-mode data to single-ended."),
    click.option(
        "--mixed-mode",
        type=PAIRS,
        help="Convert to mixed mode with these pairs of ports (positive first), as in 1,2:3,4.",
    ),
    click.option(
        "--ports",
        metavar="PORTS",
        help="Keep only these ports, in this order, as in 3,1. Use d for all differential ports.",
    ),
    click.option(
        "--kind",
        type=_choice("S", "Y", "Z"),
        metavar="S|Y|Z",
        help="Convert to S-, Y- or Z-parameters. S also uses receiver values and switch terms.",
    ),
]

# The key is the name of the writer's argument.
WRITER_OPTIONS = {
    "version": click.option(
        "--format-version",
        "version",
        metavar="VERSION",
        help="The version to write, such as 1.0, 1.1, 2.0 or 2.1 for Touchstone, or 1 to 5 for "
        "sdatb and vdatb.",
    ),
    "force": click.option(
        "--force",
        is_flag=True,
        help="Write the numbers even if the format cannot store something that defines them, such "
        "as the reference impedance.",
    ),
    "unit": click.option(
        "--unit",
        type=_choice("Hz", "kHz", "MHz", "GHz"),
        metavar="Hz|kHz|MHz|GHz",
        help="The frequency unit in Touchstone.",
    ),
    "number_format": click.option(
        "--number-format",
        type=_choice("RI", "MA", "DB"),
        metavar="RI|MA|DB",
        help="The number format in Touchstone and CSV: real and imaginary part (RI), magnitude and "
        "angle (MA), or dB and angle (DB).",
    ),
    "precision": click.option(
        "--precision",
        type=int,
        metavar="DIGITS",
        help="Round the values in Touchstone to this many significant digits.",
    ),
    "covariance": click.option(
        "--covariance",
        type=_choice("full", "parameter", "diagonal"),
        help="How much of the covariance matrix to write in covariance text, such as sdatcv.",
    ),
    "payload_version": click.option(
        "--payload-version",
        type=int,
        metavar="1|2",
        help="The version of the uncertainty encoding in sdatb and vdatb.",
    ),
    "standard": click.option(
        "--standard",
        metavar="LABEL",
        help="Write CITI as a Keysight data-based calibration standard with this label.",
    ),
    "connector": click.option(
        "--connector",
        metavar="CONNECTORS",
        help="The connector of that standard at each port, as in 'APC 3.5 male'.",
    ),
    "table": click.option(
        "--table",
        type=_choice("data", "noise", "results", "curves"),
        help="The table to write as CSV: data or noise for a network, and results or curves for an "
        "A4M log.",
    ),
    "spl": click.option(
        "--spl",
        metavar="HOW|DB",
        help="Add the sound pressure level to the curves of an A4M log in CSV. Say how to use the "
        "stored microphone value (offset, sensitivity or included), or give an offset in dB.",
    ),
    "compress": click.option(
        "--compress/--no-compress", default=None, help="Write with or without gzip compression."
    ),
}


def change_options(command: Command) -> Command:
    for option in reversed(_CHANGES):
        command = option(command)
    return command


def writer_options(command: Command) -> Command:
    for option in reversed(WRITER_OPTIONS.values()):
        command = option(command)
    return command


def require_known_options(format: Format, given: Iterable[str]) -> None:
    """Refuse a writer's option that this format does not have, before any file is read."""
    known = {"version", "force", "compress", *options_of(format.codec)}
    for name in given:
        if name not in known:
            others = [one.name for one in FORMATS.values() if name in options_of(one.codec)]
            raise click.UsageError(
                f"--{name.replace('_', '-')} does not apply to {format.name}; it is an option of "
                + ", ".join(others)
            )
