"""The command line as a process, and how it handles full disks and closed pipes."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import vnaformats as vf
from tests.support import EXAMPLES, run
from vnaformats.cli.main import cli
from vnaformats.formats.touchstone import writer

COMMAND = [sys.executable, "-m", "vnaformats"]
ATTENUATOR = EXAMPLES / "attenuator.sdatb"


def test_version():
    output = subprocess.check_output([*COMMAND, "--version"], text=True)
    assert output.split() == ["vnaformats", vf.__version__]


@pytest.mark.parametrize("command", cli.list_commands(None))
def test_help_has_an_example(command):
    assert f"  vnaformats {command}" in run(command, "--help").stdout.partition("Example")[2]


def test_shell_completion():
    asked = {
        "_VNAFORMATS_COMPLETE": "bash_complete",
        "COMP_WORDS": "vnaformats con",
        "COMP_CWORD": "1",
    }
    assert "convert" in subprocess.check_output(COMMAND, env=os.environ | asked, text=True)


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(errno.ENOSPC, "Disk is full"), 2)]
)
def test_a_failed_write_leaves_only_the_old_target(tmp_path, monkeypatch, fault, status):
    def failing(*_):
        yield b"1 2 3"
        raise fault

    monkeypatch.setattr(writer, "format_rows", failing)
    (tmp_path / "a.s2p").write_text("old")
    result = run("convert", ATTENUATOR, tmp_path / "a.s2p")
    assert (result.exit_code, len(result.stderr.splitlines())) == (status, 1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_folder_that_cannot_be_written(tmp_path):
    target = tmp_path / "absent" / "a.s2p"
    result = run("convert", ATTENUATOR, target)
    assert result.exit_code == 2
    assert result.stderr == f"vnaformats: {target}: {os.strerror(errno.ENOENT)}\n"


@pytest.mark.parametrize("arguments", [["explain", "--all"], ["convert", "--to", "sdatx"]])
def test_a_closed_pipe_is_no_traceback(arguments):
    command = [*COMMAND, *arguments, ATTENUATOR, *["-"] * (arguments[0] == "convert")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no full device")
def test_a_full_standard_output_is_one_line():
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
    with Path("/dev/full").open("wb") as full:
        command = [*COMMAND, "info", ATTENUATOR]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=environment)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)


@pytest.mark.parametrize("module", ["click", "numpy", "vnaformats.formats.touchstone"])
def test_ctrl_c_while_modules_load_is_one_line(module):
    script = (
        "import runpy, sys\n"
        "def press_ctrl_c(event, arguments):\n"
        f"    if event == 'import' and arguments[0].startswith('{module}'):\n"
        "        raise KeyboardInterrupt\n"
        "sys.addaudithook(press_ctrl_c)\n"
        "runpy.run_module('vnaformats', run_name='__main__')"
    )
    command = [sys.executable, "-c", script, "info", EXAMPLES / "amplifier.s2p"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "vnaformats: interrupted\n")
