import csv
import io
import json
import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vnaformats as vf
from tests.formats.ivi import handmade
from tests.support import EXAMPLE_FILES, random_network, read_quietly, same_bits, written
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mResults
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable
from vnaformats.model.ivi import IviDataGroup, IviFile, IviTrace

NOISE = vf.Noise([4e9], [0.7], [0.64], [69], [19.0])


def as_csv(data, **options):
    content, dropped = written(data, "csv", **options)
    reader = csv.DictReader(io.StringIO(content.decode(), newline=""), strict=True)
    return list(reader), dropped


def as_json(data):
    content, dropped = written(data, "json")
    return json.loads(content, parse_constant=pytest.fail), dropped


def column(rows, heading):
    return [float(row[heading]) for row in rows]


def log():
    channel = A4mChannel("A", [0, 1024, 2048])
    results = A4mResults("op", {"polarity": "rejected"}, {"q_value": "0.60", "f_value": "1,250"})
    moment = datetime(2007, 1, 17, 9, 30)
    return A4mLog([A4mRecord("W8", moment, 100, 10000, [channel], results=results)])


@pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.name)
def test_every_example_exports(path):
    data = read_quietly(path)
    rows, _ = as_csv(data)
    assert rows
    assert all(None not in row and None not in row.values() for row in rows)
    assert as_json(data)[0]["type"]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats().map(lambda x: math.nan if x != x else x), min_size=2, max_size=8))
def test_doubles_keep_their_bits(numbers):
    values = np.array([numbers, numbers[::-1]]).T.copy().view(complex)[:, 0]
    network = vf.NetworkData(np.arange(len(values)), values)
    assert same_bits(column(as_csv(network)[0], "S[1,1] re"), numbers)
    imaginary = np.array(as_json(network)[0]["data"]["im"], object).astype(float)
    assert same_bits(imaginary.ravel(), numbers[::-1])


def test_csv_has_each_value_with_its_uncertainty_and_reference():
    network = random_network(inputs=3, z_ref=[50, 75 + 1j])
    rows, dropped = as_csv(network)
    covariance = network.data[1, 1, 0].covariance()
    std = np.sqrt(covariance.diagonal())
    row = {name: float(cell) for name, cell in rows[1].items()}
    assert row["frequency (Hz)"] == 2e9
    assert complex(row["S[2,1] re"], row["S[2,1] im"]) == network.data.values[1, 1, 0]
    assert [row["S[2,1] std_re"], row["S[2,1] std_im"]] == pytest.approx(std)
    assert row["S[2,1] correlation"] == pytest.approx(covariance[0, 1] / std.prod())
    assert (row["z_ref[2] re (ohm)"], row["z_ref[2] im (ohm)"]) == (75, 1)
    assert {"correlation within a frequency", "correlation between frequencies"} < set(dropped)


def test_a_one_port_loses_nothing_of_its_covariance():
    network = vf.NetworkData([1e9], [0.5], covariance=[[4, 1], [1, 1]])
    rows, dropped = as_csv(network)
    assert (column(rows, "S[1,1] correlation"), dropped) == ([0.5], [])


def test_headings_have_units():
    headings = list(as_csv(random_network(kind="H"))[0][0])
    assert headings[1:8:2] == ["H[1,1] re (ohm)", "H[1,2] re", "H[2,1] re", "H[2,2] re (S)"]


def test_converted_frequencies_are_stated():
    doubled = vf.FrequencyConversion(source=vf.FrequencyMap(4, 2, 5))
    rows, dropped = as_csv(random_network(ports=1, conversions=[doubled]))
    assert column(rows, "source_frequency[1] (Hz)") == [2e9 + 5, 4e9 + 5, 6e9 + 5]
    assert not dropped


def test_noise_is_a_table_of_its_own():
    network = random_network(noise=NOISE)
    assert as_csv(network)[1] == ["the noise table (--table noise (table='noise') exports it)"]
    assert column(as_csv(network, table="noise")[0], "rn (ohm)") == [19]
    assert as_json(network)[0]["noise"]["gamma_angle"] == [69]
    with pytest.raises(ValueError, match="the tables are: data, noise"):
        as_csv(network, table="curves")


