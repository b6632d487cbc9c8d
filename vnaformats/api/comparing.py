"""Comparing two sets of data, and verifying a measurement against a certificate."""

from vnaformats.analysis.comparison import compare_models
from vnaformats.analysis.comparison.result import Comparison, Tolerance
from vnaformats.analysis.verification import verify_models
from vnaformats.analysis.verification.result import Verification
from vnaformats.api.arguments import ModelOrFile, as_model


def compare(
    a: ModelOrFile,
    b: ModelOrFile,
    *,
    atol: float = 0.0,
    rtol: float = 1e-12,
    frequency_rtol: float = 1e-12,
    within_uncertainty: bool = False,
    within_rounding: bool = False,
) -> Comparison:
    """Compare two models or files. Collections are compared member by member.

    Two values are the same if they differ by at most `atol` plus `rtol` times the larger
    magnitude. `within_rounding` also accepts differences due to the rounding of printed digits.
    `within_uncertainty` accepts those too, and any value whose normalised error is at most 1.
    To judge a whole sweep against a certificate, use `verify`. Comments are not compared.
    """
    if not (atol >= 0 and rtol >= 0 and frequency_rtol >= 0):
        raise ValueError("a tolerance must be zero or a positive number")
    within_rounding = within_rounding or within_uncertainty
    tolerance = Tolerance(atol, rtol, frequency_rtol, within_uncertainty, within_rounding)
    return compare_models("", as_model(a), as_model(b), tolerance)


def verify(measured: ModelOrFile, reference: ModelOrFile, confidence: float = 0.95) -> Verification:
    """Judge a measurement against a reference, such as a certificate, at their common frequencies.

    A good device passes with a probability of at least `confidence`, however long the sweep is and
    however its values are correlated. Data that cannot be compared raises ValueError.
    """
    return verify_models(as_model(measured), as_model(reference), confidence)
