"""The formats that come with vnaformats. A format's module is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from vnaformats.diagnostics.catalogue import rules_in
from vnaformats.formats.core.format import Format
from vnaformats.grammars import FOLDER
from vnaformats.importing import imported
from vnaformats.parsing import signatures
from vnaformats.parsing.signatures import BINARY, ZIP, keyword_alone, schema_root, xml_root

if TYPE_CHECKING:
    from vnaformats.diagnostics import Rule
    from vnaformats.formats.core.codec import Codec


class BuiltIn(Format):
    """A format that brings a whole codec, in place of `to_model` and `from_model`.

    codec: `module:NAME` in `formats/`. The rules and fixes are in the same package.
    layouts: the files in `grammars/` that its manual shows, the main one first.
    root: the struct of a whole file, for a binary format.
    hint: a pattern that only suggests the format. It counts if the file's name gives no format.
    evidence: a stricter pattern than the signature, for one that other text may have by chance.
        Without it, a file with a general name such as .txt is not claimed in a folder.
    is_vague: unrelated files often match the signature, as a Markdown heading or any HDF5 file
        does. If such a file in a container cannot be read, that is not reported.
    members: for a collection, the formats in which one of its data sets is written alone.
    """

    def __init__(
        self,
        name: str,
        title: str,
        extensions: str,
        *,
        codec: str,
        layouts: str = "",
        root: str | None = None,
        signature: bytes | Callable[[], bytes] | None = None,
        hint: bytes | None = None,
        evidence: Callable[[], bytes] | None = None,
        is_vague: bool = False,
        members: str = "",
    ) -> None:
        self.layouts, self.hint, self._codec = tuple(layouts.split()), hint, codec
        self._pattern, self._evidence = signature, evidence
        self.is_vague, self.members = is_vague, tuple(members.split())
        main = root or next((one for one in self.layouts[:1] if not one.endswith(".py")), None)
        grammar = None if main is None else f"{FOLDER}/{main}"
        super().__init__(name, extensions=extensions, grammar=grammar, title=title)

    @cached_property
    def signature(self) -> bytes | None:
        return self._pattern() if callable(self._pattern) else self._pattern

    @cached_property
    def evidence(self) -> bytes | None:
        return self._evidence() if self._evidence else None

    @cached_property
    def codec(self) -> Codec:
        module, _, attribute = self._codec.partition(":")
        codec: Codec = getattr(imported(f"vnaformats.formats.{module}"), attribute)
        return codec

    @property
    def rules(self) -> tuple[Rule, ...]:
        family = self._codec.partition(":")[0]
        package, parent = (f"vnaformats.formats.{one}" for one in (family, family.split(".")[0]))
        shared = rules_in(parent, deep=False) if parent != package else ()
        return (*shared, *rules_in(package))


def _metas_binary(name: str, content: str) -> BuiltIn:
    return BuiltIn(
        name,
        f"METAS {content}, binary",
        f".{name}",
        codec=f"metas.binary:{name.upper()}",
        layouts="binary/metas.py",
        root=f"binary/whole_files.py:{name.title()}",
        signature=BINARY,
    )


def _metas_xml(name: str, content: str) -> BuiltIn:
    return BuiltIn(
        name,
        f"METAS {content}, XML",
        f".{name}",
        codec=f"metas.xml:{name.upper()}",
        layouts=f"xsd/{name}.xsd xsd/metas_types.xsd",
        signature=partial(schema_root, name),
        evidence=signatures.xml_evidence,
    )


def _metas_text(name: str, title: str, *more_keywords: str, members: str = "") -> BuiltIn:
    return BuiltIn(
        name,
        f"METAS {title}",
        f".{name}",
        codec=f"metas.covariance_text:{name.upper()}",
        layouts="text/covariance.lark text/names.lark text/numbers.lark",
        signature=partial(keyword_alone, "covariance", name.upper(), *more_keywords),
        evidence=partial(
            signatures.early_keyword_alone, "covariance", name.upper(), *more_keywords
        ),
        members=members,
    )


def _container(
    name: str,
    title: str,
    extensions: str,
    signature: bytes,
    members: str = "",
    evidence: Callable[[], bytes] | None = None,
) -> BuiltIn:
    codec = f"containers:{name.upper()}"
    return BuiltIn(
        name,
        title,
        extensions,
        codec=codec,
        layouts="containers.py",
        signature=signature,
        evidence=evidence,
        members=members,
    )


_BINARY_MEMBERS = "sdatb vdatb"
_TEXT_MEMBERS = "sdatcv vdatcv"

# If two signatures match at the same place, the format that stands first here is tried first.
BUILT_IN = (
    BuiltIn(
        "touchstone",
        "Touchstone",
        ".ts .sNp .yNp .zNp .gNp .hNp",
        codec="touchstone:TOUCHSTONE",
        layouts="text/touchstone.lark text/touchstone_comments.lark text/numbers.lark",
        signature=signatures.touchstone,
        hint=signatures.COMMENT_OR_NUMBERS,
        evidence=signatures.touchstone_evidence,
        is_vague=True,
    ),
    BuiltIn(
        "citi",
        "CITIfile",
        ".cti .citi .cit",
        codec="citi:CITI",
        layouts="text/citi.lark text/citi_names.lark",
        signature=signatures.citi,
        evidence=signatures.citi_evidence,
    ),
    _metas_binary("sdatb", "S-parameters"),
    _metas_xml("sdatx", "S-parameters"),
    _metas_text("sdatcv", "S-parameters, covariance text"),
    _metas_binary("vdatb", "VNA data"),
    _metas_xml("vdatx", "VNA data"),
    _metas_text("vdatcv", "VNA data, covariance text"),
    _container("scolb", "METAS S-parameter collection, binary", ".scolb", ZIP, _BINARY_MEMBERS),
    _metas_text("scolcv", "S-parameter collection, text", members=_TEXT_MEMBERS),
    _container("vcolb", "METAS VNA data collection, binary", ".vcolb", ZIP, _BINARY_MEMBERS),
    _metas_text("vcolcv", "VNA data collection, text", "VCOLCV_WITH_ZERO", members=_TEXT_MEMBERS),
    _container("zip", "ZIP archive with data files", ".zip", ZIP),
    _container("pdf", "PDF with embedded data files", ".pdf", signatures.PDF),
    _container(
        "dcc",
        "Digital Calibration Certificate",
        ".xml .dcc",
        xml_root(b"digitalCalibrationCertificate"),
        evidence=signatures.xml_evidence,
    ),
    BuiltIn(
        "ivi",
        "IVI-6.4 file",
        ".ivif .h5",
        codec="ivi:IVI",
        layouts="hdf5/ivi.py hdf5/functions.py hdf5/network.py text/units.lark",
        signature=signatures.HDF5,
        is_vague=True,
    ),
    BuiltIn(
        "a4m",
        "A4M tester log",
        ".dat",
        codec="a4m:A4M",
        layouts="binary/a4m.py",
        root="binary/whole_files.py:A4mLog",
        signature=BINARY,
        is_vague=True,
    ),
    BuiltIn(
        "a4m-dbf",
        "A4M results table, dBase",
        ".dbf",
        codec="a4m:A4M_DBF",
        layouts="binary/dbase.py binary/a4m_table.py",
        root="binary/whole_files.py:DbaseTable",
        signature=BINARY,
        is_vague=True,
    ),
    BuiltIn(
        "a4m-txt",
        "A4M results table, text",
        ".txt",
        codec="a4m:A4M_TXT",
        layouts="binary/a4m_table.py",
        signature=signatures.ROW_WITH_VERDICTS,
        is_vague=True,
    ),
    BuiltIn(
        "mdif",
        "MDIF",
        ".mdf .mdif",
        codec="mdif:MDIF",
        layouts="text/mdif.lark text/numbers.lark",
        signature=signatures.mdif,
        evidence=signatures.mdif_evidence,
    ),
    BuiltIn(
        "csv",
        "Table of network data, CSV export",
        ".csv",
        codec="csv_json:CSV",
        layouts="text/tables.lark text/numbers.lark",
        signature=signatures.HEADINGS,
    ),
    BuiltIn("json", "JSON export", ".json", codec="csv_json:JSON"),
)

# The formats to try for a member of a collection: zip for a nested collection, then the formats
# that VNA Tools reads, starting with those that lose least.
PREFERRED_FOR_MEMBERS = ("zip", "sdatb", "vdatb", "touchstone", "sdatcv", "vdatcv", "citi")

# These use only the public interface, and are loaded together with the installed plug-ins.
SHIPPED_PLUG_INS = {"qucs": "vnaformats.formats.qucs:QUCS"}