def test_json_has_the_covariance_of_each_frequency():
    network = random_network(inputs=3, comments=["caf\xe9 \udc80"])
    document, dropped = as_json(network)
    assert np.allclose(document["covariance"][2], network.data[2].covariance(), 1e-12, 0)
    assert document["comments"] == network.comments
    assert "correlation within a frequency" not in dropped


def test_json_reports_a_covariance_too_large_to_write():
    document, dropped = as_json(random_network(ports=9, points=1, inputs=1))
    assert "covariance" not in document
    assert "std_re" in document["data"]
    assert any("between parameters" in what for what in dropped)


def test_members_of_a_collection_stay_apart():
    inner = vf.Collection({"load": random_network(ports=1, points=1)})
    members = [("a", random_network(points=1)), ("a", random_network(points=1)), ("kit", inner)]
    rows, _ = as_csv(vf.Collection(members))
    assert [row["member"] for row in rows] == ["a", "a#2", "kit/load"]
    assert rows[2]["S[2,1] re"] == ""
    items = as_json(vf.Collection(members))[0]["items"]
    assert [len(item["ports"]) for item in items] == [2, 2, 1]


def test_citi_arrays_run_over_all_variables():
    variables = [CitiVariable("R", 2, [10, 20]), CitiVariable("FREQ", 3)]
    package = CitiPackage("P", variables, {"R": [[1, 2, 3], [4, 5, 6]]}, keywords=[("!", "hi")])
    rows, dropped = as_csv(CitiFile([package]))
    assert rows[3] == {"package": "P", "R": "20.0", "FREQ index": "0", "R#2": "4.0"}
    assert dropped == ["keywords and comments"]
    assert as_json(CitiFile([package]))[0]["items"][0]["keywords"] == ["! hi"]


def test_ivi_values_are_evaluated_and_the_rest_is_reported():
    rows, dropped = as_csv(read_quietly(handmade.assorted().content))
    assert column(rows, "independent_0 (s)") == [0, 0.5, 1, 1.5]
    assert column(rows, "dependent_0 (V)") == [3, 5, 7, 9]
    assert column(rows, "dependent_3 Bus") == [1, 2, 3, 4]
    assert "notes" in dropped[0]


def test_ivi_axes_follow_the_independent_map():
    made = handmade.Handmade()
    handmade.span(made.trace, "Independent/0", 0.0, 3, "s")
    handmade.span(made.trace, "Independent/1", 10.0, 2, "m")
    values = np.float32([[0.1, 2, 3], [4, 5, 6]])
    handmade.explicit(made.trace, "Dependent/0", values, IndependentMap=[1, 0])
    rows, _ = as_csv(made.read())
    assert column(rows, "independent_0 (s)") == [0, 1, 2] * 2
    assert column(rows, "independent_1 (m)") == [10] * 3 + [11] * 3
    assert column(rows, "dependent_0") == values.ravel().tolist()


def test_ivi_noise_is_not_invented():
    made = handmade.Handmade()
    handmade.explicit(made.trace, "Dependent/0", [[1.0, 2.0]])
    handmade.implicit(made.trace, "Dependent/1", "NoiseGaussian", [1.0, 1.0], Count=2)
    rows, dropped = as_csv(read_quietly(made.content))
    assert list(rows[1].values()) == ["T", "1", "2.0"]
    assert any("dependent_1 of trace 'T'" in what for what in dropped)


def test_a_network_in_an_ivi_file_keeps_its_references():
    trace = IviTrace.from_network(random_network(z_ref=75, comments=["x"]))
    rows, dropped = as_csv(IviFile([IviDataGroup({"dut": trace})]))
    assert column(rows, "z_ref[2] re (ohm)") == [75] * 3
    assert dropped == ["comments"]


def test_a_log_has_results_and_curves():
    (result, *points), _ = as_csv(log())
    assert (result["table"], result["polarity"], result["q_value"]) == (
        "results",
        "rejected",
        "0.6",
    )
    assert (result["f_value"], result["f_value text"]) == ("NaN", "1,250")
    assert column(points, "value") == [0, 20, 40]
    assert column(points, "assumed_frequency (Hz)") == pytest.approx([100, 1000, 10000])
    assert len(as_csv(log(), table="results")[0]) == 1
    record = as_json(log())[0]["records"][0]
    assert record["channels"][0]["values"] == [0, 20, 40]
    assert record["results"]["values"] == {"q_value": 0.6, "f_value": "NaN"}


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1"])
def test_text_does_not_become_a_formula(text):
    rows, dropped = as_csv(A4mTable([{text: text}]))
    heading, cell = list(rows[0].items())[1]
    assert heading == cell != text
    assert cell.replace("'", "") == text
    assert not any(part.strip().startswith(tuple("=+-@")) for part in cell.split(";"))
    assert "apostrophe" in dropped[0]


