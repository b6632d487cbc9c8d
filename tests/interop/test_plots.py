import numpy as np
import pytest
from matplotlib import rc_context

import vnaformats as vf
from tests.formats.ivi.handmade import assorted
from tests.support import EXAMPLES, random_network, read_quietly
from vnaformats.interop.plots.picture import draw, render
from vnaformats.model.citi import CitiPackage, CitiVariable

PNG = b"\x89PNG"


def drawn(data, *parameters):
    left_out = []
    figure = draw(data, "", parameters, left_out)
    return {axes.get_ylabel(): axes for axes in figure.axes}, left_out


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
    assert drawn(random_network(ports=5))[1] == ["9 of 25 parameters"]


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
def test_awkward_values_are_drawn(value):
    values = vf.UncertainArray(np.full(2, value, complex), std=0.01)
    assert render(vf.NetworkData([0, 0], values), "", "png", dpi=30)[0].startswith(PNG)
