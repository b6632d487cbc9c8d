"""Comparing two sets of data, and verifying a measurement against a certificate."""

from collections.abc import Sequence
from typing import Literal

from vnaformats.analysis.comparison import compare_models
from vnaformats.analysis.comparison.result import Comparison, Tolerance
from vnaformats.analysis.verification import USUAL_CONFIDENCE, verify_each_value, verify_sweep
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


def verify(
    measured: ModelOrFile,
    reference: ModelOrFile,
    confidence: float = USUAL_CONFIDENCE,
    *,
    criterion: Literal["sweep", "en"] = "sweep",
    quantity: str | Sequence[str] | None = None,
    k: float | None = None,
) -> Verification:
    """Judge a measurement against a reference, such as a certificate, at their common frequencies.

    By the criterion "sweep", a good device passes with a probability of at least `confidence`,
    however long the sweep is and however its values are correlated.

    By the criterion "en", each difference must be at most `k` (by default 2) times its standard
    uncertainty. `quantity` is one or more of "real", "imaginary", "magnitude", "db" and "phase",
    by default the first two. With "complex", both parts are judged together and `k` defaults to
    2.45.

    Data that cannot be compared raises ValueError.
    """
    if criterion == "en":
        if confidence != USUAL_CONFIDENCE:
            raise ValueError(
                "--confidence (confidence=) does not apply to En; give a coverage factor with "
                "-k (k=)"
            )
        return verify_each_value(as_model(measured), as_model(reference), quantity, k)
    if criterion != "sweep":
        raise ValueError(f"the criterion must be 'sweep' or 'en', not {criterion!r}")
    if quantity or k is not None:
        raise ValueError(
            "--quantity (quantity=) and -k (k=) apply only with --criterion en (criterion='en')"
        )
    return verify_sweep(as_model(measured), as_model(reference), confidence)
