import sys

import numpy as np
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network, same_bits
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable
from vnaformats.model.ivi import IviDataGroup, IviExplicit, IviFile, IviRange, IviTrace


def scope():
    time = IviRange(0.0, 3, 0.5, unit="s")
    volts = IviTrace([IviExplicit([1.0, 2, 3], unit="V")], [time])
    amperes = IviTrace([IviExplicit([4.0, 5, 6], unit="A")], [time])
    return IviFile([IviDataGroup({"u": volts, "i": amperes})])


def test_a_network_as_a_dataset():
    noise = vf.Noise([4e9], [0.7], [0.64], [69], [19.0])
    network = random_network(inputs=2, z_ref=[50, 75], noise=noise)
    dataset = network.to_xarray()
    point = dataset.sel(frequency=2e9, receiver="2", source="1")
    assert point.s == network.data.values[1, 1, 0]
    assert [point.s_std_re, point.s_std_im] == network.data.std[1, 1, 0].tolist()
    assert dataset.z_ref.sel(port="2") == 75
    assert (dataset.frequency.units, dataset.z_ref.units, dataset.rn.units) == ("Hz", "ohm", "ohm")
    assert not np.shares_memory(dataset.s.values, network.data.values)


def test_mixed_units_are_a_coordinate():
    dataset = random_network(kind="H").to_xarray()
    assert "units" not in dataset.h.attrs
    assert dataset.unit.values.tolist() == [["ohm", "1"], ["1", "S"]]


def test_vna_data_as_a_dataset():
    network = random_network(z_ref=np.full((3, 2), 75))
    dataset = network.to_vna_data().to_xarray()
    assert same_bits(dataset.value.sel(parameter="S[1,2]"), network.data.values[:, 0, 1])
    assert dataset.z_ref.dims == ("frequency", "port")


def test_citi_as_a_dataset_and_a_frame():
    variables = [CitiVariable("R", 2, [10, 20]), CitiVariable("FREQ", 2, [1e9, 2e9])]
    arrays = {"S[1,1]": [[1, 2j], [3, 4]], "U[1,1]": np.full((2, 2), 0.1 + 0.2j)}
    file = CitiFile([CitiPackage("P", variables, arrays)])
    dataset = file.to_xarray()
    assert dataset["S[1,1]"].sel(R=10, FREQ=2e9) == 2j
    assert (dataset.FREQ.units, dataset.coverage_factor) == ("Hz", 2)
    assert file.to_dataframe().set_index(["R", "FREQ"]).loc[(20, 1e9), "S[1,1]"] == 3


def test_several_traces_give_a_dataset_each():
    datasets = scope().to_xarray()
    assert datasets["i"].dependent_0.sel(independent_0=0.5) == 5
    assert scope().groups[0].traces["u"].to_xarray().dependent_0.units == "V"


def test_different_units_do_not_share_a_column():
    frame = scope().to_dataframe()
    assert frame["dependent_0 (A)"].dropna().tolist() == [4, 5, 6]
    assert frame.attrs["units"]["independent_0"] == "s"


def test_a_network_as_a_frame():
    network = random_network(inputs=2)
    frame = network.to_dataframe()
    assert frame.frequency.tolist() == [1e9, 2e9, 3e9]
    assert same_bits(frame["S[2,1]"], network.data.values[:, 1, 0])
    assert same_bits(frame["S[2,1] std_im"], network.data.std[:, 1, 0, 1])


def test_a4m_as_frames():
    log = vf.read(EXAMPLES / "A4M_STAT.DAT")
    results, curves, last = log.to_dataframe(), log.to_dataframe("curves"), log.records[-1]
    assert results.timestamp.tolist() == [record.timestamp for record in log.records]
    assert results.q_value.iloc[-1] == last.results.values["q_value"]
    chosen = curves[(curves.record == len(log) - 1) & (curves.channel == "C")]
    assert same_bits(chosen.value, last.channel("C").values)
    table = vf.read(EXAMPLES / "A4STAT.DBF")
    assert table.to_dataframe().NUMBER.iloc[-1] == table.rows[-1]["NUMBER"]


@pytest.mark.parametrize(
    ("method", "module", "name"),
    [
        ("to_skrf", "skrf", "scikit-rf"),
        ("to_xarray", "xarray", "xarray"),
        ("to_dataframe", "pandas", "pandas"),
        ("to_gtc", "GTC", "GTC"),
    ],
)
def test_a_missing_library_names_its_command(monkeypatch, method, module, name):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {name}$"):
        getattr(random_network(), method)()
