"""What a plug-in's author forgets still reaches the user."""

from pathlib import Path

import construct as cs
import numpy as np
import pytest

import vnaformats as vf
from tests.support import run
from vnaformats.grammars.binary.fields import Numbers

GRAMMAR = """%import vnaformats.common (_EOL, ROWS, NUMBER)
file: "BENCH" _EOL (reference _EOL)+ table+ noise?
reference: "Z0=" NUMBER
table: "DATA" _EOL ROWS
noise: "NOISE" _EOL ROWS
"""
SWEEP = "BENCH\nZ0=75\nDATA\n1e9 0.25 -0.5\n3e9 -0.125 0.75\n"


def to_model(tree):
    frequency, real, imaginary = tree.find("table").numbers().T
    reference = float(tree.find("reference")["NUMBER"])
    return vf.NetworkData(frequency, real + 1j * imaginary, z_ref=reference)


def halving(network):
    network.s[:] *= 0.5
    s11 = network.s[:, 0, 0]
    return {"reference": [75], "table": [np.c_[network.frequency, s11.real, s11.imag]]}


@pytest.fixture
def findings_in():
    Path("bench.lark").write_text(GRAMMAR)
    vf.register(
        vf.Format(
            "bench",
            extensions=".bench",
            grammar="bench.lark",
            to_model=to_model,
            from_model=halving,
        )
    )
    return lambda text: [(one.code, one.line) for one in vf.check(text.encode()).diagnostics]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (SWEEP, []),
        (SWEEP.replace("DATA", "Z0=75\nDATA"), []),
        (SWEEP.replace("DATA", "Z0=50\nDATA"), [3]),
        (SWEEP + "DATA\n4e9 0.5 0.375\n", [6]),
        (SWEEP + "NOISE\n1e9 2.5\n", [7]),
    ],
)
def test_unused_rows_and_repetitions_are_named(findings_in, text, lines):
    assert findings_in(text) == [("PLG003", line) for line in lines]


@pytest.mark.parametrize("ohms", ["0", "-50", "1e999"])
def test_an_impossible_reference_is_reported(findings_in, ohms):
    assert findings_in(SWEEP.replace("=75", f"={ohms}")) == [("PLG005", None)]


@pytest.mark.usefixtures("findings_in")
def test_a_writer_cannot_change_the_data_that_it_is_compared_with():
    network = vf.read(SWEEP.encode())
    with pytest.raises(vf.ConversionError, match="come back as others"):
        vf.write(network, "a.bench")
    assert network.s.ravel().tolist() == [0.25 - 0.5j, -0.125 + 0.75j]


def test_a_choice_between_plug_ins_is_made_by_the_extension_or_is_told():
    for name, extension, field in [("signed", ".dat", cs.Int8sb), ("unsigned", ".txt", cs.Byte)]:
        grammar = cs.Struct(cs.Const(b"SAME"), "level" / field)
        vf.register(vf.Format(name, extensions=extension, grammar=grammar))
    for name in ("a.dat", "a.txt", "a.bin"):
        Path(name).write_bytes(b"SAME\xff")
    assert (vf.detect("a.dat"), vf.detect("a.txt")) == ("signed", "unsigned")
    with pytest.warns(UserWarning, match="fits the plug-ins signed, unsigned"):
        vf.detect("a.bin")


def test_a_plug_in_without_a_signature_cannot_take_a_built_in_extension():
    Path("rows.lark").write_text("%import vnaformats.common (ROWS)\nfile: ROWS\n")
    vf.register(vf.Format("rows", extensions=".s1p", grammar="rows.lark"))
    Path("a.s1p").write_text("1 0.5 30\n")
    assert vf.detect("a.s1p") == "touchstone"


def test_a_plug_in_that_exits_does_not_pass_a_check():
    Path("exits.py").write_text("raise SystemExit(0)\n")
    assert run("--plugin", "exits.py", "check", "acme.lark").exit_code == 2


def test_a_wrong_signature_is_refused_at_once():
    with pytest.raises(ValueError, match="no regular expression"):
        vf.Format("wrong", grammar="acme.lark", signature=b"(")


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"Gian": 3}, "did you mean 'gain'"),
        ({"levels": np.array([1 + 2j])}, "cannot hold"),
        ({"offset": 70000}, "cannot hold 70000"),
    ],
)
def test_building_loses_no_value(wrong, words):
    grammar = vf.Grammar.load(
        cs.Struct(
            "gain" / cs.Default(cs.Byte, 1),
            "levels" / Numbers(1, "<f4"),
            "offset" / cs.Optional(cs.Int16ul),
        )
    )
    assert grammar.build({"levels": [2], "offset": 5}) == b"\x01\0\0\0\x40\x05\0"
    with pytest.raises(ValueError, match=words):
        grammar.build({"levels": [2]} | wrong)


def test_complex_numbers_are_rounded_to_their_field_but_do_not_overflow():
    grammar = vf.Grammar.load(cs.Struct("s" / Numbers(1, "<c8")))
    assert grammar.build({"s": [0.1 - 0.3j]}) == np.array([0.1, -0.3], "<f4").tobytes()
    with pytest.raises(ValueError, match="cannot hold"):
        grammar.build({"s": [1e40]})


def test_a_schema_takes_a_number_of_any_type_that_fits():
    Path("a.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>'
        '<attribute name="f" type="double"/><attribute name="u" type="decimal"/>'
        "</complexType></element></schema>"
    )
    assert b'f="2" u="0.00001"' in vf.Grammar.load("a.xsd").build({"@f": 2, "@u": 1e-5})
