"""Edits of the grammars, each with the same change made by hand to a file."""

import io
import re
import struct
from collections.abc import Callable
from typing import NamedTuple

import h5py
import numpy as np

import vnaformats as vf
from tests.support import EXAMPLES

INPUTS = [
    vf.Input(b"first", "noise", vf.Normal(1.25, 0.375)),
    vf.Input(b"second", "drift", vf.Uniform(-1.5, 2.75)),
]
MATRICES = (np.arange(1, 17) / 64).view(complex).reshape(2, 2, 2)
PLAIN = vf.NetworkData([1.5e9, 2.5e9], MATRICES, z_ref=[50, 75])
UNCERTAIN = PLAIN.replace(
    data=vf.UncertainArray(MATRICES, jacobian=np.arange(1, 33).reshape(16, 2) / 4096, inputs=INPUTS)
)
CONVERTING = UNCERTAIN.replace(
    ports=[1111, 2222],
    conversions=[vf.FrequencyConversion(*[vf.FrequencyMap(3.5, 2.25, 1e6)] * 3)] * 2,
)
STATED = PLAIN.replace(data=vf.UncertainArray(MATRICES, std=np.full((2, 2, 2, 2), 0.25)))
KIT = vf.Collection({"Thru": STATED})
LOG = vf.A4mLog(
    [one for one in vf.read(EXAMPLES / "A4M_STAT.DAT").records if one.version == "3.0"][-1:]
)


def traces():
    """An IVI model holds the names of the file, so the edited package must build its own."""
    scaling = vf.IviFunction("Linear", [10.0, 0.5])
    trace = vf.IviTrace([vf.IviExplicit([1, 2], scaling=scaling)], [vf.IviRange(5, 2)])
    return vf.IviFile([vf.IviDataGroup({"T": trace})])


class Edit(NamedTuple):
    """`old` and `new` are a pattern and its replacement in `grammar`, which `change` mirrors.

    `shown` is a pattern that `explain` and the manual then both contain.
    """

    name: str
    grammar: str
    old: str
    new: str
    sample: tuple
    change: Callable[[bytes], bytes]
    shown: str


def sample(model, format, **options):
    return model, format, options


def replaced(pattern, replacement):
    return lambda content: re.sub(pattern.encode(), replacement.encode(), content)


def repacked(old_layout, new_layout, *values, reverse=False):
    """Changes how some numbers that stand side by side are stored."""
    new = struct.pack(new_layout, *(values[::-1] if reverse else values))
    return lambda content: content.replace(struct.pack(old_layout, *values), new)


def in_hdf5(change):
    def changed(content):
        with h5py.File(stream := io.BytesIO(content), "r+") as file:
            change(file)
        return stream.getvalue()

    return changed


def _rename_start(file):
    attributes = file["T/Independent/0"].attrs
    attributes["First"] = attributes.pop("Start")


def _reverse_sensitivities(content):
    """Reverse the bytes of each sensitivity, which follows a step of 0 or 1 in the file."""
    stored = b"|".join(re.escape(struct.pack("<d", k / 4096)) for k in range(1, 33))
    return re.sub(b"(?<=[\0\1])(?:%b)" % stored, lambda found: found[0][::-1], content)


def _swap_lines(first, second):
    """For whole lines, or elements of the schemas, that follow each other."""
    return rf"(?s)( *{first})( *{second})", r"\2\1"


def _swap_elements(first, second):
    one = r'<xs:element name="{}".*?</xs:element>\n'
    return _swap_lines(one.format(first), one.format(second))


def _swap_tags(first, second):
    return replaced(rf"(<{first}>[^<]*</{first}>)(\s*)(<{second}>[^<]*</{second}>)", r"\3\2\1")


SDATB = sample(CONVERTING, "sdatb", version=4, payload_version=2)
SDATB_1 = sample(
    UNCERTAIN.replace(ports=[1111, 2222]), "sdatb", version=1, payload_version=2, compress=False
)
VDATB = sample(CONVERTING.to_vna_data(), "vdatb", version=4, payload_version=2)
A4M = sample(LOG, "a4m")
SDATX = sample(CONVERTING, "sdatx")
TOUCHSTONE = sample(PLAIN, "touchstone", version="2.0")
CITI = sample(PLAIN, "citi")
SDATCV, SCOLCV = sample(STATED, "sdatcv"), sample(KIT, "scolcv")
IVI = sample(traces, "ivi")
_SWEEP = int(LOG.records[0].start_frequency), int(LOG.records[0].end_frequency)
MDIF = sample(vf.Collection({"Vg=1": PLAIN.replace(z_ref=50)}), "mdif")
_MU_AND_SIGMA = r'("mu" / Float64l \* "[^"]*"), ("sigma" / Float64l \* "[^"]*")\)', r"\2, \1)"

