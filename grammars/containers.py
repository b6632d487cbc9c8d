"""Containers: where scolb, vcolb, ZIP, PDF and DCC files keep the data files inside them.

The outer layouts are those of ZIP (PKWARE APPNOTE), PDF (ISO 32000) and XML, and libraries read
them. This grammar declares what METAS VNA Tools adds in chapters 11 and 13 and in appendices A to C
of its data formats: which files are data files, and under which keys and elements they are stored.

A scolb or vcolb file is a ZIP archive of sdatb or vdatb files. Its members are in the order of the
archive's directory, and each is named by its file name without the extension.
"""

from typing import NamedTuple


class Entry(NamedTuple):
    """A name as it appears in a file, and its meaning."""

    name: str
    meaning: str


class Table(NamedTuple):
    """Entries that belong together, as the manual shows them."""

    title: str
    description: str
    entries: tuple[Entry, ...]


EXTENSIONS = Table(
    "Data files",
    "The extensions that VNA Tools looks for in a ZIP, PDF or DCC file (table 6). A star stands "
    "for the number of ports. A container may have other attachments as well.",
    (
        Entry(".sdatb", "S-parameters, binary"),
        Entry(".sdatx", "S-parameters, XML"),
        Entry(".sdatcv", "S-parameters, covariance text"),
        Entry(".s*p", "S-parameters, Touchstone"),
        Entry(".ts", "S-parameters, Touchstone 2"),
        Entry(".vdatb", "VNA data, binary"),
        Entry(".vdatx", "VNA data, XML"),
        Entry(".vdatcv", "VNA data, covariance text"),
        Entry(".cti", "VNA data, CITI"),
        Entry(".citi", "VNA data, CITI"),
    ),
)

NEWER_EXTENSION = Entry(
    ".sndat*",
    "An extension such as .sndatb. It is not in version 2.8.2 of the data formats, so the file is "
    "probably from a newer VNA Tools. It is left out with a warning.",
)
NEWER = Table("Newer data files", "Files that vnaformats cannot read yet.", (NEWER_EXTENSION,))

# The format of the members of each binary collection. It is their extension too.
COLLECTION_MEMBERS = {"scolb": "sdatb", "vcolb": "vdatb"}

MEDIA_TYPE = "application/octet-stream"

ZIP_METHODS = {0: "stored", 8: "deflate"}
ZIP_FIRST_ENTRY = b"PK\x03\x04"
ZIP_END_RECORD = b"PK\x05\x06"
ZIP_END_LAYOUT = "<10xH8xH"  # the number of entries, and the length of the comment that follows
ZIP_ENCRYPTED_FLAG = 0x0001
ZIP_UTF8_FLAG = 0x0800
ZIP_EXTRA_LAYOUT = "<HH"  # the type of an extra field, and the length of the data that follows
ZIP_UNICODE_PATH = 0x7075
ZIP_UNICODE_PATH_LAYOUT = "<BI"  # version 1, and the CRC-32 of the name that the field replaces
ZIP_COMMENT = Entry(
    "ZIP with data files",
    "The archive comment that vnaformats gives a plain ZIP. If the file name is not known, only "
    "this comment distinguishes a plain ZIP of sdatb or vdatb files from a scolb or vcolb.",
)
APPLE_DOUBLE = Entry(
    "\x00\x05\x16\x07",
    "The first bytes of the '._' file of attributes that macOS adds for each file. That file is "
    "not a data file.",
)
ZIP = Table(
    "ZIP",
    "Every entry that is not a folder is an attachment. Entries are stored or deflated, and not "
    "encrypted. An entry's Unicode Path field (0x7075) gives its name. Without that field, the "
    "name is read as UTF-8 if the entry has the UTF-8 flag or the name is valid UTF-8, and "
    "otherwise as code page 437.",
    (ZIP_COMMENT, Entry("00 05 16 07", APPLE_DOUBLE.meaning)),
)

