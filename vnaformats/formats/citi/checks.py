"""The checks of a package as a whole, which run once all its lines have been read."""

import numpy as np

from vnaformats.diagnostics import Findings, Location, Part, quoted
from vnaformats.formats.citi import data_rules, rules
from vnaformats.formats.citi.package_builder import Draft
from vnaformats.model.arrays import Floats
from vnaformats.model.citi import CitiKeyword, CitiPackage
from vnaformats.model.citi.array_roles import Contents, is_negative, lacks_source, role_of
from vnaformats.model.citi.keywords import DEFAULT_COVERAGE_FACTOR
from vnaformats.model.citi.own_settings import OwnSettings, is_own
from vnaformats.model.citi.references import is_misspelt_reference, references_of
from vnaformats.model.citi.structure import is_frequency, points_of
from vnaformats.model.frequencies import HIGHEST_PLAUSIBLE_HERTZ, steps_back
from vnaformats.model.names import parse_port
from vnaformats.model.network import describe_frequency, ports_of

_NAMES_OF_DATA = ("RAW_DATA", "DATA", "FORMATTED", "MEMORY", "CAL_SET", "DELAY_TABLE")
_FIFTY_OHMS = "50 ohms is assumed"


def check_package(
    draft: Draft, package: CitiPackage | None, findings: Findings, *, unterminated: bool
) -> None:
    """Check a package. `unterminated` means that it ends a file that has no final line end."""
    places = {array.name: array.at for array in draft.arrays}
    contents = Contents(places)
    _check_presence(draft, findings, unterminated)
    _check_names(draft, contents, places, findings)
    _check_formats(draft, contents, findings)
    if package is None:
        return
    _check_frequency(draft, package, findings)
    _check_own_settings(draft, findings)
    if len(package.arrays) < len(places):
        contents = Contents(package.arrays)
    _check_use_of_settings(draft, package, contents, findings)
    if contents.parameters and len(package.arrays) + draft.empty_arrays == len(places):
        _check_coverage(draft, contents, findings)
        _check_uncertainty(package, contents, places, findings)
        _check_references(package, contents, places, findings)
        _check_assumed_reference(draft, package, contents, findings)


def _check_presence(draft: Draft, findings: Findings, unterminated: bool) -> None:
    if draft.arrays or draft.blocks:
        return
    has_settings = not all(line.is_comment for line in draft.keywords)
    promises_data = draft.variables or (draft.name or "").upper() in _NAMES_OF_DATA
    if promises_data or unterminated or not has_settings:
        assumed = "it is read as a package of settings, but the file may be cut off"
        findings.report(rules.NO_DATA, "the package has no arrays", draft.at, assumed=assumed)


