"""The test of the design: after an edit in `grammars/` alone, every use of the format follows."""

import io
import os
import pickle
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import h5py
import numpy as np
import pytest

from tests.grammars import probe
from tests.grammars.edits import EDITS
from tests.support import ROOT, written

unedited_manual = cache(probe.manual_of)


def with_edited_package(folder, edit, request):
    package = folder / "vnaformats"
    shutil.copytree(ROOT / "vnaformats", package)
    shutil.copytree(ROOT / "grammars", package / "grammars")
    grammar = package / "grammars" / edit.grammar
    text, count = re.subn(edit.old, edit.new, grammar.read_text("utf-8"), count=1)
    assert count, "the edit no longer fits the grammar"
    grammar.write_text(text, "utf-8")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [folder, ROOT]))}
    command = [sys.executable, "-P", probe.__file__]
    done = subprocess.run(
        command, input=pickle.dumps(request), cwd=folder, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    found = pickle.loads((folder / "found.pickle").read_bytes())
    assert Path(found["package"]).parent == package
    return found


def comparable(content):
    """Two HDF5 files with the same content need not have the same bytes."""
    if not content.startswith(b"\x89HDF"):
        return content
    found = {}

    def note(path, node):
        found[path] = {name: np.asarray(value).tolist() for name, value in node.attrs.items()}
        found[f"{path}:"] = node[...].tolist() if isinstance(node, h5py.Dataset) else None

    with h5py.File(io.BytesIO(content)) as file:
        file.visititems(note)
    return found


@pytest.mark.filterwarnings("ignore::vnaformats.LossWarning")
@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit.name)
def test_reader_checker_writer_explain_and_manual_follow(edit, tmp_path):
    model, format, options = edit.sample
    old, new = tmp_path / "old", tmp_path / "new"
    old.write_bytes(written(model() if callable(model) else model, format, **options)[0])
    new.write_bytes(edit.change(old.read_bytes()))
    assert new.read_bytes() != old.read_bytes()
    before = probe.facts_of(old), probe.findings_of(old)

    found = with_edited_package(tmp_path, edit, edit.sample)
    of_old, of_new = zip(found["facts"], found["findings"], strict=True)
    assert of_new == before, "the new layout is not read and checked as the old one was"
    assert of_old != before, "the old layout is still accepted"
    assert comparable(found["written"]) == comparable(new.read_bytes())
    assert re.search(edit.shown, found["explained"])
    assert not re.search(r"!! .*error|not read\)", found["explained"])
    assert found["manual"] != unedited_manual(format)
    assert re.search(edit.shown, found["manual"])
