"""Rules on physical plausibility. They are checked only on request, and are never errors."""

from vnaformats.diagnostics import Rule

_ATTENUATOR = "# GHz S RI R 50\n1 0.01 0 0.501 0 0.501 0 0.02 0\n"
_IMPEDANCE = """[Version] 2.0
# GHz Z RI R 50
[Number of Ports] 1
[Number of Frequencies] 1
[Network Data]
1 {} 0
[End]
"""


def _delay(degrees_per_point: int) -> str:
    return "# GHz S MA R 50\n" + "".join(f"{n} 0.9 {n * degrees_per_point}\n" for n in range(1, 6))


NOT_PASSIVE = Rule(
    "PHY001",
    "not-passive",
    "warning",
    clause="Conservation of energy; checked only with --physics",
    reason="A passive device cannot deliver more power than it receives, so no singular value of "
    "its S-matrix can be above 1. Here a singular value exceeds 1 by more than uncertainty and "
    "rounding can explain.",
    advice="This is expected for an amplifier. For a passive device, check the calibration.",
    failing="# GHz S RI R 50\n1 0.301 0 0.801 0 0.801 0 0.301 0\n",
    passing=_ATTENUATOR,
    file_name="device.s2p",
)
NOT_RECIPROCAL = Rule(
    "PHY002",
    "not-reciprocal",
    "warning",
    clause="Lorentz reciprocity; checked only with --physics",
    reason="A device without active or magnetised parts transmits equally in both directions. Here "
    "the two directions differ by more than uncertainty and rounding can explain.",
    advice="This is expected for an amplifier, isolator or circulator. For other devices, compare "
    "the difference with the accuracy that you expect of the calibration and the cables.",
    failing="# GHz S RI R 50\n1 0.01 0 0.501 0 0.401 0 0.02 0\n",
    passing=_ATTENUATOR,
    file_name="device.s2p",
)
OPTIMUM_NOT_PASSIVE = Rule(
    "PHY003",
    "optimum-source-not-passive",
    "warning",
    clause="The definition of noise parameters; checked only with --physics",
    reason="The source impedance that gives the lowest noise figure must have a positive real "
    "part, so the magnitude of the optimum reflection coefficient must be below 1.",
    advice="Check the fit of the noise parameters, and the order of their columns.",
    failing=_ATTENUATOR + "1 6.0 1.2 30 0.9\n",
    passing=_ATTENUATOR + "1 6.0 0.2 30 0.9\n",
    file_name="device.s2p",
)
NOT_JUDGED = Rule(
    "PHY004",
    "physics-not-judged",
    "note",
    clause="Checked only with --physics",
    reason="Passivity and reciprocity can be checked only for a complete S-matrix with finite "
    "values and with reference impedances that have a positive real part. Some or all of the data "
    "does not meet these conditions.",
    advice="Check the passivity and reciprocity of these points in another way. vnaformats gives "
    "no warning for them, even if the device is not passive or not reciprocal.",
    failing=_IMPEDANCE.format(-50),
    passing=_IMPEDANCE.format(50),
    file_name="device.ts",
)
NOT_CAUSAL = Rule(
    "PHY005",
    "not-causal",
    "warning",
    clause="The initial causality quality metric of IEEE 370; checked only with --physics",
    reason="As the frequency rises, the S-parameters of a causal device turn mainly clockwise in "
    "the complex plane. The metric is the clockwise share of all turning. IEEE 370 rates it as "
    "poor up to 20 %, and as inconclusive up to 50 %.",
    advice="Check the sign of the phase, and whether a port extension or de-embedding removed too "
    "much delay. A sweep whose phase moves by more than half a turn between points also seems to "
    "turn the wrong way. The metric is only a first check, and does not prove a fault.",
    failing=_delay(30),
    passing=_delay(-30),
    file_name="device.s1p",
)
