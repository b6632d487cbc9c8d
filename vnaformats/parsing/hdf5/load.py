"""From an HDF5 file to a plain tree. No link is followed and no other file is opened.

All datasets are measured against the limits before any is read. A lazy load reads large datasets of
numbers only piece by piece, to check that they are readable, and leaves them in the file.
"""

import math
import os
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5i, h5l, h5o, h5r, h5s, h5z

from vnaformats.diagnostics import Location, Refusal
from vnaformats.io.limits import Budget
from vnaformats.model.ivi.tree import (
    Dataset,
    Datatype,
    ExternalLink,
    Group,
    Node,
    Reference,
    SoftLink,
    Value,
    as_text,
    is_pair,
    joined,
)
from vnaformats.parsing.hdf5.datatypes import (
    FAULTS,
    TypeFacts,
    complex_as_in_the_grammar,
    converted,
    encoded_type,
)
from vnaformats.parsing.hdf5.loaded import Loaded, Pending, explained, require_depth
from vnaformats.parsing.hdf5.pieces import read_through
from vnaformats.parsing.hdf5.watchdog import Pace

_OBJECT_BYTES = 64  # the least that a Python string or array takes
_VALUES_PER_OBJECT = 16  # making a Python object takes about as long as computing so many values
_LARGE_BYTES = 1 << 20
_CHUNK_BYTES = 4096  # what the library keeps for each chunk while it reads a dataset
_LINK_HOPS = 16  # the HDF5 library's own bound
_COMPRESSORS = {h5z.FILTER_DEFLATE, h5z.FILTER_SZIP, h5z.FILTER_LZF}


def load(stream: IO[bytes], budget: Budget, pace: Pace, lazy: bool) -> Loaded:
    """The tree, up to the first fault."""
    loader = _Loader(budget, pace, stream.seek(0, os.SEEK_END), lazy)
    loaded = loader.loaded
    try:
        with complex_as_in_the_grammar(), h5py.File(stream, "r", rdcc_nbytes=0) as file:
            size = file.userblock_size
            loader.read(file.id)
        stream.seek(0)
        loaded.user_block = stream.read(size)
    except Refusal as refusal:
        loaded.fault = refusal.rule.code, refusal.message, loader.path
    except (MemoryError, *FAULTS) as fault:
        loaded.fault = *explained(fault), loader.path
    loader.resolve_links()
    return loaded


