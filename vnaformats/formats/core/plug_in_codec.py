"""The reader and writer of a format that has only a grammar, `to_model` and `from_model`."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.diagnostics import Findings, FormatError, Location, Refusal, printable
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core import plug_in_rules
from vnaformats.formats.core.codec import Codec, Job
from vnaformats.formats.core.features import EVERYTHING
from vnaformats.formats.core.number_table import check_order
from vnaformats.formats.core.reporter import Reporter
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep, VnaData

if TYPE_CHECKING:
    from vnaformats.io.source import Source
    from vnaformats.parsing.grammar import Grammar

_MODELS = (NetworkData, VnaData, Collection)


@dataclass(eq=False)
class ParsedFile(Model):
    """What `read` gives for a format without `to_model`: the tree, which has no meaning yet."""

    tree: Any

    def summary(self) -> dict[str, Any]:
        return {}

    def _converted(self, dropped: list[str]) -> Model:
        raise ConversionError("the format has no to_model, so its files hold no known data")


def codec_of(
    name: str,
    grammar: Grammar,
    to_model: Callable[..., Model] | None,
    from_model: Callable[[Any], Any] | None,
) -> Codec:
    wants_reporter = to_model is not None and _wants_reporter(to_model)

    def read(source: Source, findings: Findings) -> Model | None:
        tree = grammar._engine.read(source, findings)
        if findings.in_doubt:
            return None
        if to_model is None:
            return ParsedFile(tree)
        reporter = Reporter(source, findings)
        with reporter._watching(tree):
            model = _interpreted(name, to_model, (tree, reporter) if wants_reporter else (tree,))
        members = model if isinstance(model, Collection) else [model]
        sweeps = [one for one in members if isinstance(one, Sweep)]
        for sweep in sweeps:
            _check_numbers(sweep, findings)
        if grammar._engine.kind == "text" and sweeps and not any(one.comments for one in sweeps):
            sweeps[0].comments = tree.comments()
        return model

    def write(data: Model, job: Job) -> list[bytes]:
        assert from_model is not None
        try:
            # The file is compared with the data afterwards, so from_model must not change that.
            return [grammar.build(from_model(copy.deepcopy(data)))]
        except (ConversionError, MemoryError):
            raise
        except Exception as error:
            message = f"the plug-in {name!r} cannot write this data ({_described(error)})"
            raise ConversionError(message) from error

    return Codec(
        read=read,
        write=write,
        takes=() if from_model is None else _models_taken_by(from_model),
        holds={None: frozenset() if from_model is None else EVERYTHING},
        read_back=True,
    )


def _interpreted(name: str, to_model: Callable[..., Model], arguments: tuple[Any, ...]) -> Model:
    try:
        model = to_model(*arguments)
        if not isinstance(model, Model):
            raise TypeError(f"it gave a {type(model).__name__}, not a model such as NetworkData")
    except (Refusal, MemoryError):
        raise
    except FormatError as error:  # a part of the tree was asked for that has a fault
        first = error.diagnostics[0] if error.diagnostics else None
        if first is None:
            raise Refusal(plug_in_rules.NOT_INTERPRETED, printable(str(error))) from error
        at = Location(first.line, first.column, first.source_line, first.offset, first.path)
        raise Refusal(DECLARED[first.code], first.message, at) from error
    except Exception as error:
        message = f"the to_model of the plug-in {name!r} failed ({_described(error)})"
        raise Refusal(plug_in_rules.NOT_INTERPRETED, message) from error
    return model


def _check_numbers(sweep: Sweep, findings: Findings) -> None:
    """What every built-in reader checks, so that no plug-in has to remember to."""
    frequency = sweep.frequency
    check_order(frequency, plug_in_rules.UNORDERED, findings, _place_of_point)
    finite = np.isfinite(sweep.data.values).all(axis=tuple(range(1, sweep.data.ndim)))
    if len(wrong := np.flatnonzero(~(finite & np.isfinite(frequency) & (frequency >= 0)))):
        message = "the frequency is negative, or a number is not finite"
        at = _place_of_point(int(wrong[0]))
        findings.report(plug_in_rules.IMPOSSIBLE, message, at, count=len(wrong))
    references = np.ravel(sweep.z_ref.values)
    if not (np.isfinite(references) & (references.real > 0)).all():
        message = "a reference impedance is not finite, or its real part is not positive"
        findings.report(plug_in_rules.IMPOSSIBLE, message, Location(path="z_ref"))


def _place_of_point(index: int) -> Location:
    return Location(path=f"point {index + 1}")


def _wants_reporter(to_model: Callable[..., Model]) -> bool:
    parameters = inspect.signature(to_model).parameters.values()
    required = [one for one in parameters if one.default is one.empty]
    return sum(one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD) for one in required) > 1


def _models_taken_by(from_model: Callable[[Any], Any]) -> tuple[type[Model], ...]:
    """The models that its argument is annotated with. Without an annotation, it gets a network."""
    first = next(iter(inspect.signature(from_model).parameters.values()), None)
    annotation = str(first.annotation) if first else ""
    return tuple(one for one in _MODELS if one.__name__ in annotation) or (NetworkData,)


def _described(error: Exception) -> str:
    return printable(f"{type(error).__name__}: {error}")
