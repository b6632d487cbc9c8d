"""Frequency units and number formats, as the text formats define them."""

import numpy as np
from hypothesis import strategies as st

import vnaformats as vf
from tests.support import named

UNITS = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
units = st.sampled_from(list(UNITS))
number_formats = st.sampled_from(["DB", "MA", "RI"])


def pairs_of(values, number_format):
    """The two numbers of each complex value, along a new last axis."""
    if number_format == "RI":
        return np.stack([np.real(values), np.imag(values)], -1)
    size = 20 * np.log10(abs(values)) if number_format == "DB" else abs(values)
    return np.stack([size, np.angle(values, deg=True)], -1)


def values_of(pairs, number_format):
    first, second = np.moveaxis(pairs, -1, 0)
    if number_format == "RI":
        return first + 1j * second
    return (10 ** (first / 20) if number_format == "DB" else first) * np.exp(
        1j * np.deg2rad(second)
    )


def line_of(*numbers, separator=" "):
    return separator.join(repr(float(one)) for some in numbers for one in np.ravel(some))


def text_of(lines):
    return "".join(f"{line}\n" for line in lines).encode()


def fixed(content, name, **options):
    return vf.fix(named(content, name), dry_run=True, **options).content or content


def normalisation(kind, resistances):
    """What Touchstone 1 divides a matrix by."""
    powers = {"S": 0, "Z": 0.5, "Y": -0.5, "H": [0.5, -0.5], "G": [-0.5, 0.5]}[kind]
    scale = np.power(resistances, powers)
    return np.outer(scale, scale)


def noise_numbers(noise, resistance):
    """The rows of a noise table, with the optimum reflection referred to `resistance`."""
    source = noise.z_ref * (1 + noise.gamma_opt) / (1 - noise.gamma_opt)
    gamma = (source - resistance) / (source + resistance)
    return np.column_stack([noise.frequency, noise.nf_min, pairs_of(gamma, "MA"), noise.rn])
