"""The cases of a format that is known only by its grammar: samples, and damaged copies of them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any, Literal, NamedTuple

from vnaformats.diagnostics import Diagnostic, Findings, FormatError, Refusal
from vnaformats.formats.core.format import Format
from vnaformats.formats.core.loading import load
from vnaformats.generate.suite.expected import expected_values, plain
from vnaformats.io.source import Source
from vnaformats.parsing.engine import Engine
from vnaformats.parsing.text.conventions import is_rows

_SAMPLES, _SAMPLE_TRIES, _DAMAGED, _OF_ONE_KIND = 20, 100, 40, 4

# Gives the values of a file for JSON, and its faults.
_Reader = Callable[[bytes], tuple[Any, Findings]]


class GrammarCase(NamedTuple):
    """`values` is for JSON. It means nothing if the file must be refused.

    A damaged file has the sample that it was made from as its `original`.
    """

    content: bytes
    description: str
    action: Literal["valid", "recover", "refuse"]
    values: Any = None
    fault: Diagnostic | None = None
    original: bytes = b""


def grammar_cases(format: Format, *, with_model: bool = True) -> Iterator[GrammarCase]:
    """They are the same on every run. Each kind of fault has only a few cases.

    With `to_model`, only the samples that it takes count, and their values are those of the model.
    If it takes none, the suite tests the grammar alone.
    """
    assert format.grammar is not None
    engine, random = format.grammar._engine, Random(1)
    readers: list[_Reader] = [partial(_model, format)] if with_model and format.to_model else []
    readers.append(partial(_tree, engine))
    for read in readers:
        if valid := _valid_samples(engine, read, random):
            break
    for content, values in valid.items():
        yield GrammarCase(content, "Generated at random.", "valid", values)
    seen, kinds = set(valid), list[tuple[str, str]]()
    damaged = (
        (original, *damage)
        for number, original in list(enumerate(valid, 1)) * 3
        for damage in _damaged(original, f"Sample {number}", random, engine.kind != "binary")
    )
    for original, how, description, content in damaged:
        values, findings = read(content)
        faults = findings.diagnostics(doubts_only=findings.in_doubt)
        fault = next((one for one in faults if one.severity == "error"), None)
        if fault is None or content in seen or kinds.count((how, fault.code)) == _OF_ONE_KIND:
            continue
        seen.add(content)
        kinds.append((how, fault.code))
        action: Any = "refuse" if findings.in_doubt else "recover"
        yield GrammarCase(content, description, action, values, fault, original)
        if len(kinds) == _DAMAGED:
            return


def _valid_samples(engine: Engine, read: _Reader, random: Random) -> dict[bytes, Any]:
    valid: dict[bytes, Any] = {}
    for _ in range(_SAMPLE_TRIES):
        values, findings = read(content := engine.sample(random))
        if not findings.diagnostics():
            valid[content] = values
        if len(valid) == _SAMPLES:
            break
    return valid


def _tree(engine: Engine, content: bytes) -> tuple[Any, Findings]:
    findings, tree = Findings(), None
    try:
        tree = engine.read(Source.of(content), findings)
    except Refusal as refusal:
        findings.stop(refusal)
    return None if findings.in_doubt else _json(engine, tree, content), findings


def _model(format: Format, content: bytes) -> tuple[Any, Findings]:
    _, model = load(Source.of(content), findings := Findings(), format)
    return None if model is None else expected_values(model, with_inputs=False), findings


def _damaged(
    content: bytes, source: str, random: Random, is_text: bool
) -> Iterator[tuple[str, str, bytes]]:
    """The kind of damage, its description and the file, which may still be valid."""
    at = random.randrange(len(content) or 1)
    yield "cut", f"{source}, cut off after {at} bytes.", content[:at]
    yield "tail", f"{source}, with more after its end.", content + b"?!\n"
    byte = b"?" if is_text else random.choice([b"\0", b"\x7f", b"\xff"])
    changed = content[:at] + byte + content[at + 1 :]
    yield "byte", f"{source}, with another byte at offset {at}.", changed
    if is_text and (lines := content.splitlines(keepends=True)):
        k = random.randrange(len(lines))
        yield "gap", f"{source}, without line {k + 1}.", b"".join(lines[:k] + lines[k + 1 :])
        yield (
            "twice",
            f"{source}, with line {k + 1} twice.",
            b"".join(lines[: k + 1] + lines[k:]),
        )


def _json(engine: Any, tree: Any, content: bytes) -> Any:
    if engine.kind == "text":
        return _node(tree)
    if engine.kind == "binary":  # construct gives rows, where our own tree has columns
        tree = engine.struct.parse(content)
    return plain(tree)


def _node(node: Any) -> Any:
    if not node.is_token:
        return {"name": node.name, "children": [_node(child) for child in node.children]}
    if is_rows(node.name):
        with suppress(FormatError):  # the rows are not a table of numbers
            return {"name": node.name, "rows": plain(node.numbers())}
    return {"name": node.name, "text": node.text}
