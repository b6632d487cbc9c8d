"""IVI files: the whole HDF5 tree as plain data, and typed views of the groups that IVI defines."""

from vnaformats.model.ivi.data import IviConcatenation, IviExplicit, IviImplicit, IviRange
from vnaformats.model.ivi.digital import IviDigital, IviSymbolField
from vnaformats.model.ivi.evaluation import IviData
from vnaformats.model.ivi.file import IviDataGroup, IviFile
from vnaformats.model.ivi.functions_and_units import EvaluationError, IviFunction, IviUnit
from vnaformats.model.ivi.timestamp import IviTimestamp
from vnaformats.model.ivi.trace import IviTrace
from vnaformats.model.ivi.view import IviVendorSpecific

__all__ = [
    "EvaluationError",
    "IviConcatenation",
    "IviData",
    "IviDataGroup",
    "IviDigital",
    "IviExplicit",
    "IviFile",
    "IviFunction",
    "IviImplicit",
    "IviRange",
    "IviSymbolField",
    "IviTimestamp",
    "IviTrace",
    "IviUnit",
    "IviVendorSpecific",
]
