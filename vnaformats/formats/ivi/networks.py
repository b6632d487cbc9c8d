"""Checks the traces that hold network or VNA data."""

import re
from collections.abc import Iterator

from vnaformats.diagnostics import quoted
from vnaformats.formats.ivi import rules
from vnaformats.model.ivi import IviTrace
from vnaformats.model.ivi.network import beside, objection
from vnaformats.model.ivi.tree import Dataset, Group, every_node, joined
from vnaformats.parsing.hdf5.walker import Walker

_IMPEDANCE_NAME = re.compile(r"(?i)impedance|^(port)?[ _]?z[ _]?(0|r|ref)\d*$")
_OHMS = re.compile("(?i)(\\d{1,9}(?:[.,]\\d{1,9})?)[ -]?(?:ohm|\N{OHM SIGN})")


def check_network(walker: Walker, trace: IviTrace, path: str, data_group: Group) -> None:
    facts = beside(trace)
    if facts is None:
        is_network = _has_matrices(trace) and objection(trace) is None
        if is_network and (hint := next(_hints(trace, data_group), None)):
            message = f"{hint}, but a conversion to network data assumes 50 ohms"
            walker.report(rules.REFERENCE_HINT, message, path)
    elif facts.node.fault:
        trace.node.fault = facts.node.fault
    elif reason := objection(trace):
        trace.node.fault = f"the trace does not fit its ports: {reason}"
        walker.refuse(rules.NETWORK_MISFIT, trace.node.fault, path)
    elif facts.z_ref_assumed:
        message = "the reference impedance is only assumed; the true one is not known"
        walker.report(rules.ASSUMED_REFERENCE, message, path)


def _has_matrices(trace: IviTrace) -> bool:
    """Whether the trace may hold matrices. This is fast even with thousands of traces."""
    return len(sets := trace.dependent) == 1 and len(sets[0].shape) == 3


def _hints(trace: IviTrace, data_group: Group) -> Iterator[str]:
    """Yield the signs that another program's trace has a reference impedance other than 50 ohms."""
    for node in (data_group, *(node for _, node in every_node(trace.node))):
        values = {joined(node.path, name): value for name, value in node.attributes.items()}
        if isinstance(node, Dataset):
            values[node.path] = node.value
        for path, value in values.items():
            if value.text is not None:
                for match in _OHMS.finditer(value.text):
                    if float(match[1].replace(",", ".")) != 50:
                        yield f"{quoted(path)} mentions {quoted(match[0])}"
            elif _IMPEDANCE_NAME.search(path.rpartition("/")[2]) and (
                (array := value.array) is not None
                and array.dtype.kind in "iufc"
                and (array != 50).any()
            ):
                yield f"{quoted(path)} holds the impedance {array[array != 50].flat[0]:g}"
