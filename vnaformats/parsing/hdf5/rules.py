"""Rules for HDF5 files, and those that follow from the IVI member tables (IVI001 to IVI020)."""

from functools import partial

import numpy as np

from vnaformats.diagnostics import Rule
from vnaformats.parsing.hdf5.examples import build, explicit, group_with, schema, trace_with

_PLAIN = trace_with(explicit())

ivi_rule = partial(Rule, passing=_PLAIN, file_name="example.ivif")

DAMAGED = ivi_rule(
    "IVI001",
    "damaged-hdf5",
    "error",
    clause="IVI-6.4, 2.2.1",
    reason="The file is incomplete, or the HDF5 library cannot read it.",
    advice="Copy the file again from its source, in binary mode, after the program that writes "
    "it has closed it.",
    failing=lambda: _PLAIN()[:-100],
)
TOO_NEW = ivi_rule(
    "IVI002",
    "newer-than-hdf5-1.8",
    "warning",
    clause="IVI-6.4, 2.2.1",
    reason="IVI readers are only required to read the format of HDF5 1.8.9. This file uses a "
    "later format.",
    advice="Limit the HDF5 format version to 1.8 when writing, or run 'vnaformats convert' to "
    "write the file again.",
    failing=lambda: build(schema("IviDataGroup"), needs_version_1_10=True),
)
MISSING = ivi_rule(
    "IVI003",
    "missing-member",
    "error",
    clause="IVI-6.4, 3 and 4",
    reason="The group lacks a member that its schema requires.",
    advice="Add the missing member to the group. Names are case-sensitive.",
    failing=trace_with(schema("IviRange", Count=3)),
)
WRONG_KIND = ivi_rule(
    "IVI004",
    "wrong-kind-of-object",
    "error",
    clause="IVI-6.4, 2.2.2 and 4",
    reason="Each member must be stored in the way that its schema defines: as an attribute, a "
    "dataset or a group.",
    advice="Store the member as an attribute, a dataset or a group, as the schema's table says.",
    failing=trace_with(schema("IviRange", {"Step": 2.0}, Start=0, Count=3)),
)
WRONG_TYPE = ivi_rule(
    "IVI005",
    "wrong-datatype",
    "error",
    clause="IVI-6.4, 3 to 5",
    reason="The datatype or shape of a member is not the one that its schema requires.",
    advice="Store the member with the type that the schema's table gives.",
    failing=trace_with(schema("IviRange", Start="0", Count=3)),
)
BAD_VALUE = ivi_rule(
    "IVI006",
    "value-out-of-range",
    "error",
    clause="IVI-6.4, 3 to 5",
    reason="The value is outside the range that is allowed for this member. For example, the Count "
    "of an IviRange must not be 0.",
    advice="Change the value to one that the schema's table allows.",
    failing=trace_with(schema("IviRange", Start=0, Count=0)),
)
STRING_PADDING = ivi_rule(
    "IVI007",
    "string-not-null-terminated",
    "error",
    clause="IVI-6.4, 2.2.5",
    reason="Strings must be declared null-terminated, not padded with nulls or spaces.",
    advice="Write strings with H5T_STR_NULLTERM. With h5py, write a Python str instead of NumPy "
    "bytes.",
    failing=group_with(Note=np.bytes_("padded")),
)
STRING_ENCODING = ivi_rule(
    "IVI008",
    "string-encoding",
    "error",
    clause="IVI-6.4, 2.2.5",
    reason="Strings and names must be ASCII or UTF-8.",
    advice="Encode the text as UTF-8.",
    failing=group_with(Note=b"23 \xb0C"),
)
WRONG_SCHEMA = ivi_rule(
    "IVI009",
    "wrong-schema",
    "error",
    clause="IVI-6.4, 4",
    reason="The group's schema is not allowed in this place, so its meaning is unknown.",
    advice="Correct the group's IviSchema attribute, or move the group.",
    failing=trace_with(schema("IviUnit", SIUnit="V")),
)
OTHER_MAJOR_VERSION = ivi_rule(
    "IVI010",
    "unknown-major-version",
    "error",
    clause="IVI-6.4, 6.2",
    reason="In a different major version of a schema, the members may have different meanings.",
    advice="Save the file with version 1 of the IVI schemas.",
    failing=trace_with(explicit(IviSchemaVersion="2.0.0")),
)
NEWER_MINOR_VERSION = ivi_rule(
    "IVI011",
    "newer-minor-version",
    "note",
    clause="IVI-6.4, 6.2.2",
    reason="A later minor version of a schema may add members. vnaformats keeps them, but does not "
    "interpret them.",
    advice="Run 'vnaformats explain' on the file to see the group's other members.",
    failing=trace_with(explicit(IviSchemaVersion="1.1.0")),
    affects_values=True,
)
NUMBERING = ivi_rule(
    "IVI012",
    "gap-in-numbering",
    "error",
    clause="IVI-6.4, 4.2 and 4.3.4",
    reason="Data sets must be named 0, 1, 2 and so on. A gap in the numbers may mean that a data "
    "set was lost.",
    advice="Number the members from 0, without gaps or leading zeros.",
    failing=trace_with(schema("IviConcatenation", {"0": [1.0], "2": [3.0]})),
)
BROKEN_LINK = ivi_rule(
    "IVI013",
    "member-links-to-nothing",
    "error",
    clause="IVI-6.4, 2.2.3",
    reason="A member is a link whose target does not exist, or it is part of a cycle of links.",
    advice="Point the link at an object in this file.",
    failing=trace_with(explicit("->/Gone")),
)
CIRCULAR = ivi_rule(
    "IVI014",
    "circular-data",
    "error",
    clause="IVI-6.4, 2.2.3 and 4.3",
    reason="Through a link, a data set contains itself or is its own domain, so its values cannot "
    "be calculated.",
    advice="Change the link so that it does not lead back to the data set that contains it.",
    failing=trace_with(schema("IviConcatenation", {"0": "->/Trace/Dependent/0"})),
)
ELSEWHERE = ivi_rule(
    "IVI015",
    "member-out-of-reach",
    "error",
    clause="vnaformats",
    reason="A member is in another file, or needs an HDF5 filter that is not installed. vnaformats "
    "never opens the files that a link refers to.",
    advice="Copy the data into this file and use a standard filter, for example with h5repack.",
    failing=trace_with(explicit("->samples.h5:/Data")),
)
LINK_CYCLE = ivi_rule(
    "IVI016",
    "link-cycle",
    "warning",
    clause="vnaformats",
    reason="Links form a cycle. No values depend on it, but it can make other programs loop "
    "forever.",
    advice="Remove one of the links in the cycle.",
    failing=group_with({"Extras": {"Back": "->/Extras"}}),
)
NOT_FOLLOWED = ivi_rule(
    "IVI017",
    "content-not-read",
    "warning",
    clause="vnaformats",
    reason="A link or dataset that belongs to no schema cannot be read, for example because it "
    "refers to another file. If it holds a trace, that trace is missing.",
    advice="If you need the object, copy it into this file.",
    failing=group_with({"More": "->other.ivif:/Trace"}),
)
MISSPELT = ivi_rule(
    "IVI018",
    "member-without-effect",
    "warning",
    clause="IVI-6.4, 4",
    reason="The member looks as if it belongs to the schema, but it has no effect under this "
    "name or in this place.",
    advice="Give the member exactly the name and the place that the schema defines.",
    failing=trace_with(schema("IviRange", Start=0, Count=3, step=2)),
    affects_values=True,
)
DEFAULTED = ivi_rule(
    "IVI019",
    "required-member-defaulted",
    "warning",
    clause="IVI-6.4, 4.4.2",
    reason="The member is required, although the specification also gives it a default.",
    advice="Add the missing member to the group, even if it has the default value.",
    failing=trace_with(explicit(members={"Unit": schema("IviUnit")})),
    affects_values=True,
)
COMPLEX_LAYOUT = ivi_rule(
    "IVI020",
    "complex-layout",
    "error",
    clause="IVI-6.4, 5.2",
    reason="A complex number must have the field r and then the field i, both of the same type.",
    advice="Store both parts with the same type, the real part first.",
    failing=trace_with(explicit(np.zeros(3, [("i", "<f8"), ("r", "<f8")]))),
)
