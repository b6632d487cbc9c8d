"""`vf.table`: intervals near zero against Monte Carlo, and the delay against scikit-rf and GTC."""

import json

import numpy as np
import pytest
from scipy import stats

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run
from vnaformats.analysis.tables.digits import lines_of, rounded, rounded_columns

pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore:U would mislead")

UNEVEN = np.array([1.0, 1.1, 1.35, 1.4, 1.9, 2.0]) * 1e9
LINE = 0.8 * np.exp(-2j * np.pi * UNEVEN * 0.31e-9 - 0.2j * (UNEVEN / 1e9) ** 2)


def load(value, std_re=4e-3, std_im=4e-3, correlation=0.0):
    mixed = correlation * std_re * std_im
    covariance = [[std_re**2, mixed], [mixed, std_im**2]]
    return vf.NetworkData([1e9], vf.UncertainArray([complex(value)], covariance=covariance))


def ends(network, name, k=2):
    row = vf.table(network, quantities=name, k=k).to_dataframe().iloc[0]
    return row[f"S[1,1] interval_low_{name}"], row[f"S[1,1] interval_high_{name}"]


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("value", [-0.003 + 0.002j, 0.001 - 0.009j, -0.017 - 0.0001j])
@pytest.mark.parametrize(
    "shape", [(4e-3, 4e-3, 0), (5e-3, 2e-3, -0.7), (1e-3, 4e-3, 1), (4e-3, 0, 0)]
)
def test_intervals_leave_out_the_right_share_of_monte_carlo_draws(value, shape, k):
    network, count, tail = load(value, *shape), 40_000, stats.norm.sf(k)
    draws = network.sample(count, 1).ravel()
    size = abs(draws)
    phase = np.angle(value, deg=True) + np.angle(draws / value, deg=True)
    drawn = {"magnitude": size, "db": 20 * np.log10(size), "vswr": (1 + size) / (1 - size)}
    shares = tail + np.array([-4, 4]) * np.sqrt(tail / count)
    for name, samples in (drawn | {"phase": phase}).items():
        (low, high), slack = ends(network, name, k), np.array([-1, 1]) * samples.std() / 200
        least, most = np.quantile(samples, 1 - shares[::-1]) + slack
        assert least < high < most
        least, most = np.quantile(samples, shares) + slack
        assert least < low < most or low == {"magnitude": 0, "db": -np.inf, "vswr": 1}[name]


@pytest.mark.parametrize("k", [2, 5])
@pytest.mark.parametrize("distance", [1, 3, 4.9])
def test_a_round_uncertainty_gives_the_rice_distribution(distance, k):
    want = 4e-3 * stats.rice(distance).ppf(stats.norm.cdf([-k, k]))
    got = ends(load(4e-3 * distance * np.exp(2j)), "magnitude", k)
    assert got == pytest.approx(want, abs=2e-5)


@pytest.mark.parametrize("value", [0, 1e-4])
def test_a_value_that_cannot_be_told_from_zero_gets_a_bound(value):
    lines = str(vf.table(load(value), quantities="db,magnitude")).splitlines()
    # The Rayleigh distribution has 97.7 % below 2.75 u, which is -39 dB.
    assert "< -39" in lines[2] and "[0.0000, 0.0110]" in lines[2]
    assert "95.4 % coverage interval" in lines[-1]


def test_only_what_is_not_linear_is_marked():
    def marked(value):
        frame = vf.table(load(value), quantities="db,magnitude,phase,real,vswr").to_dataframe()
        return [name.split("_")[-1] for name in frame if "interval_low" in name]

    assert [marked(0.041), marked(0.039), marked(0.99)] == [[], ["db"], ["vswr"]]
    assert marked(0.019) == ["db", "magnitude", "phase", "vswr"]
    assert ends(load(0.995), "vswr") == pytest.approx((1.987 / 0.013, np.inf))


