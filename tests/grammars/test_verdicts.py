"""Edits that narrow a text grammar, change a verdict, or say the same in other words.

Each edit is either followed, or is a GrammarError at load. Independent edits share one process.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from vnaformats.parsing.text.conventions import GRAMMARS

OPTIONS = "# Hz S RI R 50\n"
VERSION_1 = OPTIONS + "2 0.5 0\n"
VERSION_2 = (
    f"[Version] 2.0\n{OPTIONS}[Number of Ports] 1\n[Number of Frequencies] 1\n"
    "[Network Data]\n2 0.5 0\n[End]\n"
)
TWO_PORT = (VERSION_2.replace("Ports] 1", "Ports] 2\n[Two-Port Data Order] 12_21")).replace(
    "2 0.5 0", "2 0.5 0 0.25 0 0.125 0 0.75 0"
)
HFSS = "! Port Impedance {} 0\n"
PORTS = "Ports\n1\nZr[1]re\tZr[1]im\n50\t0\n"
SDATCV = f"SDATCV\n{PORTS}Freq\tS[1,1]re\tS[1,1]im\n2\t0.5\t0\n"
SCOLCV = (
    f"SCOLCV\n-----\nNumber\n1\nName\nOpen\n{PORTS}-----\nFreq\t1:S[1,1]re\t1:S[1,1]im\n2\t0.5\t0\n"
)
READ = "2 0.5 50"


def outcomes(folder, edits, files):
    shutil.copytree(GRAMMARS / "text", folder / "text")
    for grammar, old, new in edits:
        path = folder / "text" / f"{grammar}.lark"
        source = path.read_text("utf-8")
        assert old in source, "the edit no longer fits the grammar"
        path.write_text(source.replace(old, new, 1), "utf-8")
    done = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("outcomes.py"), folder / "__init__.py"],
        input=json.dumps(files),
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def follows(folder, edits, expected):
    """`expected` has the name, the content and the outcome of each file."""
    found = outcomes(folder, edits, [file[:2] for file in expected])
    assert found == [file[2] for file in expected]


def refusing(grammar, line):
    return grammar, line, f"{line.partition(';')[0].rstrip('.')}, refused."


def test_a_narrower_touchstone_is_obeyed(tmp_path):
    edits = [
        ("touchstone", "number_of_ports _EOL\n", "number_of_ports _EOL matrix_format _EOL\n"),
        ("touchstone", "    | matrix_format _EOL\n", ""),
        ("touchstone", "(FULL | LOWER | UPPER)", "(FULL | LOWER)"),
        ("touchstone", "AFTER_END_LINES? | no_end", "AFTER_END_LINES?"),
        (
            "touchstone",
            "_HASH _BLANK? (_option (_BLANK _option)*)?",
            "_HASH _BLANK unit _BLANK kind _BLANK format _BLANK resistance",
        ),
        ("touchstone", "    | reference _EOL ROWS?\n", ""),
        ("touchstone", "network_section: n", "network_section: (reference _EOL)? n"),
        (
            "touchstone",
            "\nresistance:",
            "\n// Range: at most 100; else TS027, refused.\nresistance:",
        ),
        ("numbers", " | DECIMAL_COMMA", ""),
        ("numbers", "DIGITS (_mark DIGITS?)? | _mark DIGITS", "DIGITS (_mark DIGITS)?"),
    ]
    full = VERSION_2.replace("Ports] 1\n", "Ports] 1\n[Matrix Format] Full\n")
    many_rows = OPTIONS + "".join(f"{hertz} 0.5 0\n" for hertz in range(1, 3000))
    expected = [
        ("a.ts", full, READ),
        ("a.ts", VERSION_2, f"TS016 {READ}"),
        ("a.ts", full.replace("Full", "Upper"), "TS015 refused"),
        ("a.ts", full.replace("[End]\n", ""), f"TS016 {READ}"),
        ("a.s1p", VERSION_1.replace("Hz S", "S Hz"), "TS020 refused"),
        ("a.s1p", VERSION_1.replace(" R 50", ""), "TS020 refused"),
        ("a.s1p", VERSION_1.replace("50", "101"), "TS027 refused"),
        ("a.s1p", VERSION_1.replace("0.5", "0,5"), "TXT012 refused"),
        ("a.s1p", VERSION_1.replace("0.5", ".5"), "TXT014 refused"),
        ("a.s1p", VERSION_1.replace("50", "50."), "TXT014 refused"),
        ("a.s1p", many_rows + "3000 .5 0\n", "TXT014 refused"),
        ("a.sdatcv", SDATCV.replace("0.5", ".5"), "TXT014 refused"),
        (
            "a.s1p",
            VERSION_1 + HFSS.format("75.0") + "3 0.5 0\n" + HFSS.format("75.0"),
            "TS080 3 0.5 75",
        ),
        (
            "a.s1p",
            VERSION_1 + HFSS.format("75.") + "3 0.5 0\n" + HFSS.format("75."),
            "TS082 refused",
        ),
    ]
    follows(tmp_path, edits, expected)


def test_an_edited_range_is_obeyed(tmp_path):
    edits = [
        (
            "touchstone",
            "above 0; else TS027, refused.\n// Usually",
            "25 to 75; else TS027.\n// Usually",
        ),
        (
            "touchstone",
            "above 0; else TS027, refused.\n// Never",
            "whole; else TS027, refused.\n// Never",
        ),
        ("touchstone", "\nnumber_of_ports:", "\n// Range: at most 1.\nnumber_of_ports:"),
        ("citi", "at least 1 and below 9e15", "at least 1 and at most 2"),
        ("citi", "above 0; else CIT042", "1 to 3; else CIT042"),
        ("citi", "at least 1000; else CIT041.", "at least 2000; else CIT041, refused."),
        ("mdif", "above 0; else MDF001", "above 49; else MDF001"),
    ]
    listed = VERSION_2.replace("[Network", "[Reference]\n{}\n[Network")
    citi = "CITIFILE A.01.01\nNAME DATA\n#PNA COVERAGEFACTOR {}\nVAR FREQ MAG {}\n"
    mdif = "BEGIN ACDATA\n# Hz S RI R {}\n% F n11x n11y\n2 0.5 0\nEND\n"
    expected = [
        ("a.s1p", VERSION_1.replace("50", "75"), "2 0.5 75"),
        ("a.ts", listed.format("60"), "2 0.5 60"),
        ("a.ts", listed.format("60.5"), "TS027 refused"),
        ("a.ts", listed.format("60").replace("R 50", "R 76"), "TS027 2 0.5 60"),
        ("a.ts", TWO_PORT, "GRM004 refused"),
        ("a.cti", citi.format(3, 3), "CIT016 CIT020 refused"),
        ("a.cti", citi.format(3.5, 2), "CIT016 CIT042 refused"),
        ("a.cti", citi.format(3, 2) + "CONSTANT TIME 1999 1 2 3 4 5\n", "CIT016 CIT041 refused"),
        ("a.mdf", mdif.format(50), READ),
        ("a.mdf", mdif.format(49), "MDF001 refused"),
    ]
    follows(tmp_path, edits, expected)


def test_a_dialect_that_the_grammar_refuses_is_refused(tmp_path):
    edits = [
        refusing("touchstone", "If used: TS001; assumed: read as a comment."),
        refusing("touchstone", "If used: TS007; assumed: read as spaces."),
        refusing("touchstone", "If used: TS034; assumed: assumed that the file is complete."),
        refusing("covariance", "If missing: CV008."),
        *(("touchstone", f"Dialect TS0{n}:", f"Dialect TS0{n}, refused:") for n in (11, 21, 25)),
        ("numbers", "Dialect TXT010:", "Dialect TXT010, refused:"),
        ("covariance", "Dialect CV005:", "Dialect CV005, refused:"),
    ]
    expected = [
        ("a.s1p", VERSION_1, READ),
        ("a.s1p", "Attenuator\n" + VERSION_1, "TS001 refused"),
        ("a.s1p", VERSION_1.replace("2 0.5 0", "2;0.5;0"), "TS007 refused"),
        ("a.ts", VERSION_2.replace("[End]\n", ""), "TS034 refused"),
        ("a.ts", VERSION_2.replace("Network Data", "Network_Data"), "TS011 refused"),
        ("a.s1p", VERSION_1.replace("RI", "MAG"), "TS021 refused"),
        ("a.s1p", VERSION_1.removeprefix(OPTIONS), "TS025 refused"),
        ("a.s1p", VERSION_1.replace("0.5", "5D-1"), "TXT010 refused"),
        ("a.sdatcv", SDATCV.replace("2\t0.5", "2 0.5"), "CV005 refused"),
        ("a.scolcv", SCOLCV.replace("Open\n", ""), "CV008 refused"),
    ]
    follows(tmp_path, edits, expected)


def test_a_wider_grammar_and_other_spellings_of_the_same_are_followed(tmp_path):
    edits = [
        ("touchstone", "MHZ | GHZ\n", 'MHZ | GHZ | THZ\n\n// THz.\nTHZ: "THz"i\n'),
        ("touchstone", 'DB: "DB"i', 'DB: "DB"i | "LOG"i'),
        ("touchstone", "number_of_ports _EOL\n", "[number_of_ports _EOL]\n"),
        ("touchstone", "(p. 10).\n// If missing: TS016.\n", "(p. 10).\n"),
        ("touchstone", "noise_section? _closing", "noise_section~0..1 _closing"),
        ("touchstone_comments", "_GAP? NUMBERS", "[_GAP] NUMBERS"),
        ("covariance", "REAL: / *re/i", "REAL: / *re/i /(?:al)?/i"),
        (
            "covariance",
            "name_heading _EOL member_name _EOL",
            "[name_heading _EOL member_name _EOL]",
        ),
    ]
    expected = [
        ("a.s1p", VERSION_1.replace("Hz", "THz"), "2e+12 0.5 50"),
        ("a.txt", VERSION_1.replace("Hz", "THz"), "2e+12 0.5 50"),
        ("a.s1p", "# Hz S LOG R 50\n2 -20 0\n", "2 0.1 50"),
        ("a.ts", VERSION_2.replace("[Number of Ports] 1\n", ""), READ),
        ("a.ts", VERSION_2.replace("[Number of Frequencies] 1\n", ""), READ),
        ("a.s1p", VERSION_1 + "! Port Impedance  75 0\n", "TS080 2 0.5 75"),
        ("a.sdatcv", SDATCV.replace("]re", "]real"), READ),
        ("a.scolcv", SCOLCV.replace("Name\nOpen\n", ""), READ),
    ]
    follows(tmp_path, edits, expected)


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (("touchstone", "DB | MAG\n", 'DB | MAG | NP\nNP: "NP"i\n'), "'NP'"),
        (("touchstone", "LOWER | UPPER)", 'LOWER | UPPER | "Diagonal"i)'), "matrix_format"),
        (("touchstone", "\nunit:", "\n?unit:"), "unit"),
        (("touchstone_comments", "| TRAVELING\n", '| TRAVELING | VOLT\nVOLT: "volt"\n'), "'VOLT'"),
        (("covariance", "DATA_LABELS)+ ((_TAB | BLANKS) C", "DATA_LABELS | _TAB C"), "order"),
    ],
    ids=lambda one: one if isinstance(one, str) else one[0],
)
def test_what_has_no_meaning_is_a_grammar_error_whatever_the_file_uses(tmp_path, edit, named):
    found = outcomes(tmp_path, [edit], [("a.s1p", VERSION_1), ("a.sdatcv", SDATCV)])
    assert found.startswith("GrammarError")
    assert named in found
