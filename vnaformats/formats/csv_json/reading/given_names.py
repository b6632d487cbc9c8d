"""The names that the user gives to the columns of a table, with --columns."""

from collections.abc import Sequence

from vnaformats.diagnostics import quoted
from vnaformats.formats.csv_json.reading.headings import (
    SKIPPED,
    Heading,
    describe,
    has_both_parts,
    heading_of,
)
from vnaformats.model.listing import shortened


def headings_given(names: Sequence[str | None] | None) -> list[Heading]:
    """Raises ValueError unless the names have a frequency and a parameter."""
    if names is None:
        return []
    if open_name := next((name for name in names if name and "?" in name), None):
        raise ValueError(
            f"--columns (columns=): replace the ? in {quoted(open_name)} with what the column "
            "holds, such as 're', 'dB' or 'GHz'. An empty name leaves a column out"
        )
    headings = [heading_of(name) if name else Heading("", subject=SKIPPED) for name in names]
    has_frequency = any(one.subject == "FREQUENCY" for one in headings)
    may_have_names = has_both_parts({one.part for one in headings}) and any(
        not one.subject and not one.part for one in headings
    )
    if has_frequency and (may_have_names or any(one.has_parameter for one in headings)):
        return headings
    understood = [f"{quoted(one.text)} as {describe(one)}" for one in headings if one.text]
    raise ValueError(
        f"--columns (columns=): no name is {'a parameter' if has_frequency else 'the frequency'}. "
        + (f"They were understood so: {shortened(understood, 12)}. " if understood else "")
        + 'An example is "freq (GHz);;S11 re;S11 im", which leaves out the second column'
    )
