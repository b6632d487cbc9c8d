"""Valid files of every readable format, each with one small change, all made by rule."""

import io
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

import vnaformats as vf
from tests.support import named
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.rule import example_bytes
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.registry import FORMATS
from vnaformats.generate.suite.valid import valid_files

READABLE = [name for name, format in FORMATS.items() if format.codec.read]
CONTAINERS = [one.name for one in BUILT_IN if "containers.py" in one.layouts]

NUMBER = re.compile(rb"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_FIELD = re.compile(rb"[^\s,;]+[ \t,;]*")
# The attributes of an XML element name only its namespaces and types.
_TAG = re.compile(rb"<[A-Za-z][^<>]*>")
_UTF16 = (b"\xff\xfe", b"\xfe\xff")
_HDF5 = b"\x89HDF"
_MOST_BYTES = 250
# The suite has no file of a format that is only read, and the examples of its rules have no sweep.
_QUCS_SWEEP = (
    b"<Qucs Dataset 0.0.19>\n<indep frequency 2>\n+1.5e9\n+2.5e9\n</indep>\n"
    b"<indep Lx 2>\n+3e-9\n-4e-9\n</indep>\n"
    + b"".join(
        b"<dep S[%b] frequency Lx>\n+0.1-j0.2\n-0.3+j0.4\n+0.5\n+j0.6\n</dep>\n" % place
        for place in (b"2,1", b"1,1", b"1,2", b"2,2")
    )
)


class File(NamedTuple):
    """`change` says what was changed, for the message of a failing test."""

    name: str
    content: bytes
    change: str = ""

    def opened(self):
        return named(self.content, self.name)

    def changed(self, start, stop, new, change):
        return File(self.name, self.content[:start] + new + self.content[stop:], change)

    @property
    def is_text(self):
        return not self.content.startswith(b"%PDF") and b"\0" not in self.content


def files_of(format):
    """The valid files of the conformance suite, and the passing examples of the rules."""
    written = [File(one.name, one.content) for one in valid_files([format])]
    plain = [one for one in written if not one.content.startswith(b"\x1f\x8b")]
    plain += [File("sweep.dat", _QUCS_SWEEP)] if format == "qucs" else []
    return plain + [
        one for one in _examples().get(format, []) if not one.content.startswith(_UTF16)
    ]


@cache
def _examples():
    found = {}
    rules = (rule for rule in all_rules().values() if not callable(rule.passing))
    for file in dict.fromkeys(File(rule.file_name, example_bytes(rule.passing)) for rule in rules):
        found.setdefault(vf.check(file.opened()).format, []).append(file)
    return found


def with_a_number_changed(file: File, seen: set) -> Iterator[File]:
    """`seen` has the kinds of place that were tried, so that equal rows are tried only once."""
    if file.content.startswith(_HDF5):
        yield from _hdf5_changes(file, seen, _change_number)
    elif file.is_text or file.name.upper().endswith(".DBF"):  # dBase has its numbers as text
        for start, line in _new_lines(file, seen):
            for found in NUMBER.finditer(_TAG.sub(lambda tag: b" " * len(tag[0]), line)):
                place = start + re.compile(rb"[0-9]").search(line, found.start()).start()
                digit = b"%d" % (int(file.content[place : place + 1]) % 9 + 1)
                change = f"{found[0]} at {found.start() + 1} in {line[:200]}"
                yield file.changed(place, place + 1, digit, change)
    else:
        for place in _new_bytes(file, seen):
            byte = bytes([file.content[place] ^ 1])
            yield file.changed(place, place + 1, byte, f"byte {place}")


def with_a_part_left_out_or_repeated(file: File, seen: set) -> Iterator[File]:
    if file.content.startswith(_HDF5):
        yield from _hdf5_changes(file, seen, _leave_out)
        return
    if file.is_text:
        spans = []
        for start, line in _new_lines(file, seen):
            spans.append((start, start + len(line)))
            fields = [(start + one.start(), start + one.end()) for one in _FIELD.finditer(line)]
            spans += fields[:8] + fields[8:][-1:]
    else:
        spans = [(place, place + 1) for place in _new_bytes(file, seen)]
    for start, stop in spans:
        part = file.content[start:stop]
        yield file.changed(start, stop, b"", f"{part[:80]} at byte {start} left out")
        yield file.changed(start, stop, part * 2, f"{part[:80]} at byte {start} repeated")


def _new_lines(file, seen):
    """A line is new if it, or the last line above it that starts with a word, has a new form."""
    start, heading = 0, b""
    for line in file.content.splitlines(keepends=True):
        form = NUMBER.sub(b"0", line).replace(b"-", b"").strip()
        is_row = form[:1] == b"0"
        heading = heading if is_row else form
        if (heading, form) not in seen:
            seen.add((heading, form))
            yield start, line
        start += len(line)


def _new_bytes(file, seen):
    """The bytes with new neighbours, or an even choice of them in a long file."""
    fresh = {}
    for place in range(len(file.content)):
        if (around := file.content[max(place - 2, 0) : place + 2]) not in seen:
            fresh.setdefault(around, place)
    room = max(_MOST_BYTES - len(seen) // 4, 10)
    seen.update(fresh)
    return list(fresh.values())[:: len(fresh) // room + 1]


def _hdf5_changes(file, seen, change):
    import h5py

    with h5py.File(io.BytesIO(file.content)) as root:
        paths = ["/"]
        root.visit(paths.append)
        members = [(path, name) for path in paths for name in (None, *root[path].attrs)]
    for path, attribute in members[1:]:
        kind = re.sub("[0-9]+", "0", path).split("/")[-2:], attribute
        if str(kind) in seen:
            continue
        seen.add(str(kind))
        stream = io.BytesIO(file.content)
        with h5py.File(stream, "r+") as root:
            is_changed = change(root, path, attribute)
        if is_changed:
            yield File(file.name, stream.getvalue(), f"{path} {attribute or ''}")


def _leave_out(root, path, attribute):
    if attribute:
        del root[path].attrs[attribute]
    else:
        del root[path]
    return True


def _change_number(root, path, attribute):
    if not attribute and not hasattr(root[path], "shape"):
        return False
    values = np.array(root[path].attrs[attribute] if attribute else root[path][()])
    numbers = values[values.dtype.names[0]] if values.dtype.names else values
    if numbers.dtype.kind not in "iufc" or not numbers.size:
        return False
    numbers.flat[-1] += 1
    if attribute:
        root[path].attrs.modify(attribute, values)
    else:
        root[path][()] = values
    return True
