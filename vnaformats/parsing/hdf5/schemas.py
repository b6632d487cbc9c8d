"""Finds the table that applies to a group."""

from collections.abc import Mapping

from vnaformats.grammars.hdf5 import ivi, network
from vnaformats.grammars.hdf5.tables import Instance, Member
from vnaformats.model.ivi.tree import Group

# The schemas by the names that they have in a file.
SCHEMAS = {schema.name: schema for schema in ivi.SCHEMAS.values()}
_VENDOR_SCHEMAS = {schema.name: schema for schema in network.SCHEMAS.values()}


def rows_of(group: Group) -> Mapping[str, Member]:
    """The rows that apply to a group, by key. There are none if its schema is unknown."""
    schema = SCHEMAS.get(group.schema or "")
    if schema is None:
        return {}
    vendors = _VENDOR_SCHEMAS.get(group.text(ivi.VENDOR_SPECIFIC.members["description"].name) or "")
    more = vendors.members if vendors and vendors.refines is schema else {}
    return {**ivi.IDENTIFICATION, **schema.members, **more}


def names_in(wanted: Instance) -> list[str]:
    """The names of the schemas that a group may follow."""
    return [ivi.SCHEMAS[key].name for key in wanted.schemas]
