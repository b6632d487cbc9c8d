"""A table of values with their expanded uncertainty."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from vnaformats.analysis.tables import ValueTable, table_of
from vnaformats.api.arguments import ModelOrFile, as_sweep
from vnaformats.model.errors import give_notice


def table(
    data: ModelOrFile,
    parameters: str | Sequence[str] = (),
    quantities: str | Sequence[str] = (),
    k: float = 2,
    *,
    band: tuple[float | None, float | None] | None = None,
    at: ArrayLike | None = None,
) -> ValueTable:
    """List the values of a model or a file with U, which is `k` times their standard uncertainty.

    `parameters` are names such as "S21", by default all. `quantities` are any of "db",
    "magnitude", "phase", "real", "imaginary", "vswr" and "delay", the group delay in seconds.
    `band` gives the lowest and the highest frequency to list, in Hz. With `at`, only the points
    that are nearest to these frequencies are listed.
    """
    sweep = as_sweep(data)
    if sweep.z_ref_assumed:
        give_notice("The reference impedance is only assumed.")
    names = [parameters] if isinstance(parameters, str) else parameters
    return table_of(sweep, names, quantities, k, band, at)
