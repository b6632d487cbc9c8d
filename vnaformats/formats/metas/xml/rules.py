"""What sdatx and vdatx require beyond their schemas."""

from vnaformats.parsing.xml.rules import EXAMPLE, xml_rule

_NORMAL = '<Distribution xsi:type="StandardNormal"/>'
_CHI_SQUARED = '<Distribution xsi:type="ChiSquared"><k>{}</k></Distribution>'


def _depends(distribution: str = _NORMAL, description: str = "Noise") -> str:
    return (
        f"\n    <DependsOn><Input><Id>5C-09</Id><Description>{description}</Description>"
        f"\n      {distribution}</Input><Jacobi>0.01</Jacobi></DependsOn>"
    )


def _example(real: str, imaginary: str = "") -> str:
    """Return the basic example with these dependencies for its real and imaginary parts."""
    head, between, tail = EXAMPLE.rsplit("<Dependencies/>", 2)
    first, second = (f"<Dependencies>{one}</Dependencies>" for one in (real, imaginary))
    return head + first + between + second + tail


_SHARED_INPUT = _example(_depends(), _depends())

LIST_LENGTH = xml_rule(
    "XML020",
    "list-lengths-disagree",
    "error",
    clause="METAS 1.1, 1.2",
    reason="Entries belong to ports and frequencies only by their position. If a list is too "
    "long or too short, it is unknown which entry belongs where.",
    advice="Make the list as long as the port list or frequency list that it belongs to.",
    failing=EXAMPLE.replace("</FrequencyList>", "<Frequency>2e9</Frequency></FrequencyList>"),
)
TWO_DISTRIBUTIONS = xml_rule(
    "XML021",
    "id-with-two-distributions",
    "error",
    clause="METAS 3.1.2",
    reason="An id identifies one input, so it can have only one distribution. Either one of the "
    "distributions is wrong, or two different inputs share an id and are wrongly correlated.",
    advice="State the same distribution wherever this id occurs, or give different inputs "
    "different ids.",
    failing=_example(_depends(), _depends(_NORMAL.replace("Normal", "Uniform"))),
    passing=_SHARED_INPUT,
)
TWO_DESCRIPTIONS = xml_rule(
    "XML022",
    "id-with-two-descriptions",
    "warning",
    clause="METAS 3.1.2",
    reason="Inputs with the same id are one input, and fully correlated, even if their "
    "descriptions differ.",
    advice="Use the same description wherever this id occurs, or give different inputs different "
    "ids.",
    failing=_example(_depends(), _depends(description="Drift")),
    passing=_SHARED_INPUT,
    affects_values=True,
)
REPEATED_DEPENDENCY = xml_rule(
    "XML023",
    "input-twice-in-one-number",
    "error",
    clause="METAS 3.1.2",
    reason="A number depends on the same input twice. It is not defined whether the second "
    "sensitivity is added to the first or replaces it. METAS UncLib refuses this in binary files.",
    advice="Merge the two DependsOn elements into one, or give different inputs different ids.",
    failing=_example(_depends() * 2),
    passing=_SHARED_INPUT,
)
OBSOLETE_IDOF = xml_rule(
    "XML024",
    "obsolete-idof",
    "note",
    clause="METAS 3.1.2",
    reason="IDof is the obsolete way to state an input. It gives only the degrees of freedom, "
    "not the distribution.",
    advice="Run 'vnaformats convert' to replace IDof with Distribution, unless the file is meant "
    "for an old release of VNA Tools.",
    failing=_example(_depends("<IDof>0.2</IDof>")),
    passing=_SHARED_INPUT,
)
FRACTIONAL_K = xml_rule(
    "XML025",
    "k-not-whole",
    "error",
    clause="METAS 2.1.3, 3.1.2",
    reason="The schema allows any double for k, but METAS UncLib stores the k of a chi-squared "
    "input as a 32-bit integer.",
    advice="Write k as a whole number, or use a Gamma distribution with a = k / 2 and b = 2.",
    failing=_example(_depends(_CHI_SQUARED.format(2.5))),
    passing=_example(_depends(_CHI_SQUARED.format(5))),
)
K_SPELLING = xml_rule(
    "XML026",
    "k-not-in-digits",
    "warning",
    clause="METAS 3.1.2",
    reason="METAS UncLib reads k as an integer, so it must have no decimal point and no exponent.",
    advice="Write k with digits only, such as 5 instead of 5.0.",
    failing=_example(_depends(_CHI_SQUARED.format(5.0))),
    passing=_example(_depends(_CHI_SQUARED.format(5))),
)
MODE_OR_INDEX = xml_rule(
    "XML027",
    "port-mode-in-upper-case",
    "warning",
    clause="METAS 3.1.1",
    reason="According to the schema, 1D is port 1 with the index 500 (Roman numeral D), and 1C is "
    "port 1 with the index 100. The differential or common mode is almost certainly meant, so "
    "vnaformats reads the letter as a mode.",
    advice="Write a mode in lower case, as in 1d, and an index after a colon, as in 1:D.",
    failing=EXAMPLE.replace("<Port>1<", "<Port>1D<"),
    passing=EXAMPLE.replace("<Port>1<", "<Port>1d<"),
    affects_values=True,
)
