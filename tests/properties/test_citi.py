"""CITI, against packages that are written and read here."""

import re
from datetime import datetime

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close, assert_same_device
from tests.properties.numbers_as_text import (
    fixed,
    line_of,
    noise_numbers,
    pairs_of,
    text_of,
    values_of,
)
from tests.strategies import REFERENCE_TRAITS, citi_files, citi_packages, generators, networks
from tests.support import codes, named, written

FORMATS = {"RI": "RI", "MAGANGLE": "MA", "DBANGLE": "DB"}


def lines_of(package, array_format="RI"):
    formats = {
        name: "MAG" if np.isrealobj(values) else array_format if name[0] == "S" else "RI"
        for name, values in package.arrays.items()
    }
    lines = ["CITIFILE A.01.01", f"NAME {package.name}", *map(" ".join, package.keywords)]
    lines += [f"VAR {one.name} MAG {one.size}" for one in package.variables]
    lines += [f"DATA {name} {form}" for name, form in formats.items()]
    for one in package.variables:
        if one.linear:
            segment = f"SEG {line_of(one.values[[0, -1]])} {one.size}"
            lines += ["SEG_LIST_BEGIN", segment, "SEG_LIST_END"]
        else:
            lines += ["VAR_LIST_BEGIN", *map(line_of, one.values), "VAR_LIST_END"]
    for name, form in formats.items():
        values = package.arrays[name].ravel()  # the last variable changes fastest
        rows = values if form == "MAG" else pairs_of(values, FORMATS[form])
        lines += ["BEGIN", *(line_of(row, separator=",") for row in rows), "END"]
    return lines


def parsed(text):
    """The variables and the flat arrays of one package, by name."""
    lists = []
    for kind, body in re.findall(r"(?ms)^(VAR|SEG)_LIST_BEGIN\s(.*?)^\1_LIST_END", text):
        numbers = np.array(body.replace("SEG", "").split(), float)
        lists.append(numbers if kind == "VAR" else np.linspace(*numbers[:2], int(numbers[2])))
    found = dict(zip(re.findall(r"(?m)^VAR (\S+)", text), lists, strict=True))
    bodies = re.findall(r"(?ms)^BEGIN\s(.*?)^END", text)
    for (name, form), body in zip(re.findall(r"(?m)^DATA (\S+) (\w+)", text), bodies, strict=True):
        numbers = np.array(body.replace(",", " ").split(), float)
        found[name] = numbers if form == "MAG" else values_of(numbers.reshape(-1, 2), FORMATS[form])
    return found


def read(lines):
    return vf.read(named(text_of(lines), "device.cti"))


def assert_holds(text, package):
    want = {one.name: one.values for one in package.variables} | package.arrays
    found = parsed(text)
    assert list(found) == list(want)
    for name, values in want.items():
        assert_close(found[name], values.ravel())


@given(citi_files(), st.sampled_from(list(FORMATS)))
def test_packages_are_read_and_written(file, array_format):
    found = read([line for package in file.packages for line in lines_of(package, array_format)])
    texts = written(found, "citi")[0].decode().split("CITIFILE")[1:]
    for got, want, text in zip(found.packages, file.packages, texts, strict=True):
        assert (got.name, got.keywords) == (want.name, want.keywords)
        assert got.time in (None, datetime(2019, 11, 23, 14, 37, 52, 500_000))
        for name, values in want.arrays.items():
            assert_close(got.arrays[name], values)
        assert_holds(text, want)


@given(citi_packages(having=["outer_variable", "uncertainty", "references"]), st.booleans())
def test_each_value_of_an_outer_variable_is_a_network(package, frequency_first):
    bias, frequency = package.variables
    arrays, factor = package.arrays, float(package.constants["COVERAGEFACTOR"])
    if frequency_first:
        turned = {name: values.T for name, values in arrays.items()}
        package = vf.CitiPackage("DATA", [frequency, bias], turned, keywords=package.keywords)
    found = package.to_network()
    assert [float(name.partition("=")[2]) for name in found.names] == bias.values.tolist()
    for k, network in enumerate(found):
        assert_close(network.f, frequency.values)
        for i, j in np.ndindex(network.nports, network.nports):
            place = f"[{i + 1},{j + 1}]"
            assert_close(network.s[:, i, j], arrays[f"S{place}"][k])
            assert_close(network.data.std[:, i, j] * factor, pairs_of(arrays[f"U{place}"][k], "RI"))
            assert_close(network.z0[:, i], arrays[f"PortZ[{i + 1}]"][k])


