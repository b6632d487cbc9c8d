"""`vnaformats combine` writes what the functions of the same names give."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import run

A, B, C = "a.s2p", "b.s2p", "c.s2p"


@pytest.fixture(autouse=True)
def _three_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate([A, B, C]):
        values = np.random.default_rng(seed).normal(0, 0.3, (2, 2, 2, 2)) @ [1, 1j]
        vf.write(vf.NetworkData([1e9, 2e9], values), name)


@pytest.mark.parametrize(
    ("words", "function"),
    [
        ("mean a.s2p b.s2p c.s2p", lambda: vf.mean([A, B, C])),
        ("merge a.s2p b.s2p --keep last", lambda: vf.read(B)),
        ("cascade c.s2p a.s2p b.s2p", lambda: vf.cascade(C, A, B)),
        ("deembed a.s2p b.s2p c.s2p", lambda: vf.deembed(A, B, C)),
        ("deembed a.s2p --right b.s2p --left c.s2p", lambda: vf.deembed(A, C, B)),
        ("deembed a.s2p --right b.s2p", lambda: vf.deembed(A, right=B)),
        (
            "assemble a.s2p b.s2p c.s2p --keep mean",
            lambda: vf.assemble({(1, 2): A, (1, 3): B, (2, 3): C}, "mean"),
        ),
        (
            "assemble a.s2p b.s2p c.s2p --keep last --ports 3,2:1,2:1,3",
            lambda: vf.assemble({(3, 2): A, (1, 2): B, (1, 3): C}, "last"),
        ),
    ],
)
def test_each_operation(words, function):
    result = run("combine", *words.split(), "-o", "out.sdatb")
    assert result.exit_code == 0, result.output
    got, want = vf.read("out.sdatb"), function()
    assert_allclose(got.s, want.s)
    assert_allclose(got.data.std, want.data.std)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("mean a.s2p b.s2p -o out.s2p", 0, "dropped: uncertainty"),
        ("assemble a.s2p b.s2p c.s2p --keep mean -o out.s3p", 0, "--ports 1,2:1,3:2,3"),
        ("assemble a.s2p b.s2p c.s2p -o out.s3p", 1, "--keep mean"),
        ("assemble a.s2p b.s2p -o out.s3p", 2, "--ports"),
        ("mean a.s2p b.s2p -o b.s2p", 2, "also an input"),
        ("mean a.s2p b.s2p --left c.s2p -o out.s2p", 2, "--left does not apply"),
        ("mean a.s2p -o out.s2p", 2, "at least 2"),
        ("deembed a.s2p -o out.s2p", 2, "--left"),
        ("cascade a.s2p -o out.s2p", 2, "two files"),
    ],
)
def test_what_the_command_says(words, status, said):
    result = run("combine", *words.split())
    assert (result.exit_code, said in result.output) == (status, True), result.output


def test_convert_interpolates_in_polar_form_and_says_when_to():
    vf.write(vf.NetworkData([1e9, 2e9], [1, -1j]), "line.s1p")
    arguments = ["convert", "line.s1p", "fine.s1p", "--resample", "3"]
    assert "--resample-method polar" in run(*arguments).output
    run(*arguments, "--resample-method", "polar", "--overwrite")
    assert_allclose(vf.read("fine.s1p").s[1], np.exp(-0.25j * np.pi))


def test_convert_calculates_s_parameters_from_receivers():
    vf.write(vf.VnaData([1e9], [[2j, 0.5]], ["a1,1", "b1,1"]), "raw.vdatb")
    run("convert", "raw.vdatb", "ratio.s1p", "--kind", "S")
    assert_allclose(vf.read("ratio.s1p").s, -0.25j)
