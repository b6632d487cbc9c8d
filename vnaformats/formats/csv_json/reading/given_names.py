"""The names that the user gives to the columns of a table, with --columns."""

from collections.abc import Sequence

from vnaformats.diagnostics import quoted
from vnaformats.formats.csv_json.reading.headings import SKIPPED, Heading, describe, heading_of
from vnaformats.model.listing import shortened


def headings_given(names: Sequence[str | None] | None) -> list[Heading]:
    """Raises ValueError unless the names have a frequency and a parameter."""
    if names is None:
        return []
    headings = [heading_of(name) if name else Heading("", subject=SKIPPED) for name in names]
    has_frequency = any(one.subject == "FREQUENCY" for one in headings)
    if has_frequency and any(one.has_parameter for one in headings):
        return headings
    understood = [f"{quoted(one.text)} as {describe(one)}" for one in headings if one.text]
    raise ValueError(
        f"--columns (columns=): no name is {'a parameter' if has_frequency else 'the frequency'}. "
        + (f"They were understood so: {shortened(understood, 12)}. " if understood else "")
        + 'An example is "freq (GHz);;S11 re;S11 im", which leaves out the second column'
    )
