"""The rules for the data of a Touchstone file. Pages refer to the 2.1 specification."""

from vnaformats.formats.touchstone.rule_examples import (
    HFSS,
    MIXED,
    NOISE_LINE,
    ONE_PORT,
    ORDER,
    ROW,
    THREE_PORT,
    TWO_PORT,
    VERSION_2,
    WITH_NOISE,
    rule,
    with_line,
)

BLOCK_SIZE = rule(
    "TS040",
    "wrong-number-of-values",
    "14",
    "The data for one frequency (a block) consists of the frequency and a pair of numbers for each "
    "matrix element. For N ports, that is 2 N^2 + 1 numbers, or N^2 + N + 1 for an Upper or Lower "
    "matrix.",
    "Look for a missing or extra number, a wrong number of ports, or a file that is cut off.",
    ONE_PORT,
    ("0.4 0.2", "0.4"),
)
FREQUENCY_COUNT = rule(
    "TS041",
    "wrong-number-of-frequencies",
    "10",
    "The data has more or fewer frequencies than declared, so some may be missing.",
    "Check that the file is complete. If it is, correct the declared number of frequencies.",
    VERSION_2,
    ("Frequencies] 1", "Frequencies] 2"),
)
UNORDERED = rule(
    "TS042",
    "frequencies-out-of-order",
    "14 and 25",
    "The frequencies must increase, both in the network data and in the noise data.",
    "Sort the data with --sort (sorted()), or split the file if it holds several sweeps.",
    ONE_PORT,
    ("2 0.4", "1 0.4"),
)
FREQUENCY_INSIDE_LINE = rule(
    "TS043",
    "frequency-inside-line",
    "14",
    "Each frequency must be at the start of a line.",
    "Start a new line before the frequency.",
    VERSION_2.replace("ies] 1", "ies] 2").replace("[End]", f"2{ROW[1:]}[End]"),
    ("0\n2 ", "0 2 "),
)
SPLIT_BLOCK = rule(
    "TS044",
    "split-block",
    "14",
    "In version 1, the data of a one-port or two-port must be on a single line for each frequency.",
    "Put all the numbers for one frequency on one line, or use Touchstone version 2.",
    TWO_PORT,
    ("0.9 0 ", "0.9 0\n"),
)
ROW_LAYOUT = rule(
    "TS045",
    "row-layout",
    "14 and 17",
    "In version 1, each matrix row must start on a new line, and a line may have at most four "
    "pairs of numbers.",
    "Start a new line for each matrix row and after every four pairs, or use version 2.",
    THREE_PORT,
    ("\n  ", " "),
)
WRONG_PORT_EXTENSION = rule(
    "TS046",
    "extension-port-count",
    "4",
    "The number of ports in the extension differs from the number of ports in the data. Most "
    "programs trust the extension.",
    "Rename the file so that the N of .sNp is the number of ports.",
    TWO_PORT,
    ONE_PORT,
    "warning",
    file_name="example.s2p",
)
EXTRA_COLUMNS = rule(
    "TS047",
    "one-port-with-five-columns",
    "14",
    "A data line of a one-port file must have three numbers. PicoVNA writes five.",
    "Remove the last two columns.",
    ONE_PORT,
    "# GHz S RI R 50\n1 0.5 0.1 0 0\n2 0.4 0.2 0 0\n",
)
IMPLAUSIBLE_FREQUENCY = rule(
    "TS048",
    "implausible-frequency",
    "",
    "A frequency is negative, or above 1e15 Hz, which is beyond visible light. This happens when "
    "the values are in Hz but the option line says GHz.",
    'Correct the unit on the option line, or give the true unit with --assume "Hz" (assume=).',
    ONE_PORT,
    ("2 0.4", "2000000000 0.4"),
    "warning",
    affects_values=True,
)
FILLERS = rule(
    "TS049",
    "one-path-data",
    "",
    "When an analyser does not measure a parameter, it fills the column with a constant: zero, "
    "-200 dB, or 0 dB and 0 degrees (which is the value 1). vnaformats marks these parameters as "
    "unmeasured.",
    "Do not use these parameters as measured values. Renormalising or de-embedding needs a "
    "measurement of all parameters.",
    TWO_PORT,
    ("0.8 0 0.2 0", "0 0 0 0"),
    "note",
    affects_values=True,
)
NORMALISED = rule(
    "TS050",
    "normalised-values",
    "8",
    "Version 1 holds Y, Z, G and H values normalised to R. Some programs, such as Xyce, write them "
    "in siemens and ohms instead, and nothing in the file shows which was done.",
    "Compare one value with what you expect of the device. If the file is already in siemens or "
    'ohms, read it with --assume "R 1" (assume=). Touchstone version 2 avoids this ambiguity.',
    ONE_PORT,
    (" S ", " Z "),
    "note",
    affects_values=True,
)
NORMALISED_PER_PORT = rule(
    "TS051",
    "normalised-to-several-resistances",
    "7",
    "The specification does not say how Y, Z, G or H values are normalised when each port has its "
    "own reference resistance.",
    "Use version 2, where Y, Z, G and H are in siemens and ohms.",
    TWO_PORT.replace("R 50", "R 50 75"),
    (" S ", " Z "),
    "warning",
    affects_values=True,
)
NEGATIVE = rule(
    "TS052",
    "negative-magnitude",
    "7 and 25",
    "A magnitude or a noise resistance is negative. This happens when the option line says MA, but "
    "the values are in decibels or are real and imaginary parts.",
    'Correct the number format on the option line, or give the true one with --assume "DB" '
    '(assume=) or --assume "RI".',
    ONE_PORT.replace("RI", "MA"),
    ("0.5", "-20"),
    "warning",
    affects_values=True,
)
DECIBEL_OVERFLOW = rule(
    "TS053",
    "decibels-out-of-range",
    "",
    "This level in decibels is too large for a floating-point number. Instruments write 9.9e37 "
    "when they are overloaded.",
    "Repeat the measurement, or remove the data at this frequency.",
    ONE_PORT.replace("RI", "DB"),
    ("0.5", "9.9e37"),
)
BAD_DESCRIPTORS = rule(
    "TS060",
    "mixed-mode-descriptors",
    "22",
    "[Mixed-Mode Order] must have as many descriptors as there are ports. Each port must appear "
    "either in one S descriptor, or in one D and one C descriptor that pair it with the same other "
    "port.",
    "Correct [Mixed-Mode Order], for example to D1,2 C1,2 S3 for three ports.",
    MIXED,
    ("C1,2", "S2"),
)
UNEQUAL_PAIR = rule(
    "TS061",
    "unequal-pair-references",
    "23",
    "The two ports of a mixed-mode pair must have the same reference resistance.",
    "Give both ports of the pair the same value in [Reference], which lists the single-ended "
    "ports in order.",
    with_line("[Reference] 50 50", MIXED),
    ("] 50 50", "] 100 25"),
)
NOISE_PORTS = rule(
    "TS070",
    "noise-without-two-ports",
    "24",
    "Noise data is allowed only in a two-port file.",
    "Remove the noise data.",
    WITH_NOISE,
    WITH_NOISE.replace(f"2\n{ORDER}", "1\n").replace(ROW, "1 0.5 0.1\n"),
)
NOISE_ROW = rule(
    "TS071",
    "noise-row-length",
    "25",
    "Each row of noise data must be one line with five numbers.",
    "Give the line five numbers: the frequency, the minimum noise figure, the magnitude and angle "
    "of the optimum reflection coefficient, and the noise resistance.",
    WITH_NOISE,
    (" 0.38", ""),
)
NOISE_START = rule(
    "TS072",
    "noise-above-network-data",
    "25",
    "The first noise frequency must not be higher than the last frequency of the network data. In "
    "version 1, this is the only sign of where the noise data starts.",
    "Extend the network data at least up to the first noise frequency, or remove the noise data.",
    WITH_NOISE,
    ("0.5 0.7", "5 0.7"),
)
NO_NOISE = rule(
    "TS073",
    "noise-declared-but-absent",
    "10",
    "The file declares noise data, but does not contain any.",
    "Check that the file is complete. If it is, remove [Number of Noise Frequencies] and [Noise "
    "Data].",
    WITH_NOISE,
    (f"[Noise Data]\n{NOISE_LINE}", ""),
)
PORT_IMPEDANCES = rule(
    "TS080",
    "reference-in-comments",
    "",
    "The true reference impedances are given only in comments. HFSS writes 'Port Impedance' "
    "comments when it does not renormalise, and some analysers write a 'PortZ' comment. A program "
    "that ignores comments uses the R of the option line, which is wrong.",
    "Export the data renormalised to one resistance, or convert it with --renormalize 50 "
    "(renormalized(50)).",
    ONE_PORT,
    HFSS,
    "warning",
    affects_values=True,
)
UNSTATED_REFERENCE = rule(
    "TS081",
    "reference-not-stated",
    "",
    "A comment says that the data is not renormalised, or mentions an impedance other than the "
    "default of 50 ohms, but the file does not state the true reference impedance. In this case, "
    "CST writes R 50 only as a placeholder. vnaformats marks the reference impedance as assumed.",
    "Export the data again, renormalised or with its port impedances. If you know the "
    'reference, give it with --assume "R 75" (assume=).',
    ONE_PORT,
    "! Data is not renormalized\n# GHz S RI\n1 0.5 0.1\n",
    "warning",
    affects_values=True,
)
BROKEN_PORT_IMPEDANCES = rule(
    "TS082",
    "reference-comments-do-not-fit",
    "",
    "Some frequencies have a 'Port Impedance' comment, but for others the comment is missing or "
    "has the wrong number of values.",
    "Check that the file is complete, and export it again.",
    ONE_PORT,
    HFSS.replace("49 -1", "49"),
)
MODES_IN_COMMENTS = rule(
    "TS083",
    "mixed-mode-in-comments",
    "",
    "Analysers from Keysight and Rohde & Schwarz save mixed-mode data in version 1 files, and say "
    "so only in comments. A program that ignores comments reads Sdc11 as S12. As in version 2, "
    "vnaformats assumes a reference impedance of 2 R for the differential mode and R / 2 for the "
    "common mode.",
    "Check the reference impedances of the modes. Convert the file to version 2, which states "
    "the modes with [Mixed-Mode Order].",
    TWO_PORT,
    "! S2P File: Measurements: Sdd11, Scd11, Sdc11, Scc11:\n" + TWO_PORT,
    "warning",
    affects_values=True,
)
TRANSMISSION_AS_ONE_PORT = rule(
    "TS084",
    "transmission-in-one-port-file",
    "",
    "A one-port file normally holds a reflection coefficient. Analysers also save a single "
    "transmission trace, such as S21, in this form, and say so only in a comment.",
    "Do not use these transmission values as reflection coefficients: an impedance, a VSWR or a "
    "renormalisation has no meaning for them. Save the measurement as a two-port file instead.",
    ONE_PORT,
    "! S1P File: Measurement: S21:\n" + ONE_PORT,
    "warning",
    affects_values=True,
)
