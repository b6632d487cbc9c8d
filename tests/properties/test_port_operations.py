"""Operations on the ports of a network, against circuit theory and scikit-rf."""

import numpy as np
import skrf
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import (
    MODE_FACTOR,
    assert_close,
    assert_follows,
    assert_same_noise,
    chained,
    from_impedances,
    impedances,
    scattering,
    terminated,
)
from tests.strategies import REFERENCE_TRAITS, generators, input_lists, networks, vna_data

ELECTRICAL = [*REFERENCE_TRAITS, "kind", "uncertainty", "uncertain_reference", "noise"]
OF_PORTS = ["port_numbers", "port_names", "conversions", "propagation"]
WAVES = st.sampled_from(["pseudo", "traveling", "power"])


def devices(*more, having=(), **options):
    return networks(having=["waves", *having], among=[*ELECTRICAL, *more], **options)


@given(devices("mixed_mode", *OF_PORTS), st.data())
def test_every_kind_describes_the_same_device(network, data):
    kind = data.draw(st.sampled_from("SZYHG" if network.nports == 2 else "SZY"))
    receiver, source = (data.draw(st.integers(0, network.nports - 1)) for _ in range(2))

    def matrices(one):
        return from_impedances(impedances(one), kind, one.z0, one.waves)

    element = network[f"{kind}[{network.ports[receiver]},{network.ports[source]}]"]
    assert_follows(element, lambda one: matrices(one)[:, receiver, source], network)
    if kind in "SZY":
        converted = getattr(network, f"to_{kind.lower()}")()
        assert_follows(converted.data, matrices, network)
        assert (converted.kind, converted.ports) == (kind, network.ports)
        assert_close(converted.z0, network.z0)
        assert_same_noise(converted.noise, network.noise)


@given(devices("mixed_mode", "port_numbers"), generators(), st.booleans())
def test_renormalising_keeps_the_device_and_its_noise(network, rng, one_for_each):
    given = rng.uniform(20, 45, network.nports if one_for_each else ())
    factors = 1 if one_for_each else np.array([MODE_FACTOR[port.mode] for port in network.ports])
    z_ref = given * factors
    result = network.renormalized(given)
    assert_close(result.z_ref.values, z_ref)
    assert_follows(result.data, lambda n: from_impedances(impedances(n), n.kind, z_ref), network)
    assert_same_noise(result.noise, network.noise)
    assert result.noise is None or result.noise.z_ref == z_ref[0]


@given(devices(having=["complex_reference"]), WAVES)
def test_other_waves_describe_the_same_device(network, waves):
    result = network.with_waves(waves)
    assert result.waves == waves
    assert_follows(
        result.data, lambda n: from_impedances(impedances(n), n.kind, n.z0, waves), network
    )


@given(
    vna_data(having=["complex_reference", "waves"], among=["port_numbers"], complete=True), WAVES
)
def test_ratios_get_other_waves_in_their_own_order(ratios, waves):
    kept = [k for k, one in enumerate(ratios.parameters) if one.is_s]
    ratios = ratios.replace(data=ratios.data[:, kept], parameters=np.take(ratios.parameters, kept))
    result = ratios.with_waves(waves)
    assert result.parameters == ratios.parameters
    assert_close(impedances(result.to_network()), impedances(ratios.to_network()))


@given(networks(having=["waves"], among=REFERENCE_TRAITS), generators())
def test_scikit_rf_agrees_on_impedances_and_renormalising(network, rng):
    z_ref = np.tile(rng.uniform(20, 45, network.nports), (len(network.f), 1))
    assert_close(network.to_z().data.values, skrf.network.s2z(network.s, network.z0, network.waves))
    theirs = skrf.network.renormalize_s(network.s, network.z0, z_ref, network.waves)
    assert_close(network.renormalized(z_ref[0]).s, theirs)


