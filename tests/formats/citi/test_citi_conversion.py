import numpy as np
import pytest

import vnaformats as vf
from tests.support import CORPUS, codes, needs_corpus, read_quietly, written
from vnaformats.formats.core.members import measured, pick_member
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable
from vnaformats.model.errors import Doubt

FREQUENCY = CitiVariable("FREQ", 2, [1e9, 2e9])


def package(*names, name="DATA", keywords=(), **more):
    """Array number k holds k + 1j at both points, unless its values are given."""
    arrays = {label: np.full(2, k + 1j) for k, label in enumerate(names, 1)}
    return CitiPackage(name, [FREQUENCY], arrays | more.get("given", {}), keywords=keywords)


@pytest.mark.parametrize("spelling", ["S[{},{}]", "S{}{}", "S[{}{}]", "s{}_{}", "S({},{})"])
def test_elements_go_by_name_and_not_by_position(spelling):
    names = [spelling.format(*ports) for ports in ["22", "21", "12", "11"]]
    network = package(*names).to_network()
    assert network.data.values[0].real.tolist() == [[4, 3], [2, 1]]


def test_other_arrays_and_keywords_are_reported():
    others = ["S_50[1,1]", "Sopt", "Zin[1]", "Z[1,1]", "S111", "a1/b1"]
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
        (package("S", "S11"), "name the same quantity"),
        (package("Y11", "Y21"), "Y-matrix is incomplete"),
        (package("H11"), "two-ports only"),
        (package(given={"S": np.ones(2)}), "without a phase"),
        (CitiPackage("DATA", [CitiVariable("TIME", 1, [0])], {"S": [1j]}), "is a time sweep"),
        (CitiPackage("DATA", [CitiVariable("Power", 1, [0])], {"S": [1j]}), "is a power sweep"),
        (CitiPackage("DATA", [CitiVariable("Bias", 1, [0])], {"S": [1j]}), "variables are: Bias"),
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


@needs_corpus
def test_files_of_keysight_programs_get_notes_at_most():
    names = ["data.citi", "simout.citi", "flush_thru.cti", "dd_test_seg.citi", "seg_sweep.citi"]
    names += ["test_2p_only_freq_VAR.cti", "test_2p_citi_2params_db.cti", "test_1p_citi.cti"]
    for name in names:
        (path,) = (CORPUS / "citi").glob(f"*/{name}")
        assert {one.severity for one in vf.check(path).diagnostics} <= {"note"}, name


def impedances(**ohms):
    return {f"{name}[1]": np.full(2, value + 0j) for name, value in ohms.items()}


@pytest.mark.parametrize(
    ("given", "z_ref", "waves"),
    [
        (impedances(Zpi=480), 480, "traveling"),
        (impedances(Zvi=400, Zpv=330, Zpi=480), 480, "traveling"),
        ({"ZO": np.full(2, 75.0)}, 75, "traveling"),
    ],
)
def test_impedance_of_a_field_solver_is_the_reference_with_a_warning(given, z_ref, waves):
    with pytest.warns(vf.ConformanceWarning, match="CIT048.*used as the reference"):
        network = vf.read(written(package("S", given=given), "citi")[0]).to_network()
    assert (network.z_ref.values.tolist(), network.waves) == ([z_ref], waves)


@pytest.mark.parametrize(
    "hinted",
    [
        package("S", given=impedances(Z0=42)),
        package("S11", "S21", "S12", "S22", given=impedances(Zpi=480)),
        package("S", keywords=[("#NA", "Z0 7.5E1")]),
        package("S", keywords=[("CONSTANT", "IMPEDANCE 75")]),
        package("S", keywords=[("!", "Reference impedance: 75 ohm")]),
    ],
)
def test_fifty_ohms_is_marked_as_assumed_where_the_file_hints_otherwise(hinted):
    with pytest.warns(vf.ConformanceWarning, match="CIT048.*50 ohms is assumed"):
        network = vf.read(written(hinted, "citi")[0]).to_network()
    assert network.z_ref_assumed
    assert set(network.z_ref.values) == {50}


@pytest.mark.parametrize(
    ("certain", "z_ref"),
    [
        (package("S", given=impedances(Zpi=480, Z0=42, PortZ=75)), 75),
        (package("S", given={"PortZ(1)": np.full(2, 75 + 0j)}), 75),
        (package("S", given=impedances(Zpi=50)), 50),
        (package("S", keywords=[("#NA", "Z0 5.0E1"), ("!", "a load of 75 ohms")]), 50),
    ],
)
def test_reference_that_is_not_in_doubt(certain, z_ref):
    network = vf.read(written(certain, "citi")[0]).to_network()
    assert (network.z_ref.values.tolist(), network.z_ref_assumed) == ([z_ref], False)


def test_inferred_source_port_is_passed_on():
    remarks = []
    measured(package("S11", "a1/a2"), remarks)
    assert remarks == ["The ratio 'a1/a2' names no source port, so it is read as a1/a2,2."]
    assert isinstance(remarks[0], Doubt)


def test_packages_are_members_by_their_position_in_the_file():
    citi = CitiFile([package("E[1]", name="CAL_SET"), package("S", name="RAW"), package("A", "S")])
    assert pick_member(citi, "2", []).to_network().data.values.ravel().tolist() == [1 + 1j] * 2


def test_two_devices_with_equal_numbers_are_not_correlated():
    def load(serial):
        stated = package("S", keywords=[("!", serial)], given={"U": np.full(2, 0.5)})
        return stated.to_network().data[0]

    assert not vf.covariance(load("serial 1"), load("serial 2"))[:2, 2:].any()
    np.testing.assert_allclose(vf.covariance(load("a"), load("a"))[:2, 2:], np.eye(2) * 0.25**2)
