import numpy as np
import pytest
from matplotlib import pyplot, rc_context

import vnaformats as vf
from tests.formats.ivi.handmade import assorted
from tests.support import EXAMPLES, random_network, read_quietly
from vnaformats.interop.plots.picture import draw, render
from vnaformats.interop.plots.traces import Options
from vnaformats.model.citi import CitiPackage, CitiVariable

PNG = b"\x89PNG"


def drawn(data, *parameters, **options):
    left_out = []
    figure = draw(data, "", Options(parameters=parameters, **options), left_out)
    panels = {axes.get_title(): axes for axes in figure.axes}
    return panels | {axes.get_ylabel(): axes for axes in figure.axes}, left_out


def decibels(values):
    return 20 * np.log10(abs(values))


def test_bands_are_two_standard_uncertainties():
    network = vf.NetworkData([1e9, 2e9], vf.UncertainArray([0.1j, 0.1j], std=0.001))
    panels, _ = drawn(network)
    for name, middle, half in (
        ("Magnitude (dB)", -20, 20 / np.log(10) * 0.02),
        ("Phase (\N{DEGREE SIGN})", 90, np.degrees(0.02)),
    ):
        edges = panels[name].collections[0].get_paths()[0].vertices[:, 1]
        assert [edges.min(), edges.max()] == pytest.approx([middle - half, middle + half])


def test_an_ellipse_lies_two_standard_uncertainties_out():
    covariance = np.array([[4e-4, 1.5e-4], [1.5e-4, 1e-4]])
    panels, _ = drawn(vf.NetworkData([1e9], [0.3 + 0.4j], covariance=covariance))
    (ellipse,) = panels["Imaginary part"].patches
    rim = ellipse.get_patch_transform().transform([[1, 0], [0, 1], [0.6, 0.8]]) - [0.3, 0.4]
    assert np.einsum("ni,ij,nj->n", rim, np.linalg.inv(covariance), rim) == pytest.approx([4] * 3)


def test_the_smith_chart_of_an_impedance_shows_its_reflection():
    panels, _ = drawn(vf.NetworkData([1e9], [150], kind="Z"))
    assert panels["Imaginary part"].lines[0].get_xydata()[0] == pytest.approx([0.5, 0])


@pytest.mark.parametrize("name", ["S[2c,1d]", "s2c,1d", "Scd21"])
def test_a_parameter_is_chosen_by_any_spelling(name):
    network = random_network().replace(ports=[vf.Port(1, "d"), vf.Port(2, "c")])
    (curve,) = drawn(network, name)[0]["Magnitude (dB)"].lines
    assert curve.get_ydata() == pytest.approx(20 * np.log10(abs(network.data.values[:, 1, 0])))


def test_what_does_not_fit_is_named():
    assert drawn(random_network(ports=5), grid=False)[1] == ["9 of 25 parameters"]


def test_a_multiport_is_a_grid_with_a_line_for_each_file():
    first, second = random_network(ports=3), random_network(ports=3, seed=1)
    panel = drawn(vf.Collection({"a": first, "b": second}))[0]["S[3,1]"]
    assert panel.get_subplotspec().get_geometry() == (3, 3, 6, 6)
    for curve, network in zip(panel.lines, (first, second), strict=True):
        assert curve.get_ydata() == pytest.approx(decibels(network.data.values[:, 2, 0]))


def test_many_ports_are_a_map_of_all_parameters():
    network = random_network(ports=12)
    panel = drawn(network)[0]["Receiver port"]
    assert np.allclose(panel.images[0].get_array(), decibels(network.data.values).max(axis=0))
    curves = panel.collections[0].get_segments()
    assert (len(curves), curves[14].mean(axis=0).round().tolist()) == (144, [2, 1])


def test_noise_is_drawn_or_named():
    amplifier = vf.read(EXAMPLES / "amplifier.s2p")
    (curve,) = drawn(amplifier)[0]["NFmin (dB)"].lines
    assert curve.get_xydata().tolist() == [[2, 0.65], [4, 0.92]]
    assert drawn(amplifier, "S21")[1] == ["the noise parameters"]


def test_floor_band_and_logarithmic_axis():
    network = vf.NetworkData([0, 1e6, 1e7, 1e8, 1e9], [1, 0.1, 1e-9, 0, 0.1])
    panels, left_out = drawn(network, floor=-60, band=(0, 1e8), log=True)
    panel = panels["Magnitude (dB)"]
    assert panel.lines[0].get_xydata()[1:].tolist() == [[1, -20], [10, -60], [100, -60]]
    assert (panel.get_ylim()[0], panel.get_xscale()) == (-60, "log")
    assert "0 Hz" in left_out[0]


def test_fillers_are_named_and_not_drawn():
    panels, left_out = drawn(random_network(unmeasured=[(0, 1), (1, 1)]))
    assert (len(panels["Magnitude (dB)"].lines), "fillers" in left_out[0]) == (2, True)


def test_a_long_trace_keeps_its_peaks():
    values = np.full(200_001, 0.1)
    values[[777, 123_456]] = 1, 0.001
    (curve,) = drawn(vf.NetworkData(np.arange(len(values)), values))[0]["Magnitude (dB)"].lines
    heights = curve.get_ydata()
    assert (len(heights) < 20_000, heights.min(), heights.max()) == (True, -60, 0)


def test_the_method_gives_a_figure_that_pyplot_can_show():
    figure = random_network().plot("S21", ["S11"], title="DUT")
    try:
        assert (pyplot.gcf(), len(figure.axes[0].lines)) == (figure, 2)
    finally:
        pyplot.close(figure)


def test_ivi_traces_and_a4m_curves():
    (volts,) = drawn(read_quietly(assorted().content))[0]["Value (V)"].lines
    assert volts.get_xydata().tolist() == [[0, 3], [0.5, 5], [1, 7], [1.5, 9]]
    log = vf.read(EXAMPLES / "A4M_STAT.DAT")
    curve = drawn(log)[0]["ohm"].lines[-1]
    assert curve.get_ydata().tolist() == log.records[-1].channel("C").values.tolist()


def test_text_from_a_file_is_never_mathtext():
    text = r"_$\nonsense{$"
    package = CitiPackage(text, [CitiVariable(text, 2, [1, 2])], {text + "\x1b<": [1, 2]})
    with rc_context({"text.usetex": True, "svg.fonttype": "none"}):
        image, _ = render(vf.Collection({text: package}), text, "svg")
    assert image.count(text.encode()) == 4
    assert b"\x1b" not in image


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf, 1e308, 30])
@pytest.mark.parametrize("ports", [1, 7])
def test_awkward_values_are_drawn(value, ports):
    values = vf.UncertainArray(np.full((2, ports, ports), value, complex), std=0.01)
    assert render(vf.NetworkData([0, 0], values), "", "png", dpi=30)[0].startswith(PNG)
