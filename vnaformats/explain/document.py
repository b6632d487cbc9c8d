"""An explanation as plain values, for `explain --json`."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from vnaformats.diagnostics import Diagnostic
from vnaformats.explain.page import FileHeading, Output, Row


def as_document(outputs: Iterable[Output]) -> list[dict[str, Any]]:
    """One entry for the file, and one for each file inside it that is shown."""
    files: list[dict[str, Any]] = []
    for output in outputs:
        match output.record:
            case FileHeading() as heading:
                files.append(heading._asdict() | {"rows": [], "diagnostics": []})
            case Row(facts=facts, meanings=meanings):
                told = [meaning for meaning in meanings.values() if meaning]
                files[-1]["rows"].append({**facts, "meanings": told})
            case Diagnostic() as found:
                files[-1]["diagnostics"].append(asdict(found))
    return files
