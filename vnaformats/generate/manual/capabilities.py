"""What is read and written in each format and version, for the manual and for the terminal."""

import re
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from vnaformats.formats.core.built_in import BuiltIn
from vnaformats.formats.core.codec import Codec, Version
from vnaformats.formats.core.features import ESSENTIAL, Feature
from vnaformats.formats.core.registry import Format
from vnaformats.model.collection import Collection

# The two groups of features. Each key says what happens if the target format lacks the feature.
FEATURE_GROUPS = {
    "If one of these is not written, it is dropped with a warning": [
        feature for feature in Feature if feature not in ESSENTIAL
    ],
    "If one of these is not written, writing is refused unless forced": [
        feature for feature in Feature if feature in ESSENTIAL
    ],
}


class Support(Enum):
    """Each value is the mark in the manual, the mark in a terminal, and their meaning."""

    BOTH = "RW", "x", "read and written"
    READ = "R", "r", "read, but not written in full"
    WRITTEN = "W", "w", "written, but not read"
    ON_REQUEST = "(W)", "o", "written only with an option, and not read"
    NONE = "", ".", "neither read nor written"

    def __init__(self, mark: str, letter: str, meaning: str) -> None:
        self.mark, self.letter, self.meaning = mark, letter, meaning


class Column(NamedTuple):
    """Formats with the same features. `members` lists the versions, if only some have these."""

    support: dict[Feature, Support]
    members: dict[str, list[str]]

    @property
    def labels(self) -> list[str]:
        """One for each run of formats with the same versions, as in "sdatb, vdatb (1, 2)"."""
        names: dict[str, list[str]] = {}
        for name, versions in self.members.items():
            names.setdefault(", ".join(versions), []).append(name)
        return [", ".join(names[one]) + (one and f" ({one})") for one in names]


def label_of(feature: Feature) -> str:
    """The name of a feature, without the remark in brackets on the effect of losing it."""
    return re.sub(r" \(.*\)$", "", feature.value)


def versions_of(format: Format) -> list[Version]:
    return sorted((one for one in format.codec.holds if one is not None), key=str)


def is_container(format: Format) -> bool:
    """Whether a format holds whatever the formats of its members hold."""
    return format.codec.takes == (Collection,) and not format.codec.member_takes


def has_features(format: Format) -> bool:
    return (
        isinstance(format, BuiltIn)
        and not is_container(format)
        and any(format.codec.holds.values())
    )


def features_read(codec: Codec, version: Version) -> frozenset[Feature]:
    if codec.read is None:
        return frozenset()
    implied = {Feature.WAVES} if codec.waves else set()
    return codec.holds[version].difference(codec.on_request) | codec.also_reads | implied


def _support(feature: Feature, codec: Codec, version: Version) -> Support:
    if feature in codec.on_request:
        return Support.ON_REQUEST
    is_read = feature in features_read(codec, version)
    if feature in codec.holds[version]:
        return Support.BOTH if is_read else Support.WRITTEN
    return Support.READ if is_read else Support.NONE


def columns(formats: Iterable[Format]) -> list[Column]:
    found: dict[tuple[Support, ...], Column] = {}
    for format in filter(has_features, formats):
        holds = format.codec.holds
        for version in sorted(holds, key=str):
            support = {feature: _support(feature, format.codec, version) for feature in Feature}
            column = found.setdefault(tuple(support.values()), Column(support, {}))
            versions = column.members.setdefault(format.name, [])
            if len(set(holds.values())) > 1:
                versions.append(str(version))
    return list(found.values())


def remarks(formats: Iterable[Format]) -> list[str]:
    """Sentences about the options that the table calls for, and the formats without a column."""
    formats = list(formats)
    options = [
        f"Use {option} to write {label_of(feature)} as {format.name}."
        for format in formats
        for feature, option in format.codec.on_request.items()
    ]
    rest = [format for format in formats if not has_features(format)]
    plug_ins = [one for one in rest if not isinstance(one, BuiltIn)]
    rest = [one for one in rest if one not in plug_ins]
    names = {
        "Containers hold what the formats of their members hold": filter(is_container, rest),
        "These formats hold no network data": (one for one in rest if not is_container(one)),
        "These formats are only read": (one for one in plug_ins if not one.codec.takes),
        "What these plug-ins lose is found by reading each written file back": (
            one for one in plug_ins if one.codec.takes
        ),
    }
    lists = {remark: ", ".join(one.name for one in which) for remark, which in names.items()}
    return options + [f"{remark}: {which}." for remark, which in lists.items() if which]
