"""Builds the CITI package for network or VNA data."""

import numpy as np

from vnaformats.formats.citi.from_sweeps import with_names, with_variables
from vnaformats.formats.citi.spelling import keywords_of, names_of
from vnaformats.formats.citi.syntax import NAMES
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has
from vnaformats.model.arrays import Array
from vnaformats.model.citi import CitiKeyword, CitiPackage, CitiVariable
from vnaformats.model.citi.own_settings import OwnSettings
from vnaformats.model.citi.references import DEFAULT_REFERENCE, hinting_line
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep, VnaData, ports_of
from vnaformats.model.uncertainty.array import UncertainArray, rows_of, store_of
from vnaformats.model.uncertainty.stated import stated_among
from vnaformats.parsing.text.number_writer import format_number


def packages_of(data: Sweep | Collection, job: Job, coverage_factor: float) -> list[CitiPackage]:
    members = data.items() if isinstance(data, Collection) else [("DATA", data)]
    if _covary([sweep.data for _, sweep in members]):
        job.drop(Feature.CORRELATION.value)
    packages = [_package(name, sweep, job, coverage_factor) for name, sweep in members]
    if not isinstance(data, Collection) or not packages:
        return packages
    return with_variables(data, packages) if data.variables else with_names(data, packages)


def _covary(arrays: list[UncertainArray]) -> bool:
    """Whether one stated covariance links any numbers of these, as that of a scolcv file can."""
    for store, positions, _ in stated_among([store_of(array) for array in arrays]):
        by_length: dict[int, list[Array]] = {}
        for array in map(arrays.__getitem__, positions):
            by_length.setdefault(len(array), []).append(rows_of(array))
        joined = (np.hstack(rows) for rows in by_length.values() if len(rows) > 1)
        if any(store.correlates(rows, across=False) for rows in joined):
            return True
    return False


def _package(name: str, sweep: Sweep, job: Job, coverage_factor: float) -> CitiPackage:
    kind, ratios = _as_ratios(sweep)
    comments = [CitiKeyword("COMMENT", comment) for comment in sweep.comments]
    keywords = comments + keywords_of(_own_settings(sweep, kind, ratios))
    expanded = _expanded_uncertainty(ratios.data, job, coverage_factor)
    if expanded is not None:
        keywords.append(CitiKeyword("#PNA", f"COVERAGEFACTOR {format_number(coverage_factor)}"))
    arrays = {}
    for column, parameter in enumerate(ratios.parameters):
        value_name, uncertainty_name = names_of(parameter, kind)
        arrays[value_name] = ratios.data.values[:, column]
        if expanded is not None:
            arrays[uncertainty_name] = expanded[:, column]
    if name.strip().upper() == "FORMATTED":
        name = "DATA"  # in CITI, that name marks display values
    frequency = CitiVariable("FREQ", len(sweep.frequency), sweep.frequency)
    arrays |= _port_arrays(sweep, comments, job)
    return CitiPackage(name, [frequency], arrays, keywords=keywords)


def _own_settings(sweep: Sweep, kind: str, ratios: VnaData) -> OwnSettings:
    is_in_order = list(sweep.ports) == ports_of(ratios.parameters)
    return OwnSettings(
        vna_data=isinstance(sweep, VnaData),
        ports=() if is_in_order else tuple(map(str, sweep.ports)),
        waves=sweep.waves if has(sweep, Feature.WAVES) else None,
        assumed_reference=sweep.z_ref_assumed,
        unmeasured=tuple(names_of(ratios.parameters[k], kind)[0] for k in ratios.unmeasured),
    )


def _as_ratios(sweep: Sweep) -> tuple[str, VnaData]:
    """The letter of the matrix, and its elements one after another."""
    if isinstance(sweep, NetworkData):
        kind = str(sweep.kind)
        ratios = (sweep if kind == "S" else sweep.replace(kind="S")).to_vna_data()
    else:
        assert isinstance(sweep, VnaData)
        kind, ratios = "S", sweep
    for what, items in (("port", ratios.ports), ("parameter", ratios.parameters)):
        if len(set(items)) < len(items):
            raise ConversionError(f"a {what} occurs twice, but citi needs unique array names")
    return kind, ratios


def _expanded_uncertainty(data: UncertainArray, job: Job, coverage_factor: float) -> Array | None:
    if store_of(data) is None or not (std := data.std).any():
        return None
    if not np.isfinite(std).all():
        job.drop("uncertainty, some of which is not finite")
        return None
    return np.ascontiguousarray(std * coverage_factor).view(complex)[..., 0]


def _port_arrays(sweep: Sweep, comments: list[CitiKeyword], job: Job) -> dict[str, Array]:
    """A reference of 50 ohms is stated only if a comment would otherwise put it in doubt."""
    tables = {}
    is_default = np.all(sweep.z_ref.values == DEFAULT_REFERENCE)
    if not is_default or hinting_line(comments):
        tables["reference"] = sweep.z_ref.values
    if not is_default:
        job.announce(
            "The reference impedance is not 50 ohms, and is written as PortZ arrays. VNA Tools and "
            "many other programs ignore these; for them, use --renormalize 50 (renormalized(50))."
        )
    if isinstance(sweep, NetworkData) and sweep.propagation is not None:
        tables["propagation"] = sweep.propagation
    shape = len(sweep.frequency), len(sweep.ports)
    return {
        NAMES.fill(production, {"PORT": str(port)}): column
        for production, table in tables.items()
        for port, column in zip(sweep.ports, np.broadcast_to(table, shape).T, strict=True)
    }