PDF_HEADER = Entry("%PDF-", "Starts the file, within its first 1,024 bytes.")
PDF_END = Entry("%%EOF", "Ends the file, and each revision of it.")
PDF_NAMES = Entry(
    "/Names",
    "In the catalogue, the dictionary of name trees. In a node of a tree, an array of keys, each "
    "followed by its file specification.",
)
PDF_EMBEDDED_FILES = Entry("/EmbeddedFiles", "The name tree of the document's attachments.")
PDF_KIDS = Entry("/Kids", "The nodes below a node of the name tree or of the page tree.")
PDF_PAGES = Entry("/Pages", "In the catalogue, the root of the page tree.")
PDF_ANNOTATIONS = Entry("/Annots", "The annotations of a page.")
PDF_SUBTYPE = Entry("/Subtype", "The kind of an annotation; the media type of an embedded stream.")
PDF_FILE_ATTACHMENT = Entry("/FileAttachment", "The kind of annotation that carries a file.")
PDF_FILE = Entry(
    "/FS",
    "In a file attachment annotation, its file specification. Inside a file specification, the "
    "same key names a file system. There it is ignored, because LaTeX writes /URL even for "
    "embedded files.",
)
PDF_ASSOCIATED = Entry("/AF", "In the catalogue or a page, the associated files of PDF/A-3.")
PDF_UNICODE_NAME = Entry(
    "/UF", "In a file specification, the file name. It takes precedence over /F."
)
PDF_NAME = Entry(
    "/F", "The file name in its older form. Without /UF and /F, the key in the name tree is used."
)
PDF_STREAMS = Entry("/EF", "In a file specification, the embedded stream, under /UF or /F.")
PDF_RELATIONSHIP = Entry("/AFRelationship", "How an associated file relates to the document.")
PDF_DATA = Entry("/Data", "The relationship that calibration certificates state.")
PDF_PARAMETERS = Entry("/Params", "In an embedded stream, a dictionary of the next three keys.")
PDF_SIZE = Entry("/Size", "The number of bytes in the unpacked file.")
PDF_CHECKSUM = Entry("/CheckSum", "The MD5 digest of the unpacked file.")
PDF_MODIFIED = Entry("/ModDate", "When the file was last changed.")
PDF_METADATA = Entry("/Metadata", "In the catalogue, the XMP metadata, which can claim PDF/A.")
PDF_ARCHIVAL_NAMESPACE = "http://www.aiim.org/pdfa/ns/id/"
# The parts of PDF/A that allow any attachment. Part 4 does so only at conformance levels E and F.
PDF_ARCHIVAL_WITH_FILES = ("3", "4E", "4F")
PDF = Table(
    "PDF",
    "Attachments are listed from the name tree, then from the catalogue's associated files, then "
    "page by page. An attachment that appears in several of these places is listed once.",
    (
        *(PDF_HEADER, PDF_END, PDF_NAMES, PDF_EMBEDDED_FILES, PDF_KIDS, PDF_PAGES),
        *(PDF_ANNOTATIONS, PDF_SUBTYPE, PDF_FILE_ATTACHMENT, PDF_FILE, PDF_ASSOCIATED),
        *(PDF_UNICODE_NAME, PDF_NAME, PDF_STREAMS, PDF_RELATIONSHIP, PDF_DATA),
        *(PDF_PARAMETERS, PDF_SIZE, PDF_CHECKSUM, PDF_MODIFIED, PDF_METADATA),
    ),
)

DCC_NAMESPACE = "https://ptb.de/dcc"
DCC_VERSION = Entry("schemaVersion", "An attribute of the root: the version of PTB's schema.")
DCC_ROOT = Entry("digitalCalibrationCertificate", "The root element.")
DCC_RESULTS = Entry("results", "The results of one measurement.")
DCC_RESULT = Entry("result", "One result: a name, then its data.")
DCC_RESULT_DATA = Entry("data", "The data of a result.")
DCC_BYTE_DATA = Entry("byteData", "One embedded file.")
DCC_PATH = (
    DCC_ROOT,
    Entry("measurementResults", "All measurements."),
    Entry("measurementResult", "One measurement."),
    DCC_RESULTS,
    DCC_RESULT,
    DCC_RESULT_DATA,
    DCC_BYTE_DATA,
)
DCC_RESULT_NAME = (
    Entry("name", "The name of a result. vnaformats gives each added file a result of its own."),
    Entry("content", "The text of that name."),
)
DCC_HOLDERS = (
    DCC_BYTE_DATA,
    Entry("document", "The human-readable form of the certificate, such as a PDF."),
    Entry("descriptionData", "A file that describes an item or a contact."),
    Entry("file", "A file in a description, such as a picture."),
)
DCC_FILE_NAME = Entry("fileName", "The file's name. It may be blank, and may repeat.")
DCC_MEDIA_TYPE = Entry("mimeType", "Its media type, which is ignored when reading.")
DCC_CONTENT = Entry("dataBase64", "Its bytes in Base64, with any white space.")
DCC_OLD_CONTENT = Entry("data", "The same, in versions of the schema before 3.")
DCC_SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"
DCC = (
    Table(
        "DCC: the path to a data file",
        "Each element is a child of the one before it, and all are in the namespace "
        f"{DCC_NAMESPACE}.",
        DCC_PATH,
    ),
    Table(
        "DCC: elements that hold a file",
        "These elements have the same type. Each is an attachment, wherever it is in the document.",
        DCC_HOLDERS,
    ),
    Table(
        "DCC: the parts of a file",
        "The children of an element that holds a file.",
        (DCC_FILE_NAME, DCC_MEDIA_TYPE, DCC_CONTENT, DCC_OLD_CONTENT),
    ),
    Table("DCC: other names", "Used when a file is added.", (DCC_VERSION, *DCC_RESULT_NAME)),
)

CMS_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")
CMS_EXTENSION = ".p7m"
# The position of the signed file at each level of the ASN.1 tree: the content of ContentInfo, its
# SignedData, then encapContentInfo, then eContent.
CMS_CONTENT_PATH = (1, 0, 2, 1)
ENVELOPE = Table(
    "Signature envelope",
    f"A signed file can be inside CMS signed data (RFC 5652), usually named {CMS_EXTENSION}. The "
    "file inside is read. The signature is not verified.",
    (
        Entry(
            CMS_SIGNED_DATA.hex(" "),
            "The ASN.1 identifier of signed data, near the start of the file.",
        ),
    ),
)

# Everything above that the manual shows, in order.
TABLES = (EXTENSIONS, NEWER, ZIP, PDF, *DCC, ENVELOPE)
