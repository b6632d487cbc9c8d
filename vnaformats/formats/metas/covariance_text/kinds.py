"""The differences between the four covariance text formats."""

from typing import NamedTuple

from vnaformats.model.network import NetworkData, VnaData


class Kind(NamedTuple):
    """One of the formats. `binary` names the format that holds the same data without loss."""

    name: str
    model: type[NetworkData] | type[VnaData]
    is_collection: bool
    binary: str

    @property
    def keyword(self) -> str:
        return self.name.upper()


KINDS = {
    kind.name: kind
    for kind in (
        Kind("sdatcv", NetworkData, False, "sdatb"),
        Kind("vdatcv", VnaData, False, "vdatb"),
        Kind("scolcv", NetworkData, True, "scolb"),
        Kind("vcolcv", VnaData, True, "vcolb"),
    )
}
