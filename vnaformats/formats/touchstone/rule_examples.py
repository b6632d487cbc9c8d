"""Small files from which the examples of the rules are made."""

from vnaformats.diagnostics import Rule, Severity

ONE_PORT = "# GHz S RI R 50\n1 0.5 0.1\n2 0.4 0.2\n"
ROW = "1 0.1 0 0.9 0 0.8 0 0.2 0\n"
TWO_PORT = "# GHz S RI R 50\n" + ROW
NOISE_LINE = "0.5 0.7 0.6 69 0.38\n"
THREE_PORT = "# GHz S RI R 50\n1 1 0 2 0 3 0\n  4 0 5 0 6 0\n  7 0 8 0 9 0\n"
ORDER = "[Two-Port Data Order] 21_12\n"
VERSION_2 = (
    f"[Version] 2.1\n# GHz S RI R 50\n[Number of Ports] 2\n{ORDER}"
    f"[Number of Frequencies] 1\n[Network Data]\n{ROW}[End]\n"
)
HFSS = "# GHz S RI\n1 0.5 0.1\n! Port Impedance 48 -1\n2 0.4 0.2\n! Port Impedance 49 -1\n"


def with_line(line: str, text: str = VERSION_2) -> str:
    return text.replace("[Network Data]", f"{line}\n[Network Data]")


WITH_NOISE = with_line("[Number of Noise Frequencies] 1").replace(
    "[End]", f"[Noise Data]\n{NOISE_LINE}[End]"
)
MIXED = with_line("[Mixed-Mode Order] D1,2 C1,2")


def rule(
    code: str,
    name: str,
    pages: str,
    reason: str,
    advice: str,
    passing: str,
    failing: str | tuple[str, str],
    severity: Severity = "error",
    *,
    file_name: str = "",
    affects_values: bool = False,
) -> Rule:
    """`failing` is a whole file, or what to replace in the passing one and with what."""
    if not file_name:  # other readers take the number of ports of version 1 from the name
        ports = 3 if passing == THREE_PORT else 2 if ROW[2:-1] in passing else 1
        file_name = "example.ts" if "[Version]" in passing else f"example.s{ports}p"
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
        affects_values=affects_values,
    )
