"""Writes a network as a data-based calibration standard, with Keysight's header."""

from collections.abc import Sequence

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.formats.core.losses import missing
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiKeyword, CitiPackage
from vnaformats.model.citi.standards import DEVICE, HIGHEST, LOWEST, TYPE
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, VnaData
from vnaformats.parsing.text.number_writer import format_number

_GENDERS = ("MALE", "FEMALE")


def network_of_standard(data: Model, job: Job) -> NetworkData:
    """A standard is one complete S-matrix, whose ports count from 1."""
    if isinstance(data, CitiFile | CitiPackage):
        data = data._converted(job.dropped)
        for feature in missing(data, EVERYTHING - {Feature.NOISE}):
            job.drop(feature.value)
    if isinstance(data, Collection) and len(data) == 1:
        job.drop("the name and the variables of the only member")
        data = data[0]
    if not isinstance(data, NetworkData):
        what = "VNA data" if isinstance(data, VnaData) else "several data sets"
        raise ConversionError(f"--standard (standard=) needs one network, but the data is {what}")
    if any(port.mode != "s" for port in data.ports):
        raise ConversionError("--standard (standard=) needs single-ended ports")
    if data.kind != "S":
        job.drop(f"{data.kind} form (a standard has S-parameters)")
    if [str(port) for port in data.ports] != [str(k + 1) for k in range(data.nports)]:
        job.drop("port numbers (a standard's ports count from 1)")
    return data.to_s().replace(ports=range(1, data.nports + 1))


def header_of(
    network: NetworkData, label: str, connector: str | Sequence[str] | None, job: Job
) -> list[CitiKeyword]:
    if network.nports > 1:
        job.announce("Keysight documents this kind of file only for one-port standards.")
    if not network.data.std.any():
        job.announce("The data has no uncertainty, so the standard has no U array to weight it by.")
    lines = [
        "Rev A.01.00",
        f"{TYPE} DATA-BASED",
        "STDREV A.01.00",
        f"STDLABEL {_quoted(label, '--standard (standard=)')}",
        f"STDDESC {_quoted(label, '--standard (standard=)')}",
        f"{LOWEST} {format_number(network.frequency.min())}",
        f"{HIGHEST} {format_number(network.frequency.max())}",
        f"STDNUMPORTS {network.nports}",
        *_connectors(connector, network.nports, job),
    ]
    return [CitiKeyword(DEVICE, line) for line in lines]


def _connectors(given: str | Sequence[str] | None, port_count: int, job: Job) -> list[str]:
    if given is None:
        job.announce(
            "The standard names no connector. An analyser may need one: give it with "
            '--connector "APC 3.5 male" (connector=).'
        )
        return []
    connectors = given.split(",") if isinstance(given, str) else list(given)
    if len(connectors) != port_count:
        raise ValueError(
            f"--connector (connector=) needs one connector for each of the {port_count} ports, "
            "with commas between them"
        )
    lines = []
    for port, connector in enumerate(connectors, 1):
        family, _, gender = connector.strip().rpartition(" ")
        if gender.upper() not in _GENDERS:
            raise ValueError(
                "--connector (connector=) needs a family and then male or female, as in "
                f'"APC 3.5 male", not {connector!r}'
            )
        name = _quoted(family.strip(), "--connector (connector=)")
        lines.append(f"CONNECTOR {port} {name} {gender.upper()}")
    return lines


def _quoted(text: str, option: str) -> str:
    if (
        not (isinstance(text, str) and text and text.isascii() and text.isprintable())
        or '"' in text
    ):
        raise ValueError(f"{option} needs a name in printable ASCII, without quotation marks")
    return f'"{text}"'
