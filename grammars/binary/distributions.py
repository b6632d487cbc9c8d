"""The distribution of an uncertainty input (METAS 2.1.3).

Each distribution has a standard uncertainty u. The input contributes Jacobi x u to the uncertainty
of a number, where Jacobi is the sensitivity. The covariance matrix is therefore J diag(u^2) J^T.
"""

from construct import Bytes, Const, Float64l, Int32sl, Struct, Switch, this

from vnaformats.grammars.binary.fields import ClosedEnum, Count, Dialect, Numbers, Structure, VarInt

_LOWER = "a" / Float64l * "The lower limit."
_UPPER = "b" / Float64l * "The upper limit."
_VERSION = "version" / Const(2, VarInt) * "The version of this structure."
_SAMPLES = (
    "sample_count" / Count(VarInt) * "The number of samples, n.",
    "samples" / Numbers(this.sample_count, "<f8") * "The samples.",
)

# The layout of each distribution, by its type code.
LAYOUTS = {
    0: Structure("StandardNormal", "Normal, with mean 0. u = 1.", Struct()),
    1: Structure(
        "Normal",
        "u = sigma.",
        Struct("mu" / Float64l * "The mean.", "sigma" / Float64l * "The standard deviation."),
    ),
    2: Structure("StandardUniform", "Rectangular from 0 to 1. u = 1 / sqrt(12).", Struct()),
    3: Structure("Uniform", "Rectangular. u = (b - a) / sqrt(12).", Struct(_LOWER, _UPPER)),
    4: Structure(
        "CurvilinearTrapezoid",
        "Rectangular, with inexact limits. u = sqrt((b - a)^2 / 12 + d^2 / 9).",
        Struct(_LOWER, _UPPER, "d" / Float64l * "The half-width of each limit's interval."),
    ),
    5: Structure(
        "Trapezoidal",
        "u = (b - a) sqrt((1 + beta^2) / 24).",
        Struct(
            _LOWER,
            _UPPER,
            "beta" / Float64l * "The width of the top divided by that of the base.",
        ),
    ),
    6: Structure("Triangular", "u = (b - a) / sqrt(24).", Struct(_LOWER, _UPPER)),
    7: Structure("ArcSine", "U-shaped. u = (b - a) / sqrt(8).", Struct(_LOWER, _UPPER)),
    8: Structure("Exponential", "u = mu.", Struct("mu" / Float64l * "The mean.")),
    9: Structure(
        "Gamma",
        "u = sqrt(a) b.",
        Struct("a" / Float64l * "The shape.", "b" / Float64l * "The scale."),
    ),
    10: Structure("ChiSquared", "u = sqrt(2 k).", Struct("k" / Int32sl * "Degrees of freedom.")),
    11: Structure(
        "StudentT",
        "Student's t, shifted and scaled. u = sigma.",
        Struct(
            "mu" / Float64l * "The centre.",
            "sigma" / Float64l * "The scale.",
            "dof" / Float64l * "Degrees of freedom.",
        ),
    ),
    12: Structure(
        "StudentTFromSamples",
        "The mean of the samples. u = s / sqrt(n), where s^2 has n - 1 in its denominator.",
        Struct(_VERSION, *_SAMPLES),
    ),
    99: Structure(
        "RandomChoicesFromSamples",
        "One of the samples, at random. u = s, where s^2 has n in its denominator.",
        Struct(
            _VERSION,
            "seed_size" / Count(VarInt) * "The length of the seed in bytes.",
            "seed" / Bytes(this.seed_size) * "The seed of the random choices.",
            *_SAMPLES,
        ),
    ),
}

CODES = {layout.title: code for code, layout in LAYOUTS.items()}

# The specification leaves Exponential out, so it prints the next four codes one too low.
PRINTED_CODES = {
    name: code - (8 < code <= 12) for name, code in CODES.items() if name != "Exponential"
}
PRINTED = "SDB005"

Distribution = Structure(
    "Distribution",
    "The distribution of an input. The codes are those that METAS UncLib writes.",
    Struct(
        "type"
        / Dialect(PRINTED, ClosedEnum(VarInt, **CODES), ClosedEnum(VarInt, **PRINTED_CODES))
        * "Which distribution follows.",
        "fields"
        / Switch(this.type, {layout.title: layout for layout in LAYOUTS.values()})
        * "The distribution's parameters.",
    ),
)
