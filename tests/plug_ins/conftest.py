import shutil
from pathlib import Path

import pytest

from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core.plug_ins import plug_ins, registering


@pytest.fixture(autouse=True)
def _own_folder_and_formats(tmp_path, monkeypatch):
    """Each test starts beside the ACME plug-in, and leaves no format or rule behind."""
    monkeypatch.chdir(tmp_path)
    for name in ("acme.lark", "acme.py"):
        shutil.copy(Path(__file__).with_name(name), tmp_path)
    plug_ins()
    rules = all_rules()
    with registering():
        yield
    for code in DECLARED.keys() - rules.keys():
        del DECLARED[code]
