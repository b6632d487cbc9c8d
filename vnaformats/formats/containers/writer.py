"""Writes the members of a Collection as the files of a container."""

from collections.abc import Iterator
from dataclasses import replace

from vnaformats.diagnostics import quoted
from vnaformats.formats.containers.attachment import GENERAL_CONTAINERS, Files
from vnaformats.formats.containers.editing import extended, opened_container
from vnaformats.formats.containers.file_names import (
    bare_name,
    parts_of,
    portable_name,
    portable_path,
)
from vnaformats.formats.containers.kinds import MODULES
from vnaformats.formats.containers.reader import is_table
from vnaformats.formats.core.built_in import BUILT_IN, PREFERRED_FOR_MEMBERS
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.detection import claimed_format
from vnaformats.formats.core.features import ESSENTIAL, Feature
from vnaformats.formats.core.losses import missing
from vnaformats.formats.core.registry import FORMATS, Format, format_of_name, split_extension
from vnaformats.formats.core.saving import encode, extension_for
from vnaformats.formats.core.unique_names import UniqueNames
from vnaformats.grammars import containers as grammar
from vnaformats.io.source import Readable, Source
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep
from vnaformats.model.uncertainty.links import stated_links

_NEED_A_DOCUMENT = ("pdf", "dcc")
_OTHER_XML = '; for the XML of VNA Tools, use --to sdatx (format="sdatx")'


def write_collection(data: Collection, job: Job) -> list[bytes]:
    """Write a scolb or vcolb. Each file is named after its member, plus the extension."""
    from vnaformats.formats.containers.archive import new_archive

    format, names, files = FORMATS[grammar.COLLECTION_MEMBERS[job.format]], UniqueNames(), []
    has_file_names = data.origin is not None and data.origin.format in GENERAL_CONTAINERS
    for name, member in data.items():
        wanted = f"{bare_name(name) if has_file_names else name}.{format.name}"
        file_name = _noted(wanted, names.take(*split_extension(portable_name(wanted))), job)
        inner = replace(job, format=format.name, name=file_name)
        files.append((file_name, b"".join(encode(member, format, inner))))
    return [new_archive(job.format, files)]


def write_container(data: Collection, job: Job, *, into: Readable | None = None) -> list[bytes]:
    """Write a ZIP, PDF or DCC. `into` is the container to add to; it is optional only for ZIP."""
    from vnaformats.formats.containers.archive import new_archive

    if into is None:
        if job.format in _NEED_A_DOCUMENT:
            raise ConversionError(
                f"a {job.format} document cannot be created, but data can be added to one with "
                "the command vnaformats embed CONTAINER FILE... --output OUT (write(into=))"
                f"{_OTHER_XML if job.format == 'dcc' else ''}"
            )
        return [new_archive(job.format, _files(data, job))]
    source = Source.of(into)
    if MODULES[found := opened_container(source)[0]] != MODULES[job.format]:
        raise ValueError(f"into= is {found}, but the target is {job.format}")
    return [extended(source, _files(data, job), job.dropped, force=job.force)]


def _files(data: Collection, job: Job) -> Files:
    names, files = UniqueNames(), []
    linked = correlated_members(data)
    for position, (name, member) in enumerate(data.items()):
        format = _format_named_by(name, member)
        if format is None:
            format = _best_format(member, keep_inputs=position in linked)
            name += extension_for(member, format)
        file_name = _noted(name, names.take(*split_extension("/".join(portable_path(name)))), job)
        inner = replace(job, format=format.name, name=parts_of(file_name)[-1], version=None)
        files.append((file_name, b"".join(encode(member, format, inner))))
        if position in linked and Feature.INPUTS not in format.codec.holds[inner.version]:
            job.drop("correlation between members")
    return files


def _noted(wanted: str, given: str, job: Job) -> str:
    if given != wanted:
        job.drop(f"the name {quoted(wanted, 80)} (written as {quoted(given, 80)})")
    return given


def _suits_a_member(format: Format) -> bool:
    return format.name not in _NEED_A_DOCUMENT and not is_table(format)


def _format_named_by(name: str, member: Model) -> Format | None:
    """Return the format that a member's extension asks for, if any.

    A general extension such as .txt or .dat counts only if the member was read from that format.
    """
    format = format_of_name(name)
    if format is None or not _suits_a_member(format):
        return None
    came_as = member.origin.format if member.origin else None
    return format if claimed_format(name) or format.name == came_as else None


def _best_format(member: Model, *, keep_inputs: bool) -> Format:
    """Choose the first format that loses nothing, or else the one that loses least.

    The format that the member was read from is tried first.
    """
    costs = {}
    for format in _formats_taking(member):
        versions = format.codec.holds.values()
        if keep_inputs and not any(Feature.INPUTS in holds for holds in versions):
            continue
        costs[format] = min(_cost(missing(member, holds)) for holds in versions)
        if not any(costs[format]):
            return format
    if not costs:
        raise ConversionError(f"no format holds {type(member).__name__}")
    return min(costs, key=costs.__getitem__)


def _cost(lost: list[Feature]) -> tuple[int, ...]:
    """No number of names and comments outweighs the uncertainty."""
    return len(ESSENTIAL.intersection(lost)), Feature.UNCERTAINTY in lost, len(lost)


def _formats_taking(member: Model) -> Iterator[Format]:
    own = [member.origin.format] if member.origin else []
    for name in dict.fromkeys([*own, *PREFERRED_FOR_MEMBERS, *(one.name for one in BUILT_IN)]):
        format = FORMATS[name]
        if format.codec.read and _suits_a_member(format) and isinstance(member, format.codec.takes):
            yield format


def correlated_members(data: Collection) -> set[int]:
    """The positions of the members that a stated covariance links to another member.

    These need a format with uncertainty inputs to keep their correlation.
    """
    links = stated_links([one.data if isinstance(one, Sweep) else None for one in data])
    return {position for position, is_linked in links.items() if is_linked}
