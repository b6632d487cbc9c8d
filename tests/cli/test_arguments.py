"""File names, members, values and the wording of errors on the command line."""

import json
from pathlib import Path

import click
import pytest

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run
from vnaformats.cli.commands.convert import convert
from vnaformats.cli.values import BAND
from vnaformats.cli.wording import with_flags

GOOD = "# GHz S RI R 50\n1 0.5 0.1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(*arguments):
    reports = json.loads(run("check", "--output-format", "json", *arguments).stdout)
    return [Path(report["path"]).name for report in reports]


def test_wildcards_brackets_and_dashes():
    for name in ("dut[1].s1p", "dut1.s1p", "-3dB.s1p"):
        Path(name).write_text(GOOD)
    assert checked("dut[1].s1p") == checked("dut[1].*") == ["dut[1].s1p"]
    assert checked("-3dB.s1p") == checked("--", "-3dB.s1p") == ["-3dB.s1p"]
    assert checked("*.s1p", "--exclude", "dut*") == ["-3dB.s1p"]


def test_a_mistyped_command_gets_a_suggestion():
    assert "Did you mean 'convert'?" in run("covnert").stderr


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("1GHz:5GHz", (1e9, 5e9)),
        ("8.2 ghz:1.2e10", (8.2e9, 1.2e10)),
        ("0:45M", (0, 45e6)),
        ("10kHz:", (1e4, float("inf"))),
    ],
)
def test_bands(text, band):
    assert BAND.convert(text, None, None) == band


@pytest.mark.parametrize("text", ["1GHz", ":", "5GHz:1GHz", "1:5GHz", "nan:1", "1dB:2dB"])
def test_what_is_no_band(text):
    with pytest.raises(click.BadParameter):
        BAND.convert(text, None, None)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("use --force (force=True) for it", "use --force for it"),
        ("--renormalize 50 (renormalized(50)) does", "--renormalize 50 does"),
        ('--assume "Hz DB" (assume="Hz DB")', '--assume "Hz DB"'),
        ("--sort (if you like)", "--sort (if you like)"),
        ("payload_version is 1 or 2", "--payload-version is 1 or 2"),
        ("precision is too low, as the unit is GHz", "--precision is too low, as the unit is GHz"),
        ("'force=True' in number_format.s2p", "'force=True' in number_format.s2p"),
    ],
)
def test_errors_name_flags(message, shown):
    assert with_flags(message, convert) == shown


def test_an_option_of_another_format_is_named():
    result = run("convert", EXAMPLES / "attenuator.sdatb", "a.sdatx", "--unit", "Hz")
    assert "--unit does not apply to sdatx; it is an option of touchstone" in result.stderr


@pytest.mark.parametrize("name", ["kit.cti", "kit.ivif", "kit.zip", "kit.scolb"])
def test_members_are_picked_as_info_shows_them(name):
    kit = vf.Collection({"short": random_network(seed=1), "load": random_network(seed=2)})
    vf.write(kit, name)
    facts = json.loads(run("info", name, "--json").stdout)
    listed = facts.get("members") or facts.get("packages") or facts["groups"][0]["traces"]
    assert [one["position"] for one in listed] == [1, 2]
    for one in listed:
        for wanted in (one["position"], one["name"]):
            result = run("convert", name, "-", "--to", "touchstone", "--member", wanted)
            original = kit[one["name"].partition(".")[0]]
            assert (vf.read(result.stdout_bytes).s == original.s).all()
            assert run("explain", name, "--member", wanted).exit_code == 0
    for command in ("info", "explain"):
        assert "no member '3'" in run(command, name, "--member", 3).stderr


def test_info_goes_on_past_a_bad_file():
    Path("a.s1p").write_text(GOOD)
    Path("b.s1p").write_text("<html>")
    result = run("info", "b.s1p", "a.s1p", "--json")
    assert (result.exit_code, [one["path"] for one in json.loads(result.stdout)]) == (1, ["a.s1p"])


@pytest.mark.parametrize("command", [["check"], ["info"], ["convert", "--to", "citi"]])
def test_an_assumption_without_effect_is_pointed_out(command):
    Path("a.s1p").write_text(GOOD)
    rest = ["--assume", "Hz", *["out/"] * (command[0] == "convert")]
    assert "no effect" in run(*command, EXAMPLES / "attenuator.sdatb", *rest).stderr
    assert "no effect" not in run(*command, "a.s1p", *rest).stderr


