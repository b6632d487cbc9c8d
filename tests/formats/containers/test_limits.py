"""Containers stay within the limits, and bombs are refused in little memory."""

import gzip
import os
import struct
import subprocess
import sys
import zlib

import pytest

import vnaformats as vf
from vnaformats.formats.containers.samples import (
    DATA,
    DCC,
    DCC_FILE,
    example_pdf,
    example_zip,
    pdf_of,
    pdf_stream,
)

MIB = 1 << 20
FLATE = b"/Filter /FlateDecode"
CAPPED_CHECK = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
import vnaformats as vf
for path in sys.argv[1:]:
    print(repr(str(vf.check(path))))
"""


def deflated_blanks(mebibytes):
    """A raw deflate stream. After a full flush a block stands alone, so it can be repeated."""
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b" " * MIB) + packer.flush(zlib.Z_FULL_FLUSH)
    return block * mebibytes + packer.flush()


def flate_blanks(mebibytes):
    size = mebibytes * MIB
    adler = (size + 32 * size * (size + 1) // 2) % 65521, (1 + 32 * size) % 65521
    return b"\x78\x9c" + deflated_blanks(mebibytes) + struct.pack(">HH", *adler)


def zip_of_blanks(mebibytes, declared):
    content = bytearray(example_zip(("a.s2p", deflated_blanks(mebibytes))))
    for method_at in (8, content.rindex(b"PK\x01\x02") + 10):
        struct.pack_into("<H", content, method_at, 8)
        struct.pack_into("<I", content, method_at + 14, declared)
    return bytes(content)


def pdf_of_many(count, stream):
    names = b"".join(b"(%d.s2p) << /EF << /F 2 0 R >> >> " % number for number in range(count))
    return pdf_of(
        b"<< /Type /Catalog /Names << /EmbeddedFiles << /Names [%s] >> >> >>" % names, stream
    )


def pdf_with_packed_table(mebibytes):
    table = pdf_stream(flate_blanks(mebibytes), b"/Type /XRef /Size 2 /W [1 2 1] " + FLATE)
    return b"%PDF-1.7\n1 0 obj\n" + table + b"\nendobj\nstartxref\n9\n%%EOF\n"


def bombs():
    gzipped = b"\x1f\x8b\x08" + bytes(7) + deflated_blanks(2048) + bytes(8)
    twice = pdf_stream(zlib.compress(flate_blanks(2048)), b"/Filter [/FlateDecode /FlateDecode]")
    return {
        "plain.zip": zip_of_blanks(2048, 2048 * MIB),
        "nested.zip": example_zip(("inner.zip", zip_of_blanks(2048, 2048 * MIB))),
        "gzipped-member.zip": example_zip(("a.sdatb", gzipped)),
        "twice.pdf": example_pdf(twice),
        "table.pdf": pdf_with_packed_table(60),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set with setrlimit")
def test_bombs_are_refused_by_name_under_a_memory_cap(tmp_path):
    files = bombs() | {"understated.zip": zip_of_blanks(2048, 100)}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    result = subprocess.run(
        [sys.executable, "-c", CAPPED_CHECK, *files],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert result.stderr == ""
    reports = dict(zip(files, result.stdout.splitlines(), strict=True))
    assert "BOX002" in reports.pop("understated.zip")
    assert [
        name for name, text in reports.items() if "limit --max-expanded-bytes" not in text
    ] == []


THREE_FILES = {
    "zip": example_zip(*[(f"{number}.sdatb", DATA) for number in range(3)]),
    "pdf": pdf_of_many(3, pdf_stream(zlib.compress(DATA), FLATE)),
    "dcc": DCC.replace(DCC_FILE, DCC_FILE * 3).encode(),
}


@pytest.mark.parametrize("content", THREE_FILES.values(), ids=THREE_FILES)
def test_members(content):
    assert len(vf.read(content, limits=vf.Limits(members=3))) == 3
    with pytest.raises(vf.FormatError, match=r"limit --max-members .*, which is 2"):
        vf.read(content, limits=vf.Limits(members=2))


@pytest.mark.parametrize("format", ["zip", "pdf"])
def test_expanded_size_is_a_total(format):
    content, size = THREE_FILES[format], 3 * len(DATA)
    assert len(vf.read(content, limits=vf.Limits(expanded_bytes=size))) == 3
    with pytest.raises(vf.FormatError, match="limit --max-expanded-bytes"):
        vf.read(content, limits=vf.Limits(expanded_bytes=size - 1))


def test_streams_of_a_pdf_are_measured_together_before_any_is_read():
    content = pdf_of_many(4, pdf_stream(flate_blanks(1), FLATE))
    (found,) = vf.check(content, limits=vf.Limits(expanded_bytes=3 * MIB)).diagnostics
    assert (found.code, found.member) == ("GEN004", None)


def test_limit_holds_for_files_that_are_not_named_as_data():
    content = example_zip(("blob", gzip.compress(b" " * 5000)))
    with pytest.raises(vf.FormatError, match="limit --max-expanded-bytes"):
        vf.read(content, limits=vf.Limits(expanded_bytes=1000))


def test_filter_left_to_pypdf_is_bounded():
    stream = pdf_stream(b"\x81 " * 100_000 + b"\x80", b"/Filter /RunLengthDecode")
    with pytest.raises(vf.FormatError, match="limit --max-expanded-bytes"):
        vf.read(example_pdf(stream))


def test_nesting():
    content = example_zip()
    for _ in range(40):
        content = example_zip(("inner.zip", content))
    with pytest.raises(vf.FormatError, match=r"limit --max-nesting .*, which is 32"):
        vf.read(content)
    assert vf.check(content, limits=vf.Limits(nesting=41)).ok
