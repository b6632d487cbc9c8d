"""The valid files: each sample in every format and version that can hold all of it."""

import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from vnaformats.formats.containers import samples as containers
from vnaformats.formats.containers.attachment import GENERAL_CONTAINERS
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.codec import Job, Version
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has, missing
from vnaformats.formats.core.registry import Format
from vnaformats.formats.core.saving import encode, extension_for, options_of
from vnaformats.generate.suite.format_samples import (
    native_samples,
    touchstone_layouts,
    with_descending_inputs,
)
from vnaformats.generate.suite.sweeps import (
    Sample,
    collection_samples,
    network,
    sweep_samples,
    uncertain_network,
)
from vnaformats.grammars.binary.metas import Sdatb, Vdatb
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, Sweep, VnaData

_A4M_NAMES = {"a4m": ".DAT", "a4m-dbf": ".DBF", "a4m-txt": ".TXT"}
_WITH_STEPS = {"sdatb": Sdatb, "vdatb": Vdatb}
# In CSV, noise data is a separate table, and converted frequencies are given without their formula.
_NOT_IN_CSV = {Feature.NOISE, Feature.CONVERSIONS}

# For each writer option: the sample to write with it, and the file name suffix for each value.
_VARIANTS: dict[str, tuple[str, dict[Any, str]]] = {
    "number_format": ("two-port", {"MA": "ma", "DB": "db"}),
    "unit": ("two-port", {"kHz": "khz", "MHz": "mhz", "GHz": "ghz"}),
    "payload_version": ("inputs", {1: "payload-1", 2: "payload-2"}),
    "idof": ("inputs", {True: "idof"}),
    "coverage_factor": ("uncertainty", {3: "coverage-3"}),
    "covariance": ("uncertainty", {"diagonal": "diagonal"}),
    "length_counts_itself": ("records", {True: "length-counts-itself"}),
    "flags": ("rows", {True: "flags"}),
}


class ValidFile(NamedTuple):
    """`data` is what was put in, and `options` are those it was written with."""

    format: Format
    version: Version
    name: str
    description: str
    data: Model
    options: dict[str, Any]
    content: bytes


def valid_files(formats: Container[str] = ()) -> Iterator[ValidFile]:
    """Those of the named built-in formats, or of all if none is named."""
    shared = [*sweep_samples(), *collection_samples()]
    chosen = (one for one in BUILT_IN if not formats or one.name in formats)
    for format in (one for one in chosen if one.codec.read):
        for version in sorted(format.codec.holds, key=str):
            if format.name in GENERAL_CONTAINERS:
                yield _container(format)
                continue
            for sample in (*shared, *native_samples(version)):
                if _suits(held := _as_held(sample, format), format, version):
                    yield from _written(held, format, version)
            for sample, text in touchstone_layouts(version) if format.name == "touchstone" else ():
                name = _file_name(sample.name, sample.data, format, version)
                what = sample.description
                yield ValidFile(format, version, name, what, sample.data, {}, text.encode())


def _as_held(sample: Sample, format: Format) -> Sample:
    """MDIF holds even a single network as a collection."""
    if format.name == "mdif" and isinstance(sample.data, NetworkData):
        return sample._replace(data=Collection({"Vg=1": sample.data}))
    return sample


def _suits(sample: Sample, format: Format, version: Version) -> bool:
    codec, data = format.codec, sample.data
    holds = codec.holds[version]
    first = data[0] if isinstance(data, Collection) else data
    if not isinstance(data, codec.takes) or missing(data, holds):
        return False
    if format.name == "csv" and (not isinstance(data, Sweep) or missing(data, holds - _NOT_IN_CSV)):
        return False
    if isinstance(data, Collection) and not isinstance(first, codec.member_takes):
        return False
    if isinstance(first, VnaData) and NetworkData in codec.takes:
        return sample.name == "receivers"  # the other samples would repeat the network data
    if has(data, Feature.PORT_MODES) and format.name == "touchstone":
        return has(data, Feature.PORT_TERMINALS)
    return not (sample.stated and Feature.INPUTS in holds)


def _written(sample: Sample, format: Format, version: Version) -> Iterator[ValidFile]:
    variants: dict[str, dict[str, Any]] = {sample.name: {}}
    for option in options_of(format.codec):
        wanted, suffixes = _VARIANTS.get(option, ("", {}))
        if wanted == sample.name:
            variants |= {f"{wanted}-{end}": {option: value} for value, end in suffixes.items()}
    if sample.name == "inputs" and version not in format.codec.compressed:
        variants["inputs-gzip"] = {"compress": True}
    contents: list[bytes] = []
    for stem, options in variants.items():
        name = _file_name(stem, sample.data, format, version)
        content = _encoded(sample.data, format, version, name, **options)
        if content not in contents or "payload_version" in options:
            contents.append(content)
            yield ValidFile(
                format, version, name, sample.description, sample.data, options, content
            )
    if sample.name == "inputs" and format.name in _WITH_STEPS and version != 1:
        name = _file_name("negative-steps", sample.data, format, version)
        what = "Inputs in descending order. A negative step is a varint of five bytes."
        content = with_descending_inputs(_WITH_STEPS[format.name], contents[0])
        yield ValidFile(format, version, name, what, sample.data, {}, content)


def _container(format: Format) -> ValidFile:
    data = Collection({"load.s1p": network(1), "thru.sdatb": uncertain_network()})
    blank = {
        "pdf": containers.pdf_of(
            b"<< /Type /Catalog /Pages 2 0 R >>",
            b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
            b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << >> >>",
        ),
        "dcc": re.sub("(?s)<dcc:result>.*</dcc:result>", "", containers.DCC).encode(),
    }
    name = _file_name("two-files", data, format, None)
    content = _encoded(data, format, None, name, into=blank.get(format.name))
    return ValidFile(
        format, None, name, "A Touchstone and an sdatb file inside.", data, {}, content
    )


def _encoded(data: Model, format: Format, version: Version, name: str, **options: Any) -> bytes:
    job = Job(format.name, name, version, force=False)
    content = b"".join(encode(data, format, job, **options))
    if job.dropped:  # the expected values would be wrong
        raise AssertionError(f"{format.name} {version} {name} lacks {job.dropped}")
    return content


def _file_name(stem: str, data: Model, format: Format, version: Version) -> str:
    return stem + _A4M_NAMES.get(format.name, extension_for(data, format, version))
