"""Encodes any model in any format: converts it, chooses a version and reports the losses."""

import inspect
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from vnaformats.formats.core.adapting import adapted
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.codec import REGARDLESS, Codec, Job, Version
from vnaformats.formats.core.features import ESSENTIAL, Feature
from vnaformats.formats.core.losses import (
    fitted,
    has,
    impossible_input,
    missing,
    with_waves,
)
from vnaformats.formats.core.registry import Format
from vnaformats.formats.core.stale_comments import without_stale_comments
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import Sweep

# Every writer can write these as they are, even if its format forbids them.
_ONLY_FORBIDDEN = {Feature.UNORDERED, Feature.NOT_FINITE}
_RENORMALIZE = "--renormalize 50 (renormalized(50)) converts the data"
_REMEDIES = {
    Feature.PORT_MODES: "--single-ended (to_single_ended()) converts the data",
    Feature.UNEQUAL_REFERENCE: _RENORMALIZE,
    Feature.COMPLEX_REFERENCE: _RENORMALIZE,
    Feature.VARYING_REFERENCE: _RENORMALIZE,
    Feature.UNORDERED: "--sort (sorted()) puts the points in order",
}


def encode(
    data: Model, format: Format, job: Job, compress: bool | None = None, **options: Any
) -> Iterable[bytes]:
    """The file, in pieces. `job.dropped` is complete once the last piece has been taken."""
    codec = format.codec
    if not codec.takes:
        raise ValueError(f"{format.name} files can be read, but not written; choose another format")
    if options and (unknown := set(options) - set(options_of(codec))):
        known = ", ".join(f"{name}=" for name in [*options_of(codec), "compress"])
        raise ValueError(f"{format.name} has no option {min(unknown)}=; its options are {known}")
    data = adapted(data, codec, job)
    job.version = _version(data, codec, job)
    holds = codec.holds[job.version]
    if codec.waves:
        data = with_waves(data, codec.waves, job)
        holds |= {Feature.WAVES}
    _report_missing(data, holds, job)
    data = fitted(data, holds, job)
    if Feature.COMMENTS in holds:
        data = without_stale_comments(data, job, options)
    pieces = codec.write(data, job, **options)
    if codec.read_back:
        from vnaformats.formats.core.reading_back import read_back

        pieces = [content := b"".join(pieces)]
        read_back(data, content, format, job)
    if compress is None:
        compress = job.version in codec.compressed or job.name.lower().endswith(".gz")
    return _gzipped(pieces) if compress else pieces


def _report_missing(data: Model, holds: frozenset[Feature], job: Job) -> None:
    if Feature.INPUTS in holds and (fault := impossible_input(data)):
        job.tolerate("an impossible distribution", f"{fault}; correct it, or else {REGARDLESS}")
    for feature in missing(data, holds):
        if feature in ESSENTIAL:
            report = job.tolerate if feature in _ONLY_FORBIDDEN else job.alter
            report(feature.value, "" if job.force else remedy(data, feature))
        else:
            job.drop(feature.value)


def options_of(codec: Codec) -> list[str]:
    parameters = inspect.signature(codec.write).parameters.values()
    return [one.name for one in parameters if one.kind is one.KEYWORD_ONLY]


def extension_for(data: Model, format: Format, version: Version = None) -> str:
    """The format's usual extension. Touchstone's gives the number of ports, before version 2."""
    if format.name == "touchstone" and isinstance(data, Sweep) and str(version or 1) < "2":
        return f".s{len(data.ports)}p"
    return format.extensions[0] if format.extensions else f".{format.name}"


def remedy(data: Model, feature: Feature) -> str:
    """Advice for an essential feature that is missing, with the formats that can store the data."""
    needed = {one for one in ESSENTIAL if has(data, one)}
    able = []
    for format in BUILT_IN:
        codec = format.codec
        versions = [version for version, holds in codec.holds.items() if needed <= holds]
        if versions and isinstance(data, codec.takes) and codec.read:
            every = len(versions) == len(codec.holds)
            able.append(format.name if every else f"{format.name} {versions[0]}")
    others = f"formats that can: {', '.join(able)}" if able else "no format can store it"
    change = _REMEDIES.get(feature)
    if change == _RENORMALIZE and _has_unknown_waves(data):
        change += ", once --waves (replace(waves=)) says how the waves are defined"
    return "; ".join(filter(None, [change, others, REGARDLESS]))


def _has_unknown_waves(data: Model) -> bool:
    """The definition of the waves matters only at a complex reference impedance."""
    if isinstance(data, Collection):
        return any(map(_has_unknown_waves, data))
    return isinstance(data, Sweep) and not data.waves and bool(data.z_ref.values.imag.any())


def _version(data: Model, codec: Codec, job: Job) -> Version:
    """The version that is asked for, or else the one that loses least.

    If several lose equally little, the codec's preference decides. If the codec has none, the
    version that the data was read from is preferred.
    """
    if job.version is not None:
        for version in codec.holds:
            if str(job.version) in (str(version), str(version).removesuffix(".0")):
                return version
        known = ", ".join(sorted(str(one) for one in codec.holds if one))
        choice = f"its versions are {known}" if known else "leave out this option"
        raise ValueError(
            f"--format-version (version=): {job.format} has no version {job.version!r}; {choice}"
        )
    versions, origin = list(codec.holds), data.origin
    if codec.prefer:
        versions = codec.prefer(data, job)
    elif origin and origin.format == job.format and origin.version in versions:
        versions.insert(0, origin.version)
    everywhere = frozenset.intersection(*(codec.holds[version] for version in versions))
    somewhere = frozenset.union(*(codec.holds[version] for version in versions))
    wanted = {feature for feature in somewhere - everywhere if has(data, feature)}

    def cost(version: Version) -> tuple[int, int]:
        lost = wanted - codec.holds[version]
        return len(lost & ESSENTIAL), len(lost)

    return min(versions, key=cost)


def _gzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(wbits=31)  # a gzip header without a name or a time
    yield from map(compressor.compress, pieces)
    yield compressor.flush()
