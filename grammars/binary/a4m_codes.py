"""The codes, ranges and scales of an A4M log. `a4m.py` has the layout in which they are stored."""

VERSIONS = {30: "3.0", 21: "2.1"}
OLD = "old"
SERIAL_NUMBER_SIZES = {"3.0": 16, "2.1": 8}
# A two-digit year means one of the hundred years that start with this one.
FIRST_YEAR = 1980

CHANNELS = {1: "A", 2: "B", 3: "C", 4: "D", 5: "C-2"}
SCALES = {0: "log", 1: "lin"}
CURVE_FORMATS = {0: "absolute", 1: "relative", 2: "relative %"}
# The width of the smoothing in 48ths of an octave, by code.
SMOOTHINGS = dict(enumerate((0, 1, 2, 4, 8, 16, 32, 48)))

SERIAL_NUMBER, TEST_RESULTS, USER_REJECT, ERROR_CODE, SPL = 0xFF, 0xEF, 0xDF, 0xCF, 0xBF
NOT_USED = ord("*")
VERDICTS = {b"0": "approved", b"1": "rejected", b"*": None}
USER_VERDICTS = {1: "rejected", 2: "approved", NOT_USED: None}
SEPARATOR = b" "
# The channels that can have a microphone, each with the suffix of its field names.
MICROPHONES = {"A": "a", "B": "b", "D": "d"}

# A point of a curve is count / STEPS of the scale.
STEPS = 4096
# The lowest and the highest value that each field may have.
RANGES = {
    "start_frequency": (10, 20_000),
    "end_frequency": (20, 30_000),
    "test_points": (10, 250),
    "active_channels": (1, 5),
    "counts": (0, STEPS - 1),
    "error_code": (0, 15),
}
# The same for the parts of a date and time, which are stored as text.
CLOCK = {
    "year": (0, 9999),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 23),
    "minute": (0, 59),
    "second": (0, 59),
}

# The height of the logarithmic scale in dB, and the unit of the linear scale.
SPANS = {"A": 80.0, "B": 80.0, "C": 50.0, "D": 80.0, "C-2": 80.0}
LINEAR_UNITS = {"A": "V", "B": "V", "C": "ohm", "D": "V"}

# By gain code: the top of the logarithmic scale in dB, and the top of the linear scale.
_GAINS = (-40, -34, -30, -26, -20, -14, -10, -6, 0, 6, 10, 14, 20, 26, 30, 34, 40, 50)
_VOLTS = (
    100,
    50,
    31.6,
    20,
    10,
    5,
    3.16,
    2,
    1,
    0.5,
    0.316,
    0.2,
    0.1,
    0.05,
    0.0316,
    0.02,
    0.01,
    0.00316,
)
_VOLTAGE = {code: (-gain, _VOLTS[code]) for code, gain in enumerate(_GAINS)}
_IMPEDANCE = {code: (50 + code // 3 * 10, 50 * 10 ** (code // 3)) for code in range(9)}
TOPS: dict[str, dict[int, tuple[int, float]]] = {
    "A": _VOLTAGE,
    "B": _VOLTAGE,
    "C": _IMPEDANCE,
    "D": _VOLTAGE,
    "C-2": {},
}
