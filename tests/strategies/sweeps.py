"""Network data with its noise, VNA data, and collections of them."""

import numpy as np
from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies.numbers import chosen_traits, complexes, drawn, frequencies, generators, reals
from tests.strategies.uncertainty import input_lists, uncertain_arrays

REFERENCE_TRAITS = ("unequal_reference", "complex_reference", "varying_reference")
# "kind", "noise", "propagation" and "information" have no effect on VNA data.
SWEEP_TRAITS = (
    *REFERENCE_TRAITS,
    "uncertain_reference",
    "z_ref_assumed",
    "waves",
    "kind",
    "uncertainty",
    "noise",
    "port_numbers",
    "port_names",
    "port_indices",
    "mixed_mode",
    "conversions",
    "propagation",
    "comments",
    "information",
    "unmeasured",
    "unordered",
)
_PORT_NAMES = ("input", "output", "bias tee", "LO", "coupled", "sense", "aux", "spare")


@st.composite
def noises(draw, start=1e8):
    """Physical noise parameters, with a reference and a grid of their own.

    The grid begins below `start`, because Touchstone 1 marks the noise data by a step back.
    """
    rng, points = draw(generators()), draw(st.integers(2, 4))
    frequency = [start * rng.uniform(0.5, 0.9), *frequencies(rng, points - 1, start, start + 2e10)]
    nf_min, magnitude = rng.uniform(0.3, 1.2, points), rng.uniform(0.1, 0.6, points)
    angle, rn = rng.uniform(-175, 175, points), rng.uniform(30, 90, points)
    return vf.Noise(frequency, nf_min, magnitude, angle, rn, z_ref=rng.uniform(22, 29))


@st.composite
def networks(draw, *, having=(), among=None, nports=None, points=None, inputs=None, **members):
    """Non-reciprocal network data that converts well between all kinds of parameters.

    `nports` and `points` are numbers or strategies. Noise is left out unless there are two ports,
    and mixed mode if there is only one. `inputs` are those that the uncertainty depends on.
    """
    rng, traits = draw(generators()), chosen_traits(draw, SWEEP_TRAITS, having, among)
    count = _port_count(draw, nports, traits, members.get("kind"))
    shared = _shared_members(draw, traits, count, points, members)
    points = len(shared["frequency"])
    kinds = ["Z", "Y", "H", "G"] if count == 2 else ["Z", "Y"]
    kind = members.get("kind") or (draw(st.sampled_from(kinds)) if "kind" in traits else "S")
    values = _matrices(rng, kind, points, count)
    own = {"kind": kind}
    if "unmeasured" in traits and count > 1 and kind == "S":
        own["unmeasured"] = [(0, count - 1)]
        values[:, 0, -1] = 0
    if "noise" in traits and count == 2:
        own["noise"] = draw(noises(min(shared["frequency"])))
    if "propagation" in traits:
        size = (points, count)
        own["propagation"] = rng.uniform(0.1, 2, size) + 1j * rng.uniform(20, 400, size)
    if "information" in traits:
        own["information"] = [f"Fixture {rng.integers(100, 999)}", "Measured on the wafer"]
    data = _with_uncertainty(draw, values, traits, inputs)
    return vf.NetworkData(data=data, **shared | own | members)


@st.composite
def vna_data(
    draw, *, having=(), among=None, nports=None, points=None, inputs=None, complete=None, **members
):
    """S-parameters, ratios and single receivers in any order. `complete` asks for all of S."""
    rng, traits = draw(generators()), chosen_traits(draw, SWEEP_TRAITS, having, among)
    count = _port_count(draw, nports, traits - {"noise"}, None)
    shared = _shared_members(draw, traits, count, points, members)
    ports, nowhere = shared["ports"], vf.Port(0)
    first, last = ports[0], ports[-1]
    parameters = [vf.Parameter.s(receiver, source) for receiver in ports for source in ports]
    if not (draw(st.booleans()) if complete is None else complete):
        del parameters[count:]
    others = [
        vf.Parameter("a", first, "b", first, last),
        vf.Parameter("b", last, "1", nowhere, first),
        vf.Parameter("1", nowhere, "a", first, last),
    ]
    parameters += others[: draw(st.integers(0, len(others)))]
    parameters = [parameters[k] for k in rng.permutation(len(parameters))]
    values = complexes(rng, (len(shared["frequency"]), len(parameters))) / count
    own = {"parameters": parameters}
    if "unmeasured" in traits and len(parameters) > 1:
        own["unmeasured"] = [1]
        values[:, 1] = 0
    data = _with_uncertainty(draw, values, traits, inputs)
    return vf.VnaData(data=data, **shared | own | members)


@st.composite
def collections(draw, members=networks, *, size=None, swept=False, **options):
    """Members whose names are not in order, and whose uncertainties may share their inputs.

    `members` is `networks` or `vna_data`, and gets the `options`. A `swept` collection has two
    variables, one of them with a unit.
    """
    names = ["thru", "open_2", "DUT", "load"][: size or draw(st.integers(2, 3))]
    inputs = draw(st.none() | input_lists())
    items = [(name, draw(members(inputs=inputs, **options))) for name in names]
    if not swept:
        return vf.Collection(items)
    biases, lengths = reals(draw(generators()), (2, len(names)))
    return vf.Collection(items, variables={"Vg": biases, "L": lengths}, variable_units={"Vg": "V"})


