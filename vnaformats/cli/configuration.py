"""The settings of `check`: from vnaformats.toml or pyproject.toml, and from the command line."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vnaformats.api.folders import DataFile, PathPatterns
from vnaformats.cli.selection import FAIL_ON, Selection, codes_for
from vnaformats.cli.wording import suggestion

_OWN_FILE, _PROJECT_FILE = "vnaformats.toml", "pyproject.toml"
_KEYS = ("select", "ignore", "exclude", "per-file-ignores", "fail-on", "physics")


@dataclass(frozen=True)
class Settings:
    """The settings of one configuration file. Its patterns are relative to its folder."""

    selection: Selection = Selection()  # noqa: RUF009 - it is frozen
    exclude: PathPatterns | None = None
    per_file_ignores: tuple[tuple[PathPatterns, frozenset[str]], ...] = ()


@dataclass(kw_only=True)
class Configuration:
    """Gives each file the settings of the nearest configuration file above it.

    If there is none, the file gets the settings of the current folder. The members are the options
    of the command line, which take precedence: `select` replaces both `select` and `ignore` of a
    configuration file, while `ignore` and `exclude` add to its lists.
    """

    config: Path | None = None
    isolated: bool = False
    select: frozenset[str] | None = None
    ignore: frozenset[str] = frozenset()
    exclude: tuple[str, ...] = ()
    force_exclude: bool = False
    fail_on: str | None = None
    physics: bool = False

    def __post_init__(self) -> None:
        self._excluded = PathPatterns(self.exclude)
        self._nearest: dict[Path, Settings | None] = {}
        self._given = Settings() if self.isolated else None
        if self.config is not None:
            self._given = _settings_in(self.config)
            if self._given is None:
                raise ValueError(f"{self.config} has no table [tool.vnaformats]")

    def excludes(self, file: DataFile) -> bool:
        """As in Ruff, the setting `exclude` does not apply to a file that the user names."""
        configured = self._settings(file.path).exclude
        applies = file.was_searched_for or self.force_exclude
        return self._excluded.excludes(file) or bool(
            configured and applies and configured.matches(file.path)
        )

    def selection(self, path: str) -> Selection:
        settings = self._settings(path)
        chosen = settings.selection
        if self.select is not None:
            chosen = replace(chosen, select=self.select, ignore=frozenset())
        for_this_file = [codes for where, codes in settings.per_file_ignores if where.matches(path)]
        return replace(
            chosen,
            ignore=chosen.ignore.union(self.ignore, *for_this_file),
            fail_on=self.fail_on or chosen.fail_on,
            physics=self.physics or chosen.physics,
        )

    def _settings(self, path: str) -> Settings:
        if self._given is not None:
            return self._given
        folder = Path(os.path.abspath(path)).parent  # noqa: PTH100 - links must not be followed
        return self._at_or_above(folder) or self._at_or_above(Path.cwd()) or Settings()

    def _at_or_above(self, folder: Path) -> Settings | None:
        if folder not in self._nearest:
            files = (folder / name for name in (_OWN_FILE, _PROJECT_FILE))
            # Path.is_file would raise for a folder that we may not look into.
            here = (_settings_in(path) for path in files if os.path.isfile(path))  # noqa: PTH113
            found = next(filter(None, here), None)
            if found is None and folder.parent != folder:
                found = self._at_or_above(folder.parent)
            self._nearest[folder] = found
        return self._nearest[folder]


def _settings_in(path: Path) -> Settings | None:
    """None for a pyproject.toml that says nothing about vnaformats."""
    from vnaformats.parsing.text.lines import unmarked

    content, is_shared = unmarked(path.read_bytes())[0], path.name == _PROJECT_FILE
    if is_shared and b"vnaformats" not in content:
        return None
    import tomllib

    try:
        document = tomllib.loads(content.decode())
        tools = document.get("tool")
        table = tools.get("vnaformats") if isinstance(tools, dict) else None
        if table is None and is_shared:
            return None
        return _settings_of(document if table is None else table, path.parent)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _settings_of(table: Any, folder: Path) -> Settings:
    if not isinstance(table, dict):
        raise ValueError("tool.vnaformats must be a table of settings")
    for key in table:
        if key not in _KEYS:
            hint = suggestion(key, _KEYS) or f"The settings are {', '.join(_KEYS)}."
            raise ValueError(f"there is no setting {key!r}. {hint}")
    fail_on, physics = table.get("fail-on", "error"), table.get("physics", False)
    per_file = table.get("per-file-ignores", {})
    if fail_on not in FAIL_ON:
        raise ValueError(f"fail-on must be one of {', '.join(FAIL_ON)}, not {fail_on!r}")
    if not isinstance(physics, bool):
        raise ValueError("physics must be true or false")
    if not isinstance(per_file, dict):
        raise ValueError(
            'per-file-ignores must be a table, with lines such as "old/*" = ["TXT002"]'
        )
    select = codes_for(_strings(table, "select")) if "select" in table else None
    if select == frozenset():
        raise ValueError(
            "select is empty, so nothing would be checked; remove it to check all rules"
        )
    return Settings(
        Selection(select, codes_for(_strings(table, "ignore")), fail_on, physics),
        PathPatterns(_strings(table, "exclude"), folder),
        tuple((PathPatterns(key, folder), codes_for(_strings(per_file, key))) for key in per_file),
    )


def _strings(table: dict[str, Any], key: str) -> list[str]:
    value = table.get(key, [])
    strings = [value] if isinstance(value, str) else value
    if not isinstance(strings, list) or not all(isinstance(one, str) for one in strings):
        raise ValueError(f'{key!r} must be a list of strings, such as ["first", "second"]')
    return strings
