import numpy as np
import pytest

import vnaformats as vf
from tests.support import CORPUS, codes, needs_corpus, read_quietly, written
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable

FREQUENCY = CitiVariable("FREQ", 2, [1e9, 2e9])


def package(*names, name="DATA", keywords=(), **more):
    """Array number k holds k + 1j at both points, unless its values are given."""
    arrays = {label: np.full(2, k + 1j) for k, label in enumerate(names, 1)}
    return CitiPackage(name, [FREQUENCY], arrays | more.get("given", {}), keywords=keywords)


@pytest.mark.parametrize("spelling", ["S[{},{}]", "S{}{}", "S[{}{}]", "s{}_{}"])
def test_elements_go_by_name_and_not_by_position(spelling):
    names = [spelling.format(*ports) for ports in ["22", "21", "12", "11"]]
    network = package(*names).to_network()
    assert network.data.values[0].real.tolist() == [[4, 3], [2, 1]]


def test_other_arrays_and_keywords_are_reported():
    others = ["S_50[1,1]", "Sopt", "Z0[1]", "Z[1,1]", "S111", "a1/b1"]
    keywords = [("#NA", "POWER1 0"), ("CONSTANT", "N 1"), ("!", "kept")]
    content, dropped = written(package("S", *others, name="RUN", keywords=keywords), "sdatb")
    assert vf.read(content).data.values.ravel().tolist() == [1 + 1j] * 2
    assert dropped == [
        f"CITI arrays ({', '.join(others)})",
        "CITI keywords (#NA, CONSTANT N)",
        "the package name 'RUN'",
        "comments",
    ]


def test_partial_matrix_is_vna_data():
    partial = package("S11", "S21")
    with pytest.raises(vf.ConversionError, match=r"incomplete \(no S\[1,2\]\)"):
        partial.to_network()
    assert list(map(str, vf.read(written(partial, "vdatb")[0]).parameters)) == ["S[1,1]", "S[2,1]"]


def test_ratios_are_vna_data_and_leave_the_network_alone():
    mixed = package("S11", "a1/a2", "b3,1")
    assert list(map(str, mixed.to_vna_data().parameters)) == ["S[1,1]", "a1/a2,2", "b3,1"]
    assert mixed.to_network().ports == (vf.Port(1),)


def test_impedances_are_in_ohms():
    impedance = package(given={"Z[1,1]": np.full(2, 75 + 0j), "PortZ[1]": np.full(2, 25 + 0j)})
    assert impedance.to_network().kind == "Z"
    np.testing.assert_allclose(impedance.to_vna_data().data.values, 0.5)


@pytest.mark.parametrize(
    ("keyword", "factor"),
    [
        (("COMMENT", "#PNA COVERAGEFACTOR 4"), 2),
        (("#", "COVERAGEFACTOR 4"), 2),
        (("COVERAGEFACTOR", "4"), 4),
        (("#PNA", "COVERAGEFACTOR 1"), 1),
    ],
)
@pytest.mark.parametrize(("stated", "parts"), [(0.5, [0.5, 0.5]), (0.5 + 0.25j, [0.5, 0.25])])
def test_uncertainty_is_u_over_the_coverage_factor(keyword, factor, stated, parts):
    standard = package("S", keywords=[keyword], given={"U[1,1]": np.full(2, stated)})
    std = read_quietly(written(standard, "citi")[0]).to_network().data.std
    assert (std[0, 0, 0] * factor).tolist() == parts


def test_negative_u_is_left_behind():
    content, dropped = written(package("S", given={"U": np.full(2, -1.0)}), "sdatb")
    assert dropped == ["CITI arrays (U)"]
    assert not vf.read(content).data.std.any()


@pytest.mark.parametrize("frequency_first", [False, True])
def test_outer_sweep_is_a_collection(frequency_first):
    variables = [CitiVariable("R", 3, [10, 20.5, 30]), FREQUENCY]
    values = np.arange(6).reshape(3, 2) + 0j
    arrays = {"S": values, "PortZ[1]": values + 50}
    if frequency_first:
        variables, arrays = variables[::-1], {name: one.T for name, one in arrays.items()}
    collection = CitiPackage("DATA", variables, arrays).to_network()
    assert collection.names == ["R=10", "R=20.5", "R=30"]
    assert collection[1].data.values.ravel().tolist() == [2, 3]
    assert collection[1].z_ref.values.tolist() == [[52], [53]]


def test_packages_are_a_collection_and_the_rest_is_a_loss():
    memory = package("S", name="MEMORY")
    citi = CitiFile([memory, memory, package("E[1]", name="CAL_SET"), package("S")])
    with pytest.warns(vf.LossWarning, match="'CAL_SET', since"):
        assert citi.to_network().names == ["MEMORY_1", "MEMORY_2", "DATA"]


@pytest.mark.parametrize(
    ("refused", "why"),
    [
        (package("S", name="FORMATTED"), "display values"),
        (package(), "no arrays"),
        (package("S", "S11"), "name the same thing"),
        (package("Y11", "Y21"), "Y-matrix is incomplete"),
        (package("H11"), "two-ports only"),
        (package(given={"S": np.ones(2)}), "without a phase"),
        (CitiPackage("DATA", [CitiVariable("TIME", 1, [0])], {"S": [1j]}), "variables are: TIME"),
    ],
)
def test_package_that_cannot_convert_says_why(refused, why):
    with pytest.raises(vf.ConversionError, match=why):
        refused.to_vna_data()


@needs_corpus
def test_ads_noise_gives_the_noise_figure_beside_it():
    citi = vf.read(CORPUS / "citi" / "hftools+hftools" / "simout.citi")
    noise = citi.to_network().noise
    gamma = noise.gamma_opt
    factor = 10 ** (noise.nf_min / 10) + 4 * noise.rn / noise.z_ref * abs(gamma / (1 + gamma)) ** 2
    np.testing.assert_allclose(10 * np.log10(factor), citi.packages[0].arrays["nf[2]"], rtol=1e-6)


@needs_corpus
@pytest.mark.parametrize("name", ["test_2p_citi_2params_db.cti", "101e16_test_2p_citi_3_ri.cti"])
def test_sweeps_agree_with_scikit_rf(name):
    path = CORPUS / "citi" / "scikit-rf+scikit-rf" / name
    theirs = pytest.importorskip("skrf.io").Citi(str(path)).networks
    for ours, peer in zip(vf.read(path).to_network(), theirs, strict=True):
        np.testing.assert_allclose(ours.data.values, peer.s, rtol=1e-12)


@needs_corpus
def test_corpus_files_convert_and_rewrite():
    paths = [path for path in (CORPUS / "citi").glob("*/*") if path.name != "bad_2.citi"]
    assert paths
    for path in paths:
        citi = read_quietly(path)
        content, dropped = written(citi, "citi")
        assert not dropped
        assert not codes(content) - {"CIT009", "CIT030", "CIT040", "CIT046"}
        assert vf.read(content).summary() == citi.summary()
        assert codes(written(citi.packages[0].to_vna_data(), "citi")[0]) == set()