class _Loader:
    def __init__(self, budget: Budget, pace: Pace, file_size: int, lazy: bool) -> None:
        self.budget, self.pace, self.lazy = budget, pace, lazy
        # The limits are for data that expands. So for each byte of the file, one byte of a lazily
        # read dataset and one string are not counted against them.
        self._free_bytes = self._free_objects = file_size
        self.loaded = Loaded(Group(path="/"))
        self.path = "/"
        self._nodes: dict[int, Node] = {}
        self._opened: list[tuple[Node, Any]] = []
        self._links: list[tuple[Group, SoftLink]] = []
        self._sizes: dict[Node, int] = {}
        self._types: dict[bytes, TypeFacts] = {}
        self._words: dict[tuple[bytes, str | bytes], Value] = {}
        self._staying: set[Node] = set()
        self._referring: set[Node] = set()
        self._text_bytes = 0

    def read(self, file: Any) -> None:
        self.file = file
        self.loaded.superblock = file.get_create_plist().get_version()[0]
        handle = h5o.open(file, b"/")
        self.loaded.root.comment = handle.get_comment(b".")
        self._enter(self.loaded.root, handle, _address(handle), 0)
        for node, handle in self._opened:
            if node in self._referring:  # its references can be resolved only now
                node.attributes.clear()
                self._attributes(node, handle)
            if isinstance(node, Dataset) and node.unread is None:
                self._read_dataset(node, handle)

    def _spend(self, limit: str, amount: int, what: str) -> None:
        self.budget.spend(limit, amount, what, Location(path=self.path))
        self.loaded.spent[limit] = self.loaded.spent.get(limit, 0) + amount

    def _enter(self, node: Node, handle: Any, address: int, depth: int) -> None:
        self._nodes[address] = node
        self._attributes(node, handle)
        if isinstance(node, Dataset) or node in self._referring:
            self._opened.append((node, handle))
        self.path = node.path
        if isinstance(node, Dataset):
            self._measure(node, handle)
        if isinstance(node, Group):
            require_depth(self.budget, depth, node.path)
            count = handle.get_num_objs()
            self._spend("members", count, "the number of HDF5 objects")
            for raw in _link_names(handle) if count else ():
                self.pace(0)
                name = self._name(raw, node, node.members)
                self._link(node, name, handle, raw, depth)
                self.path = node.path

    def _name(self, raw: bytes, parent: Node, taken: Any) -> str:
        name = as_text(raw) or ""
        self.path = joined(parent.path, name)
        if name in taken or not name or (taken is not parent.attributes and "/" in name):
            raise ValueError("a name is repeated or is not valid")
        if name.encode() != raw:
            self.loaded.recoded.append(self.path)
        return name

    def _link(self, group: Group, name: str, parent: Any, raw: bytes, depth: int) -> None:
        kind = parent.links.get_info(raw).type
        if kind == h5l.TYPE_SOFT:
            link = SoftLink(as_text(parent.links.get_val(raw)) or "", self.loaded.root)
            group.members[name] = link
            self._links.append((group, link))
        elif kind != h5l.TYPE_HARD:
            file, path = parent.links.get_val(raw)
            group.members[name] = ExternalLink(as_text(file) or "", as_text(path) or "")
        elif (address := _address(handle := h5o.open(parent, raw))) in self._nodes:
            group.members[name] = self._nodes[address]
        else:
            node: Node = Group(path=self.path)
            if isinstance(handle, h5d.DatasetID):
                node = Dataset(Value(None), path=self.path)
            elif not isinstance(handle, h5py.h5g.GroupID):
                node = Datatype(Value(None, encoded_type(handle)), path=self.path)
            group.members[name] = node
            node.comment = parent.get_comment(raw)
            self._enter(node, handle, address, depth + 1)

    def _measure(self, dataset: Dataset, handle: Any) -> None:
        settings, stored = handle.get_create_plist(), handle.get_type()
        if settings.get_layout() == h5d.VIRTUAL:  # even its shape may come from other files
            dataset.unread = "is a virtual dataset, made of other datasets"
            return
        if count := settings.get_external_count():
            dataset.unread = "is stored in another file"
            dataset.value = Value(None, encoded_type(stored))
            files = [settings.get_external(index) for index in range(count)]
            dataset.storage = {"shape": handle.shape, "external": files}
            return
        filters = [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]
        if unknown := [code for code in filters if not h5z.filter_avail(code)]:
            dataset.unread = f"needs the HDF5 filter {unknown[0]}, which is not installed"
            return
        chunk = settings.get_chunk() if settings.get_layout() == h5d.CHUNKED else ()
        if chunk:
            dataset.storage = {
                "chunks": chunk,
                "maxshape": handle.get_space().get_simple_extent_dims(True),
                "compressed": bool(_COMPRESSORS & set(filters)),
                "shuffle": h5z.FILTER_SHUFFLE in filters,
                "checksum": h5z.FILTER_FLETCHER32 in filters,
            }
        is_numeric = _is_numeric(dtype := self._facts(stored).dtype)
        if is_numeric and settings.fill_value_defined() == h5d.FILL_VALUE_USER_DEFINED:
            dataset.storage["fill"] = np.zeros(1, dtype)
            settings.get_fill_value(dataset.storage["fill"])
        shape = handle.shape or ()
        if self.lazy and is_numeric and math.prod(shape) * dtype.itemsize > _LARGE_BYTES:
            self._staying.add(dataset)
        self._sizes[dataset] = self._charge(dataset, shape, stored)

    def _charge(self, dataset: Dataset, shape: tuple[int, ...], stored: Any) -> int:
        """Count a dataset against the limits, and give the bytes that reading it will take."""
        chunk, dtype = dataset.storage.get("chunks", ()), self._facts(stored).dtype
        objects = _objects_in(dtype)
        element = max(int(stored.get_size()), dtype.itemsize, objects * _OBJECT_BYTES)
        size = max(math.prod(shape), math.prod(chunk)) * element
        free = min(size, self._free_bytes) if dataset in self._staying else 0
        self._free_bytes -= free
        self._spend("expanded_bytes", size - free, "the dataset")
        if objects := objects * math.prod(shape):
            free = min(objects, self._free_objects)
            self._free_objects -= free
            self._spend(
                "values", (objects - free) * _VALUES_PER_OBJECT, f"making {objects:,} strings"
            )
        chunks = math.prod(-(-n // c) for n, c in zip(shape, chunk, strict=False))
        if chunk:
            self.budget.require("expanded_bytes", chunks * _CHUNK_BYTES, "the number of chunks")
        return size + chunks * _CHUNK_BYTES

    def _read_dataset(self, dataset: Dataset, handle: Any) -> None:
        self.path = dataset.path
        read, stored = partial(handle.read, h5s.ALL, h5s.ALL), handle.get_type()
        facts = self._facts(stored)
        if dataset in self._staying:
            read_through(handle, dataset.storage.get("chunks"), self.pace)
            dataset.value = self._value(stored, facts, None, read)
            pending = Pending(dataset, h5i.get_name(handle), handle.shape, facts.plain)
            self.loaded.pending.append(pending)
        else:
            self.pace(self._sizes[dataset])
            dataset.value = self._value(stored, facts, handle.shape, read)

    def _attributes(self, node: Node, handle: Any) -> None:
        self.path = node.path
        self.pace(0)
        names: list[bytes] = []
        h5a.iterate(handle, names.append)
        for raw in names:
            self.pace(0)
            name = self._name(raw, node, node.attributes)
            attribute = h5a.open(handle, raw)
            stored = attribute.get_type()
            facts = self._facts(stored)
            value = self._value(stored, facts, attribute.shape, attribute.read)
            if facts.has_references or stored.committed():
                self._referring.add(node)
            elif value.array is not None and not value.array.ndim and value.text:
                # Most attributes repeat a few words, such as the names of schemas.
                value = self._words.setdefault((facts.encoded, value.array.item()), value)
            node.attributes[name] = value

    def _facts(self, stored: Any) -> TypeFacts:
        """The facts of a type. They are cached, because h5py is slow and files reuse few types."""
        if (key := stored.encode()) not in self._types:
            self._types[key] = TypeFacts.of(stored)
        return self._types[key]

    def _value(
        self, stored: Any, facts: TypeFacts, shape: Any, read: Callable[[Any, Any], None]
    ) -> Value:
        committed = self._nodes.get(_address(stored)) if stored.committed() else None
        array = None
        if shape is not None:
            array = np.zeros(shape, facts.dtype)
            if array.size:
                read(array, facts.memory)
            self._text_bytes = 0
            array = converted(array, facts.plain.base, self._plain)
            if self._text_bytes:
                self._spend("expanded_bytes", self._text_bytes, "the text")
        element_axes = array.ndim - len(shape) if array is not None and shape else 0
        type_path = committed.path if committed else None
        return Value(array, facts.encoded, type_path, facts.is_padded, element_axes)

    def _plain(self, element: Any) -> Any:
        if isinstance(element, h5r.Reference):
            return self._reference(element)
        if not isinstance(element, bytes):
            return element
        self._text_bytes += len(element)
        try:
            return element.decode()
        except UnicodeDecodeError:
            return element

    def _reference(self, element: Any) -> Reference:
        try:
            target = (
                self._nodes.get(_address(h5r.dereference(element, self.file))) if element else None
            )
        except FAULTS:  # its object has been deleted, which HDF5 allows
            target = None
        region = isinstance(element, h5r.RegionReference)
        return Reference(target.path if target else None, region)

    def resolve_links(self) -> None:
        for group, link in self._links:
            _resolve(group, link)


def _address(handle: Any) -> int:
    return int(h5o.get_info(handle).addr)


def _link_names(group: Any) -> list[bytes]:
    """In the order of their creation if the file has recorded it, else in alphabetical order."""
    names: list[bytes] = []
    group.links.iterate(names.append)
    if len(names) > 1 and group.links.get_info(names[0]).corder_valid:
        names.sort(key=lambda name: group.links.get_info(name).corder)
    return names


def _is_numeric(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "biufc" or is_pair(dtype)


def _objects_in(dtype: np.dtype[Any]) -> int:
    """The Python objects that one element becomes. A string of fixed length is one too."""
    if dtype.names:
        return sum(_objects_in(dtype[name]) for name in dtype.names)
    if dtype.subdtype:
        return math.prod(dtype.shape) * _objects_in(dtype.base)
    return int(dtype.kind in "SO")


def _resolve(group: Group, link: SoftLink) -> None:
    """Find a soft link's target as the HDF5 library would, but never in another file."""
    here: Any = link
    steps: list[str] = []
    for _ in range(_LINK_HOPS):
        steps += [step for step in reversed(here.path.split("/")) if step not in ("", ".")]
        here = link.root if here.path.startswith("/") else group
        while steps and isinstance(here, Group):
            group, here = here, here.members.get(steps.pop())
        if not isinstance(here, SoftLink):
            if isinstance(here, Node) and not steps:
                link.route = tuple(filter(None, here.path.split("/")))
            return
    link.loops = True
