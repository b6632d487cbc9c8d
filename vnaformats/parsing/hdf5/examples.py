"""Small IVI files for the rules' examples, described as nested dictionaries.

A dictionary is a group, a key that starts with @ is an attribute, a string that starts with -> is
a link, and anything else is a dataset. They are made with plain h5py, not with our writer.
"""

import io
from collections.abc import Callable
from typing import Any

Layout = dict[str, Any]


def build(layout: Layout, *, needs_version_1_10: bool = False) -> bytes:
    from h5py import File, h5f, h5fd, h5p

    stream = io.BytesIO()
    creation, access = h5p.create(h5p.FILE_CREATE), h5p.create(h5p.FILE_ACCESS)
    creation.set_obj_track_times(False)  # before h5py 3.15, File would store the time
    oldest = h5f.LIBVER_V110 if needs_version_1_10 else h5f.LIBVER_EARLIEST
    access.set_libver_bounds(oldest, h5f.LIBVER_V110)
    access.set_fileobj_driver(h5fd.fileobj_driver, stream)
    handle = h5f.create(repr(stream).encode(), h5f.ACC_TRUNC, fcpl=creation, fapl=access)
    with File(handle) as file:
        _fill(file, layout)
    return stream.getvalue()


def _fill(group: Any, layout: Layout) -> None:
    import h5py

    for name, content in layout.items():
        content = content() if callable(content) else content
        if name.startswith("@"):
            group.attrs[name[1:]] = content
        elif isinstance(content, dict):
            _fill(group.create_group(name), content)
        elif isinstance(content, str) and content.startswith("->"):
            file, _, path = content[2:].rpartition(":")
            group[name] = h5py.ExternalLink(file, path) if file else h5py.SoftLink(path)
        else:
            group.create_dataset(name, data=content, track_times=False)


def schema(name: str, members: Layout | None = None, **attributes: Any) -> Layout:
    marked = {f"@{key}": value for key, value in ({"IviSchema": name} | attributes).items()}
    return marked | (members or {})


def explicit(
    data: Any = (1.0, 2.0, 3.0), members: Layout | None = None, **attributes: Any
) -> Layout:
    return schema("IviExplicit", {"Data": data} | (members or {}), **attributes)


def trace(dependent: Layout, *independent: Layout) -> Layout:
    axes = (
        {"Independent": {str(n): one for n, one in enumerate(independent)}} if independent else {}
    )
    return schema("IviTrace", {"Dependent": {"0": dependent}} | axes)


def file_of(layout: Layout) -> Callable[[], bytes]:
    return lambda: build(layout)


def group_with(members: Layout | None = None, **attributes: Any) -> Callable[[], bytes]:
    """A file whose root is a data group with these members."""
    return file_of(schema("IviDataGroup", members, **attributes))


def trace_with(dependent: Layout, *independent: Layout) -> Callable[[], bytes]:
    """A file with one trace."""
    return group_with({"Trace": trace(dependent, *independent)})
