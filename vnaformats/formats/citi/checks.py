"""What is judged of a package as a whole, once all its lines have been read."""

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.citi import rules
from vnaformats.formats.citi.array_roles import Contents, is_negative, lacks_source, role_of
from vnaformats.formats.citi.package_builder import Draft
from vnaformats.model.citi import DEFAULT_COVERAGE_FACTOR, CitiPackage, is_frequency
from vnaformats.model.network import describe_frequency, ports_of

_NAMES_OF_DATA = ("RAW_DATA", "DATA", "FORMATTED", "MEMORY", "CAL_SET", "DELAY_TABLE")


def check_package(
    draft: Draft, package: CitiPackage | None, findings: Findings, *, unterminated: bool
) -> None:
    """`unterminated` says that the package ends the file, and without a line end."""
    places = {array.name: array.at for array in draft.arrays}
    contents = Contents(places)
    _check_presence(draft, findings, unterminated)
    _check_names(draft, contents, places, findings)
    _check_formats(draft, contents, findings)
    if package is None:
        return
    _check_frequency(draft, package, findings)
    if contents.parameters and len(package.arrays) == len(places):
        _check_coverage(draft, contents, findings)
        _check_uncertainty(package, contents, places, findings)
        _check_references(package, contents, places, findings)


def _check_presence(draft: Draft, findings: Findings, unterminated: bool) -> None:
    if draft.arrays or draft.blocks:
        return
    has_settings = not all(line.is_comment for line in draft.keywords)
    promises_data = draft.variables or (draft.name or "").upper() in _NAMES_OF_DATA
    if promises_data or unterminated or not has_settings:
        assumed = "read as a package of settings, though the file may be cut off"
        findings.report(rules.NO_DATA, "the package has no arrays", draft.at, assumed=assumed)


def _check_names(
    draft: Draft, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    for declarations in (draft.variables, draft.arrays):
        seen = set()
        for name, _, at in declarations:
            if name and name in seen:
                findings.refuse(rules.REPEATED_NAME, f"{quoted(name)} is declared twice", at)
            seen.add(name)
    for first, second in contents.repeats:
        message = f"{quoted(second)} is another spelling of {quoted(first)}"
        findings.refuse(rules.REPEATED_NAME, message, places[second])
    for name in filter(lacks_source, places):
        role = role_of(name)
        outcome = f"it converts as {role.subject}" if role else "it does not convert"
        message = f"{quoted(name)} names no source port, so {outcome}"
        findings.report(rules.NO_SOURCE_PORT, message, places[name], topic=name)


def _check_formats(draft: Draft, contents: Contents, findings: Findings) -> None:
    stated = contents.groups["uncertainty"]
    uncertainties = {stated[one] for one in contents.parameters if one in stated}
    for name, format, at in draft.arrays:
        if format in (None, "RI"):
            continue
        message = f"{quoted(name)} has the format {format}"
        if name in uncertainties and format != "MAG":
            findings.refuse(rules.POLAR_UNCERTAINTY, message, at)
        else:
            findings.report(rules.VENDOR_FORMAT, message, at, topic=str(format))


def _check_frequency(draft: Draft, package: CitiPackage, findings: Findings) -> None:
    for variable, listed in zip(package.variables, draft.lists, strict=False):
        if variable.values is None or not is_frequency(variable):
            continue
        hertz = variable.values
        faulty = hertz < 0
        faulty[1:] |= hertz[1:] <= hertz[:-1]
        if faulty.any():
            first = int(faulty.argmax())
            fault = "is below 0" if hertz[first] < 0 else "is no step up"
            message = f"point {first + 1:,}, {describe_frequency(hertz[first])}, {fault}"
            findings.report(rules.FREQUENCY_ORDER, message, listed.at, count=int(faulty.sum()))


def _check_coverage(draft: Draft, contents: Contents, findings: Findings) -> None:
    if draft.unread_coverage and not draft.coverage_factor and contents.groups["uncertainty"]:
        message = (
            "this line seems to give a coverage factor, but is not COVERAGEFACTOR and a number"
        )
        assumed = f"the factor is taken to be {DEFAULT_COVERAGE_FACTOR:g}"
        findings.report(rules.UNREAD_COVERAGE, message, draft.unread_coverage, assumed=assumed)


def _check_uncertainty(
    package: CitiPackage, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    rule, stated = rules.SUSPECT_UNCERTAINTY, contents.groups["uncertainty"]
    for parameter, name in stated.items():
        if parameter not in contents.parameters:
            message = f"{quoted(name)} goes with no parameter"
            findings.report(rule, message, places[name], topic="alone")
        elif is_negative(package.arrays[name]):
            message, assumed = f"{quoted(name)} is negative", "it is not taken as an uncertainty"
            findings.report(rule, message, places[name], assumed=assumed, topic="negative")
    lacking = [name for one, name in contents.parameters.items() if one not in stated]
    if 0 < len(lacking) < len(contents.parameters):
        message = f"{quoted(lacking[0])} has no U array, though other parameters have"
        assumed = "it converts with an uncertainty of zero"
        findings.report(rule, message, places[lacking[0]], assumed=assumed, count=len(lacking))


def _check_references(
    package: CitiPackage, contents: Contents, places: dict[str, Location], findings: Findings
) -> None:
    rule, names = rules.SUSPECT_REFERENCE, list(contents.groups["reference"].values())
    for name in places:
        if name.upper().replace("_", "").startswith("PORTZ") and role_of(name) is None:
            message = f"{quoted(name)} is not spelt as a reference impedance is, such as PortZ[1]"
            assumed = "it is not taken as one"
            findings.report(rule, message, places[name], assumed=assumed, topic="name")
    if not names:
        return
    for name in names:
        if np.any(package.arrays[name].real <= 0):
            message = f"the real part of {quoted(name)} is not always above zero"
            findings.report(rule, message, places[name], topic="sign")
    for port in ports_of(contents.parameters):
        if contents.reference_of(port) is None:
            message = f"port {port} has no PortZ array, though another port has"
            findings.report(rule, message, places[names[0]], assumed="50 ohms is taken")
