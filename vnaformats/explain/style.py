"""The style sheet that the manual and the pages on files share."""

from pathlib import Path


def shared_style() -> str:
    return Path(__file__).with_suffix(".css").read_text("utf-8")
