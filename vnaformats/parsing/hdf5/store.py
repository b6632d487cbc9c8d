"""From a plain tree to the bytes of an HDF5 file that version 1.8 can read."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5f, h5fd, h5g, h5i, h5o, h5p, h5r, h5s, h5t

from vnaformats.diagnostics import printable
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.tree import (
    Dataset,
    Datatype,
    ExternalLink,
    Group,
    Node,
    Reference,
    SoftLink,
    Value,
)
from vnaformats.parsing.hdf5.datatypes import (
    FAULTS,
    complex_as_in_the_grammar,
    converted,
    for_version_1_8,
    in_memory,
    type_for,
)

_DEFLATE_LEVEL = 4
_SMALLEST_USER_BLOCK = 512


def store(root: Group, user_block: bytes) -> tuple[bytes, list[str]]:
    """The file, and whatever could not be written."""
    stream = io.BytesIO()
    with complex_as_in_the_grammar(), h5py.File(_create(stream, len(user_block))) as file:
        writer = _Writer(file.id)
        try:
            writer.write(root)
        except FAULTS as fault:
            raise ConversionError(
                printable(f"HDF5 cannot hold {writer.current}: {fault}")
            ) from None
    stream.seek(0)
    stream.write(user_block)
    return stream.getvalue(), writer.dropped


def _create(stream: io.BytesIO, user_block_size: int) -> Any:
    """Create the file. Before h5py 3.15, `h5py.File` would store the time in the root group."""
    creation, access = _settings(h5p.FILE_CREATE), h5p.create(h5p.FILE_ACCESS)
    creation.set_link_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
    creation.set_attr_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
    if user_block_size:
        creation.set_userblock(max(_SMALLEST_USER_BLOCK, 1 << (user_block_size - 1).bit_length()))
    access.set_libver_bounds(h5f.LIBVER_EARLIEST, h5f.LIBVER_V18)
    access.set_fileobj_driver(h5fd.fileobj_driver, stream)
    return h5f.create(repr(stream).encode(), h5f.ACC_TRUNC, fcpl=creation, fapl=access)


class _Writer:
    """Makes the groups and types, then the datasets, then fills in what may refer to them."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.current = "the root group"
        self.dropped: list[str] = []
        self._handles: dict[Node, Any] = {}
        self._by_path: dict[str, Node] = {}
        self._names = h5p.create(h5p.LINK_CREATE)
        self._names.set_char_encoding(h5t.CSET_UTF8)

    def write(self, root: Group) -> None:
        self._remember(root, root_handle := h5o.open(self.file, b"/"))
        groups = [root]
        for group in groups:
            for name, member in group.members.items():
                if isinstance(member, Group) and member not in self._handles:
                    groups.append(member)
                if isinstance(member, Group | Datatype):
                    self._link(group, name, member)
        for group in groups:
            for name, member in group.members.items():
                if not isinstance(member, Group | Datatype):
                    self._link(group, name, member)
        for node, handle in self._handles.items():
            if node.comment:
                root_handle.set_comment(h5i.get_name(handle), node.comment)
            for name, value in node.attributes.items():
                self.current = f"the attribute {name!r}"
                stored, space = self._layout(value)
                self._fill(value, stored, h5a.create(handle, name.encode(), stored, space).write)
            if isinstance(node, Dataset):
                self.current = f"the dataset {node.path}".strip()
                self._fill(node.value, handle.get_type(), partial(handle.write, h5s.ALL, h5s.ALL))

    def _remember(self, node: Node, handle: Any) -> None:
        self._handles[node] = handle
        self._by_path.setdefault(node.path, node)

    def _link(self, group: Group, name: str, member: Node | SoftLink | ExternalLink) -> None:
        self.current = f"the member {name!r}"
        parent, raw, names = self._handles[group], name.encode(), self._names
        if isinstance(member, SoftLink):
            parent.links.create_soft(raw, member.path.encode(), lcpl=names)
        elif isinstance(member, ExternalLink):
            parent.links.create_external(raw, *(part.encode() for part in member), lcpl=names)
        elif member in self._handles:
            h5o.link(self._handles[member], parent, raw, lcpl=names)
        elif isinstance(member, Datatype):
            stored = _own_type(member.value)
            stored.commit(parent, raw, lcpl=names)
            self._remember(member, stored)
        elif isinstance(member, Dataset):
            self._dataset(parent, name, member)
        else:
            settings = _settings(h5p.GROUP_CREATE)
            settings.set_link_creation_order(h5p.CRT_ORDER_TRACKED)
            self._remember(member, h5g.create(parent, raw, lcpl=names, gcpl=settings))

    def _dataset(self, parent: Any, name: str, dataset: Dataset) -> None:
        storage = dataset.storage
        if dataset.unread and "external" not in storage:
            self.dropped.append(f"the dataset {dataset.path}, which {dataset.unread}")
            return
        stored, space = self._layout(dataset.value)
        settings = _settings(h5p.DATASET_CREATE)
        if "fill" in storage:
            settings.set_fill_value(storage["fill"])
        if "external" in storage:  # only declared: the other file is not touched
            space = h5s.create_simple(storage["shape"])
            settings.set_fill_time(h5d.FILL_TIME_NEVER)
            for part in storage["external"]:
                settings.set_external(*part)
        elif "chunks" in storage:
            space = h5s.create_simple(space.shape, storage["maxshape"])
            settings.set_chunk(storage["chunks"])
            if storage["shuffle"]:
                settings.set_shuffle()
            if storage["compressed"]:
                settings.set_deflate(_DEFLATE_LEVEL)
            if storage["checksum"] and not in_memory(stored)[0].hasobject:
                settings.set_fletcher32()
        handle = h5d.create(parent, name.encode(), stored, space, dcpl=settings, lcpl=self._names)
        self._remember(dataset, handle)

    def _layout(self, value: Value) -> tuple[Any, Any]:
        """The datatype and dataspace of a value."""
        stored = _own_type(value)
        committed = self._by_path.get(value.type_path or "?")
        if isinstance(committed, Datatype) and self._handles[committed].equal(stored):
            stored = self._handles[committed]
        if value.array is None:
            return stored, h5s.create(h5s.NULL)
        rank = value.array.ndim - np.zeros((), in_memory(stored)[0]).ndim
        return stored, h5s.create_simple(value.array.shape[:rank])

    def _fill(self, value: Value, stored: Any, write: Callable[[Any, Any], None]) -> None:
        if value.array is not None and value.array.size:
            dtype, memory = in_memory(stored)
            array = converted(value.array, np.zeros((), dtype).dtype, self._element)
            write(np.require(array, requirements="C"), memory)

    def _element(self, element: Any) -> Any:
        if isinstance(element, str):
            raw = element.replace("\0", "?").encode(errors="replace")
            if raw.decode() != element:
                self.dropped.append("characters that an HDF5 string cannot hold")
            return raw
        if not isinstance(element, Reference):
            return element
        target = self._by_path.get(element.path or "?")
        if target is not None and not element.region:
            return h5r.create(self._handles[target], b".", h5r.OBJECT)
        if element.path is not None:
            self.dropped.append("HDF5 references to regions, or to objects that are not written")
        return h5r.RegionReference() if element.region else h5r.Reference()


def _settings(kind: Any) -> Any:
    """Creation settings without timestamps, and with the object header of HDF5 1.8.

    That header has a checksum and allows large attributes. It is requested for each object, because
    requesting it for the whole file would store the time in every committed datatype.
    """
    settings = h5p.create(kind)
    settings.set_obj_track_times(False)
    settings.set_attr_creation_order(h5p.CRT_ORDER_TRACKED)
    return settings


def _own_type(value: Value) -> Any:
    if value.type is not None:
        return for_version_1_8(h5t.decode(value.type))
    return type_for(np.dtype(float) if value.array is None else value.array.dtype).copy()