@given(devices(*OF_PORTS), st.data())
def test_ports_that_are_not_selected_end_in_their_reference(network, data):
    order = data.draw(st.permutations(range(network.nports)))
    kept = order[: data.draw(st.integers(1, network.nports))]
    result = network.select(ports=[network.ports[k].name or network.ports[k].number for k in kept])
    assert_follows(result.to_z().data, lambda n: terminated(impedances(n), n.z0, kept), network)
    assert_close(result.z0, network.z0[:, kept])
    assert [(port.number, port.name) for port in result.ports] == [
        (number, network.ports[k].name) for number, k in enumerate(kept, 1)
    ]
    assert list(result.conversions) == [network.conversions[k] for k in kept]
    assert_same_noise(result.noise, network.noise if kept == [0, 1] else None)
    if network.propagation is not None:
        assert_close(result.propagation, network.propagation[:, kept])


@given(networks(having=["unmeasured"], among=["port_numbers"], nports=3), st.permutations(range(3)))
def test_the_mark_of_a_filler_stays_with_its_value(network, order):
    turned = network.select(ports=[network.ports[k] for k in order])
    ratios = turned.to_vna_data()
    reversed_ratios = ratios.select(ports=[3, 2, 1])
    renormalised = turned.renormalized(30)
    for one in (turned, ratios, ratios.to_network(), reversed_ratios, renormalised):
        zeros = np.argwhere(one.data.values[0] == 0)
        assert np.reshape(one.unmeasured, zeros.shape).tolist() == zeros.tolist()


@given(vna_data(among=["port_numbers", "unequal_reference", "uncertainty"], complete=True))
def test_a_matrix_takes_each_ratio_by_its_ports(ratios):
    network = ratios.to_network()
    again = network.to_vna_data()
    for column, one in enumerate(ratios.parameters):
        assert_close(ratios[str(one)].values, ratios.data.values[:, column])
        if one.is_s:
            row, source = map(ratios.ports.index, (one.numerator_port, one.source_port))
            for found in (network.data[:, row, source], again[str(one)]):
                assert_follows(found, lambda n, k=column: n.data.values[:, k], ratios)
    assert_close(network.z0, ratios.z0)


@given(
    vna_data(having=["port_numbers", "unequal_reference"], among=[], nports=3, complete=True),
    st.permutations(range(3)),
)
def test_selected_ratios_name_the_new_numbers_of_their_ports(ratios, order):
    result = ratios.select(ports=[ratios.ports[k] for k in order])
    numbers = {ratios.ports[k]: vf.Port(number) for number, k in enumerate(order, 1)}
    for column, one in enumerate(ratios.parameters):
        above, below, source = (
            numbers.get(port, port)
            for port in (one.numerator_port, one.denominator_port, one.source_port)
        )
        renamed = vf.Parameter(one.numerator, above, one.denominator, below, source)
        assert_close(result[str(renamed)].values, ratios.data.values[:, column])
    assert_close(result.z0, ratios.z0[:, order])


@given(networks(among=[], nports=4), st.sampled_from([1, -1]))
def test_names_of_modes_count_the_pairs_by_their_numbers(network, direction):
    mixed, s = network.to_mixed_mode([(1, 3), (2, 4)][::direction]), network.s
    assert_close(mixed["Sdc21"].values, (s[:, 1, 0] + s[:, 1, 2] - s[:, 3, 0] - s[:, 3, 2]) / 2)
    assert_close(mixed["Scd12"].values, (s[:, 0, 1] - s[:, 0, 3] + s[:, 2, 1] - s[:, 2, 3]) / 2)
    alone = mixed.select(ports="d")
    assert_close(alone.s, mixed.s[:, :2, :2])
    assert_close(alone.z0, 2 * network.z0[:, :2])


