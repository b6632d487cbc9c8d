"""The METAS formats, against text, XML and bytes that are laid out here."""

import re
import struct
from dataclasses import asdict
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close, assert_follows, deviation
from tests.properties.numbers_as_text import fixed, line_of, pairs_of, text_of
from tests.strategies import collections, generators, input_lists, networks, vna_data
from tests.support import codes, named, written

PORTS = ["unequal_reference", "complex_reference", "port_numbers", "mixed_mode"]
SMALL = {"nports": st.integers(2, 3), "points": st.integers(1, 2)}


def columns_of(sweep):
    """The names and the values in the order of a file: a matrix goes source by source."""
    if isinstance(sweep, vf.VnaData):
        return list(map(str, sweep.parameters)), sweep.data
    names = [f"S[{receiver},{source}]" for source in sweep.ports for receiver in sweep.ports]
    return names, sweep.data.transpose(0, 2, 1).reshape(len(sweep.f), -1)


def port_lines(sweep):
    labels = [f"Zr[{port}]{part}" for port in sweep.ports for part in ("re", "im")]
    references = line_of(pairs_of(sweep.z_ref.values, "RI"), separator="\t")
    return ["Ports", "\t".join(map(str, sweep.ports)), "\t".join(labels), references]


def table_of(sweeps):
    """The columns of covariance text by their label, with every entry of the covariance."""
    table, arrays = {"Freq": sweeps[0].f}, []
    for number, sweep in enumerate(sweeps, 1):
        names, data = columns_of(sweep)
        prefix = f"{number}:" if len(sweeps) > 1 else ""
        arrays.append(data)
        for name, values in zip(names, data.values.T, strict=True):
            table |= {f"{prefix}{name}re": values.real, f"{prefix}{name}im": values.imag}
    blocks = np.array([vf.covariance(*rows) for rows in zip(*arrays, strict=True)])
    return table, {f"CV[{i + 1},{j + 1}]": blocks[:, i, j] for i, j in np.ndindex(blocks.shape[1:])}


def covariance_text(format, sweeps, rng):
    """Each covariance is in either triangle, and their columns are in any order."""
    lines = [format.upper()]
    for number, sweep in enumerate(sweeps, 1):
        member = ["-----", "Number", str(number), "Name", f"Standard{number}"]
        lines += [*member, *port_lines(sweep)] if "col" in format else port_lines(sweep)
    if "col" in format:
        lines.append("-----")
    table, entries = table_of(sweeps)
    places = np.transpose(np.tril_indices(len(table) - 1)) + 1
    for i, j in rng.permuted(rng.permutation(places), axis=1):
        table[f"CV[{i},{j}]"] = entries[f"CV[{i},{j}]"]
    rows = np.column_stack(list(table.values()))
    return text_of([*lines, "\t".join(table), *(line_of(row, separator="\t") for row in rows)])


@st.composite
def contents(draw):
    """A text format, and the sweeps for one file of it."""
    format = draw(st.sampled_from(["sdatcv", "vdatcv", "scolcv", "vcolcv"]))
    options = {"having": ["uncertainty"], "among": PORTS, "frequency": [1.5e9, 2.25e9]}
    model = networks if format[0] == "s" else vna_data
    if "col" in format:
        return format, list(draw(collections(model, size=2, nports=st.integers(1, 2), **options)))
    return format, [draw(model(nports=st.sampled_from([2, 3, 1]), **options))]


def assert_same_table(got, want):
    for found, expected in zip(table_of(got), table_of(want), strict=True):
        assert list(found) == list(expected)
        np.testing.assert_allclose([*found.values()], [*expected.values()], 1e-9, 1e-18)
    for one, other in zip(got, want, strict=True):
        assert_close(one.z0, other.z0)


@given(contents(), generators())
def test_covariance_text_is_read(content, rng):
    format, sweeps = content
    found = vf.read(named(covariance_text(format, sweeps, rng), f"file.{format}"), strict=True)
    assert_same_table(list(found) if "col" in format else [found], sweeps)