@given(
    networks(having=["noise", "unequal_reference", "propagation"], among=["kind"], points=4),
    generators(),
)
def test_the_arrays_of_a_simulator_become_noise_and_propagation(network, rng):
    columns = rng.uniform([0.3, 0.1, -170, 30], [1.2, 0.6, 170, 90], (4, 4)).T
    network = network.replace(noise=vf.Noise(network.f, *columns, z_ref=network.noise.z_ref))
    rows = noise_numbers(network.noise, network.z0[0, 0].real)
    arrays = {"Rn": rows[:, 4], "Sopt": values_of(rows[:, 2:4], "MA"), "NFmin": rows[:, 1]}
    for j, i in np.ndindex(2, 2):
        arrays[f"{network.kind}[{2 - i},{2 - j}]"] = network.data.values[:, 1 - i, 1 - j]
        arrays[f"PortZ[{2 - i}]"] = network.z0[:, 1 - i]
        arrays[f"Gamma[{2 - i}]"] = network.propagation[:, 1 - i]
    package = vf.CitiPackage("DATA", [vf.CitiVariable("freq", 4, network.f)], arrays)
    found = read(lines_of(package)).to_network()
    assert_same_device(found, network)
    assert_close(found.propagation, network.propagation)


@given(citi_packages(having=["uncertainty"], among=[]))
def test_a_real_uncertainty_holds_for_both_parts_and_is_expanded_by_two(package):
    arrays = {name: one.real if name[0] == "U" else one for name, one in package.arrays.items()}
    found = read(lines_of(vf.CitiPackage("DATA", package.variables, arrays))).to_network()
    last = found.nports
    assert_close(found.data.std[:, -1, 0], np.outer(arrays[f"U[{last},1]"], [0.5, 0.5]))


HELD = [*REFERENCE_TRAITS, "kind", "port_numbers", "mixed_mode", "propagation"]


@given(networks(having=["uncertainty", "waves"], among=HELD), st.sampled_from([1.96, 3, 2]))
def test_a_network_is_written_under_the_names_of_its_ports(network, factor):
    text = written(network, "citi", coverage_factor=factor)[0].decode()
    found, ports = parsed(text), network.ports
    assert float(re.search(r"COVERAGEFACTOR (\S+)|$", text)[1] or 2) == factor
    assert_close(found["FREQ"], network.f)
    for i, j in np.ndindex(network.nports, network.nports):
        place = f"[{ports[i]},{ports[j]}]"
        assert_close(found[network.kind + place], network.data.values[:, i, j])
        assert_close(pairs_of(found["U" + place], "RI"), factor * network.data.std[:, i, j])
        assert_close(found[f"PortZ[{ports[i]}]"], network.z0[:, i])
        if network.propagation is not None:
            assert_close(found[f"Gamma[{ports[i]}]"], network.propagation[:, i])


DAMAGES = [
    lambda text: "\N{BYTE ORDER MARK}" + text,
    lambda text: text.replace("NAME DATA\n", "NAME DATA\nCOMMENT 23 \N{DEGREE SIGN}C\n"),
    lambda text: re.sub(r"(?m)^[-\d].*", lambda row: row[0].replace(",", ";"), text),
    lambda text: text.replace("\nVAR ", "\nvar ").replace("\nBEGIN", "\nbegin"),
]


@given(citi_packages(), st.sampled_from(DAMAGES))
def test_a_fixed_file_conforms_and_means_the_same(package, damage):
    content = text_of(lines_of(package))
    repaired = fixed(damage(content.decode()).encode(), "device.cti")
    assert codes(repaired, "device.cti") == codes(content, "device.cti")
    assert_holds(repaired.decode(), package)
