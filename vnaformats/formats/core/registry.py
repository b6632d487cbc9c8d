"""The list of all formats. A format's module is imported only when it is needed."""

import re
from functools import cache, lru_cache
from importlib import import_module
from typing import NamedTuple

from vnaformats.formats.core.codec import Codec


class Format(NamedTuple):
    """`location` is `module:CODEC` in `formats/`. The first extension is the usual one."""

    name: str
    title: str
    extensions: str
    location: str

    @property
    def codec(self) -> Codec:
        return _codec_at(self.location)


@cache
def _codec_at(location: str) -> Codec:
    module, _, attribute = location.partition(":")
    codec: Codec = getattr(import_module(f"vnaformats.formats.{module}"), attribute)
    return codec


# In an extension, N stands for the number of ports.
_FORMATS = [
    Format("touchstone", "Touchstone", ".ts .sNp .yNp .zNp .gNp .hNp", "touchstone:TOUCHSTONE"),
    Format("citi", "CITIfile", ".cti .citi .cit", "citi:CITI"),
    Format("sdatb", "METAS S-parameters, binary", ".sdatb", "metas.binary:SDATB"),
    Format("sdatx", "METAS S-parameters, XML", ".sdatx", "metas.xml:SDATX"),
    Format(
        "sdatcv", "METAS S-parameters, covariance text", ".sdatcv", "metas.covariance_text:SDATCV"
    ),
    Format("vdatb", "METAS VNA data, binary", ".vdatb", "metas.binary:VDATB"),
    Format("vdatx", "METAS VNA data, XML", ".vdatx", "metas.xml:VDATX"),
    Format("vdatcv", "METAS VNA data, covariance text", ".vdatcv", "metas.covariance_text:VDATCV"),
    Format("scolb", "METAS S-parameter collection, binary", ".scolb", "containers:SCOLB"),
    Format(
        "scolcv", "METAS S-parameter collection, text", ".scolcv", "metas.covariance_text:SCOLCV"
    ),
    Format("vcolb", "METAS VNA data collection, binary", ".vcolb", "containers:VCOLB"),
    Format("vcolcv", "METAS VNA data collection, text", ".vcolcv", "metas.covariance_text:VCOLCV"),
    Format("zip", "ZIP archive with data files", ".zip", "containers:ZIP"),
    Format("pdf", "PDF with embedded data files", ".pdf", "containers:PDF"),
    Format("dcc", "Digital Calibration Certificate", ".xml .dcc", "containers:DCC"),
    Format("ivi", "IVI-6.4 file", ".ivif .h5", "ivi:IVI"),
    Format("a4m", "A4M tester log", ".dat", "a4m:A4M"),
    Format("a4m-dbf", "A4M results table, dBase", ".dbf", "a4m:A4M_DBF"),
    Format("a4m-txt", "A4M results table, text", ".txt", "a4m:A4M_TXT"),
    Format("mdif", "MDIF", ".mdf .mdif", "mdif:MDIF"),
    Format("csv", "Table of network data, CSV export", ".csv", "csv_json:CSV"),
    Format("json", "JSON export", ".json", "csv_json:JSON"),
]
FORMATS = {one.name: one for one in _FORMATS}

# Many kinds of file have these extensions, so they choose a format only for writing.
GENERIC_EXTENSIONS = frozenset({".xml", ".h5", ".dat", ".dbf", ".txt", ".csv", ".json"})

_LONGEST_EXTENSION = 16
_BY_EXTENSION = {extension: one for one in _FORMATS for extension in one.extensions.split()}


def format_named(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise ValueError(f"there is no format {name!r}; the formats are {', '.join(FORMATS)}")
    return FORMATS[name.lower()]


def extension_of(file_name: str) -> str:
    """The extension in lower case, ignoring a final `.gz`."""
    _, dot, extension = file_name.lower().removesuffix(".gz").rpartition(".")
    return dot + extension if dot and extension.isalnum() else ""


def split_extension(file_name: str) -> tuple[str, str]:
    """The name before its extension, and the extension as written, with any `.gz`."""
    length = len(extension_of(file_name)) + len(".gz") * file_name.lower().endswith(".gz")
    cut = len(file_name) - (length if length <= _LONGEST_EXTENSION else 0)
    return file_name[:cut], file_name[cut:]


def format_of_name(file_name: str) -> Format | None:
    return format_of_extension(extension_of(file_name))


@lru_cache(256)
def format_of_extension(extension: str) -> Format | None:
    return _BY_EXTENSION.get(re.sub(r"(?<=^\.[a-z])\d+(?=p$)", "N", extension))
