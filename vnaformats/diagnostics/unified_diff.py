"""The change between two texts in the unified format, as `diff -u` prints it."""

from collections.abc import Iterator, Sequence
from difflib import Match, SequenceMatcher

# difflib takes quadratic time on a long table in which every other row has changed.
_WINDOW_LINES = 100
_UNENDED = "\n\\ No newline at end of file\n"


class _WindowedMatcher(SequenceMatcher[str]):
    """Compares a hundred lines at a time. The diff is correct, but may not be the shortest."""

    def __init__(self, before: Sequence[str], after: Sequence[str]) -> None:
        super().__init__()
        self._before, self._after = before, after

    def get_matching_blocks(self) -> list[Match]:
        before, after = self._before, self._after
        blocks: list[Match] = []
        i = j = 0
        while i < len(before) and j < len(after):
            window = before[i : i + _WINDOW_LINES], after[j : j + _WINDOW_LINES]
            *found, _ = SequenceMatcher(None, *window, autojunk=False).get_matching_blocks()
            for a, b, size in found:
                is_joined = blocks and a == b == 0 and _end_of(blocks[-1]) == (i, j)
                start = blocks.pop() if is_joined else Match(i + a, j + b, 0)
                blocks.append(start._replace(size=start.size + size))
            a, b, size = found[-1] if found else (_WINDOW_LINES, _WINDOW_LINES, 0)
            i, j = i + a + size, j + b + size
        return [*blocks, Match(len(before), len(after), 0)]


def _end_of(block: Match) -> tuple[int, int]:
    return block.a + block.size, block.b + block.size


def unified_diff(name: str, before: Sequence[str], after: Sequence[str]) -> str:
    """The lines must have their line ends."""
    lines = [f"--- {name}\n", f"+++ {name}\n", *_hunks(before, after)]
    return "".join(line if line.endswith("\n") else line + _UNENDED for line in lines)


def _hunks(before: Sequence[str], after: Sequence[str]) -> Iterator[str]:
    for group in _WindowedMatcher(before, after).get_grouped_opcodes():
        (_, old, _, new, _), (_, _, old_stop, _, new_stop) = group[0], group[-1]
        yield f"@@ -{old + 1},{old_stop - old} +{new + 1},{new_stop - new} @@\n"
        for kind, i, i_stop, j, j_stop in group:
            yield from ((" " if kind == "equal" else "-") + line for line in before[i:i_stop])
            yield from ("+" + line for line in after[j:j_stop] if kind != "equal")