def test_the_csv_file_points_to_its_intervals_and_still_reads_back(tmp_path):
    data = vf.UncertainArray([0.002 - 0.001j, 0.3j], std=[[4e-3, 2e-3], [1e-3, 3e-3]])
    vf.write(vf.NetworkData([1e9, 2e9], data), tmp_path / "load.sdatb")
    result = run("table", tmp_path / "load.sdatb", "-o", tmp_path / "load.csv")
    assert "interval_low" in result.stderr
    with pytest.warns(UserWarning, match="interval"):
        back = vf.read(tmp_path / "load.csv")
    assert np.allclose(back["S11"].values, data.values) and np.allclose(back["S11"].std, data.std)


def test_a_budget_near_zero_gives_the_interval(tmp_path):
    vf.write(load(0.004j), path := tmp_path / "load.sdatb")
    want = 20 * np.log10(4e-3 * stats.rice(1).ppf(stats.norm.cdf([-2, 2])))
    found = json.loads(run("budget", path, "-q", "db", "--json").stdout)
    assert found["coverage_interval"] == pytest.approx(want, abs=0.02)
    assert "+/-" not in run("budget", path, "-q", "db").stdout
    assert "+/-" in run("budget", path, "-q", "real").stdout


def test_a_plot_near_zero_draws_the_interval():
    pytest.importorskip("matplotlib")
    from vnaformats.interop.optional import require

    network = vf.NetworkData([1e9, 2e9], vf.UncertainArray([0.004j, -0.004], std=4e-3))
    figure = network.plot()
    require("matplotlib.pyplot").close(figure)
    heights = figure.axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx(ends(load(0.004), "db"), abs=0.01)
    assert "coverage interval" in figure.axes[0].get_title()


def test_an_uncertain_reference_counts_in_table_and_budget(tmp_path):
    network = load(0, 1e-4, 1e-4).replace(z_ref=vf.UncertainArray([50 + 0j], std=[[1, 0]]))
    table = vf.table(network, quantities="real")
    # A match to 50 + d ohms reflects d / 100 at 50 ohms.
    assert table.to_dataframe()["S[1,1] U_re"][0] == pytest.approx(2 * np.hypot(0.01, 1e-4))
    assert "reference impedance" in str(table)
    vf.write(network, tmp_path / "a.sdatb")
    found = json.loads(run("budget", tmp_path / "a.sdatb", "-q", "real", "--json").stdout)
    assert found["std"] == pytest.approx(np.hypot(0.01, 1e-4))


def test_the_function_prints_as_the_command_does():
    path = EXAMPLES / "attenuator.sdatb"
    table = vf.table(path, parameters=["S21"], quantities=["db", "delay"], k=3, at=[9e9, 2.1e9])
    printed = run("table", path, "-p", "S21", "-q", "db,delay", "-k", 3, "--at", "9GHz,2.1GHz")
    assert printed.stdout == f"{table}\n"
    assert table.frequency.tolist() == [9e9, 2e9]
    assert table.notes[0] == "The nearest points are listed: 2 GHz for 2.1 GHz."
    assert table.to_dataframe().attrs["units"]["S[2,1] delay"] == "s"


def test_the_delay_agrees_with_scikit_rf_and_does_not_depend_on_the_rows_chosen():
    pytest.importorskip("skrf")
    network = vf.NetworkData(UNEVEN, LINE)
    want = network.to_skrf().group_delay[:, 0, 0].real
    for options, rows in ({}, slice(6)), ({"at": 1.4e9}, [3]), ({"band": (1.9e9, None)}, [4, 5]):
        frame = vf.table(network, quantities="delay", **options).to_dataframe()
        np.testing.assert_allclose(frame["S[1,1] delay"], want[rows], rtol=1e-10)


def test_the_uncertainty_of_the_delay_agrees_with_monte_carlo():
    cable = np.exp(-2j * np.pi * UNEVEN * vf.UncertainArray(0.0, std=1e-12))
    data = vf.UncertainArray(LINE, std=[[1e-3, 3e-4]]) * cable
    phases = np.unwrap(np.angle(data.sample(20_000, 0)))
    want = np.gradient(phases, 2 * np.pi * UNEVEN, axis=1).std(axis=0)
    table = vf.table(vf.NetworkData(UNEVEN, data), quantities="delay")
    np.testing.assert_allclose(table.to_dataframe()["S[1,1] U_delay"], 2 * want, rtol=0.02)
    assert not table.notes