@pytest.mark.parametrize("text", ["-3.5", "+1e-3", 'a,"b"\nc', "W-8", "%s null"])
def test_other_text_is_unchanged(text):
    rows, dropped = as_csv(A4mTable([{"TYPE": text}]))
    assert (rows[0]["TYPE"], dropped) == (text, [])


@pytest.mark.parametrize("format", ["csv", "json"])
def test_nothing_is_not_exported(format):
    with pytest.raises(vf.ConversionError, match="no data"):
        written(vf.Collection({}), format)


@pytest.mark.parametrize("export", [as_csv, as_json])
def test_lost_correlation_between_members_is_reported(export):
    def dropped(first, second):
        members = {"a": vf.NetworkData([1e9], first), "b": vf.NetworkData([1e9], second)}
        return export(vf.Collection(members))[1]

    linked = np.eye(4) + 0.9 * (np.eye(4, k=2) + np.eye(4, k=-2))
    for covariance, is_lost in (linked, True), (np.eye(4), False):
        stated = vf.UncertainArray([1j, 2j], covariance=covariance)
        assert ("correlation between members" in dropped(stated[:1], stated[1:])) == is_lost
    for second_input, is_lost in ([1, 0], True), ([0, 1], False):
        jacobian, inputs = [[1, 0], [0, 0], second_input, [0, 0]], [vf.Input(), vf.Input()]
        data = vf.UncertainArray([1j, 2j], jacobian=jacobian, inputs=inputs)
        assert ("correlation between members" in dropped(data[:1], data[1:])) == is_lost


def test_what_gives_the_numbers_their_meaning_is_kept_or_reported():
    network = random_network(z_ref=50 + 5j, waves="power", z_ref_assumed=True, unmeasured=[(0, 1)])
    document, dropped = as_json(network)
    kept = document["waves"], document["z_ref_assumed"], document["unmeasured"]
    assert (kept, dropped) == (("power", True, ["S[1,2]"]), [])
    rows, dropped = as_csv(network)
    assert ([row["waves"] for row in rows], len(dropped)) == (["power"] * 3, 2)


@pytest.mark.parametrize(
    ("number_format", "heading", "value", "slope"),
    [("MA", "{}magnitude", 0.5, 1), ("db", "{}db (dB)", -6.0205999, 20 / np.log(10) / 0.5)],
)
def test_polar_columns(number_format, heading, value, slope):
    """At 0.5j, the magnitude rises with the imaginary part, and the phase falls with the real."""
    network = vf.NetworkData([1e9], [0.5j], covariance=[[4e-6, 1e-6], [1e-6, 1e-6]], z_ref=75)
    (row,), dropped = as_csv(network, number_format=number_format)
    assert {name: float(cell) for name, cell in row.items()} == pytest.approx(
        {
            "frequency (Hz)": 1e9,
            heading.format("S[1,1] "): value,
            "S[1,1] phase (degree)": 90,
            heading.format("S[1,1] std_"): slope * 1e-3,
            "S[1,1] std_phase (degree)": np.degrees(2e-3 / 0.5),
            "S[1,1] correlation": -0.5,
            "z_ref[1] re (ohm)": 75,
            "z_ref[1] im (ohm)": 0,
        }
    )
    assert not dropped


def test_polar_columns_of_citi_arrays_have_their_uncertainty():
    network = vf.NetworkData([1e9], vf.UncertainArray([0.5 + 0j], std=[[0.01, 0.02]]))
    (row,), _ = as_csv(vf.read(written(network, "citi")[0]), number_format="MA")
    assert float(row["S[1,1] std_magnitude"]) == pytest.approx(0.01)


def test_a_one_port_loses_no_correlation_beside_an_exact_two_port():
    load, line = random_network(ports=1, inputs=2), random_network(inputs=2)
    for second, is_lost in ((random_network(), False), (line, True)):
        _, dropped = written(vf.Collection({"load": load, "line": second}), "csv")
        assert ("correlation within a frequency" in dropped) == is_lost
