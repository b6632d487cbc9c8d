"""Threads that use the library for the first time never see a module that is half loaded."""

import ast
import subprocess
import sys
from functools import cache

from tests.support import EXAMPLE_FILES, ROOT

# These run in the main thread of the command line, or in the helper process for HDF5.
SINGLE_THREADED = ("__main__", "cli", "explain", "generate", "parsing.hdf5.process")


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


FILES = {module_name(path): path for path in (ROOT / "vnaformats").rglob("*.py")}
TREES = {name: ast.parse(path.read_bytes()) for name, path in FILES.items()}


def named_modules(statement):
    if not isinstance(statement, ast.ImportFrom):
        return set()
    submodules = (f"{statement.module}.{alias.name}" for alias in statement.names)
    return {statement.module, *submodules} & set(FILES)


@cache
def loaded_with(module):
    """The module, its packages, and all that they import while they load."""
    found, waiting = set(), {module}
    while waiting:
        found.add(name := waiting.pop())
        packages = {name.rpartition(".")[0]} & set(FILES)
        waiting |= packages.union(*map(named_modules, TREES[name].body)) - found
    return found


def loads_its_own_modules(package):
    return any(name.startswith(f"{package}.") for name in loaded_with(package))


def unlocked_imports(node, in_function=False):
    """The modules that functions import without holding the lock."""
    if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "IMPORT_LOCK":
        return
    if in_function:
        yield from named_modules(node)
    for child in ast.iter_child_nodes(node):
        yield from unlocked_imports(child, in_function or isinstance(node, ast.FunctionDef))


def test_a_late_import_that_could_deadlock_holds_the_lock():
    """Put the import in `with IMPORT_LOCK:`. `vnaformats/importing.py` says why."""
    risky = {
        (module, wanted)
        for module, tree in TREES.items()
        if not module.removeprefix("vnaformats.").startswith(SINGLE_THREADED)
        for wanted in unlocked_imports(tree)
        if any(map(loads_its_own_modules, loaded_with(wanted) - loaded_with(module)))
    }
    assert not risky


def test_each_format_is_first_met_in_a_thread_of_its_own():
    script = (
        "import io, sys, warnings, vnaformats as vf\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        "def export(path):\n"
        "    vf.write(vf.read(path), io.BytesIO(), format='json')\n"
        "warnings.simplefilter('ignore')\n"
        "sys.setswitchinterval(1e-5)\n"
        "with ThreadPoolExecutor(len(sys.argv)) as pool:\n"
        "    list(pool.map(export, sys.argv[1:]))\n"
    )
    one_of_each = {path.suffix: path for path in EXAMPLE_FILES if "broken" not in path.name}
    command = [sys.executable, "-c", script, *one_of_each.values()]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
