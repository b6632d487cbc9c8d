"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.support import EXAMPLES, ROOT, run

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("docs/formats/*.md")),
    *sorted(ROOT.glob("docs/tasks/*.md")),
]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@every_page
def test_examples_run(page, tmp_path, monkeypatch):
    """Python blocks must not raise. Output that a console block shows must be printed.

    A block that starts with the name of a file in a comment is saved as that file.
    """
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    names = {}
    for kind, block in re.findall(
        r"(?ms)^```(python|py|lark|console|toml)\n(.*?)^```", page.read_text("utf-8")
    ):
        if kind == "python":
            exec(block, names)
            continue
        if named := re.match(r"(?:#|//) (\S+\.(?:toml|py|lark))\n", block):
            (tmp_path / named[1]).write_text(block, "utf-8")
        for text, name in re.findall(r"(?m)^\$ printf '(.*)' > (\S+)$", block):
            (tmp_path / name).write_text(text.replace("\\n", "\n"), "utf-8")
        for command, shown in re.findall(r"(?m)^\$ vnaformats (.*)\n((?:[^$\n].*\n)*)", block):
            result = run(*shlex.split(command, comments=True))
            assert result.exit_code == 0 or shown, command
            printed = " ".join(result.output.split())
            for line in shown.replace("...", "\n").splitlines():
                assert " ".join(line.split()) in printed, command


@every_page
def test_links_resolve(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
