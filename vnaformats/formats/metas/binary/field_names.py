"""The grammar fields that this package interprets. They are checked when it is imported.

The grammar defines their order, types and codes. A new or renamed field also needs code here.
"""

from vnaformats.grammars.binary import distributions, metas, uncertainty
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter
from vnaformats.model.uncertainty.distributions import BY_NAME
from vnaformats.parsing.binary.binding import require_fields, require_names

_SWEEP = "version frequencies ports conversions port_impedances data flat_vector"
_KNOWN = {
    metas.Sdatb: _SWEEP,
    metas.Vdatb: f"{_SWEEP} parameter_count parameters",
    metas.PortDescription: "number mode index",
    metas.VnaParameterData: "parameter data",
    uncertainty.FlatVector: "version length values inputs dependencies",
    uncertainty.UncInput: "flags id_size id description idof",
    uncertainty.InputDistribution: "id description distribution",
    uncertainty.UncDependencies: "entries",
    uncertainty.UncDependency: "step jacobi",
    uncertainty.ComplexUncNumber: "real imag",
    uncertainty.UncNumber: "version value dependencies",
    uncertainty.DependsOn: "id description idof jacobi",
    uncertainty.DependsOn2: "input jacobi",
    distributions.Distribution: "type fields",
}


def require_known_fields() -> None:
    for structure, names in _KNOWN.items():
        require_fields(structure, names.split())
    require_fields(metas.FrequencyConversionSub, FrequencyMap._fields)
    require_fields(metas.FrequencyConversion, FrequencyConversion._fields)
    require_fields(metas.VnaParameter, Parameter.__match_args__)
    require_names(metas.PortDescription, "mode", "sdc")
    for receiver in ("numerator", "denominator"):
        require_names(metas.VnaParameter, receiver, "1ab")
    require_meanings("the distributions", distributions.CODES, BY_NAME)
    for layout in distributions.LAYOUTS.values():
        require_fields(layout, BY_NAME[layout.title].__match_args__)
