"""What tests of every part use."""

import io
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import vnaformats as vf
from vnaformats.cli.main import cli

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
EXAMPLE_FILES = sorted(path for path in EXAMPLES.iterdir() if path.suffix != ".md")
CORPUS = ROOT.parent / "shared" / "corpus"
REAL_SDATB = CORPUS / "metas" / "real" / "01419_Att20dB(f-m)_52371_01_01.sdatb"

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the corpus of outside files is not beside this checkout"
)


def named(content, name):
    """Text or bytes as an open file that has a name."""
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def codes(content, name="", **options):
    return {found.code for found in vf.check(named(content, name), **options).diagnostics}


def read_quietly(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vf.ConformanceWarning)
        return vf.read(source, **options)


def written(data, format=None, name="", **options):
    """The bytes of the data in a format, and what was dropped."""
    stream = named(b"", name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vf.LossWarning)
        dropped = vf.write(data, stream, format=format, **options)
    return stream.getvalue(), dropped


def run(*arguments, input=None, env=None):
    """Run the command line in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(cli, list(map(str, arguments)), input, env, catch_exceptions=False)


def same_bits(got, want):
    got, want = np.asarray(got), np.asarray(want)
    return got.shape == want.shape and got.tobytes() == want.astype(got.dtype).tobytes()


def random_network(ports=2, points=3, inputs=0, seed=0, **members):
    """Non-reciprocal data. With `inputs`, every component depends on all of that many."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(points, ports, ports, 2)).view(complex)[..., 0] / 4
    if inputs:
        table = [vf.Input(rng.bytes(16), f"input {k}", vf.Normal(0, k + 1)) for k in range(inputs)]
        jacobian = rng.normal(size=(2 * values.size, inputs)) * 1e-3
        values = vf.UncertainArray(values, jacobian=jacobian, inputs=table)
    return vf.NetworkData(np.arange(1, points + 1) * 1e9, values, **members)


def with_one_input(distribution, slope=1 + 0j):
    """The reflection 0.5 at one frequency, which moves by `slope` with its only input."""
    inputs = [vf.Input(b"0123456789abcdef", "only", distribution)]
    return vf.UncertainArray([[[0.5 + 0j]]], jacobian=[[slope.real], [slope.imag]], inputs=inputs)
