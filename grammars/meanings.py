"""Ties the names in a grammar to the code that gives them a meaning."""

from collections.abc import Iterable


class GrammarError(Exception):
    """A grammar and the code that uses it do not agree. No data file can cause this."""


def require_meanings(
    where: str, stated: Iterable[str], known: Iterable[str], *, optional: Iterable[str] = ()
) -> None:
    """Raise GrammarError unless the grammar states exactly the meanings that the code knows.

    The meanings in `optional` may be missing on either side.
    """
    stated, known, optional = list(stated), list(known), set(optional)
    if unknown := [one for one in stated if one not in known and one not in optional]:
        raise GrammarError(
            f"The grammar of {where} has {unknown[0]!r}, which vnaformats does not know. The "
            f"known names are: {', '.join(known) or 'none'}."
        )
    if missing := [one for one in known if one not in stated and one not in optional]:
        raise GrammarError(f"The grammar of {where} lacks {missing[0]!r}, which vnaformats needs.")
    if repeated := [one for one in stated if stated.count(one) > 1]:
        raise GrammarError(f"The grammar of {where} has {repeated[0]!r} more than once.")