def _check_names(
    draft: Draft, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    for declarations in (draft.variables, draft.arrays):
        seen = set()
        for name, _, at in declarations:
            if name and name in seen:
                findings.refuse(data_rules.REPEATED_NAME, f"{quoted(name)} is declared twice", at)
            seen.add(name)
    for first, second in contents.repeats:
        message = f"{quoted(second)} is another spelling of {quoted(first)}"
        findings.refuse(data_rules.REPEATED_NAME, message, places[second])
    for name in filter(lacks_source, places):
        role = role_of(name)
        outcome = f"it is converted as {role.subject}" if role else "it cannot be converted"
        message = f"{quoted(name)} names no source port, so {outcome}"
        findings.report(data_rules.NO_SOURCE_PORT, message, places[name], topic=name)


def _check_formats(draft: Draft, contents: Contents, findings: Findings) -> None:
    stated = contents.groups["uncertainty"]
    uncertainties = {stated[one] for one in contents.parameters if one in stated}
    for name, format, at in draft.arrays:
        if format in (None, "RI") or name in draft.doubtful_formats:
            continue
        message = f"{quoted(name)} has the format {format}"
        if name in uncertainties and format != "MAG":
            findings.refuse(data_rules.POLAR_UNCERTAINTY, message, at)
        else:
            findings.report(data_rules.VENDOR_FORMAT, message, at, topic=str(format))


def _check_frequency(draft: Draft, package: CitiPackage, findings: Findings) -> None:
    rule = data_rules.FREQUENCY_ORDER
    for variable, listed in zip(package.variables, draft.lists, strict=False):
        if variable.values is None or not is_frequency(variable):
            continue
        hertz = variable.values
        faulty = hertz < 0
        faulty[steps_back(hertz)] = True
        if faulty.any():
            message = _frequency_fault(hertz, int(faulty.argmax()))
            findings.report(rule, message, listed.at, count=int(faulty.sum()))
        if hertz.max() > HIGHEST_PLAUSIBLE_HERTZ:
            message = f"the frequencies reach {hertz.max():g} Hz, so their unit is probably wrong"
            findings.report(rule, message, listed.at, topic="unit")


def _frequency_fault(hertz: Floats, index: int) -> str:
    frequency = describe_frequency(hertz[index])
    if hertz[index] < 0:
        return f"point {index + 1:,} is at {frequency}; the values may be power in dBm, or time"
    if np.all(hertz == hertz[0]):
        return f"all points are at {frequency}, as in a power sweep or a time sweep"
    return f"point {index + 1:,}, at {frequency}, is not above the point before it"


def _check_coverage(draft: Draft, contents: Contents, findings: Findings) -> None:
    if draft.unread_coverage and not draft.coverage_factor and contents.groups["uncertainty"]:
        message = (
            "this line looks like a coverage factor, but it is not COVERAGEFACTOR followed by a "
            "number"
        )
        assumed = f"assumed that the factor is {DEFAULT_COVERAGE_FACTOR:g}"
        findings.report(data_rules.UNREAD_COVERAGE, message, draft.unread_coverage, assumed=assumed)


def _check_uncertainty(
    package: CitiPackage, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    rule, stated = data_rules.SUSPECT_UNCERTAINTY, contents.groups["uncertainty"]
    for parameter, name in stated.items():
        if parameter not in contents.parameters:
            message = f"{quoted(name)} belongs to no parameter"
            findings.report(rule, message, places[name], topic="alone")
        elif is_negative(package.arrays[name]):
            message, assumed = f"{quoted(name)} is negative", "it is not used as an uncertainty"
            findings.report(rule, message, places[name], assumed=assumed, topic="negative")
    lacking = [name for one, name in contents.parameters.items() if one not in stated]
    if 0 < len(lacking) < len(contents.parameters):
        message = f"{quoted(lacking[0])} has no U array, but other parameters have one"
        assumed = "assumed that its uncertainty is zero"
        findings.report(rule, message, places[lacking[0]], assumed=assumed, count=len(lacking))


def _check_references(
    package: CitiPackage, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    rule, ports = data_rules.SUSPECT_REFERENCE, ports_of(contents.parameters)
    for name in filter(is_misspelt_reference, package.arrays):
        message = f"{quoted(name)} looks like a misspelt reference impedance, such as PortZ[1]"
        findings.report(rule, message, places[name], assumed="it is not used", topic="name")
    stated = references_of(package, contents, ports).arrays
    for name in stated.values():
        if np.any(package.arrays[name].real <= 0):
            message = f"the real part of {quoted(name)} is not always above zero"
            findings.report(rule, message, places[name], topic="sign")
    names = list(contents.groups["reference"].values())
    for port in ports if names else ():
        if port not in stated:
            message = f"port {port} has no PortZ array, but another port has one"
            findings.report(rule, message, places[names[0]], assumed=_FIFTY_OHMS)


def _check_assumed_reference(
    draft: Draft, package: CitiPackage, contents: Contents, findings: Findings
) -> None:
    rule, start = data_rules.ASSUMED_REFERENCE, "the package has no PortZ arrays, but"
    arrays, from_solver, hint = references_of(package, contents, ports_of(contents.parameters))
    if from_solver:
        name = next(iter(arrays.values()))
        message = f"{start} it has port impedances from a field solver, such as {quoted(name)}"
        assumed = (
            "these are used as the reference impedances, which is wrong if the data was "
            "renormalized"
        )
        findings.report(rule, message, draft.place_of(name), assumed=assumed)
    elif hint and not contents.groups["reference"] and not is_misspelt_reference(str(hint)):
        message = f"{start} {_described(hint)} suggests that the reference is not 50 ohms"
        findings.report(rule, message, draft.place_of(hint), assumed=_FIFTY_OHMS)


def _described(hint: str | CitiKeyword) -> str:
    return f"the array {quoted(hint)}" if isinstance(hint, str) else f"the line {quoted(hint.text)}"


def _check_own_settings(draft: Draft, findings: Findings) -> None:
    """Report the assumptions and unmeasured parameters that #VNAFORMATS lines record."""
    for line in filter(is_own, draft.keywords):
        settings, at = OwnSettings.of([line]), draft.place_of(line)
        if settings.assumed_reference:
            message = "the file says that its reference impedance is only assumed"
            findings.report(data_rules.STATED_DOUBT, message, at)
        if settings.unmeasured:
            message = f"the file says that {quoted(' '.join(settings.unmeasured))} was not measured"
            findings.report(data_rules.STATED_DOUBT, message, at, topic="unmeasured")


def _check_use_of_settings(
    draft: Draft, package: CitiPackage, contents: Contents, findings: Findings
) -> None:
    """After an edit, a #VNAFORMATS line may no longer fit its package, and then has no effect."""
    if not (lines := list(filter(is_own, draft.keywords))):
        return
    unread = findings.inventory(
        data_rules.UNUSED_SETTING,
        "line",
        lines,
        lambda one: Part(" ".join(one), draft.place_of(one)),
    )
    final, declared = OwnSettings.of(lines), {one.name for one in package.variables}
    points = points_of(one for one in package.variables if not is_frequency(one))
    ports = set(map(parse_port, final.ports))
    fits_ports = len(ports) == len(final.ports) and ports >= set(ports_of(contents.parameters))
    for line in lines:
        own = OwnSettings.of([line])
        counts = (
            own.constants.items() <= final.constants.items()
            and own.units.items() <= final.units.items()
            and own.units.keys() <= declared | final.constants.keys()
            and own.waves in (None, final.waves)
            and set(own.unmeasured) <= set(final.unmeasured) & package.arrays.keys()
            and (not own.ports or (own.ports == final.ports and fits_ports))
            and (not own.names or len(final.names) == points)
        )
        if counts:
            unread.claim(line)
