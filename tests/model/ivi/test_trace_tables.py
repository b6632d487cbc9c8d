"""IVI traces as tables of named columns."""

from vnaformats.model.ivi import IviExplicit, IviTrace
from vnaformats.model.views.ivi import trace_table


def test_a_vector_that_is_stored_as_one_row_lies_along_its_independent_data():
    trace = IviTrace([IviExplicit([[5.0, 6.0, 7.0]])], [IviExplicit([10.0, 20.0, 30.0])])
    table = trace_table(trace, "trace", [])
    (axis,), (values,) = table.axes, table.columns
    assert (axis.values.tolist(), values.values.tolist()) == ([10, 20, 30], [5, 6, 7])
    assert axis.dims == values.dims


def test_all_values_are_valid_unless_the_file_lists_some():
    assert IviExplicit([1.0, 2.0]).valid.tolist() == [True, True]
    assert IviExplicit([1.0, 2.0], invalid=[[0]]).valid.tolist() == [False, True]
