"""The cases of a format that is known only by its grammar: samples, and damaged copies of them."""

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import Any, Literal, NamedTuple

from vnaformats.diagnostics import Diagnostic, Findings, FormatError, Refusal
from vnaformats.generate.suite.expected import plain
from vnaformats.io.source import Source
from vnaformats.parsing.engine import Engine
from vnaformats.parsing.text.conventions import is_rows

_SAMPLES, _DAMAGED, _OF_ONE_KIND = 20, 40, 4


class GrammarCase(NamedTuple):
    """`tree` is for JSON. It means nothing if the file must be refused.

    A damaged file has the sample that it was made from as its `original`.
    """

    content: bytes
    description: str
    action: Literal["valid", "recover", "refuse"]
    tree: Any = None
    fault: Diagnostic | None = None
    original: bytes = b""


def grammar_cases(engine: Engine) -> Iterator[GrammarCase]:
    """They are the same on every run. Each kind of fault has only a few cases."""
    random = Random(1)
    samples = list(dict.fromkeys(engine.sample(random) for _ in range(_SAMPLES)))
    for content in samples:
        tree, _ = _read(engine, content)
        yield GrammarCase(content, "Generated at random.", "valid", _json(engine, tree, content))
    seen, kinds = set(samples), list[tuple[str, str]]()
    damaged = (
        (original, *damage)
        for number, original in list(enumerate(samples, 1)) * 3
        for damage in _damaged(original, f"Sample {number}", random, engine.kind != "binary")
    )
    for original, how, description, content in damaged:
        tree, findings = _read(engine, content)
        faults = findings.diagnostics(doubts_only=findings.in_doubt)
        fault = next((one for one in faults if one.severity == "error"), None)
        if fault is None or content in seen or kinds.count((how, fault.code)) == _OF_ONE_KIND:
            continue
        seen.add(content)
        kinds.append((how, fault.code))
        if findings.in_doubt:
            yield GrammarCase(content, description, "refuse", None, fault, original)
        else:
            recovered = _json(engine, tree, content)
            yield GrammarCase(content, description, "recover", recovered, fault, original)
        if len(kinds) == _DAMAGED:
            return


def _read(engine: Engine, content: bytes) -> tuple[Any, Findings]:
    findings = Findings()
    try:
        return engine.read(Source.of(content), findings), findings
    except Refusal as refusal:
        findings.stop(refusal)
        return None, findings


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
