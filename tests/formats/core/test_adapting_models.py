"""How saving adapts a model to what a format takes."""

import json

import numpy as np
import pytest

import vnaformats as vf
from tests.support import random_network, written


def test_nested_collections_are_flattened_with_names_that_stay_apart():
    load = random_network(1)
    nested = {
        "kit": vf.Collection({"open": load, "short": load}),
        "one": vf.Collection({"a": load}),
    }
    content, _ = written(vf.Collection(nested), "scolb")
    assert list(vf.read(content).names) == ["kit open", "kit short", "one"]


def test_a_conversion_is_undefined_for_a_zero_divisor_and_not_for_a_zero_offset():
    def converted(*terms):
        maps = vf.FrequencyConversion(*[vf.FrequencyMap(*terms)] * 3)
        return random_network(1, conversions=[maps])

    assert written(converted(2, 1, 0), "sdatb")[0]
    with pytest.raises(vf.ConversionError, match="undefined"):
        written(converted(2, 0, 1e6), "sdatb")


@pytest.mark.parametrize("data", [random_network(), random_network().to_vna_data()], ids=repr)
def test_a_tester_log_takes_no_sweep(data):
    with pytest.raises(vf.ConversionError, match="a4m"):
        written(data, "a4m")


def test_each_number_that_is_not_finite_keeps_its_spelling():
    values = np.array([np.nan, np.inf, -np.inf], complex)
    content, _ = written(vf.NetworkData([1, 2, 3], values), "json", force=True)
    text = json.dumps(json.loads(content))
    assert text.index('"NaN"') < text.index('"Infinity"') < text.index('"-Infinity"')
