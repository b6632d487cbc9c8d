"""The PyInstaller hook names all that the package loads by name or reads as data."""

import runpy
from pathlib import Path

import pytest

from tests.support import ROOT
from vnaformats._pyinstaller import hook_folders


def test_the_hook_collects_modules_and_grammars():
    pytest.importorskip("PyInstaller")
    hook = runpy.run_path(str(Path(hook_folders()[0], "hook-vnaformats.py")))
    by_name = ("cli.commands.check", "formats.citi.rules", "grammars.binary.metas")
    assert {f"vnaformats.{name}" for name in by_name} <= set(hook["hiddenimports"])
    grammars = {path.name for path in ROOT.glob("grammars/*/*") if path.is_file()}
    data = {name for name in grammars if not name.endswith((".py", ".pyc"))} | {"__init__.pyi"}
    assert data <= {Path(source).name for source, _ in hook["datas"]}
