"""`extract` and `embed`."""

import errno
import gzip
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from vnaformats.api import attachments
from vnaformats.api.attachments import embed, extract
from vnaformats.formats.containers.file_names import portable_name
from vnaformats.formats.containers.samples import DATA, DCC, DCC_FILE, example_pdf, example_zip

CONTAINERS = {"a.zip": example_zip(), "a.pdf": example_pdf(), "a.xml": DCC.encode()}


def tree(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account may not make symbolic links")


@pytest.mark.parametrize(
    ("stated", "saved"),
    [
        ("run 1/a.s2p", "run 1/a.s2p"),
        ("run\\a.s2p", "run/a.s2p"),
        ("./run//a.s2p", "run/a.s2p"),
        ("../a.s2p", "a.s2p"),
        ("run/../../a.s2p", "a.s2p"),
        ("..\\a.s2p", "a.s2p"),
        ("C:\\lab\\a.s2p", "a.s2p"),
        ("C:a.s2p", "C_a.s2p"),
        ("..", "attachment"),
        (" ", "attachment"),
        (".. /a.s2p", "attachment/a.s2p"),
        (".git/config", "_.git/config"),
        ("NUL.s2p", "_NUL.s2p"),
        ("com1 .txt", "_com1 .txt"),
        ("a.s2p:hidden", "a.s2p_hidden"),
        ("a.s2p. ", "a.s2p"),
        ("\x1b[2Ja?.s2p", "_[2Ja_.s2p"),
        ("é" * 300 + ".s2p", "é" * 100 + ".s2p"),
        ("d/" * 500 + "a.s2p", "a.s2p"),
    ],
    ids=lambda name: ascii(name[:20]),
)
def test_names_are_made_safe(stated, saved, tmp_path):
    assert extract(example_zip((stated, b"x")), tmp_path / "out") == [tmp_path / "out" / saved]
    assert tree(tmp_path) == {f"out/{saved}": b"x"}


def test_absolute_name_stays_inside(tmp_path):
    extract(example_zip((str(tmp_path / "a.txt"), b"x")), tmp_path / "out")
    assert tree(tmp_path) == {"out/a.txt": b"x"}


@given(st.text() | st.text(". /\\:aconul1"))
def test_portable_name_is_one_plain_name_and_stays_so(name):
    result = portable_name(name)
    assert result[0] not in ". "
    assert result[-1] not in ". "
    assert not set(result) & set('<>:"/\\|?*\0')
    assert result.partition(".")[0].strip().lower() not in ("con", "nul", "com1")
    assert portable_name(result) == result


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "load.sdatb").write_bytes(b"mine")
    extract(DCC.replace(DCC_FILE, DCC_FILE * 2).encode(), tmp_path)
    assert tree(tmp_path) == {"load.sdatb": b"mine", "load (2).sdatb": DATA, "load (3).sdatb": DATA}


def test_file_and_folder_of_one_name(tmp_path):
    extract(example_zip(("a", b"1"), ("a/b", b"2"), ("c/d", b"3"), ("c", b"4")), tmp_path)
    assert tree(tmp_path) == {"a": b"1", "a (2)/b": b"2", "c/d": b"3", "c (2)": b"4"}