@given(contents(), st.sampled_from(["full", "parameter", "diagonal"]))
def test_covariance_text_is_written(content, covariance):
    format, sweeps = content
    model = vf.Collection(zip("AB", sweeps, strict=True)) if "col" in format else sweeps[0]
    lines = written(model, format, covariance=covariance)[0].decode().splitlines()
    labels, *rows = (line.split("\t") for line in lines[-3:])
    found = dict(zip(labels, np.array(rows, float).T, strict=True))
    table, entries = table_of(sweeps)
    assert labels[: len(table)] == list(table)
    for label, want in entries.items():
        i, j = (int(index) - 1 for index in re.findall(r"\d+", label))
        is_kept = {"full": True, "parameter": i // 2 == j // 2, "diagonal": i == j}[covariance]
        table[label] = want * (is_kept and i >= j)
    for label, want in table.items():
        np.testing.assert_allclose(found.get(label, 0), want, 1e-9, 1e-18)
    stated = [lines[k + 1] for k, line in enumerate(lines) if line.startswith("Zr")]
    for line, sweep in zip(stated, sweeps, strict=True):
        assert_close(np.array(line.split(), float).view(complex), sweep.z_ref.values)


@given(contents(), generators(), st.sampled_from([(b"\t", b" "), (b"\t", b";"), (b".", b",")]))
def test_fixed_covariance_text_conforms_and_means_the_same(content, rng, damage):
    format, sweeps = content
    text, name = covariance_text(format, sweeps, rng), f"file.{format}"
    repaired = fixed(text.replace(*damage), name)
    assert codes(repaired, name) == codes(text, name)
    found = vf.read(named(repaired, name))
    assert_same_table(list(found) if "col" in format else [found], sweeps)


def assert_states(elements, array):
    """Each element has the value, the inputs and the sensitivities of its complex number."""
    parts = [element.find(part) for element in elements for part in ("Real", "Imag")]
    assert [float(part.findtext("Value")) for part in parts] == pairs_of(
        array.values, "RI"
    ).ravel().tolist()
    ids, jacobian = [one.id for one in array.inputs], np.zeros(array.jacobian.shape)
    for row, part in enumerate(parts):
        for one in part.iter("DependsOn"):
            column = ids.index(bytes.fromhex(one.findtext("Input/Id").replace("-", "")))
            jacobian[row, column] = float(one.findtext("Jacobi"))
            distribution = array.inputs[column].distribution
            if (stated := one.find("Input/Distribution")) is not None:
                assert list(stated.attrib.values()) == [type(distribution).__name__]
                for name, value in asdict(distribution).items():
                    assert isinstance(value, bytes | tuple) or float(stated.findtext(name)) == value
    assert_close(jacobian, array.jacobian.toarray())


@given(input_lists(), st.sampled_from([networks, vna_data]), st.data())
def test_xml_has_each_number_in_its_place(inputs, model, data):
    traits = [*PORTS, "uncertain_reference", "conversions"]
    sweep = data.draw(model(having=["uncertainty"], among=traits, inputs=inputs, **SMALL))
    root = ElementTree.fromstring(written(sweep, "sdatx" if model is networks else "vdatx")[0])
    assert [float(one.text) for one in root.find("FrequencyList")] == sweep.f.tolist()
    assert [one.text for one in root.find("PortList")] == list(map(str, sweep.ports))
    assert_states(root.find("PortZrList"), sweep.z_ref)
    if model is networks:
        assert_states(root.findall("Data/Frequency/ReceiverPort/SourcePort"), sweep.data)
    else:
        assert_states(root.findall(".//ParameterData/Data/Frequency"), sweep.data.T)
        for stated, one in zip(root.iter("Parameter"), sweep.parameters, strict=True):
            want = {
                "NumRcv": one.numerator,
                "NumPort": one.numerator_port,
                "DenRcv": one.denominator,
            }
            want |= {"DenPort": one.denominator_port, "SrcPort": one.source_port}
            assert {part.tag: part.text for part in stated} == {k: str(v) for k, v in want.items()}
    for stated, conversion in zip(
        root.iter("FrequencyConversion"), sweep.conversions, strict=False
    ):
        numbers = [float(leaf.text) for leaf in stated.iter() if not len(leaf)]
        assert numbers == np.ravel(conversion).tolist()[: len(numbers)]


@given(networks(among=["unequal_reference", "complex_reference", "port_numbers"]))
def test_binary_values_go_by_frequency_then_receiver_then_source(network):
    content, count = written(network, "sdatb", version=2)[0], network.nports
    numbers = [port.number for port in network.ports]
    header = struct.pack(
        f"<3i{len(network.f)}d{count}i", 2, len(network.f), count, *network.f, *numbers
    )
    assert content.startswith(b"\x06%SDATA" + header)
    assert np.concatenate([network.z_ref.values, network.s.ravel()]).tobytes() in content


@pytest.mark.parametrize("format", ["sdatb", "sdatx", "vdatb", "vdatx", "scolb", "vcolb"])
@given(data=st.data())
def test_other_kinds_are_stored_as_s_parameters_with_their_inputs(format, data):
    traits = [*PORTS, "kind", "uncertain_reference", "conversions", "port_indices"]
    options = {"having": ["uncertainty", "waves"], "among": traits, "waves": "pseudo", **SMALL}
    network = data.draw(networks(inputs=data.draw(input_lists()), **options))
    found = vf.read(named(written(network, format)[0], f"file.{format}"))
    found = (found[0] if isinstance(found, vf.Collection) else found).to_network()
    assert (found.ports, found.conversions) == (network.ports, network.conversions)
    assert_follows(found.data, lambda one: one.s, network)
    assert_close(deviation(found.z_ref), deviation(network.z_ref))


@given(
    networks(
        having=["uncertainty"],
        among=[*PORTS, "kind", "waves", "port_names", "comments"],
        waves="pseudo",
    )
)
def test_an_archive_keeps_the_uncertainty_before_names_and_comments(network):
    (found,) = vf.read(written(network, "zip")[0])
    found = found.to_network().replace(waves="pseudo")
    assert_close(
        found.data.std, (network if found.kind == network.kind else network.to_s()).data.std
    )
