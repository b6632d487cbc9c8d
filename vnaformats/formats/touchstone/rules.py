"""The rules of Touchstone. Pages refer to the 2.1 specification."""

from vnaformats.diagnostics import Rule, Severity

_ONE = "# GHz S RI R 50\n1 0.5 0.1\n2 0.4 0.2\n"
_ROW = "1 0.1 0 0.9 0 0.8 0 0.2 0\n"
_TWO = "# GHz S RI R 50\n" + _ROW
_NOISE = "0.5 0.7 0.6 69 0.38\n"
_THREE = "# GHz S RI R 50\n1 1 0 2 0 3 0\n  4 0 5 0 6 0\n  7 0 8 0 9 0\n"
_ORDER = "[Two-Port Data Order] 21_12\n"
_V2 = (
    f"[Version] 2.1\n# GHz S RI R 50\n[Number of Ports] 2\n{_ORDER}"
    f"[Number of Frequencies] 1\n[Network Data]\n{_ROW}[End]\n"
)
_HFSS = "# GHz S RI\n1 0.5 0.1\n! Port Impedance 48 -1\n2 0.4 0.2\n! Port Impedance 49 -1\n"


def _with(line: str, text: str = _V2) -> str:
    return text.replace("[Network Data]", f"{line}\n[Network Data]")


_V2_NOISE = _with("[Number of Noise Frequencies] 1").replace(
    "[End]", f"[Noise Data]\n{_NOISE}[End]"
)
_MIXED = _with("[Mixed-Mode Order] D1,2 C1,2")


def _rule(
    code: str,
    name: str,
    pages: str,
    reason: str,
    advice: str,
    passing: str,
    failing: str | tuple[str, str],
    severity: Severity = "error",
    file_name: str = "example.ts",
) -> Rule:
    """`failing` is a whole file, or what to replace in the passing one and with what."""
    return Rule(
        code,
        name,
        severity,
        clause=f"Touchstone 2.1, p. {pages}" if pages else "vnaformats",
        reason=reason,
        advice=advice,
        passing=passing,
        failing=failing if isinstance(failing, str) else passing.replace(*failing),
        file_name=file_name,
    )


