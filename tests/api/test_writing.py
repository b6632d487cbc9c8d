"""Open files of every kind get the same bytes as a path does."""

import gzip
import io

import pytest

import vnaformats as vf
from tests.support import random_network, written

NETWORK = random_network()


@pytest.mark.parametrize("name", ["a.sdatx", "a.sdatb", "a.s2p"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_code_page_and_line_ends_of_a_text_file_do_not_matter(tmp_path, name, encoding):
    with (tmp_path / name).open("w", encoding=encoding, newline="\r\n") as stream:
        vf.write(NETWORK, stream)
    assert (tmp_path / name).read_bytes() == written(NETWORK, name=name)[0]


def test_a_gzip_stream_is_not_compressed_twice(tmp_path):
    with gzip.open(tmp_path / "a.s2p.gz", "wt") as stream:
        vf.write(NETWORK, stream)
    assert (
        gzip.decompress((tmp_path / "a.s2p.gz").read_bytes()) == written(NETWORK, name="a.s2p")[0]
    )


def test_a_string_takes_only_text():
    vf.write(NETWORK, text := io.StringIO(), format="touchstone")
    assert text.getvalue().encode() == written(NETWORK, "touchstone")[0]
    with pytest.raises(ValueError, match="binary stream"):
        vf.write(NETWORK, io.StringIO(), format="sdatb")