def test_doubts_about_a_delay_are_stated():
    values = np.where(np.arange(6) == 0, -1e-3 * LINE, LINE)
    table = vf.table(vf.NetworkData(UNEVEN, vf.UncertainArray(values, std=1e-3)), (), "delay")
    assert np.isnan(table.to_dataframe()["S[1,1] U_delay"]).tolist() == [True] * 2 + [False] * 4
    assert all(words in str(table) for words in ("half a turn", "independent", "near zero"))


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (load(0.5), {"quantities": "delay"}, "at least 2"),
        (vf.NetworkData([2e9, 1e9], [1, 1j]), {"quantities": "delay"}, "rising"),
        (random_network(), {"at": [1e9, 10]}, "10 Hz is outside"),
        (random_network(), {"at": []}, "at least one"),
        (random_network(), {"k": -1}, "positive"),
    ],
)
def test_what_cannot_be_listed_is_refused(data, options, words):
    with pytest.raises(ValueError, match=words):
        vf.table(data, **options)


def test_columns_are_rounded_as_single_numbers_are():
    rng = np.random.default_rng(0)
    special = [0, 0.125, 0.0995, 0.995, 9.9999995, 1e-4, 9.99999996e-5, 1e7, 1e300, np.inf, np.nan]
    numbers = rng.normal(size=3000) * 10.0 ** rng.integers(-14, 9, 3000)
    numbers = np.concatenate([numbers, numbers.round(3), np.repeat(special, 200)])
    values = rng.permutation(numbers) * rng.choice([-1, 1], len(numbers))
    uncertainties = abs(rng.permutation(numbers))
    columns = list(rounded_columns(values, uncertainties))
    got = [tuple(line.split()) for line in lines_of(columns).splitlines()]
    assert got == list(map(rounded, values.tolist(), uncertainties.tolist()))
    assert all(len(set(np.nonzero(column == ord("."))[1])) == 1 for column in columns)


def mean_of_lines(count):
    noise = np.random.default_rng(count).normal(0, 1e-3, (count, len(LINE), 2)) @ [1, 1j]
    return vf.mean([vf.NetworkData(UNEVEN, LINE + one) for one in noise])


@pytest.mark.parametrize("name", ["db", "phase", "real", "imaginary", "vswr", "delay"])
@pytest.mark.parametrize(("count", "k"), [(3, 2), (10, 3)])
def test_few_degrees_of_freedom_are_pointed_out(name, count, k):
    covered = 100 * (1 - 2 * stats.t.sf(k, count - 1))
    needed = stats.t.isf(stats.norm.sf(k), count - 1)
    (note,) = vf.table(mean_of_lines(count), quantities=name, k=k).notes
    assert all(one in note for one in (f"as {count - 1}.", f"{covered:.1f} %", f"k={needed:.2f}"))


def test_degrees_of_freedom_count_only_for_the_listed_quantity(tmp_path):
    mean = mean_of_lines(3)
    gained = mean.replace(data=mean.data * (1 + vf.influence("Gain", vf.Normal(0, 0.02))))
    assert not vf.table(gained, quantities="db").notes
    assert vf.table(gained, quantities="phase").notes
    assert not vf.table(mean_of_lines(30)).notes
    vf.write(gained, path := tmp_path / "mean.sdatb")
    command = "budget", path, "-f", "1GHz", "-q", "phase"
    assert "degrees of freedom:   2\n" in run(*command).stdout
    facts = json.loads(run(*command, "--json").stdout)
    assert facts["dof"] == pytest.approx(2) and "k=4.53" in facts["notes"][0]


def test_an_uncertain_phase_does_not_make_a_level_a_bound():
    low, high = ends(load(-0.9, std_re=1e-5, std_im=0.25), "db")
    assert low == pytest.approx(20 * np.log10(0.89998)) and high > 20 * np.log10(0.902)


def test_a_delay_that_is_negative_in_a_coarse_sweep_is_pointed_out():
    f = np.arange(1, 6) * 1e9
    coarse, fine = (vf.NetworkData(f, np.exp(-2j * np.pi * f * t)) for t in (0.8e-9, 0.2e-9))
    assert "is negative" in vf.table(coarse, quantities="delay").notes[0]
    assert not vf.table(fine, quantities="delay").notes
