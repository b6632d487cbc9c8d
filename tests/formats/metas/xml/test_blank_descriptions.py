import pytest

import vnaformats as vf
from tests.support import written
from vnaformats.parsing.xml.text import XmlText


@pytest.mark.parametrize("description", [" ", " \n ", " & ", "\n<a> ", " \r\n x"])
def test_blanks_in_a_description_survive_wherever_a_piece_ends(description, monkeypatch):
    """The parser drops white space between elements, but must keep a blank description."""
    value = vf.UncertainArray([1j], jacobian=[[1], [0]], inputs=[vf.Input(b"a", description)])
    content, _ = written(vf.NetworkData([1e9], value), "sdatx")
    pieces = XmlText.pieces
    monkeypatch.setattr(XmlText, "pieces", lambda text: iter("".join(pieces(text))))
    assert vf.read(content).data.inputs[0].description == description
