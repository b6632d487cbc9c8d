"""Qucs datasets. The expected values are worked out from the order in which Qucs writes them."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import named, run

FREQUENCY = [1e9, 2.5e9, 4e9]


def vector(tag, head, values):
    lines = (
        f"  {z.real:+.17e}" + (f"{'+-'[z.imag < 0]}j{abs(z.imag):.17e}" if z.imag else "")
        for z in map(complex, values)
    )
    return f"<{tag} {head}>\n" + "".join(f"{line}\n" for line in lines) + f"</{tag}>\n"


def dataset(independent, dependent):
    text = "<Qucs Dataset 0.0.19>\n"
    text += "".join(vector("indep", f"{n} {len(v)}", v) for n, v in independent.items())
    return (text + "".join(vector("dep", n, v) for n, v in dependent.items())).encode()


def value(receiver, source, frequency, vg=0.0, vd=0.0):
    return complex(receiver / 10 + vg / 100, -source / 10 + frequency / 1e12 + vd / 1e4)


def two_port(spelling="S[{},{}]"):
    places = [(2, 1), (1, 1), (2, 2), (1, 2)]
    return {f"{spelling.format(*p)} frequency": [value(*p, f) for f in FREQUENCY] for p in places}


@pytest.mark.parametrize("spelling", ["S[{},{}]", "S({},{})", "ac.s_{}_{}", "ac.v(s_{}_{})"])
def test_elements_go_by_their_names(spelling):
    network = vf.read(dataset({"frequency": FREQUENCY}, two_port(spelling)), assume="R 25 75")
    want = [[[value(r, s, f) for s in (1, 2)] for r in (1, 2)] for f in FREQUENCY]
    assert network.frequency.tolist() == FREQUENCY
    assert network.s.tolist() == want
    assert (network.z0[0].tolist(), network.z_ref_assumed) == ([25, 75], False)


def test_the_reference_is_marked_as_assumed():
    with pytest.warns(vf.ConformanceWarning, match="QCS001.*50 ohms is assumed"):
        assert vf.read(dataset({"frequency": FREQUENCY}, two_port())).z_ref_assumed


@pytest.mark.parametrize("order", ["frequency Vg Vd", "Vd frequency Vg", "Vg Vd frequency"])
def test_the_first_variable_changes_fastest(order):
    axes = {"frequency": FREQUENCY, "Vg": [-1.0, 0.5], "Vd": [2.0, 3.0, 5.0, 7.0]}
    first, second, third = order.split()
    points = [
        {first: a, second: b, third: c}
        for c in axes[third]
        for b in axes[second]
        for a in axes[first]
    ]
    values = [value(1, 1, one["frequency"], one["Vg"], one["Vd"]) for one in points]
    sweep = vf.read(dataset(axes, {f"S[1,1] {order}": values}), assume="R 50")
    assert len(sweep) == 8
    for member, vg, vd in zip(sweep, sweep.variables["Vg"], sweep.variables["Vd"], strict=True):
        assert member.s.ravel().tolist() == [value(1, 1, f, vg, vd) for f in FREQUENCY]
    assert len(sweep.where(Vg=-1)) == 4


def test_other_results_are_named():
    others = {"Gain frequency": [1, 2, 3], "Z[1,1] frequency": [50, 51, 52]}
    content = dataset({"frequency": FREQUENCY, "Pdc": [0.25]}, two_port() | others)
    with pytest.warns(vf.ConformanceWarning, match=r"'Pdc', 'Gain'.*'Z\[1,1\]' are not read"):
        assert vf.read(content, assume="R 50").kind == "S"


def test_part_of_a_matrix_is_vna_data():
    elements = {"S[3,1]": [1, 2j, -3], "S[1,1]": [4j, -5, 6]}
    dependent = {f"{name} frequency": values for name, values in elements.items()}
    data = vf.read(dataset({"frequency": FREQUENCY}, dependent), assume="R 50")
    for name, values in elements.items():
        assert np.array_equal(data[name].values, values)


@pytest.mark.parametrize(
    "dependent",
    [
        {"S[1,1] frequency": [1, 2]},
        {"S[1,1] frequency Vg": [1, 2, 3]},
        two_port() | two_port("s_{}_{}"),
    ],
)
def test_an_inconsistent_vector_is_refused(dependent):
    with pytest.raises(vf.FormatError, match="QCS002"):
        vf.read(dataset({"frequency": FREQUENCY}, dependent))


def test_a_wrong_count_is_refused():
    content = dataset({"frequency": FREQUENCY}, two_port()).replace(b"frequency 3", b"frequency 4")
    with pytest.raises(vf.FormatError):
        vf.read(named(content, "a.dat"))


def test_a_dataset_without_a_network_is_refused_by_name_and_skipped_in_a_folder(tmp_path):
    (tmp_path / "step.dat").write_bytes(dataset({"time": [0, 1e-9]}, {"out.Vt time": [0, 5]}))
    (tmp_path / "amp.dat").write_bytes(dataset({"frequency": FREQUENCY}, two_port()))
    with pytest.raises(vf.FormatError, match="no S, Y or Z"):
        vf.read(tmp_path / "step.dat")
    out = tmp_path / "out"
    for command in ("check", "info", f"convert {out}/ --to citi", f"convert {out}/all.zip"):
        name, *rest = command.split()
        result = run(name, tmp_path, *rest)
        assert (result.exit_code, "1 file skipped" in result.output) == (0, True), result.output


@pytest.mark.parametrize("word", ["-inf", "+nan+jnan", "+1.5e+00-jinf"])
def test_a_result_that_is_not_finite_does_not_stop_the_reading(word):
    content = (
        "<Qucs Dataset 0.0.19>\n<indep acfrequency 1>\n+1e9\n</indep>\n"
        f"<dep Z[1,1] acfrequency>\n+48-j3\n</dep>\n<dep dB12 acfrequency>\n{word}\n</dep>\n"
    )
    with pytest.warns(vf.ConformanceWarning, match="TXT013"):
        assert vf.read(content.encode()).data.values.tolist() == [[[48 - 3j]]]
