"""The columns that a block declares."""

from typing import NamedTuple

from vnaformats.diagnostics import Location, Part
from vnaformats.formats.mdif.syntax import MATRICES
from vnaformats.model.ports import Parameter, Port
from vnaformats.parsing.text.nodes import Node, Statement


class Column(NamedTuple):
    """A named column of a block.

    `role` and `type` are the names of their alternatives in the grammar; `type` is empty if none is
    given. `first` is the position of the column's first entry in a row.
    """

    role: str
    type: str
    node: Node
    line: Statement
    first: int

    @property
    def name(self) -> str:
        return self.node.text

    @property
    def is_complex(self) -> bool:
        return self.type == "COMPLEX" or (self.role == "element" and not self.type)

    @property
    def letter(self) -> str:
        """The type of an element's matrix. It is empty if the option line gives it."""
        matrix = self.node.find("matrix")
        return MATRICES[matrix.children[0].name] if matrix else ""

    @property
    def parameter(self) -> Parameter:
        """The place of an element in its matrix."""
        receiver = self.node.all("RECEIVER_DIGIT", "RECEIVER_NUMBER")[0]
        source = self.node.all("SOURCE_DIGIT", "SOURCE_NUMBER")[0]
        return Parameter.s(Port(int(receiver.text)), Port(int(source.text)))

    def at(self) -> Location:
        return self.line.at(self.node)

    def described(self) -> Part:
        return Part(self.name, self.at())


def columns_of(block: Node) -> list[Column]:
    columns: list[Column] = []
    first = 0
    for line in block.statements("column_names", "more_names"):
        for declared in line.all("column"):
            role, type = declared.all("role")[0].children[0], declared.find("type")
            type_name = type.children[0].name if type else ""
            columns.append(Column(role.name, type_name, role, line, first))
            first += 1 + columns[-1].is_complex
    return columns
