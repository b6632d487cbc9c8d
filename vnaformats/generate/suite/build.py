"""Builds the files of the suite and their manifest, and writes them to a folder."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from vnaformats import __version__
from vnaformats.api.reading import read
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import Rule, example_bytes
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.registry import FORMATS, Format
from vnaformats.generate.suite.expected import Document, expected_values
from vnaformats.generate.suite.grammar_cases import grammar_cases
from vnaformats.generate.suite.readme import readme
from vnaformats.generate.suite.rule_cases import RuleCase, rule_case
from vnaformats.generate.suite.valid import ValidFile, valid_files
from vnaformats.grammars.meanings import GrammarError
from vnaformats.io.limits import flag_of
from vnaformats.model.errors import NoticeWarning

MANIFEST = "manifest.json"
_TITLE = "vnaformats conformance suite"
_ROUNDING = 1e-10
_HERE = Path(__file__).parent
# These formats hold more than network data, so a reader may report their files as they are.
_OWN_MODELS = ("citi", "ivi")
_EXTENSIONS = {"binary": ".bin", "text": ".txt", "xml": ".xml"}
_ADAPTER = "scikit_rf_adapter.py"


def suite_files(formats: Collection[str] = ()) -> tuple[dict[str, bytes], Document]:
    """The content of every file by its path, and the manifest, which is one of them.

    If `formats` names any, the suite has only the cases of these.
    """
    built_in = {one.name for one in BUILT_IN}
    has_built_in = not formats or not built_in.isdisjoint(formats)
    has_models = has_built_in or any(FORMATS[name].to_model for name in formats)
    files = {"README.md": readme(with_models=has_models).encode()}
    rules = [rule for rule in all_rules().values() if rule.has_examples] if has_models else []
    cases = {rule: rule_case(rule) for rule in rules}
    manifest: Document = {
        "suite": _TITLE,
        "generator": f"vnaformats {__version__}",
        "valid": [_valid_entry(one, files) for one in valid_files(formats)] if has_built_in else [],
        "rules": [
            _rule_entry(rule, case, files)
            for rule, case in cases.items()
            if not formats or (case.format and case.format.name in formats)
        ],
        "damaged": [],
    }
    if has_built_in:
        files[_ADAPTER] = (_HERE / _ADAPTER).read_bytes()
    for name in formats or FORMATS:
        try:
            if name not in built_in:
                _add_grammar_cases(FORMATS[name], manifest, files)
        except GrammarError as error:
            if formats:
                raise
            warnings.warn(f"The suite leaves out {name}. {error}", NoticeWarning, stacklevel=2)
    return files | {MANIFEST: _json(manifest)}, manifest


def _add_grammar_cases(format: Format, manifest: Document, files: dict[str, bytes]) -> None:
    """The cases of a plug-in or of --grammar."""
    assert format.grammar is not None
    engine, numbers = format.grammar._engine, Counter[str]()
    extension = (*format.extensions, _EXTENSIONS[engine.kind])[0]
    for case in grammar_cases(format):
        folder = "valid" if case.action == "valid" else "damaged"
        numbers[folder] += 1
        path = f"{folder}/{format.name}/{numbers[folder]:02}{extension}"
        files[path], expected = case.content, None
        if case.action != "refuse":
            files[expected := f"{path}.json"] = _json(case.values)
        entry = {"file": path, "expected": expected, "format": format.name, "tolerance": 0}
        entry["description"] = case.description
        if (fault := case.fault) is None:
            manifest[folder].append(entry | {"alternative": None, "version": None, "options": {}})
        else:
            about = ("code", "message", "line", "column", "offset", "path")
            found = {name: getattr(fault, name) for name in about}
            manifest[folder].append(entry | {"action": case.action, "fault": found})


def require_room(folder: Path) -> None:
    """The folder must be new, empty or an earlier suite, so that nobody's files are replaced."""
    manifest = folder / MANIFEST
    is_suite = manifest.is_file() and _TITLE.encode() in manifest.read_bytes()[:100]
    if not is_suite and folder.exists() and any(folder.iterdir()):
        raise ValueError(f"{folder} has other files in it; use a new or an empty folder")


def write_files(files: Mapping[str, bytes], folder: Path) -> None:
    """Write the manifest first, so that an interrupted run can be repeated in the same folder."""
    for name in sorted(files, key=lambda name: name != MANIFEST):
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(files[name])


def _valid_entry(file: ValidFile, files: dict[str, bytes]) -> Document:
    path = "/".join(str(part) for part in ("valid", file.format.name, file.version) if part)
    path += f"/{file.name}"
    with_inputs = Feature.INPUTS in file.format.codec.holds[file.version]
    expected = expected_values(file.data, with_inputs=with_inputs)
    files[path] = file.content
    alternative = None
    if file.format.name in _OWN_MODELS and expected["type"] != file.format.name:
        alternative = expected_values(read(file.content), with_inputs=False)
    return {
        "file": path,
        "expected": _stored(expected, f"{path}.json", files),
        "alternative": _stored(alternative, f"{path}.alternative.json", files),
        "format": file.format.name,
        "version": file.version,
        "description": file.description,
        "options": file.options,
        "tolerance": _ROUNDING if any(_computed(file, expected)) else 0,
    }


def _computed(file: ValidFile, expected: Document) -> Iterator[bool]:
    """The reasons why a reader may have to calculate, and not just parse."""
    yield "number_format" in file.options or "unit" in file.options
    yield expected.get("kind", "S") != "S"  # Many readers hold all data as S-parameters.
    yield file.format.name == "touchstone" and str(file.version) < "2" and "noise" in expected
    yield any("std" in one for one in expected.get("members", [expected]))


def _rule_entry(rule: Rule, case: RuleCase, files: dict[str, bytes]) -> Document:
    examples = {"failing": rule.failing, "passing": rule.passing}
    paths = {kind: f"rules/{rule.code}/{kind}/{rule.file_name}" for kind in examples}
    files |= {paths[kind]: example_bytes(example) for kind, example in examples.items()}
    physics = rule.code.startswith("PHY")
    limits = [f"{flag_of(name)}={most}" for name, most in rule.limits.items()]
    about = {name: getattr(rule, name) for name in ("code", "name", "severity", "clause", "reason")}
    needs = {"limits": dict(rule.limits), "physics": physics}
    reading = {
        "format": case.format and case.format.name,
        "action": case.action,
        "expected": _stored(case.expected, f"rules/{rule.code}/expected.json", files),
        "alternative": _stored(case.alternative, f"rules/{rule.code}/alternative.json", files),
        "tolerance": _ROUNDING,
    }
    return about | paths | needs | {"arguments": limits + ["--physics"] * physics} | reading


def _stored(values: Document | None, path: str, files: dict[str, bytes]) -> str | None:
    """Add the values to the files, if there are any, and give their path."""
    if values is None:
        return None
    files[path] = _json(values)
    return path


def _json(document: Any) -> bytes:
    """Indented, but with each innermost list of numbers on one line."""
    text = json.dumps(document, indent=1, allow_nan=False)
    text = re.sub(r"\[\n[-+.,e\d\s]+\]", lambda row: json.dumps(json.loads(row[0])), text)
    return text.encode() + b"\n"
