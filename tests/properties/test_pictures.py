"""The lines of a picture have the numbers of the model. Drawing is slow, so there are few."""

import numpy as np
from hypothesis import given, settings

from tests.properties.circuits import assert_close
from tests.properties.numbers_as_text import noise_numbers
from tests.strategies import collections


@settings(max_examples=2)
@given(collections(having=["noise"], among=[], size=2))
def test_the_noise_of_several_amplifiers_is_drawn_at_one_reference(amplifiers):
    panels = {axes.get_ylabel(): axes for axes in amplifiers.plot().axes}
    gamma = "\N{GREEK CAPITAL LETTER GAMMA}opt"
    labels = ["NFmin (dB)", f"|{gamma}|", f"Angle of {gamma} (\N{DEGREE SIGN})", "Rn (ohm)"]
    for number, amplifier in enumerate(amplifiers):
        frequency, *columns = noise_numbers(amplifier.noise, amplifiers[0].noise.z_ref).T
        for label, column in zip(labels, columns, strict=True):
            x, y = panels[label].lines[number].get_data()
            assert_close(y, column)
            assert_close(np.divide(x, x[0]), frequency / frequency[0])
