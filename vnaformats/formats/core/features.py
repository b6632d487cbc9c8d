"""The things that data can have and a format may lack. Losses and the format table use these."""

from enum import Enum


class Feature(Enum):
    """Each value is the phrase that names the feature in a loss or a refusal."""

    UNCERTAINTY = "uncertainty"
    CORRELATION = "correlation within a frequency"
    FREQUENCY_CORRELATION = "correlation between frequencies"
    INPUTS = "uncertainty inputs, and with them correlation to other files"
    DISTRIBUTIONS = "distributions of the inputs"
    DEGREES_OF_FREEDOM = "degrees of freedom of the uncertainty"
    INDEFINITE_COVARIANCE = "negative eigenvalues of the covariance"
    REFERENCE_UNCERTAINTY = "uncertainty of the reference impedances"
    OTHER_KINDS = "Y, Z, G or H form (converted to S)"
    WAVES = "definition of the waves, which matters because a reference impedance is complex"
    ASSUMED_REFERENCE = "the mark that the reference impedance is only assumed"
    UNMEASURED = "the mark that some parameters were not measured and hold only fillers"
    NOISE = "noise parameters"
    PROPAGATION = "propagation constants"
    COMMENTS = "comments"
    INFORMATION = "information block"
    VARIABLES = "swept variables"
    PORT_NUMBERS = "port numbers (renumbered from 1)"
    PORT_INDICES = "port indices"
    PORT_NAMES = "port names"
    PORT_TERMINALS = (
        "terminal pairs of mixed-mode ports, which say which single-ended port is which"
    )
    PORT_MODES = "mixed-mode ports"
    CONVERSIONS = "frequency conversion"
    SPLIT_CONVERSIONS = "receiver and source frequencies that differ at a port"
    UNEQUAL_REFERENCE = "a reference impedance that differs between ports"
    COMPLEX_REFERENCE = "a reference impedance that is not real and positive"
    VARYING_REFERENCE = "a reference impedance that varies with frequency"
    UNORDERED = "frequencies that do not increase"
    NOT_FINITE = "values that are not finite"


# Without one of these the numbers would mean something else, or the file would not conform.
ESSENTIAL = frozenset(
    {
        Feature.PORT_MODES,
        Feature.CONVERSIONS,
        Feature.SPLIT_CONVERSIONS,
        Feature.UNEQUAL_REFERENCE,
        Feature.COMPLEX_REFERENCE,
        Feature.VARYING_REFERENCE,
        Feature.UNORDERED,
        Feature.NOT_FINITE,
    }
)

# If the feature on the left is lost, those on the right are too, and are not reported separately.
IMPLIES = {
    Feature.UNCERTAINTY: {
        Feature.CORRELATION,
        Feature.FREQUENCY_CORRELATION,
        Feature.INPUTS,
        Feature.DISTRIBUTIONS,
        Feature.DEGREES_OF_FREEDOM,
        Feature.INDEFINITE_COVARIANCE,
    },
    Feature.CORRELATION: {Feature.INDEFINITE_COVARIANCE},
    Feature.INPUTS: {Feature.DISTRIBUTIONS},
    Feature.PORT_MODES: {Feature.PORT_TERMINALS},
    Feature.CONVERSIONS: {Feature.SPLIT_CONVERSIONS},
}

EVERYTHING = frozenset(Feature)

# Some formats forbid these. Their readers report them, and still give the data.
IRREGULAR = frozenset({Feature.UNORDERED, Feature.NOT_FINITE})

# What the METAS binary and XML formats hold in their newest versions.
METAS = EVERYTHING - {
    Feature.INDEFINITE_COVARIANCE,
    Feature.OTHER_KINDS,
    Feature.WAVES,
    Feature.ASSUMED_REFERENCE,
    Feature.UNMEASURED,
    Feature.NOISE,
    Feature.PROPAGATION,
    Feature.COMMENTS,
    Feature.INFORMATION,
    Feature.VARIABLES,
    Feature.PORT_NAMES,
    Feature.PORT_TERMINALS,
    Feature.VARYING_REFERENCE,
}
