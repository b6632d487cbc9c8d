"""The content of a CITIfile, and its conversion to network data."""

from vnaformats.model.citi.keywords import CitiKeyword
from vnaformats.model.citi.package import CitiFile, CitiPackage
from vnaformats.model.citi.structure import CitiVariable

__all__ = ["CitiFile", "CitiKeyword", "CitiPackage", "CitiVariable"]