EDITS = [
    Edit(
        "swap mu and sigma",
        "binary/distributions.py",
        *_MU_AND_SIGMA,
        SDATB,
        repacked("<2d", "<2d", 1.25, 0.375, reverse=True),
        r"(?s)sigma.*mu",
    ),
    Edit(
        "swap mu and sigma in version 1",
        "binary/distributions.py",
        *_MU_AND_SIGMA,
        SDATB_1,
        repacked("<2d", "<2d", 1.25, 0.375, reverse=True),
        r"(?s)sigma.*mu",
    ),
    Edit(
        "renumber a distribution",
        "binary/distributions.py",
        r"\b3: Structure",
        "33: Structure",
        SDATB,
        lambda content: content.replace(b"drift\x03", b"drift\x21"),
        "Uniform",
    ),
    Edit(
        "narrow a limit",
        "binary/distributions.py",
        '_LOWER = "a" / Float64l',
        'from construct import Float32b\n_LOWER = "a" / Float32b',
        SDATB,
        repacked("<d", ">f", -1.5),
        "The lower limit",
    ),
    Edit(
        "swap numerator and denominator",
        "binary/metas.py",
        *_swap_lines('"numerator" / Float64l[^\n]*\n', '"denominator" / Float64l[^\n]*\n'),
        VDATB,
        repacked("<2d", "<2d", 3.5, 2.25, reverse=True),
        r"(?s)denominator.*numerator",
    ),
    Edit(
        "big-endian frequencies",
        "binary/metas.py",
        '"<f8"',
        '">f8"',
        SDATB,
        repacked("<2d", ">2d", 1.5e9, 2.5e9),
        "frequencies",
    ),
    Edit(
        "narrow the port number",
        "binary/metas.py",
        '"number" / Int32sl',
        '"number" / Int16sl',
        VDATB,
        lambda content: repacked("<i", "<h", 1111)(repacked("<i", "<h", 2222)(content)),
        "number",
    ),
    Edit(
        "change the header",
        "binary/metas.py",
        "%SDATA",
        "%SPARA",
        SDATB,
        replaced("%SDATA", "%SPARA"),
        "SPARA",
    ),
    Edit(
        "big-endian sensitivities",
        "binary/uncertainty.py",
        '_JACOBI = "jacobi" / Float64l',
        'from construct import Float64b\n_JACOBI = "jacobi" / Float64b',
        SDATB,
        _reverse_sensitivities,
        "jacobi",
    ),
    Edit(
        "swap the ends of the sweep",
        "binary/a4m.py",
        *_swap_lines('"start_frequency" / [^\n]*\n', '"end_frequency" / [^\n]*\n'),
        A4M,
        repacked("<2H", "<2H", *_SWEEP, reverse=True),
        r"(?s)end_frequency.*start_frequency",
    ),
    Edit(
        "big-endian frequencies of a log",
        "binary/a4m.py",
        r'(?s)(from construct import \()(.*cy" / _limited.Int16u)l(.*cy" / _limited.Int16u)l',
        r"\1Int16ub,\2b\3b",
        A4M,
        repacked("<2H", ">2H", *_SWEEP),
        "end_frequency",
    ),
    Edit(
        "swap month and day",
        "binary/a4m.py",
        *_swap_lines('"month" / [^\n]*\n', '"day" / [^\n]*\n'),
        A4M,
        lambda log: log[:16] + log[18:20] + log[16:18] + log[20:],
        r"(?s)\bday.*month",
    ),
    Edit(
        "swap Numerator and Denominator",
        "xsd/metas_types.xsd",
        *_swap_elements("Numerator", "Denominator"),
        SDATX,
        _swap_tags("Numerator", "Denominator"),
        r"(?s)Denominator.*Numerator",
    ),
    Edit(
        "swap mu and sigma in XML",
        "xsd/metas_types.xsd",
        *_swap_elements("mu", "sigma"),
        SDATX,
        _swap_tags("mu", "sigma"),
        r"(?s)sigma.*mu",
    ),
    Edit(
        "rename an element",
        "xsd/metas_types.xsd",
        'name="Jacobi"',
        'name="Slope"',
        SDATX,
        replaced("Jacobi>", "Slope>"),
        "Slope",
    ),
    Edit(
        "rename the root",
        "xsd/sdatx.xsd",
        'name="SParamData"',
        'name="Scattering"',
        SDATX,
        replaced(r"(</?)SParamData\b", r"\1Scattering"),
        "Scattering",
    ),
    Edit(
        "rename a Touchstone keyword",
        "text/touchstone.lark",
        r'"\[Reference\]"i',
        '"[Ohms]"i',
        TOUCHSTONE,
        replaced(r"\[Reference\]", "[Ohms]"),
        "Ohms",
    ),
    Edit(
        "rename the version keyword",
        "text/touchstone.lark",
        r'"\[Version\]"i',
        '"[Edition]"i',
        TOUCHSTONE,
        replaced(r"\[Version\]", "[Edition]"),
        "Edition",
    ),
    Edit(
        "rename a number format",
        "text/touchstone.lark",
        'RI: "RI"i',
        'RI: "XY"i',
        TOUCHSTONE,
        replaced(" RI ", " XY "),
        "XY",
    ),
    Edit(
        "reorder two keywords",
        "text/touchstone.lark",
        r"(option_line _EOL \(later_option_line _EOL\)\*) (number_of_ports _EOL)",
        r"\2 \1",
        TOUCHSTONE,
        replaced(r"(#.*\n)(\[Number of Ports.*\n)", r"\2\1"),
        r"(?s)number_of_ports.*option_line",
    ),
    Edit(
        "rename a CITI keyword",
        "text/citi.lark",
        '"BEGIN"i',
        '"OPEN"i',
        CITI,
        replaced(r"(?m)^BEGIN", "OPEN"),
        "OPEN",
    ),
    Edit(
        "rename the first CITI keyword",
        "text/citi.lark",
        '"CITIFILE"i',
        '"PACKAGE"i',
        CITI,
        replaced("CITIFILE", "PACKAGE"),
        "PACKAGE",
    ),
    Edit(
        "swap two arguments",
        "text/citi.lark",
        "format _BLANK count",
        "count _BLANK format",
        CITI,
        replaced("MAG 2", "2 MAG"),
        "variable",
    ),
    Edit(
        "rename a heading",
        "text/covariance.lark",
        '"Ports"i',
        '"Gates"i',
        SDATCV,
        replaced("Ports", "Gates"),
        "Gates",
    ),
    Edit(
        "rename the keyword of sdatcv",
        "text/covariance.lark",
        '"SDATCV"i',
        '"SPARCV"i',
        SDATCV,
        replaced("SDATCV", "SPARCV"),
        "SPARCV",
    ),
    Edit(
        "rename the covariance labels",
        "text/covariance.lark",
        '"CV"i',
        '"Cov"i',
        SDATCV,
        replaced(r"CV\[", "Cov["),
        "Cov",
    ),
    Edit(
        "reorder a member's block",
        "text/covariance.lark",
        "(number_heading _EOL member_number _EOL) (name_heading _EOL member_name _EOL)",
        r"\2 \1",
        SCOLCV,
        replaced(r"(Number\s+1\s+)(Name\s+Thru\s+)", r"\2\1"),
        r"(?s)member_name.*member_number",
    ),
    Edit(
        "rename an MDIF keyword",
        "text/mdif.lark",
        r"/VAR\\b/i",
        r"/SET\\b/i",
        MDIF,
        replaced("VAR ", "SET "),
        "SET",
    ),
    Edit(
        "swap receiver and source",
        "text/mdif.lark",
        "RECEIVER_DIGIT SOURCE_DIGIT",
        "SOURCE_DIGIT RECEIVER_DIGIT",
        MDIF,
        replaced(r"n(\d)(\d)", r"n\2\1"),
        "column_names",
    ),
    Edit(
        "rename an attribute",
        "hdf5/ivi.py",
        r'Member\("Start"',
        'Member("First"',
        IVI,
        in_hdf5(_rename_start),
        "First",
    ),
    Edit(
        "rename a schema",
        "hdf5/ivi.py",
        r'(Schema\(\s*)"IviRange"',
        r'\1"IviSteps"',
        IVI,
        in_hdf5(lambda file: file["T/Independent/0"].attrs.modify("IviSchema", "IviSteps")),
        "IviSteps",
    ),
]
