"""The formats that are not built in: registered by a program, or installed with an entry point.

Installed ones are loaded only when a name or a file is not that of a built-in format.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core.built_in import BUILT_IN, SHIPPED_PLUG_INS
from vnaformats.formats.core.format import Format
from vnaformats.grammars.meanings import GrammarError
from vnaformats.model.errors import give_notice

ENTRY_POINTS = "vnaformats.formats"

registered: dict[str, Format] = {}
# The reason why each broken plug-in is left out, by its name.
broken: dict[str, str] = {}

_installed: dict[str, Format] = {}
_loading = threading.RLock()
_has_searched = False


def register(format: Format) -> None:
    """Make a format known to every function in this program, and to the workers that it starts.

    It replaces an earlier plug-in of the same name. A mistake in its grammar raises GrammarError.
    """
    _require_plug_in(format)
    _ = format.codec
    for rule in format.rules:  # a rule that was unpickled has not declared itself
        DECLARED.setdefault(rule.code, rule)
    registered[format.name] = format
    broken.pop(format.name, None)


@contextmanager
def registering(*formats: Format) -> Iterator[None]:
    """Register formats for the time of one command."""
    before = dict(registered)
    try:
        for format in formats:
            register(format)
        yield
    finally:
        registered.clear()
        registered.update(before)


def formats_in(path: Path) -> list[Format]:
    """Run a Python file, and return the formats that it defines or registers."""
    import runpy
    import traceback

    with registering():
        before = list(registered.values())
        try:
            names = runpy.run_path(str(path))
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f":{one.lineno}" for one in frames if one.filename == str(path)]
            raise GrammarError(f"{path}{''.join(lines[-1:])}: {_described(error)}") from error
        new = [one for one in registered.values() if one not in before]
    found = [*new, *(one for one in names.values() if isinstance(one, Format))]
    if not found:
        raise GrammarError(f"{path}: the file does not define a vnaformats.Format.")
    return list(dict.fromkeys(found))


def plug_ins() -> dict[str, Format]:
    """Every plug-in by its name. Its grammar may not have been loaded yet."""
    global _has_searched
    with _loading:
        if not _has_searched:
            _has_searched = True  # a plug-in may ask for the formats while it is imported
            for name, load in _entry_points():
                _install(name, load)
    return registered | {name: one for name, one in _installed.items() if name not in registered}


def is_working(format: Format) -> bool:
    """Whether its grammar loads. If it does not, the user is told once."""
    if format.name not in broken:
        try:
            _ = format.codec, format.signature
        except Exception as error:
            _leave_out(format.name, error)
    return format.name not in broken


def _entry_points() -> Iterator[tuple[str, Callable[[], object]]]:
    from importlib.metadata import entry_points
    from pkgutil import resolve_name

    for name, place in SHIPPED_PLUG_INS.items():
        yield name, partial(resolve_name, place)
    for entry in entry_points(group=ENTRY_POINTS):
        yield entry.name, entry.load


def _install(name: str, load: Callable[[], object]) -> None:
    try:
        format = _require_plug_in(load())
        if _installed.setdefault(format.name, format) is not format:
            raise ValueError(f"another plug-in has the format {format.name!r} already")
    except (Exception, SystemExit) as error:
        _leave_out(name, error)


def _require_plug_in(format: object) -> Format:
    if not isinstance(format, Format):
        raise TypeError(f"expected a vnaformats.Format, not a {type(format).__name__}")
    if any(one.name == format.name for one in BUILT_IN):
        raise ValueError(f"{format.name!r} is the name of a built-in format; choose another name")
    return format


def _leave_out(name: str, error: BaseException) -> None:
    broken[name] = f"the plug-in {name!r} is broken ({_described(error)})"
    give_notice(f"vnaformats: {broken[name]}, so it is left out.")


def _described(error: BaseException) -> str:
    return str(error) if isinstance(error, GrammarError) else f"{type(error).__name__}: {error}"
