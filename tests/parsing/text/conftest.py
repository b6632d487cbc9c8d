import pytest

import vnaformats as vf


@pytest.fixture
def load(tmp_path):
    """Loads a grammar from its text."""

    def loaded(source, name="own"):
        (tmp_path / f"{name}.lark").write_text(source, "utf-8")
        return vf.Grammar.load(tmp_path / f"{name}.lark")

    return loaded
