"""Tells PyInstaller what it cannot find by following import statements."""

from pathlib import Path


def hook_folders() -> list[str]:
    """PyInstaller calls this through the entry point in pyproject.toml."""
    return [str(Path(__file__).parent)]
