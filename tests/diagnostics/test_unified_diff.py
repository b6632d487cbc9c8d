"""The diff of long texts, against `patch`."""

import shutil
import subprocess

import pytest

from vnaformats.diagnostics.unified_diff import unified_diff

ROWS = [f"{number} 0.5 0\n" for number in range(1000)]


@pytest.mark.skipif(not shutil.which("patch"), reason="patch is not installed")
@pytest.mark.parametrize(
    "after",
    [
        [row.replace(".", ",") if index % 3 else row for index, row in enumerate(ROWS)],
        ["new\n"] * 250 + ROWS[:-1] + ["last"],
        ROWS[:99] + ROWS[400:],
    ],
)
def test_patch_applies_the_diff(after, tmp_path):
    (tmp_path / "a").write_text("".join(ROWS))
    diff = unified_diff("a", ROWS, after).encode()
    subprocess.run(["patch", "-s", "-F0", "a"], input=diff, cwd=tmp_path, check=True)
    assert (tmp_path / "a").read_text() == "".join(after)


def test_one_changed_line_gives_one_short_hunk():
    diff = unified_diff("a", ROWS, [*ROWS[:500], "new\n", *ROWS[501:]])
    assert diff.splitlines()[2:8] == [
        "@@ -498,7 +498,7 @@",
        *(f" {number} 0.5 0" for number in (497, 498, 499)),
        "-500 0.5 0",
        "+new",
    ]
    assert diff.count("\n") == 11
