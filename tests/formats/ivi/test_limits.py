"""Small files that declare too much data are refused, and damaged files are handled safely."""

import random
import re
import subprocess
import sys
import zlib

import h5py
import numpy as np
import pytest

import vnaformats as vf
from tests.formats.ivi.handmade import (
    TEXT,
    Handmade,
    add,
    assorted,
    explicit,
    function,
    implicit,
    span,
)
from tests.support import read_quietly, written
from vnaformats.io.limits import flag_of


def huge_range(trace):
    span(trace, "Dependent/0", 0, 10**15)


def huge_count(trace):
    implicit(trace, "Dependent/0", "Constant", [1], Count=np.uint64(2**64 - 1))


def long_polynomial(trace):
    implicit(trace, "Dependent/0", "Polynomial", np.ones(5000), Count=10**7)


def doubling(trace, levels=30, first=(1.0,)):
    part = explicit(trace, "p00", first)
    for level in range(1, levels):
        joint = add(trace, f"p{level:02}", "IviConcatenation")
        joint["0"] = joint["1"] = part
        part = joint
    trace["Dependent/0"] = part


def linked_many_times(trace):
    first = span(trace, "Dependent/0", 0, 10**7)
    for number in range(1, 9):
        trace[f"Dependent/{number}"] = first


def unwritten_dataset(trace):
    add(trace, "Dependent/0", "IviExplicit").create_dataset(
        "Data", (10**6, 10**6), "f8", chunks=True
    )


def tiny_chunks(trace):
    add(trace, "Dependent/0", "IviExplicit").create_dataset("Data", (10**8,), "u1", chunks=(1,))


def many_short_strings(trace):
    add(trace, "Dependent/0", "IviExplicit").create_dataset("Data", (10**8,), "S1", chunks=(10**6,))


def many_empty_strings(trace):
    add(trace, "Dependent/0", "IviExplicit").create_dataset("Data", (16_000_000,), TEXT)


def many_large_datasets(trace):
    for number in range(5):
        trace.create_dataset(f"D{number}", (50_000_000,), "f8", compression="gzip")


def deep_groups(trace):
    trace.create_group("a/" * 200)


def chain_of_links(trace):
    span(trace.parent, "A0", 0, 1)
    for level in range(1, 40):
        add(trace.parent, f"A{level}", "IviConcatenation")["0"] = h5py.SoftLink(f"/A{level - 1}")


def overfull_chunk():
    """A chunk of 1,000 bytes whose deflate stream gives 3 GB."""
    made, packer = Handmade(), zlib.compressobj()
    first, further = (
        packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    data = made.trace.create_dataset("D", (1000,), "u1", chunks=(1000,), compression="gzip")
    data.id.write_direct_chunk((0,), first + further * 3000)
    return made.content


def one_string_many_times():
    """4,000 elements that all refer to the same megabyte of text."""
    made = Handmade()
    data = made.trace.create_dataset("D", (4000,), TEXT)
    data[0] = "x" * (1 << 20)
    start, content = data.id.get_offset(), bytearray(made.content)
    content[start : start + 16 * 4000] = content[start : start + 16] * 4000
    return content


PASSED_LIMITS = {
    huge_range: "values",
    huge_count: "values",
    long_polynomial: "values",
    doubling: "values",
    linked_many_times: "values",
    unwritten_dataset: "expanded_bytes",
    tiny_chunks: "expanded_bytes",
    many_short_strings: "expanded_bytes",
    many_empty_strings: "values",
    many_large_datasets: "expanded_bytes",
    deep_groups: "nesting",
    chain_of_links: "nesting",
}
# Limit processor time, not elapsed time, so that the test also works on a busy machine.
CAPPED_READ = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import vnaformats as vf
for path in sys.argv[1:]:
    try:
        print(vf.read(path))
    except vf.FormatError as refusal:
        print(repr(str(refusal)))
"""


def content_of(build):
    build((made := Handmade()).trace)
    return made.content


@pytest.mark.parametrize(("build", "limit"), PASSED_LIMITS.items())
def test_a_refusal_names_the_limit(build, limit):
    with pytest.raises(vf.FormatError, match=f"the limit {flag_of(limit)} "):
        vf.read(content_of(build))


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_refusals_need_little_time_and_under_a_gibibyte(tmp_path):
    cases = [
        (content_of(build), f"the limit {flag_of(limit)} ")
        for build, limit in PASSED_LIMITS.items()
    ]
    cases += [
        (overfull_chunk(), "is damaged|needs more memory"),
        (one_string_many_times(), "needs more memory"),
    ]
    paths = [tmp_path / f"{number}.ivif" for number in range(len(cases))]
    for path, (content, _) in zip(paths, cases, strict=True):
        path.write_bytes(content)
    command = [sys.executable, "-c", CAPPED_READ, *paths]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    for (_, reason), refusal in zip(cases, done.stdout.splitlines(), strict=True):
        assert re.search(reason, refusal)


def test_limits_can_be_lowered_and_raised():
    with pytest.raises(vf.FormatError, match="the limit --max-members "):
        assorted().read(limits=vf.Limits(members=10))
    huge_range((made := Handmade()).trace)
    assert made.dependent(limits=vf.Limits(values=10**15, expanded_bytes=10**16)).shape == (10**15,)


def test_stored_samples_pay_for_their_axis_but_not_for_any_size():
    made = Handmade()
    function(explicit(made.trace, "Dependent/0", np.zeros(5000, "i1")), "Scaling", "Linear", [0, 2])
    span(made.trace, "Independent/0", 0, 5000)
    assert made.faults(limits=vf.Limits(values=1)) == set()
    data = made.dependent(limits=vf.Limits(expanded_bytes=9000))
    assert data[:3].tolist() == [0, 0, 0]
    with pytest.raises(vf.ConversionError, match=r"limit --max-expanded-bytes .*, which is 9,000"):
        _ = data.values


def test_shared_parts_are_evaluated_once():
    doubling((made := Handmade()).trace, first=np.empty(0))
    assert made.dependent().values.shape == (0,)


def test_a_cut_file_is_refused():
    content = assorted().content
    for length in [9, 50, len(content) - 1, *random.Random(0).sample(range(len(content)), 20)]:
        with pytest.raises(vf.FormatError):
            vf.read(content[:length], format="ivi")


def test_a_changed_byte_gives_a_usable_model_or_a_format_error():
    content, rng, outcomes = assorted().content, random.Random(1), set()
    for offset in rng.sample([n for n, byte in enumerate(content) if byte], 60):
        damaged = bytearray(content)
        damaged[offset] ^= 1 << rng.randrange(8)
        try:
            file = read_quietly(damaged, format="ivi")
        except vf.FormatError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for trace in file.groups[0].traces.values():
            assert all(data.values.shape == data.shape for data in trace.dependent)
        assert written(file, "ivi", force=True)[0].startswith(b"\x89HDF")
    assert outcomes == {"read", "refused"}
