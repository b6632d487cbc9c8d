"""An uncertain reference impedance, as a part of the uncertainty of the values."""

from vnaformats.model.errors import ConversionError
from vnaformats.model.sweep_data import AnySweep, MatrixData
from vnaformats.model.transforms.renormalizing import at_exact_reference
from vnaformats.model.uncertainty.array import is_exact


def with_reference_uncertainty(
    sweep: AnySweep, notes: list[str], whose: str = "the data"
) -> AnySweep:
    """The same values, taken to refer exactly to the nominal reference impedances."""
    if getattr(sweep, "kind", "S") != "S" or is_exact(sweep.z_ref):
        return sweep
    subject = f"The uncertainty of the reference impedance of {whose}"
    if not isinstance(sweep, MatrixData):
        notes.append(f"{subject} is left out, because its effect needs a whole S-matrix.")
        return sweep
    try:
        moved = at_exact_reference(sweep)
    except ConversionError as error:
        notes.append(f"{subject} is left out, because {error}.")
        return sweep
    notes.append(f"{subject} is included in the uncertainty of its values.")
    return moved
