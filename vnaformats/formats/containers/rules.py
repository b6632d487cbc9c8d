"""Rules for scolb, vcolb, ZIP, PDF and DCC. The files inside have their own rules."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.containers.samples import (
    DATA,
    DCC,
    DCC_FILE,
    example_pdf,
    example_zip,
    zip_with_field,
)

_LOAD = ("load.sdatb", DATA)
_COPY_AGAIN = "Copy the file again from its source, in binary mode."

_zip_rule = partial(Rule, passing=example_zip, file_name="example.zip")
_scolb_rule = partial(Rule, clause="METAS 11, 13", passing=example_zip, file_name="example.scolb")
_pdf_rule = partial(Rule, passing=example_pdf, file_name="example.pdf")
_dcc_rule = partial(Rule, clause="METAS appendix C", passing=DCC, file_name="example.dcc")

NO_DATA_FILE = _zip_rule(
    "BOX001",
    "no-data-file",
    "warning",
    clause="METAS 11, 13, appendices A to C",
    reason="The container is intact, but none of its files holds data. It is read as an empty "
    "collection.",
    advice="Use 'vnaformats extract' to save the other files inside, or 'vnaformats embed' to add "
    "data files.",
    failing=partial(example_zip, ("readme.txt", b"The data follows by post.\n")),
)
DAMAGED_MEMBER = _zip_rule(
    "BOX002",
    "damaged-attachment",
    "error",
    clause="APPNOTE 4.4.7; ISO 32000-1, 7.11.4; RFC 4648",
    reason="A data file inside the container has a wrong checksum, is cut off, or is not correctly "
    "encoded.",
    advice=_COPY_AGAIN,
    failing=lambda: example_zip().replace(b"%SDATA", b"%SDATE"),
)
ENCRYPTED = _zip_rule(
    "BOX003",
    "encrypted",
    "error",
    clause="vnaformats",
    reason="A data file or the whole document is encrypted.",
    advice="Save an unencrypted copy with the program that encrypted the file. If a PDF opens "
    "without a password, it is enough to install the Python package cryptography.",
    failing=partial(zip_with_field, 8, 1),
)
UNKNOWN_PACKING = _zip_rule(
    "BOX004",
    "unsupported-compression",
    "error",
    clause="vnaformats",
    reason="A data file is compressed with a method that vnaformats cannot unpack while enforcing "
    "its size limit, such as bzip2, LZMA or Deflate64 in a ZIP, or an image filter in a PDF.",
    advice="Unpack the file with another program, or compress it again with the method deflate.",
    failing=partial(zip_with_field, 10, 12),
)
NO_CONTENT = _pdf_rule(
    "BOX005",
    "attachment-without-content",
    "error",
    clause="METAS appendices A to C",
    reason="The container lists a data file, but its content is missing, is present twice, or is "
    "only a link. vnaformats never follows links.",
    advice="Embed the file's content in the container exactly once. Do not use a link.",
    failing=partial(example_pdf, b"null"),
)
SKIPPED = _zip_rule(
    "BOX006",
    "unreadable-attachment",
    "warning",
    clause="vnaformats",
    reason="An attachment without the extension of a data file cannot be unpacked, or it looks "
    "like a data file or a container but cannot be read. Any data in it is missing from the "
    "collection.",
    advice="If the attachment should hold data, give it the extension of its format and check "
    "again to see the fault.",
    failing=partial(example_zip, _LOAD, ("open.bin", DATA[:-4])),
)
ESCAPING_NAME = _zip_rule(
    "BOX007",
    "name-leaves-folder",
    "warning",
    clause="APPNOTE 4.4.17",
    reason="A file name starts with a root folder or a drive letter, or contains '..'. A program "
    "that does not check for this could overwrite a file outside the target folder. 'vnaformats "
    "extract' uses only the last part of such a name.",
    advice="Store the file under a relative name that does not contain '..'.",
    failing=partial(example_zip, ("../load.sdatb", DATA)),
)
REPEATED_NAME = _dcc_rule(
    "BOX008",
    "repeated-name",
    "warning",
    reason="Two data files have the same name, apart from letter case at most, so they can be "
    "selected only by position. In messages, the second one is called 'name (2)'.",
    advice="Give each data file its own name.",
    failing=DCC.replace(DCC_FILE, DCC_FILE * 2),
)
UNLISTED_EXTENSION = _zip_rule(
    "BOX009",
    "unlisted-extension",
    "note",
    clause="METAS appendix A, table 6",
    reason="vnaformats reads this file, but its extension is not among those that VNA Tools "
    "looks for in a container.",
    advice="If VNA Tools must read the file, give it the extension of its format, or convert it "
    "to a format such as sdatb.",
    failing=partial(example_zip, ("load.bin", DATA)),
)
FOREIGN_MEMBER = _scolb_rule(
    "BOX010",
    "member-of-another-format",
    "error",
    reason="A scolb may contain only sdatb files, and a vcolb only vdatb files.",
    advice="Convert the collection to a new scolb or vcolb, or rename it to .zip.",
    failing=partial(example_zip, ("load.s1p", b"# GHz S RI R 50\n1 0.5 0\n")),
)
STRAY_FILE = _scolb_rule(
    "BOX011",
    "stray-file-in-collection",
    "warning",
    reason="A scolb or vcolb may contain only the data files of the collection.",
    advice="Remove the extra file from the archive, or change the archive's extension to .zip.",
    failing=partial(example_zip, _LOAD, ("readme.txt", b"Measured on Monday.\n")),
)
NEWER_MEMBER = _zip_rule(
    "BOX012",
    "member-from-newer-vna-tools",
    "warning",
    clause="METAS appendix A, table 6",
    reason="An extension such as .sndatb is not in version 2.8.2 of the METAS data formats, so the "
    "file is probably from a newer VNA Tools. Its data is missing from the collection.",
    advice="Open the file in VNA Tools and save it as .sdatb, or look for a newer vnaformats.",
    failing=partial(example_zip, _LOAD, ("amplifier.sndatb", b"newer")),
)
TABLE_LEFT_OUT = _zip_rule(
    "BOX013",
    "table-left-out",
    "note",
    clause="vnaformats",
    reason="A CSV table usually only repeats the other data files in its container. It is "
    "therefore read only if the container has no other data file.",
    advice="If you need the table, save it with 'vnaformats extract' and read the saved file.",
    failing=partial(example_zip, _LOAD, ("load.csv", b"Freq(Hz),S11(REAL),S11(IMAG)\n1,0.5,0\n")),
)

DAMAGED_ZIP = _zip_rule(
    "BOX020",
    "damaged-archive",
    "error",
    clause="APPNOTE 4.3",
    reason="The directory at the end of the archive is missing or does not match the entries, so "
    "it is not certain which files the archive contains.",
    advice=_COPY_AGAIN,
    failing=lambda: example_zip()[:-30],
)

DAMAGED_PDF = _pdf_rule(
    "BOX030",
    "damaged-document",
    "error",
    clause="ISO 32000-1, 7.5 and 7.7",
    reason="The document is cut off, or its list of attachments is damaged, so it is not certain "
    "which files it contains.",
    advice=_COPY_AGAIN,
    failing=lambda: example_pdf()[:-30],
)
STALE_PARAMETERS = _pdf_rule(
    "BOX031",
    "wrong-size-or-checksum",
    "warning",
    clause="ISO 32000-1, 7.11.4",
    reason="An embedded data file unpacks with a correct checksum, but it does not match the size "
    "or MD5 digest that the PDF states for it. Either the stated values are wrong, or the file was "
    "replaced later.",
    advice="Compare the data with its source, and embed it again.",
    failing=partial(example_pdf, entries=b"/Params << /Size 1 >>"),
    passing=partial(example_pdf, entries=b"/Params << /Size %d >>" % len(DATA)),
)

NOT_DCC = _dcc_rule(
    "BOX040",
    "not-a-certificate",
    "error",
    reason="The root element of a Digital Calibration Certificate (DCC) must be "
    "digitalCalibrationCertificate.",
    advice="Check that this is the right file: it is not a Digital Calibration Certificate.",
    failing=DCC.replace("digitalCalibrationCertificate", "report"),
)
DCC_SPELLING = _dcc_rule(
    "BOX041",
    "certificate-name-or-namespace",
    "error",
    reason="Names in XML are case-sensitive, and the names in a DCC must be in the namespace "
    "https://ptb.de/dcc. The 'filename' in the appendix of the METAS specification is a misprint "
    "of 'fileName'.",
    advice="Spell the name and the namespace as PTB's schema does.",
    failing=DCC.replace("fileName", "filename"),
)
FILE_NAME_COUNT = _dcc_rule(
    "BOX042",
    "not-one-file-name",
    "error",
    reason="An embedded file must have exactly one fileName element. If it has several, the first "
    "is used.",
    advice="Give the file one fileName element.",
    failing=DCC.replace("<dcc:mimeType>", "<dcc:fileName>b.sdatb</dcc:fileName><dcc:mimeType>"),
)
OFF_PATH = _dcc_rule(
    "BOX043",
    "data-file-outside-results",
    "note",
    reason="vnaformats reads a data file anywhere in the certificate, but VNA Tools looks only at "
    "byteData elements that are directly inside the data element of a result.",
    advice="If VNA Tools must read the file, put it in a byteData element in the data of a result.",
    failing=DCC.replace("dcc:byteData", "dcc:file"),
)