@pytest.mark.parametrize("command", [["info"], ["convert", "--to", "touchstone"]])
def test_a_doubt_on_the_way_to_a_network_is_shown(command):
    values = vf.IviExplicit(random_network().s)
    trace = vf.IviTrace([values], [vf.IviExplicit([1e9, 2e9, 3e9], unit="Hz")])
    vf.write(vf.IviFile([vf.IviDataGroup({"S": trace})]), "a.ivif")
    result = run(*command, "a.ivif", *["out/"] * (command[0] == "convert"))
    assert "a.ivif: warning:" in result.stderr
    assert "50 ohm" in result.stderr


def test_explain_names_no_python_argument():
    printed = run("explain", "-", "--format", "touchstone", input="1000000000 -20.5 45.0\n").stdout
    assert "--assume" in printed
    assert "assume=" not in printed


@pytest.mark.parametrize(
    ("command", "bad", "words"),
    [
        ("convert amplifier.s2p a.s2p", "--renormalize -3", "above zero"),
        ("convert amplifier.s2p a.s2p", "--mixed-mode 1,3", "there is no port 3"),
        ("convert amplifier.s2p a.s2p", "--mixed-mode 1,1", "port 1 is repeated"),
        ("convert amplifier.s2p a.s2p", "--format-version 7", "its versions are 1.0"),
        ("convert amplifier.s2p a.csv", "--format-version 7", "leave out"),
        ("convert amplifier.s2p a.csv", "--table curves", "no table 'curves'"),
        ("convert amplifier.s2p a.s2p", "--band 900GHz:", "no point in the band"),
        ("convert amplifier.s2p a.s2p", "--ports 7", "there is no port 7"),
        ("convert amplifier.s2p a.s2p", "--resample 2.5", "a number of points or a file"),
        ("convert amplifier.s2p a.s2p", "--resample kit.scolb", "give a file with only one"),
        ("convert amplifier.s2p a.s2p", "--resample A4STAT.DBF", "no network data"),
        ("convert amplifier.s2p a.s2p", "--resample attenuator.sdatb", "outside the data"),
        ("info amplifier.s2p", "--assume loud", "'loud' is not understood"),
        ("info amplifier.s2p", "--format json", "for export only"),
        ("info amplifier.s2p", "--max-values -1", "not in the range"),
        ("info kit.scolb", "--member 9", "no member '9'"),
        ("plot amplifier.s2p -o a.png", "--floor nan", "a level in dB"),
        ("plot amplifier.s2p -o a.png", "--band 900GHz:", "no point in the band"),
        ("plot amplifier.s2p -o a.png", "--parameter S33", "not in the data"),
        ("plot A4M_STAT.DAT -o a.png", "--parameter S11", "only to network or VNA data"),
        ("table amplifier.s2p", "--band 900GHz:", "no point in the band"),
        ("table amplifier.s2p", "--parameter S33", "not in the data"),
        ("table amplifier.s2p -p S21", "--quantity vswr", "reflection"),
        ("budget attenuator.sdatb -f 1GHz", "--parameter S33", "not in the data"),
        ("diff amplifier.s2p amplifier.s2p", "--rtol nan", "not a number"),
        ("verify attenuator.sdatb attenuator.sdatcv", "--confidence nan", "not a number"),
        ("explain amplifier.s2p", "--at 999", "no line 999"),
        ("suite out", "--timeout nan", "not a number"),
        ("suite out", "--timeout inf", "not in the range"),
    ],
)
def test_a_bad_value_is_reported_with_its_flag(command, bad, words):
    arguments = f"{command} {bad}".split()
    result = run(*(EXAMPLES / one if (EXAMPLES / one).exists() else one for one in arguments))
    message = result.stderr.splitlines()[-1]
    assert result.exit_code != 0
    assert bad.split()[0] in message
    assert words in message
    assert "=)" not in message


@pytest.mark.parametrize("name", ["a.pdf", "a.dcc"])
def test_a_document_that_cannot_be_created_is_explained_without_python(name):
    message = run("convert", EXAMPLES / "attenuator.sdatb", name).stderr
    assert "vnaformats embed" in message
    assert "into" not in message
    with pytest.raises(vf.ConversionError, match="into="):
        vf.write(random_network(), name)


def test_a_dropped_table_names_the_flag_that_exports_it():
    assert (
        "(--table noise exports it)" in run("convert", EXAMPLES / "amplifier.s2p", "a.csv").stdout
    )
