"""Small containers for the examples of the rules, built so that each can have one chosen fault."""

import binascii
import io
import zlib

from vnaformats.formats.core.example_files import example_sdatb
from vnaformats.grammars.containers import DCC_NAMESPACE

DATA = example_sdatb()

DCC_FILE = f"""\
<dcc:byteData>
  <dcc:fileName>load.sdatb</dcc:fileName>
  <dcc:mimeType>application/octet-stream</dcc:mimeType>
  <dcc:dataBase64>{binascii.b2a_base64(DATA, newline=False).decode()}</dcc:dataBase64>
</dcc:byteData>"""
DCC = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="{DCC_NAMESPACE}" schemaVersion="3.3.0">
<dcc:measurementResults><dcc:measurementResult><dcc:results><dcc:result><dcc:data>
{DCC_FILE}
</dcc:data></dcc:result></dcc:results></dcc:measurementResult></dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
"""


def example_zip(*files: tuple[str, bytes]) -> bytes:
    """Build a ZIP archive without compression. By default it holds one sdatb file."""
    import zipfile

    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files or [("load.sdatb", DATA)]:
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, content)
    return stream.getvalue()


def zip_with_field(offset: int, value: int) -> bytes:
    """An archive with one byte of its first directory entry changed."""
    content = bytearray(example_zip())
    content[content.index(b"PK\x01\x02") + offset] = value
    return bytes(content)


def pdf_of(*objects: bytes) -> bytes:
    """The objects, numbered from 1 with the catalogue first, and their cross-reference table."""
    body, table = b"%PDF-1.7\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    trailer = b"trailer\n<< /Root 1 0 R /Size %d >>\nstartxref\n%d\n%%%%EOF\n"
    return body + table + trailer % (len(objects) + 1, len(body))


def pdf_stream(content: bytes, entries: bytes = b"") -> bytes:
    return b"<< /Length %d %s >>\nstream\n%s\nendstream" % (len(content), entries, content)


def example_pdf(stream: bytes | None = None, *, entries: bytes = b"") -> bytes:
    """One blank page and one attachment. `entries` go into the dictionary of the usual stream."""
    return pdf_of(
        b"<< /Type /Catalog /Pages 2 0 R"
        b" /Names << /EmbeddedFiles << /Names [(load.sdatb) 4 0 R] >> >> >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << >> >>",
        b"<< /Type /Filespec /F (load.sdatb) /UF (load.sdatb) /EF << /F 5 0 R >> >>",
        stream or pdf_stream(zlib.compress(DATA, 0), b"/Filter /FlateDecode " + entries),
    )
