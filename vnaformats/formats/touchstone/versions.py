"""Chooses the version to write if the user does not give one."""

from vnaformats.formats.core.codec import Job, Version
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has
from vnaformats.formats.touchstone.layout import ports_in_name
from vnaformats.formats.touchstone.preparation import normalised, usable_resistances
from vnaformats.model.network import NetworkData

_BEYOND_VERSION_1 = {
    Feature.PORT_MODES: "mixed-mode ports",
    Feature.INFORMATION: "an information block",
}


def preferred_versions(data: NetworkData, job: Job) -> list[Version]:
    """Version 2 for .ts. For .sNp it is 1.0, which all programs read, if that can hold the data."""
    came_in = data.origin.version if data.origin and data.origin.format == "touchstone" else None
    version = "2.1" if came_in == "2.1" else "2.0"
    is_named_ts = job.name.lower().removesuffix(".gz").endswith(".ts")
    if is_named_ts or (came_in == version and not ports_in_name(job.name)):
        return [version]
    obstacle = _obstacle_to_version_1(data)
    if obstacle is None and has(data, Feature.UNEQUAL_REFERENCE):
        obstacle = "reference impedances that differ between the ports"
        version = "1.1" if came_in == "1.1" and data.kind == "S" else version
    if obstacle is None:
        return ["1.0"]
    job.announce(
        f"The file is Touchstone version {version}, because version 1.0 cannot hold {obstacle}. "
        "Some programs read only version 1.0."
    )
    return [version]


def _obstacle_to_version_1(data: NetworkData) -> str | None:
    for feature, obstacle in _BEYOND_VERSION_1.items():
        if has(data, feature):
            return obstacle
    resistances = usable_resistances(data.z_ref.values.reshape(-1, len(data.ports))[0])
    if data.noise is not None and data.noise.z_ref != resistances[0]:
        return "noise data with a reference resistance of its own"
    trial = Job("touchstone", "", "1.0", force=True)
    normalised(data, resistances, trial)
    return f"these {data.kind}-parameters without rounding them" if trial.dropped else None
