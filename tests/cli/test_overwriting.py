"""`convert` destroys nothing that it was not told to replace."""

import os
import zipfile
from pathlib import Path

import pytest

import vnaformats as vf
from tests.support import random_network, run


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(*names):
    for seed, name in enumerate(names):
        vf.write(random_network(seed=seed), name)
    return Path(names[-1]).read_bytes()


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("a.s2p b.s2p", "--to citi"),
        ("a.s2p b.s2p", "--to touchstone"),
        ("a.s2p b.s2p c.s2p", "--to scolb"),
        ("a.s2p b.sdatb", "--to citi --force"),
        ("a.cti b.cti c.cti", ""),
    ],
)
def test_the_last_file_of_a_wildcard_stays(names, options):
    before, last = make(*names.split()), Path(names.split()[-1])
    result = run("convert", *names.split(), *options.split())
    assert (result.exit_code, last.read_bytes()) == (2, before)
    assert run("convert", *names.split(), *options.split(), "--overwrite").exit_code == 0
    assert last.read_bytes() != before


def test_two_names_that_may_be_a_wildcard_leave_a_copy():
    before = make("a.s2p", "b.s2p")
    assert run("convert", "a.s2p", "b.s2p").exit_code == 0
    assert Path("b.s2p.bak").read_bytes() == before


@pytest.mark.parametrize(
    "line", ["a.cti b.cti c.cti", "a.cti out.txt --to touchstone", "a.cti b.cti kit.zip"]
)
def test_an_earlier_output_is_replaced(line):
    for order in (("a.cti", "b.cti"), ("b.cti", "a.cti")):
        make(*order)
        assert run("convert", *line.split()).exit_code == 0
    assert len(list(Path().iterdir())) == 3


def test_an_archive_keeps_its_files():
    make("a.s2p")
    with zipfile.ZipFile("old.zip", "w") as archive:
        archive.writestr("notes.txt", "keep")
    assert "embed" in run("convert", "a.s2p", "old.zip").stderr
    assert zipfile.ZipFile("old.zip").namelist() == ["notes.txt"]


@pytest.mark.skipif(getattr(os, "geteuid", lambda: 1)() == 0, reason="root may write any file")
def test_a_write_protected_file_stays():
    before = make("a.sdatb", "b.s2p")
    Path("b.s2p").chmod(0o444)
    assert run("convert", "a.sdatb", "b.s2p").exit_code == 2
    assert Path("b.s2p").read_bytes() == before


def test_the_output_of_an_earlier_run_is_not_an_input():
    make("a.s2p")
    for _ in range(2):
        assert run("convert", ".", "out", "--to", "citi").exit_code == 0
    assert list(Path("out").rglob("*")) == [Path("out/a.cti")]