def test_links_in_the_folder_are_not_followed(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    out.mkdir()
    elsewhere.mkdir()
    link(out / "run", elsewhere)
    link(out / "up", tmp_path)
    link(out / "a.txt", elsewhere / "not there yet")
    extract(example_zip(("run/b", b"1"), ("up/c", b"2"), ("a.txt", b"3")), out)
    assert list(elsewhere.iterdir()) == []
    saved = [(out / name).read_bytes() for name in ("run (2)/b", "up (2)/c", "a (2).txt")]
    assert saved == [b"1", b"2", b"3"]


def test_damaged_data_file_leaves_nothing(tmp_path):
    content = example_zip(("run/a.txt", b"x"), ("b.sdatb", DATA)).replace(b"%SDATA", b"%SDATE")
    with pytest.raises(vf.FormatError, match="BOX002"):
        extract(content, tmp_path / "new" / "out")
    assert list(tmp_path.iterdir()) == []


def test_damaged_picture_is_left_out_with_a_warning(tmp_path):
    content = example_zip(("a.png", b"picture"), ("b.sdatb", DATA)).replace(b"picture", b"pasture")
    with pytest.warns(vf.ConformanceWarning, match="a.png"):
        extract(content, tmp_path)
    assert tree(tmp_path) == {"b.sdatb": DATA}


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "disk full"), KeyboardInterrupt()])
def test_failure_while_writing_leaves_nothing(fault, tmp_path, monkeypatch):
    def write_only_the_first(path, pieces):
        if path.name != "a":
            raise fault
        path.write_bytes(b"".join(pieces))

    monkeypatch.setattr(attachments, "replace_atomically", write_only_the_first)
    with pytest.raises(type(fault)):
        extract(example_zip(("a", b"1"), ("b", b"2")), tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_data_file_is_no_container(tmp_path):
    with pytest.raises(vf.ConversionError, match="not a container"):
        extract(DATA, tmp_path)


@pytest.mark.parametrize("name", CONTAINERS)
def test_embedded_files_come_out_as_they_went_in(name, tmp_path):
    files = {"Maß & Zahl.bin": bytes(range(256)), "empty.txt": b""}
    for file_name, content in (files | {name: CONTAINERS[name]}).items():
        (tmp_path / file_name).write_bytes(content)
    embed(tmp_path / name, [tmp_path / one for one in files], tmp_path / name)
    extract(tmp_path / name, tmp_path / "out")
    assert tree(tmp_path / "out") == files | {"load.sdatb": DATA}


@pytest.mark.parametrize("name", CONTAINERS)
def test_embedding_replaces_nothing(name, tmp_path):
    (tmp_path / "LOAD.sdatb").write_bytes(DATA)
    with pytest.raises(vf.ConversionError, match="already has"):
        embed(CONTAINERS[name], [tmp_path / "LOAD.sdatb"], tmp_path / name)
    assert not (tmp_path / name).exists()


def test_only_an_archive_can_be_new(tmp_path):
    (file := tmp_path / "a.sdatb").write_bytes(DATA)
    embed(tmp_path / "new.zip", [file], tmp_path / "new.zip")
    with zipfile.ZipFile(tmp_path / "new.zip") as archive:
        assert archive.read("a.sdatb") == DATA
    with pytest.raises(FileNotFoundError):
        embed(tmp_path / "new.pdf", [file], tmp_path / "new.pdf")


def test_target_named_gz_is_compressed(tmp_path):
    (file := tmp_path / "a.sdatb").write_bytes(DATA)
    embed(DCC.encode(), [file], tmp_path / "out.xml.gz")
    assert gzip.decompress((tmp_path / "out.xml.gz").read_bytes()).startswith(b"<?xml")


@pytest.mark.parametrize(
    ("names", "target", "message"),
    [
        (["a.s1p"], "out.scolb", "holds only .sdatb"),
        (["a.s1p"], "out.pdf", "container is scolb"),
        (["a.s1p", "a.s1p"], "out.zip", "two of the files"),
        ([], "out.zip", "no file"),
    ],
)
def test_what_does_not_fit_is_refused(names, target, message, tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S RI R 50\n1 0 0\n")
    with pytest.raises(ValueError, match=message):
        embed(example_zip(), [tmp_path / name for name in names], tmp_path / target)


def test_adding_an_unreadable_data_file_gives_a_warning(tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S RI R 50\n1 0 0\n2 0\n")
    with pytest.warns(vf.ConformanceWarning, match=r"(?s)a\.s1p:3.*TS040.*cannot be read"):
        embed(example_zip(), tmp_path / "a.s1p", tmp_path / "out.zip")
