"""Samples of what only one format holds: CITI packages, IVI traces, A4M records, Touchstone."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from vnaformats.generate.suite.sweeps import FREQUENCY, Sample, matrices, network
from vnaformats.grammars.hdf5.functions import FUNCTIONS
from vnaformats.model import ivi
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mErrorCode, A4mMicrophone, A4mResults
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable
from vnaformats.model.network import NetworkData


def native_samples(version: object) -> Iterator[Sample]:
    """`version` is that of the file to be written, which only the A4M log depends on."""
    yield Sample("packages", "Two packages; one has two variables and a segment.", _packages())
    yield Sample("traces", "Scaled, implicit and concatenated data, and ranges.", _traces())
    records = [one for one in _records() if version in (one.version, "mixed")]
    yield Sample("records", "Tests with curves on both scales.", A4mLog(records))
    yield Sample("rows", "The results of several tests.", A4mLog(_records()).to_table())


def touchstone_layouts(version: object) -> Iterator[tuple[Sample, str]]:
    """Legal layouts that the writer never chooses, each with its text."""
    values = matrices(3)
    symmetric = NetworkData(FREQUENCY, np.tril(values) + np.tril(values, -1).transpose(0, 2, 1))
    cells = [(row, column) for row in range(3) for column in range(3)]
    halves = {"Lower": [(r, c) for r, c in cells if c <= r]}
    halves["Upper"] = [(r, c) for r, c in cells if c >= r]
    if version not in ("2.0", "2.1"):
        return
    for half, listed in halves.items():
        sample = Sample(f"matrix-{half.lower()}", f"The {half.lower()} half only.", symmetric)
        yield sample, _touchstone(version, symmetric, f"[Matrix Format] {half}", listed)
    for order, middle in {"12_21": [(0, 1), (1, 0)], "21_12": [(1, 0), (0, 1)]}.items():
        sample = Sample(f"order-{order}", f"A two-port in the order {order}.", network())
        keyword = f"[Two-Port Data Order] {order}"
        yield sample, _touchstone(version, network(), keyword, [(0, 0), *middle, (1, 1)])


def with_descending_inputs(grammar: Any, content: bytes) -> bytes:
    """A METAS binary file with each number's dependencies reversed, so that steps are negative."""
    tree = grammar.parse(content)
    for row in tree.flat_vector.dependencies:
        indices = np.cumsum([entry.step for entry in row.entries])[::-1]
        row.entries.reverse()
        for entry, step in zip(row.entries, np.diff(indices, prepend=0).tolist(), strict=True):
            entry.step = step
    return bytes(grammar.build(tree))


def _touchstone(
    version: object, data: NetworkData, keyword: str, cells: list[tuple[int, int]]
) -> str:
    lines = [f"[Version] {version}", "# Hz S RI R 50", f"[Number of Ports] {len(data.ports)}"]
    lines += [keyword, f"[Number of Frequencies] {len(data.frequency)}", "[Network Data]"]
    for frequency, matrix in zip(data.frequency, data.data.values, strict=True):
        pairs = (f"{matrix[cell].real} {matrix[cell].imag}" for cell in cells)
        lines.append(f"{frequency} {' '.join(pairs)}")
    return "\n".join([*lines, "[End]", ""])


def _packages() -> CitiFile:
    power = CitiVariable("POWER", 2, np.array([-10.0, 0.0]))
    segment = CitiVariable("FREQ", 3, np.array(FREQUENCY), linear=True)
    swept = {"S[1,1]": matrices(2)[:, :, 0].T, "S[1,2]": matrices(2)[:, :, 1].T}
    listed = CitiVariable("FREQ", 3, np.array([1e9, 2e9, 5e9]))
    memory = CitiPackage("MEMORY", [listed], {"S": matrices(1).ravel()})
    return CitiFile([CitiPackage("DATA", [power, segment], swept), memory])


def _traces() -> ivi.IviFile:
    scaling = ivi.IviFunction(FUNCTIONS["linear"].name, [-1.0, 0.25])
    counts = ivi.IviExplicit(np.array([0, 4, -8, 100], np.int16), unit="V", scaling=scaling)
    square = ivi.IviFunction(FUNCTIONS["polynomial"].name, [1.0, 0.0, 2.0])
    implicit = ivi.IviImplicit(square, ivi.IviRange(0.0, 4, 0.5), unit="V")
    parts = [ivi.IviRange(10.0, 2, 10.0, unit="Hz"), ivi.IviExplicit([50.0], unit="Hz")]
    spectrum = ivi.IviExplicit(matrices(1).ravel(), unit="V")
    traces = {
        "Scope": ivi.IviTrace([counts, implicit], [ivi.IviRange(-0.25, 4, 0.125, unit="s")]),
        "Spectrum": ivi.IviTrace([spectrum], [ivi.IviConcatenation(parts)]),
    }
    return ivi.IviFile([ivi.IviDataGroup(traces)])


def _records() -> Iterator[A4mRecord]:
    counts = np.arange(10) * 455
    plain = [A4mChannel("A", counts), A4mChannel("C", counts[::-1], scale="lin", gain=1)]
    old = A4mRecord("WOOFER-8", datetime(1999, 12, 31, 23, 58), 20, 20_000, plain, version="old")
    yield old
    yield replace(old, type_name="TWEETER", timestamp=datetime(2001, 2, 3, 4, 5))
    smoothed = [A4mChannel("B", counts, gain=10, smoothing=3, unsmoothed_counts=counts // 2)]
    tests = ["channel_a", "channel_b", "channel_c", "channel_d", "polarity", "sensitivity"]
    verdicts: dict[str, str | None] = dict.fromkeys([*tests, "resonance", "f", "loudness", "q"])
    verdicts |= {"channel_a": "approved", "channel_b": "rejected", "polarity": "approved"}
    names = ["resonance_value", "minimum_frequency", "minimum_value", "q_value", "f_value"]
    readings: dict[str, str | None] = dict.fromkeys([*names, "loudness_value"])
    readings |= {"resonance_frequency": "62.5", "q_value": "0.60"}
    for version in ("2.1", "3.0"):
        channels = [*plain, *smoothed]
        if version == "3.0":
            tops = {one.name: one.assumed_top() for one in channels}
            channels = [
                replace(one, curve_format="absolute", gain_product=tops[one.name])
                for one in channels
            ]
        moment = datetime(2007, 1, 17, 9, 30, 45)
        bare = A4mRecord("WOOFER-8", moment, 20, 20_000, channels, version=version)
        yield bare
        yield replace(
            bare,
            serial_number="00001234",
            results=A4mResults("OP-12", verdicts, readings),
            user_verdict="rejected",
            error_code=A4mErrorCode(1, 9, 4),
            microphones={name: A4mMicrophone(name == "A", 94.5) for name in "ABD"},
        )
