"""Finds the data sets in any model, and gives them as blocks of rows."""

from collections.abc import Collection as Choice
from collections.abc import Iterator
from typing import NamedTuple

from vnaformats.model.a4m.log import A4mLog
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.citi.own_settings import OwnSettings
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviFile, IviTrace
from vnaformats.model.ivi.network import beside, objection, sweep_of
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.variables import Setting, Settings, Value, tabulated
from vnaformats.model.views.a4m import curve_tables, results_in_parts, rows_table
from vnaformats.model.views.citi import package_table
from vnaformats.model.views.ivi import trace_table, traces_of
from vnaformats.model.views.sweeps import noise_table, sweep_table
from vnaformats.model.views.table import Column, Names, Table, constant, note

DataSet = Sweep | Table | A4mLog | A4mTable


class Place(dict[str, str]):
    """The names of a data set's "member", "package" or "trace", and its swept variables."""

    def __init__(self, settings: Settings | None = None, /, **names: str) -> None:
        super().__init__(names)
        self.settings = dict(settings or {})


class Content(NamedTuple):
    """A data set, and where it is in its model."""

    place: Place
    data: DataSet


def contents_of(data: Model | IviTrace, dropped: list[str]) -> Iterator[Content]:
    if isinstance(data, Collection):
        names = map(Names(), data.names)
        for name, member, settings in zip(names, data, data._settings(), strict=True):
            for place, inner in contents_of(member, dropped):
                path = f"{name}/{place.pop('member')}" if "member" in place else name
                yield Content(Place(settings | place.settings, member=path, **place), inner)
    elif isinstance(data, CitiFile | CitiPackage):
        named = Names()
        for package in data._packages():
            place = Place(
                OwnSettings.of(package.keywords).settings, package=named(package.name or "")
            )
            yield Content(place, package_table(package))
    elif isinstance(data, IviFile):
        for name, trace in traces_of(data).items():
            yield Content(Place(trace=name), data_of_trace(trace, f"trace {name!r}", dropped))
    elif isinstance(data, IviTrace):
        yield Content(Place(), data_of_trace(data, "the trace", dropped))
    elif isinstance(data, Sweep | A4mLog | A4mTable):
        yield Content(Place(), data)
    else:
        raise ConversionError(f"{type(data).__name__} cannot be converted to a table")


def data_of_trace(trace: IviTrace, title: str, dropped: list[str]) -> Sweep | Table:
    """The trace as a sweep if it stores ports and impedances, and otherwise as a table."""
    if beside(trace) is not None and objection(trace) is None:
        return sweep_of(trace)
    return trace_table(trace, title, dropped)


def tables_in(data: DataSet) -> tuple[str, ...]:
    """The names of the tables that a data set has, the main one first."""
    if isinstance(data, A4mLog) and any(record.channels for record in data.records):
        return ("results", "curves")
    if isinstance(data, A4mLog | A4mTable):
        return ("results",)
    return ("data", "noise") if isinstance(data, NetworkData) and data.noise else ("data",)


def row_blocks(
    contents: list[Content], table: str | None, usual: Choice[str], dropped: list[str]
) -> Iterator[list[Column]]:
    """The rows of the named table or of the usual ones. The first columns name the data set."""
    for labels, data, name in labelled_tables(contents, table, usual, dropped):
        yield from labelled_blocks(labels, data, name)


def labelled_blocks(labels: list[Column], data: DataSet, name: str) -> Iterator[list[Column]]:
    for one in _tables(data, name):
        # A variable of other members may be an axis here, and then both fill one column.
        axes = {axis.name for axis in one.axes}
        own = [
            label for label in labels if label.name not in axes or label.values.item() is not None
        ]
        yield from Table([*own, *one.axes], one.columns).blocks()


def labelled_tables(
    contents: list[Content], table: str | None, usual: Choice[str], dropped: list[str]
) -> Iterator[tuple[list[Column], DataSet, str]]:
    """For each table that is wanted: the columns that label it, its data set and its name."""
    present = dict.fromkeys(name for _, data in contents for name in tables_in(data))
    if table is not None and table not in present:
        raise ValueError(
            f"--table (table=): there is no table {table!r}; the tables are: "
            f"{', '.join(present) or 'none'}"
        )
    chosen = [name for name in present if name in usual] if table is None else [table]
    for name in present:
        if name not in chosen:
            note(dropped, f"the {name} table (--table {name} (table={name!r}) exports it)")
    keys = dict.fromkeys(key for place, _ in contents for key in place)
    variables = _variable_columns(contents, dropped)
    for position, (place, data) in enumerate(contents):
        for name in filter(chosen.__contains__, tables_in(data)):
            labels = [constant(key, place.get(key)) for key in keys]
            labels += [
                constant(heading, values[position])._replace(unit=unit)
                for heading, values, unit in variables
            ]
            if len(chosen) > 1:
                labels.append(constant("table", name))
            yield labels, data, name


def _variable_columns(
    contents: list[Content], dropped: list[str]
) -> list[tuple[str, list[Value], str | None]]:
    """The name of each variable's column, its value for each data set, and its unit."""
    variables, units = tabulated([place.settings for place, _ in contents])
    unique, columns = Names("member", "package", "trace", "table", "frequency"), []
    for name, values in variables.items():
        if (heading := unique(name)) != name:
            note(dropped, f"the name of the variable {name!r} (its column is {heading!r})")
        if name.endswith((")", "]")) and name not in units:
            note(dropped, f"swept variables: the name {name!r}, whose end is read as a unit")
        if any(isinstance(one, str) and Setting.parse(one or "0").value != one for one in values):
            note(dropped, f"swept variables: the mark that {name!r} is text and not a number")
        columns.append((heading, values, units.get(name)))
    return columns


def _tables(data: DataSet, name: str) -> Iterator[Table]:
    if isinstance(data, A4mLog):
        yield from curve_tables(data) if name == "curves" else results_in_parts(data)
    elif isinstance(data, A4mTable):
        yield rows_table(data)
    elif isinstance(data, NetworkData) and data.noise and name == "noise":
        yield noise_table(data.noise)
    else:
        yield sweep_table(data) if isinstance(data, Sweep) else data
