"""The small files from which the examples of the CITI rules are made."""

from functools import partial

from vnaformats.diagnostics import Rule

START = "CITIFILE A.01.01\n"
VAR = "VAR FREQ MAG 2\n"
DATA = "DATA S[1,1] RI\n"
LIST = "VAR_LIST_BEGIN\n1E9\n2E9\nVAR_LIST_END\n"
BLOCK = "BEGIN\n0.5,-0.25\n0.25,-0.5\nEND\n"
GOOD = START + "NAME DATA\n" + VAR + DATA + LIST + BLOCK
POSITIVE = "BEGIN\n0.01,0.02\n0.01,0.02\nEND\n"
KEYWORDS = "CITIfile, Keywords: "
ARRAYS = "CITIfile, An Array of Data"

rule = partial(Rule, passing=GOOD, file_name="example.cti")


def with_line(line: str) -> str:
    return GOOD.replace(VAR, f"{line}\n{VAR}")


def with_segments(*segments: str) -> str:
    lines = "".join(f"SEG {segment}\n" for segment in segments)
    return GOOD.replace(LIST, f"SEG_LIST_BEGIN\n{lines}SEG_LIST_END\n")


def with_arrays(*declarations: str, block: str = POSITIVE) -> str:
    lines = "".join(f"DATA {declaration}\n" for declaration in declarations)
    return GOOD.replace(DATA, DATA + lines) + block * len(declarations)
