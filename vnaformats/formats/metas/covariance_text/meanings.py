"""The names in `covariance.lark` that have a meaning. The grammar is held to them at load."""

from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.model.ports import Parameter, Port
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.meanings import require_children, require_comment_mark, require_order

PARTS = ("REAL", "IMAGINARY")

# The lines that state something, and those that only show where something starts.
_LINES = ("single_keyword", "collection_keyword", "member_number", "member_name", "port_list")
_LABELLED_LINES = ("reference_labels", "reference_values", "columns", "member_columns", "ROWS")
_HEADINGS = ("title", "divider", "number_heading", "name_heading", "ports_heading")


def require_all(grammar: Grammar) -> None:
    lines = [*_LINES, *_LABELLED_LINES]
    require_meanings("covariance text", grammar.statement_names(), lines, optional=_HEADINGS)
    require_comment_mark(grammar)
    _require_sections(grammar)
    require_children(grammar, "single_keyword", ["SDATCV", "VDATCV"])
    require_children(grammar, "collection_keyword", ["SCOLCV", "VCOLCV", "VCOLCV_WITH_ZERO"])
    require_children(grammar, "member_number", ["MEMBER_NUMBER"])
    require_children(grammar, "member_name", ["NAME"])
    require_children(grammar, "port_list", others=["PORT"])
    require_children(grammar, "reference_labels", others=["reference_label"])
    require_children(grammar, "reference_label", ["PORT"], PARTS, others=["ZR"])
    require_children(grammar, "reference_values", others=["NUMBER"])
    _require_columns(grammar)


def _require_sections(grammar: Grammar) -> None:
    others = [*_HEADINGS, "single_keyword", "collection_keyword", "member_name", "ROWS"]
    references = ["reference_labels"], ["reference_values"]
    require_children(grammar, "port_block", ["port_list"], *references, others=_HEADINGS)
    require_children(grammar, "member_block", ["member_number"], ["port_block"], others=others)
    require_children(grammar, "single_file", ["port_block"], ["columns"], others=others)
    others.append("member_block")
    require_children(grammar, "collection_file", ["member_columns"], others=others)


def _require_columns(grammar: Grammar) -> None:
    """The columns are decoded in bulk, by their positions and the names that the model gives."""
    for line, labels in (("columns", "DATA_LABELS"), ("member_columns", "MEMBER_DATA_LABELS")):
        require_children(grammar, line, ["FREQ"], others=[labels, "COVARIANCE_LABELS"])
        require_order(grammar, line, "FREQ", labels, "COVARIANCE_LABELS")
    require_order(grammar, "DATA_LABEL", "PARAMETER", "REAL")
    require_order(grammar, "MEMBER_DATA_LABEL", "INDEX", "_COLON", "PARAMETER", "REAL")
    for parameter in (
        Parameter.s(Port(2), Port(1)),
        Parameter("a", Port(1), "b", Port(2), Port(1)),
    ):
        if not grammar.pattern("PARAMETER").fullmatch(str(parameter)):
            raise GrammarError(f"PARAMETER in covariance.lark must allow the name {parameter}.")
