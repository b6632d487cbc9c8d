"""Writes generated files into a folder that may also hold files of the user."""

from collections.abc import Mapping
from pathlib import Path

from vnaformats.io.atomic_writing import replace_atomically


def write_generated(files: Mapping[str, str], folder: Path, mark: str) -> None:
    """Replace or remove the files of an earlier run, which start with `mark`, and no others."""
    targets = {folder / name: content for name, content in files.items()}
    for target in targets:
        if target.exists() and not _has_mark(target, mark):
            raise ValueError(f"{target} is in the way and was not generated; use a new folder")
    for target, content in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_atomically(target, [content.encode()])
    for place, suffix in {(target.parent, target.suffix) for target in targets}:
        for path in list(place.glob(f"*{suffix}")):
            if path not in targets and _has_mark(path, mark):
                path.unlink()


def _has_mark(path: Path, mark: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return mark.encode() in stream.read(512)