@st.composite
def paired(draw):
    """A network, and pairs of its positions. The two ports of a pair have equal references."""
    count = draw(st.sampled_from([4, 5, 3, 2]))
    traits = ["kind", "uncertainty", "port_numbers", "varying_reference"]
    network = draw(networks(having=["unequal_reference"], among=traits, nports=count))
    order = draw(st.permutations(range(count)))
    pairs = [order[k : k + 2] for k in range(0, count - 1, 2)]
    z_ref = network.z_ref.values.copy()
    for positive, negative in pairs:
        z_ref[..., negative] = z_ref[..., positive]
    if draw(st.booleans()):
        z_ref = vf.UncertainArray(z_ref, std=np.full((*z_ref.shape, 2), [0.01, 0.0]))
    return network.replace(z_ref=z_ref), pairs


@given(paired())
def test_modes_are_the_difference_and_the_mean_of_two_voltages(case):
    network, pairs = case
    unit, numbers = np.eye(network.nports), [port.number for port in network.ports]
    alone = [k for k in range(network.nports) if not any(k in pair for pair in pairs)]
    voltages = [unit[p] - unit[n] for p, n in pairs] + [(unit[p] + unit[n]) / 2 for p, n in pairs]
    voltages = np.array([*voltages, *unit[alone]])
    mixed = network.to_mixed_mode([(numbers[p], numbers[n]) for p, n in pairs])
    assert_follows(mixed.to_z().data, lambda n: voltages @ impedances(n) @ voltages.T, network)
    firsts = [p for p, _ in pairs]
    z0 = network.z0
    assert_close(mixed.z0, np.hstack([2 * z0[:, firsts], z0[:, firsts] / 2, z0[:, alone]]))
    assert [(port.mode, port.terminals) for port in mixed.ports[: 2 * len(pairs)]] == [
        (mode, (numbers[p], numbers[n])) for mode in "dc" for p, n in pairs
    ]
    back, order = mixed.to_single_ended(), np.argsort(numbers)
    assert [port.number for port in back.ports] == sorted(numbers)
    assert_close(back.z0, z0[:, order])
    assert_follows(back.to_z().data, lambda n: impedances(n)[:, order][:, :, order], network)


@st.composite
def chains(draw, last_ports):
    """Three networks whose references agree only where they meet, and which share inputs."""
    traits = ["kind", "uncertainty", "complex_reference", "varying_reference", "propagation"]
    shared = {"having": ["unequal_reference", "waves", "port_names"], "inputs": draw(input_lists())}
    parts = [draw(networks(among=traits, nports=2, **shared))]
    for count in (2, draw(last_ports)):
        part = draw(networks(among=traits, nports=count, frequency=parts[0].f, **shared))
        z_ref = part.z0
        z_ref[:, 0] = parts[-1].z0[:, 1]
        if draw(st.booleans()):
            z_ref = vf.UncertainArray(z_ref, std=np.full((*z_ref.shape, 2), [0.01, 0.0]))
        parts.append(part.replace(z_ref=z_ref))
    return parts


@given(chains(st.sampled_from([2, 1])))
def test_a_cascade_is_the_networks_wired_together(parts):
    first, _, last = parts
    result = vf.cascade(*parts)

    def wired(*networks):
        a, b, c = map(impedances, networks)
        return chained(chained(a, b), c)

    assert_follows(result.to_z().data, wired, *parts)
    assert_close(result.z0, np.hstack([first.z0[:, :1], last.z0[:, 1:]]))
    assert [port.name for port in result.ports] == ["input", "output"][: last.nports]
    if all(part.propagation is not None for part in parts):
        outer = np.hstack([first.propagation[:, :1], last.propagation[:, 1:]])
        assert_close(result.propagation, outer)


@given(chains(st.sampled_from([2, 1])))
def test_removing_the_fixtures_leaves_the_device_with_its_own_uncertainty(parts):
    left, device, right = parts
    measured = vf.cascade(*parts)
    if right.nports == 1:
        result, device = vf.deembed(vf.deembed(measured, left), device), right
    else:
        result = vf.deembed(measured, left, right)
    assert_close(result.z0, device.z0)
    assert_close(result.s, scattering(device.with_waves(result.waves)), 1e-7)
    want = device.to_z().data.std
    np.testing.assert_allclose(result.to_z().data.std, want, rtol=1e-5, atol=1e-7)