# fmt: off
TITLE = _rule(
    "TS001", "text-above-header", "8",
    "Only comments and blank lines may stand above the option line or [Version].",
    "Start the line with '!' to make it a comment.",
    "! Attenuator\n" + _ONE, ("! ", ""),
)
HASH_COMMENT = _rule(
    "TS002", "hash-as-comment", "6",
    "A line that starts with '#' is an option line, and the first one counts.",
    "Start comments with '!'.",
    "! Attenuator\n" + _ONE, ("!", "#"),
)
NO_DATA = _rule(
    "TS003", "no-network-data", "14",
    "The file has no network data.",
    "The file may be cut off. Save or copy it again.",
    _ONE, "# GHz S RI R 50\n",
)
MISPLACED_DATA = _rule(
    "TS004", "data-before-header", "8 and 12",
    "Numbers stand above the option line or [Network Data], so their meaning is not settled.",
    "Move the header above all data, or make these lines comments.",
    _V2, ("[Network Data]\n", "50 75\n[Network Data]\n"),
)
AFTER_END = _rule(
    "TS005", "text-after-end", "26",
    "Only comments may follow [End].",
    "Remove the text, or split the file if two were joined.",
    _V2, _V2 + _ROW,
)
UNKNOWN_KEYWORD = _rule(
    "TS010", "unknown-keyword", "4",
    "No version defines this keyword. If it is a mistyped one, ignoring it would change the data.",
    "Correct its spelling, or move it into an information block or a comment.",
    _with("[Reference] 75 75"), ("Reference", "Refrence"),
)
MISSPELT_KEYWORD = _rule(
    "TS011", "keyword-spacing", "4",
    "A keyword has one space or dash between its words, and no blank inside its brackets.",
    "Write the keyword as the specification does.",
    _V2, ("Number of Ports", "Number_of_Ports"),
)
GLUED_ARGUMENT = _rule(
    "TS012", "no-blank-after-keyword", "4",
    "At least one blank separates a keyword from its argument.",
    "Put a space after the closing bracket.",
    _V2, ("Ports] 2", "Ports]2"),
)
ORDER_SPELLING = _rule(
    "TS013", "data-order-spelling", "9",
    "The keyword is [Two-Port Data Order], and its argument is 12_21 or 21_12.",
    "Write it so; other readers may fall back to the wrong order.",
    _V2, ("21_12", "S21_S12"),
)
INDENTED_KEYWORD = _rule(
    "TS014", "indented-keyword", "4",
    "A keyword starts in column 1.",
    "Remove the blanks before it.",
    _V2, ("[End]", "  [End]"),
)
BAD_ARGUMENT = _rule(
    "TS015", "bad-keyword-argument", "6 to 12",
    "A keyword's argument is missing, is not on its line, or is not one that it takes.",
    "Correct the argument.",
    _with("[Matrix Format] Full"), ("Full", "Diagonal"),
)
MISSING_KEYWORD = _rule(
    "TS016", "missing-keyword", "5",
    "Version 2 requires [Number of Ports], [Number of Frequencies], [Network Data] and [End]; a "
    "two-port also [Two-Port Data Order]; and noise data both of its keywords.",
    "Add the keyword. If it is [End], check that the file is whole.",
    _V2, (_ORDER, ""),
)
REPEATED_KEYWORD = _rule(
    "TS017", "repeated-keyword", "5 to 28",
    "Each keyword occurs once.",
    "Remove one of them.",
    _V2, (_ORDER, _ORDER * 2),
)
KEYWORD_ORDER = _rule(
    "TS018", "keyword-out-of-order", "5",
    "The order is [Version], option line, [Number of Ports], the other settings, [Network Data], "
    "[Noise Data] and [End].",
    "Move the line.",
    _V2, (f"[Number of Ports] 2\n{_ORDER}", f"{_ORDER}[Number of Ports] 2\n"),
)
KEYWORD_IN_VERSION_1 = _rule(
    "TS019", "keyword-without-version", "6",
    "A file without [Version] is version 1, which has no keywords and normalises Y, Z, G and H.",
    "Add '[Version] 2.0' as the first line, or remove the keywords.",
    _V2, ("[Version] 2.1\n", ""),
)
BAD_OPTION = _rule(
    "TS020", "bad-option-line", "6",
    "The option line has a word that is not a unit, a type, a format or R, or has one field twice.",
    "Write it like '# GHz S MA R 50'.",
    _ONE, ("GHz", "Gcycles"),
)
MAG = _rule(
    "TS021", "format-word-mag", "7",
    "The formats are RI, MA and DB.",
    "Write MA.",
    _ONE, ("RI", "MAG"),
)
BARE_R = _rule(
    "TS022", "r-without-value", "7",
    "R is followed by the reference resistance.",
    "Give the resistance, or leave R out.",
    _ONE, ("R 50", "R"),
)
GLUED_R = _rule(
    "TS023", "no-blank-after-r", "7",
    "The fields of the option line are separated by blanks.",
    "Put a space after R.",
    _ONE, ("R 50", "R50"),
)
COMPLEX_R = _rule(
    "TS024", "complex-reference", "7",
    "The reference is a real resistance.",
    "Renormalise the data to a resistance, or convert it to sdatb or CITI.",
    _ONE, ("R 50", "R (50+10j)"),
)
NO_OPTION_LINE = _rule(
    "TS025", "missing-option-line", "6",
    "Every version requires an option line. Without it, unit and number format are a guess.",
    "Add one like '# GHz S MA R 50'.",
    _ONE, ("# GHz S RI R 50\n", ""),
)
OTHER_OPTION_LINE = _rule(
    "TS026", "conflicting-option-line", "6",
    "Option lines after the first are ignored, but this one says something else.",
    "Keep the one that is right.",
    _ONE, ("1 0.5", "# MHz S RI R 50\n1 0.5"), "warning",
)
R_NOT_POSITIVE = _rule(
    "TS027", "reference-not-positive", "7 and 11",
    "A reference resistance is above zero.",
    "Correct the resistance.",
    _ONE, ("R 50", "R 0"),
)
R_COUNT = _rule(
    "TS028", "reference-count", "7 and 11",
    "R has one value or one for each port; [Reference] has one for each port.",
    "Give one resistance for each port.",
    _with("[Reference] 50 75"), ("50 75", "50 75 75"),
)
R_LIST_PLACE = _rule(
    "TS029", "misplaced-resistance-list", "7",
    "A resistance for each port may only end the option line of a version 1.1 file.",
    "Move R to the end of the line or, in version 2, use [Reference].",
    _V2, ("R 50", "R 50 75"),
)
HYBRID_PORTS = _rule(
    "TS030", "hybrid-parameters-not-two-port", "7 and 14",
    "G and H parameters are defined only for two single-ended ports.",
    "Use S, Y or Z parameters.",
    _ONE, (" S ", " H "),
)
NEEDLESS_ORDER = _rule(
    "TS031", "data-order-without-two-ports", "9",
    "[Two-Port Data Order] is forbidden unless there are two ports.",
    "Remove the line.",
    _V2, _V2.replace("Ports] 2", "Ports] 1").replace(_ROW, "1 0.5 0.1\n"),
)
DRAFT = _rule(
    "TS032", "draft-style", "5",
    "The file follows the 2007 draft of version 2, which had no [Network Data], counts or [End].",
    "Convert it to the same format, which writes the ratified form.",
    _V2, f"[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n{_ROW}",
)
OPEN_INFORMATION = _rule(
    "TS033", "unpaired-information-keyword", "28",
    "[Begin Information] and [End Information] come as one pair.",
    "Add the missing one.",
    _with("[Begin Information]\n[End Information]"), ("[Begin Information]\n", ""),
)
NO_END = _rule(
    "TS034", "version-2.0-without-end", "26",
    "The 2.0 text did not say that [End] is required, as 2.1 does. Without it, nothing shows that "
    "the file is whole.",
    "Check that the file is whole, and add [End].",
    _V2.replace("2.1", "2.0"), ("[End]\n", ""), "warning",
)
BLOCK_SIZE = _rule(
    "TS040", "wrong-number-of-values", "14",
    "A block is a frequency and a pair for each element: 2 N^2 + 1 numbers, or N^2 + N + 1 for "
    "half a matrix.",
    "Look for a missing or extra number, a wrong number of ports, or a file that is cut off.",
    _ONE, ("0.4 0.2", "0.4"),
)
FREQUENCY_COUNT = _rule(
    "TS041", "wrong-number-of-frequencies", "10",
    "The data has more or fewer frequencies than declared, so some may be missing.",
    "Check that the file is whole, then correct the count.",
    _V2, ("Frequencies] 1", "Frequencies] 2"),
)
UNORDERED = _rule(
    "TS042", "frequencies-out-of-order", "14 and 25",
    "Frequencies increase from block to block, and from noise row to noise row.",
    "Sort the data and remove repeats, or split the file if it has several sweeps.",
    _ONE, ("2 0.4", "1 0.4"),
)
FREQUENCY_INSIDE_LINE = _rule(
    "TS043", "frequency-inside-line", "14",
    "A frequency stands only at the start of a line.",
    "Break the line before the frequency.",
    _V2.replace("ies] 1", "ies] 2").replace("[End]", f"2{_ROW[1:]}[End]"), ("0\n2 ", "0 2 "),
)
SPLIT_BLOCK = _rule(
    "TS044", "split-block", "14",
    "In version 1 the block of a one- or two-port is a single line.",
    "Join the lines, or use version 2.",
    _TWO, ("0.9 0 ", "0.9 0\n"),
)
ROW_LAYOUT = _rule(
    "TS045", "row-layout", "14 and 17",
    "In version 1 each matrix row starts a line, and a line has at most four pairs.",
    "Break the lines so, or use version 2.",
    _THREE, ("\n  ", " "),
)
WRONG_PORT_EXTENSION = _rule(
    "TS046", "extension-port-count", "4",
    "The extension names another number of ports than the data has. Most readers trust it.",
    "Rename the file.",
    _TWO, _ONE, "warning", "example.s2p",
)
EXTRA_COLUMNS = _rule(
    "TS047", "one-port-with-five-columns", "14",
    "A one-port line has three numbers. PicoVNA writes five.",
    "Remove the last two columns.",
    _ONE, "# GHz S RI R 50\n1 0.5 0.1 0 0\n2 0.4 0.2 0 0\n", "error", "example.s1p",
)
IMPLAUSIBLE_FREQUENCY = _rule(
    "TS048", "implausible-frequency", "",
    "A frequency is negative, or beyond ultraviolet light, as when Hz are taken for GHz.",
    "Check the unit on the option line.",
    _ONE, ("2 0.4", "2000000000 0.4"), "warning",
)
ONE_PATH = _rule(
    "TS049", "one-path-data", "",
    "S12 and S22 are zero throughout, as an instrument writes them that measures one way only.",
    "Do not take these two for measured values.",
    _TWO, ("0.8 0 0.2 0", "0 0 0 0"), "note",
)
NORMALISED = _rule(
    "TS050", "normalised-values", "8",
    "Version 1 holds Y, Z, G and H normalised to R, but some programs, such as Xyce, do not.",
    "Check one value against the device, or use version 2, where there is no doubt.",
    _ONE, (" S ", " Z "), "note",
)
NORMALISED_PER_PORT = _rule(
    "TS051", "normalised-to-several-resistances", "7",
    "The specification gives no formula for Y, Z, G or H with a resistance for each port.",
    "Use version 2, where these are in SI units.",
    _TWO.replace("R 50", "R 50 75"), (" S ", " Z "), "warning",
)
NEGATIVE = _rule(
    "TS052", "negative-magnitude", "7 and 25",
    "A magnitude or a noise resistance is below zero, as when decibels stand under the format MA.",
    "Check the number format on the option line.",
    _ONE.replace("RI", "MA"), ("0.5", "-20"), "warning",
)
DECIBEL_OVERFLOW = _rule(
    "TS053", "decibels-out-of-range", "",
    "So many decibels are no finite number. Instruments write 9.9e37 for an overload.",
    "Repeat the measurement, or remove the block.",
    _ONE.replace("RI", "DB"), ("0.5", "9.9e37"),
)
BAD_DESCRIPTORS = _rule(
    "TS060", "mixed-mode-descriptors", "22",
    "There are N descriptors, and each port is in one S, or in one D and one C with one partner.",
    "Correct [Mixed-Mode Order].",
    _MIXED, ("C1,2", "S2"),
)
UNEQUAL_PAIR = _rule(
    "TS061", "unequal-pair-references", "23",
    "The two ports of a mixed-mode pair have the same reference resistance.",
    "Correct [Reference], which is in the order of the single-ended ports.",
    _with("[Reference] 50 50", _MIXED), ("] 50 50", "] 100 25"),
)
NOISE_PORTS = _rule(
    "TS070", "noise-without-two-ports", "24",
    "Only a two-port has noise data.",
    "Remove the noise data.",
    _V2_NOISE,
    _V2_NOISE.replace(f"2\n{_ORDER}", "1\n").replace(_ROW, "1 0.5 0.1\n"),
)
NOISE_ROW = _rule(
    "TS071", "noise-row-length", "25",
    "A noise row is one line of five numbers.",
    "Look for a missing or extra number.",
    _V2_NOISE, (" 0.38", ""),
)
NOISE_START = _rule(
    "TS072", "noise-above-network-data", "25",
    "The first noise frequency is at most the last network frequency. In version 1, nothing else "
    "marks the noise data.",
    "Extend the network data, or remove the noise data.",
    _V2_NOISE, ("0.5 0.7", "5 0.7"),
)
NO_NOISE = _rule(
    "TS073", "noise-declared-but-absent", "10",
    "The file declares noise data and has none.",
    "Check that the file is whole, then remove the declaration.",
    _V2_NOISE, (f"[Noise Data]\n{_NOISE}", ""),
)
PORT_IMPEDANCES = _rule(
    "TS080", "reference-in-comments", "",
    "Comments give each frequency a reference impedance, as HFSS does when it does not "
    "renormalise. A reader that ignores comments takes the option line's and is wrong.",
    "Export the data renormalised, or convert it with --renormalize.",
    _ONE, _HFSS, "warning",
)
UNSTATED_REFERENCE = _rule(
    "TS081", "reference-not-stated", "",
    "A comment says that the data is not renormalised, but nothing states what it refers to.",
    "Export the data again, renormalised or with its Gamma and impedance comments.",
    _ONE, "! Data is not renormalized\n# GHz S RI\n1 0.5 0.1\n", "warning",
)
BROKEN_PORT_IMPEDANCES = _rule(
    "TS082", "reference-comments-do-not-fit", "",
    "Some blocks have a 'Port Impedance' comment and others have none, or one of the wrong length.",
    "Check that the file is whole, and export it again.",
    _ONE, _HFSS.replace("49 -1", "49"),
)
# fmt: on
