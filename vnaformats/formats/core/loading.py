"""The one pass that reading and checking share, for a file or for a member of a container."""

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.formats.core.detection import claimed_format, detect_format
from vnaformats.formats.core.envelopes import without_envelope
from vnaformats.formats.core.foreign_files import refuse_placeholder
from vnaformats.formats.core.registry import Format, extension_of
from vnaformats.io import rules
from vnaformats.io.source import Source
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import Sweep
from vnaformats.model.origin import Origin


def load(
    source: Source, findings: Findings, format: Format | None = None, *, lazy: bool = False
) -> tuple[Format | None, Model | None]:
    """The format and the model. The model is None if, and only if, something was refused.

    `lazy` chooses the codec's `read_lazily`, if it has one.
    """
    model = None
    try:
        source = without_envelope(source, findings)
        if format is not None:
            refuse_placeholder(source.head)
        option = "" if format is None else "--format (format=): "
        format = format or _detected(source, findings)
        read = (lazy and format.codec.read_lazily) or format.codec.read
        if read is None:
            raise ValueError(f"{option}{format.name} is for export only and cannot be read")
        if not source.head:
            raise Refusal(rules.EMPTY, "the file is empty", Location(offset=0))
        model = read(source, findings)
    except Refusal as refusal:
        findings.stop(refusal)
    except MemoryError:
        findings.stop(Refusal(rules.LIMIT, rules.OUT_OF_MEMORY))
    if format is None or model is None or findings.in_doubt:
        return format, None
    findings.report_unclaimed()
    model.origin = model.origin or Origin(format.name)
    if format.codec.waves:
        for sweep in model if isinstance(model, Collection) else [model]:
            if isinstance(sweep, Sweep):
                sweep.waves = sweep.waves or format.codec.waves
    return format, model


def _detected(source: Source, findings: Findings) -> Format:
    found, claimed = detect_format(source), claimed_format(source.name)
    if claimed not in (None, found):
        message = f"the name ends in {extension_of(source.name)}, but the content is {found.name}"
        findings.report(rules.WRONG_EXTENSION, message, Location(offset=0))
    return found
