"""Imports point one way, and reading a small file loads no heavy library."""

import ast
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, ROOT

_BELOW_FORMATS = {"parsing", "grammars", "io", "model", "diagnostics"}
MAY_IMPORT = {
    "grammars": set(),
    "model": set(),
    "diagnostics": set(),
    "parsing": _BELOW_FORMATS,
    "formats": _BELOW_FORMATS,
}
# A model's method may import its bridge, or the grammar of its names, when it is called.
ON_CALL = {"model": {"interop", "formats"}}


def imported(nodes):
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def layers(nodes):
    return {name.split(".")[1] for name in imported(nodes) if name.startswith("vnaformats.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_down(layer):
    folder = ROOT / ("grammars" if layer == "grammars" else f"vnaformats/{layer}")
    allowed = MAY_IMPORT[layer] | {layer, "__version__"}
    for path in folder.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        assert layers(tree.body) <= allowed, path
        assert layers(ast.walk(tree)) <= allowed | ON_CALL.get(layer, set()), path


def test_nothing_imports_the_command_line():
    for path in (ROOT / "vnaformats").rglob("*.py"):
        if "cli" not in path.relative_to(ROOT).parts and path.name != "__main__.py":
            assert "cli" not in layers(ast.walk(ast.parse(path.read_text("utf-8")))), path


def test_heavy_libraries_stay_unloaded():
    script = "import sys, vnaformats; vnaformats.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, EXAMPLES / "amplifier.s2p"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "xmlschema", "lxml", "h5py", "pypdf", "construct"} & set(loaded)