def _port_count(draw, given, traits, kind):
    if given is not None:
        return drawn(draw, given)
    if "noise" in traits or kind in ("G", "H"):
        return 2
    return draw(st.sampled_from([3, 2, 4] if "mixed_mode" in traits else [2, 3, 1, 4]))


def _shared_members(draw, traits, count, points, given):
    """The members that network data and VNA data have in common."""
    rng = draw(generators())
    if "frequency" in given:
        frequency = np.asarray(given["frequency"])
    else:
        points = st.sampled_from([3, 5, 2, 1]) if points is None else points
        frequency = frequencies(rng, drawn(draw, points))
    ports = _ports(rng, traits, count)
    z_ref = _references(rng, traits, ports, len(frequency))
    if "uncertain_reference" in traits:
        z_ref = draw(uncertain_arrays(values=z_ref, source="inputs"))
    members = {
        "frequency": np.roll(frequency, 1) if "unordered" in traits else frequency,
        "ports": ports,
        "z_ref": z_ref,
        "z_ref_assumed": "z_ref_assumed" in traits,
    }
    if "waves" in traits:
        members["waves"] = draw(st.sampled_from(["power", "pseudo", "traveling"]))
    if "conversions" in traits:
        split = draw(st.booleans())
        members["conversions"] = [_conversion(rng, split) for _ in ports]
    if "comments" in traits:
        members["comments"] = [f"Serial number {rng.integers(1000, 9999)}", "Second remark"]
    return members


def _ports(rng, traits, count):
    numbers = np.arange(1, count + 1)
    if "port_numbers" in traits:
        numbers = np.roll(np.sort(rng.choice(np.arange(2, 13), count, replace=False)), 1)
    labels = [(int(number), "s", None) for number in numbers]
    if "mixed_mode" in traits and count > 1:
        # The last port is the positive terminal of a pair, and the first is its reference.
        pair = (labels[-1][0], labels[0][0])
        labels = [(pair[0], "d", pair), (pair[0], "c", pair), *labels[1:-1]]
    ports = []
    for position, (number, mode, terminals) in enumerate(labels):
        index = 4 + 5 * position if "port_indices" in traits else 0
        name = _PORT_NAMES[position] if "port_names" in traits else None
        ports.append(vf.Port(number, mode, index, terminals=terminals, name=name))
    return ports


def _references(rng, traits, ports, points):
    """Impedances that are never 50 ohms. The two modes of a pair have the same terminals."""
    shape = (points, len(ports)) if "varying_reference" in traits else (len(ports),)
    drawn_shape = shape if "unequal_reference" in traits else (*shape[:-1], 1)
    z_ref = rng.uniform(55, 95, drawn_shape) + 0j
    if "complex_reference" in traits:
        z_ref += 1j * rng.uniform(3, 15, drawn_shape) * rng.choice([-1, 1], drawn_shape)
    z_ref = np.broadcast_to(z_ref, shape).copy()
    if ports[0].mode == "d":
        z_ref[..., :2] = z_ref[..., :1] * [2, 0.5]
    return z_ref


def _conversion(rng, split):
    maps = [
        vf.FrequencyMap(
            float(rng.integers(2, 6)), float(rng.integers(7, 12)), rng.uniform(1e6, 9e6)
        )
        for _ in range(3)
    ]
    return vf.FrequencyConversion(*(maps if split else maps[:1] * 3))


def _matrices(rng, kind, points, count):
    """Passive S-parameters, or the other kinds in their own units and far from singular."""
    values = complexes(rng, (points, count, count)) / count
    if kind == "S":
        return values
    ohms = {"Z": [1], "Y": [-1], "H": [1, -1], "G": [-1, 1]}[kind]
    scale = np.broadcast_to(60.0 ** (np.array(ohms) / 2), count)
    return (values + 1.3 * np.eye(count)) * np.outer(scale, scale)


def _with_uncertainty(draw, values, traits, inputs):
    """The values with uncertainties of about 1e-3 of their size. Fillers of zero stay exact."""
    if "uncertainty" not in traits:
        return values
    rng, sizes = draw(generators()), np.repeat(abs(values).ravel(), 2)
    if inputs or draw(st.booleans()):
        inputs = inputs or draw(input_lists())
        jacobian = rng.normal(size=(len(sizes), len(inputs))) * sizes[:, None] * 1e-3
        return vf.UncertainArray(values, jacobian=jacobian, inputs=inputs)
    sizes = sizes.reshape(len(values), -1, 1)
    factors = rng.normal(size=(*sizes.shape[:2], sizes.shape[1] + 2)) * sizes * 1e-3
    blocks = factors @ factors.mT
    return vf.UncertainArray(values, covariance=(blocks + blocks.mT) / 2)
