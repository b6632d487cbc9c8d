"""IVI files made with plain h5py in the manner of the specification's dumps."""

import io

import h5py
import numpy as np
from h5py import h5a, h5s, h5t

import vnaformats as vf

TIMESTAMP = np.dtype([("s", "<i8"), ("f", "<u8")])
TEXT = h5py.string_dtype("ascii")


def text(holder, name, content, shape=()):
    """A null-terminated string that fills its field, with no room for the null."""
    kind = h5t.C_S1.copy()
    kind.set_size(len(raw := content.encode()))
    kind.set_cset(h5t.CSET_ASCII if content.isascii() else h5t.CSET_UTF8)
    attribute = h5a.create(holder.id, name.encode(), kind, h5s.create_simple(shape))
    attribute.write(np.full(shape, raw), kind)


def mark(group, schema, **attributes):
    for name, value in ({"IviSchema": schema, "IviSchemaVersion": "1.0.0"} | attributes).items():
        if isinstance(value, str):
            text(group, name, value)
        else:
            group.attrs[name] = value
    return group


def add(parent, name, schema, **attributes):
    return mark(parent.create_group(name), schema, **attributes)


def explicit(parent, name, data, unit=None, **attributes):
    group = add(parent, name, "IviExplicit", **attributes)
    group["Data"] = data
    if unit:
        add(group, "Unit", "IviUnit", SIUnit=unit)
    return group


def span(parent, name, start, count, unit=None, **attributes):
    group = add(parent, name, "IviRange", Start=start, Count=count, **attributes)
    if unit:
        add(group, "Unit", "IviUnit", SIUnit=unit)
    return group


def function(parent, name, kind, coefficients, **attributes):
    return add(parent, name, "IviFunction", Function=kind, Coeff=coefficients, **attributes)


def implicit(parent, name, kind, coefficients, **attributes):
    group = add(parent, name, "IviImplicit", **attributes)
    function(group, "Function", kind, coefficients)
    return group


class Handmade:
    """An open file whose root is a data group with the empty trace T. `read` closes it."""

    def __init__(self, **options):
        self._stream = io.BytesIO()
        self.root = mark(h5py.File(self._stream, "w", **options), "IviDataGroup")
        self.trace = add(self.root, "T", "IviTrace")

    @property
    def content(self):
        self.root.close()
        return self._stream.getvalue()

    def read(self, **options):
        return vf.read(self.content, **options)

    def read_trace(self, **options):
        return self.read(**options).groups[0].traces["T"]

    def dependent(self, **options):
        return self.read_trace(**options).dependent[0]

    def faults(self, **options):
        return {(one.code, one.path) for one in vf.check(self.content, **options).diagnostics}


def assorted(**options):
    """A file with every schema, and with much that no schema knows."""
    made = Handmade(**options)
    root, trace = made.root, made.trace
    root["IviTimestampType"] = TIMESTAMP
    root.attrs.create(
        "Created", np.array((3_900_000_000, 5), TIMESTAMP), dtype=root["IviTimestampType"]
    )
    root.attrs["Note"] = "23 \N{DEGREE SIGN}C"
    time = span(trace, "Independent/0", 0.0, 4, "s", Step=0.5)
    function(
        explicit(trace, "Dependent/0", np.int16([1, 2, 3, 4]), "V"), "Scaling", "Linear", [1, 2]
    )
    implicit(trace, "Dependent/1", "Sine", [1.0, 1, 0, 0])["Domain"] = h5py.SoftLink(time.name)
    joint = add(trace, "Dependent/2", "IviConcatenation")
    joint["0"] = joint["1"] = root.create_dataset("Half", data=[1j, 2.0], compression="gzip")
    fields = np.array([("Bus", 0, 7)], [("Name", TEXT), ("FirstBit", "<u2"), ("LastBit", "<u2")])
    bus = add(trace, "Dependent/3", "IviDigital", BytesPerSymbol=np.uint8(1), SymbolFormat=fields)
    bus["Data"] = np.uint8([1, 2, 3, 4])
    vendor = add(trace, "Vendor", "IviVendorSpecific", IviVpp9Ident="RS")
    vendor["Big endian"] = np.arange(6, dtype=">i2").reshape(2, 3)
    vendor["Words"] = np.array(["one", "", "three"], TEXT)
    vendor["Padded"] = np.array([b"ab", b"cdef"])
    vendor["Flags"] = [True, False]
    vendor["Nothing"] = h5py.Empty("<f4")
    vendor["Blob"] = np.void(b"\x00\x01\xff")
    vendor.create_dataset("Enum", data=[0, 7], dtype=h5py.enum_dtype({"OFF": 0, "ON": 7}, "u1"))
    vendor.create_dataset("Triples", (2,), np.dtype(("<f4", (3,))))[...] = np.ones((2, 3))
    vendor.create_dataset("Ragged", (2,), h5py.vlen_dtype("<i4"))[0] = [1, 2, 3]
    vendor["Records"] = np.array(
        [(1, (2.0, 3.0), "x")], [("a", "u1"), ("b", "<f8", 2), ("c", TEXT)]
    )
    text(vendor, "Full", "no room for a null", (1,))
    return made
