"""What every format inherits: each has a file in examples/, and these tests run on all of them."""

import gzip
import pickle
import random

import pytest

import vnaformats as vf
from tests.support import EXAMPLE_FILES, named, read_quietly, run, written
from vnaformats.formats.core.registry import FORMATS

every_file = pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.name)


def numbers(model):
    """All of a model's numbers, in a form that compares."""
    return written(model, "csv", force=True)[0]


def test_every_format_has_an_example():
    assert set(map(vf.detect, EXAMPLE_FILES)) == {
        name for name, one in FORMATS.items() if one.codec.read
    }


@every_file
def test_example_conforms_and_pickles(path):
    report, model = vf.check(path), vf.read(path, strict=True)
    assert report.ok
    assert pickle.loads(pickle.dumps(report)) == report
    assert numbers(pickle.loads(pickle.dumps(model))) == numbers(model)
    assert len(repr(model)) < 120


@every_file
def test_content_decides_whatever_the_name(path):
    content, want = path.read_bytes(), numbers(vf.read(path))
    other = "a.sdatb" if path.suffix != ".sdatb" else "a.s2p"
    sources = [named(content, name) for name in ("a", path.name.upper(), other, "a.bak")]
    for source in [*sources, named(gzip.compress(content), path.name + ".gz")]:
        assert numbers(read_quietly(source)) == want, source.name


@every_file
def test_rewriting_is_deterministic_and_conforms(path):
    if not FORMATS[format := vf.detect(path)].codec.takes:
        pytest.skip("the format is only read")
    options = {"into": path} if format in ("pdf", "dcc") else {}
    model = vf.read(path)
    model = vf.Collection({"more": model[0]}) if options else model
    content, dropped = written(model, format, **options)
    assert (content, dropped) == written(model, format, **options)
    assert vf.check(named(content, path.name)).ok
    assert options or numbers(vf.read(named(content, path.name))) == numbers(model)


@every_file
def test_commands_take_it(path, tmp_path):
    assert vf.detect(path) in run("info", path).stdout
    assert run("info", path, "--json").exit_code == 0
    for suffix in (".csv", ".json"):
        assert run("convert", path, tmp_path / f"a{suffix}").exit_code == 0


@every_file
def test_a_changed_byte_gives_a_model_or_a_format_error(path):
    content, rng = path.read_bytes(), random.Random(path.name)
    for _ in range(60):
        damaged = bytearray(content)
        reach = rng.choice([min(200, len(content)), len(content)])
        damaged[rng.randrange(reach)] = rng.choice([0, 10, 32, 57, 127, 255, rng.randrange(256)])
        try:
            assert read_quietly(named(bytes(damaged), path.name)).summary()
        except vf.FormatError as error:
            assert any(found.severity == "error" for found in error.diagnostics)


# These have no count and no closing mark, so a cut between two records or rows leaves a whole file.
OPEN_ENDED = {"a4m", "a4m-txt", "csv", "sdatcv", "vdatcv", "scolcv", "vcolcv"}


def is_beginning(part, whole):
    """Whether the cells of one CSV table are those at the top left of another."""
    rows = zip(part.splitlines(), whole.splitlines(), strict=False)
    return len(part) <= len(whole) and all((b + b",").startswith(a + b",") for a, b in rows)


@every_file
def test_a_cut_file_never_passes_for_a_shorter_good_one(path):
    content, rng, whole = path.read_bytes(), random.Random(path.name), vf.read(path)
    open_ended = whole.origin.format in OPEN_ENDED or whole.origin.version in ("1.0", "1.1")
    want = numbers(whole)
    sizes = {*rng.sample(range(len(content)), 40), *range(len(content) - 10, len(content))}
    for size in sorted(sizes):
        if not vf.check(named(content[:size], path.name)).diagnostics:
            got = numbers(vf.read(named(content[:size], path.name)))
            # A cut inside the last number shows only if three rows stand above it.
            if not open_ended or got.count(b"\n") > 4 or content[size:][:1].isspace():
                assert is_beginning(got, want) if open_ended else got == want, size
