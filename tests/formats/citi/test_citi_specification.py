"""The numbers of the worked examples in the CITIfile chapter and in METAS chapters 4 and 10."""

import math
from datetime import datetime

import numpy as np
import pytest

import vnaformats as vf
from tests.support import codes, written


def block(values):
    return "BEGIN\n" + "".join(f"{z.real:.5E},{z.imag:.5E}\n" for z in values) + "END\n"


def test_memory_has_no_frequencies_and_none_are_invented():
    values = [-1.31189e-3 - 1.4798e-3j, -3.67867e-3 - 0.67782e-3j, -3.4399e-3 + 0.58746e-3j]
    text = "CITIFILE A.01.00\n#NA VERSION HP8510B.05.00\nNAME MEMORY\n#NA REGISTER 1\n"
    text += "VAR FREQ MAG 3\nDATA S RI\n" + block(values)
    assert codes(text) == set()
    (package,) = vf.read(text.encode()).packages
    assert package.arrays["S"].tolist() == values
    assert package.variables[0].values is None
    assert package.device == [("NA", "VERSION", "HP8510B.05.00"), ("NA", "REGISTER", "1")]
    with pytest.raises(vf.ConversionError, match="does not state its frequencies"):
        package.to_network()
    package.variables[0].values = np.array([1.0, 2.0, 3.0])
    assert package.to_network().data.values.ravel().tolist() == values


@pytest.mark.parametrize(("start", "stop", "count"), [(1e9, 4e9, 10), (30e3, 6e9, 201)])
def test_segment_follows_the_formula_for_frequency_points(start, stop, count):
    text = f"CITIFILE A.01.00\nNAME DATA\nVAR FREQ MAG {count}\nDATA S[1,1] RI\n"
    text += f"SEG_LIST_BEGIN\nSEG {start:.0f} {stop:.0f} {count}\nSEG_LIST_END\n"
    frequency = (
        vf.read((text + block([0.086303 - 0.898651j] * count)).encode()).to_network().frequency
    )
    formula = [start + n * ((stop - start) / (count - 1)) for n in range(count)]
    np.testing.assert_allclose(frequency, formula, rtol=1e-15)
    assert (frequency[0], frequency[-1]) == (start, stop)


def test_cal_set_is_read_and_says_why_it_does_not_convert():
    terms = {
        "E[1]": [
            1.12134e-3 + 1.73103e-3j,
            4.23145e-3 - 5.36775e-3j,
            -0.56815e-3 + 5.3265e-3j,
            -1.85942e-3 - 4.07981e-3j,
        ],
        "E[2]": [
            2.03895e-2 - 0.82674e-2j,
            -4.21371e-2 - 0.24871e-2j,
            0.21038e-2 - 3.06778e-2j,
            1.20315e-2 + 5.99861e-2j,
        ],
        "E[3]": [
            4.45404e-1 + 4.31518e-1j,
            8.34777e-1 - 1.33056e-1j,
            -7.09137e-1 + 5.5841e-1j,
            4.84252e-1 - 8.07098e-1j,
        ],
    }
    text = "CITIFILE A.01.00\nNAME CAL_SET\nVAR FREQ MAG 4\n"
    text += "".join(f"DATA {name} RI\n" for name in terms)
    text += "#NA ARB_SEG 1000000000 1000000000 1\n#NA ARB_SEG 2000000000 3000000000 3\n"
    text += "VAR_LIST_BEGIN\n1000000000\n2000000000\n2500000000\n3000000000\nVAR_LIST_END\n"
    citi = vf.read((text + "".join(map(block, terms.values()))).encode(), strict=True)
    (package,) = citi.packages
    assert {name: values.tolist() for name, values in package.arrays.items()} == terms
    assert package.variables[0].values.tolist() == [1e9, 2e9, 2.5e9, 3e9]
    assert [keyword for _, keyword, _ in package.device] == ["ARB_SEG", "ARB_SEG"]
    with pytest.raises(vf.ConversionError, match="cal set's error terms"):
        written(citi, "sdatb")


def test_time_constant():
    text = b"CITIFILE A.01.01\nCONSTANT TIME\t1999\t02\t26\t17\t33\t53.25\n"
    assert vf.read(text).packages[0].time == datetime(1999, 2, 26, 17, 33, 53, 250000)


def test_table_of_derived_values():
    text = "CITIFILE A.01.00\nNAME DATA\nVAR FREQ MAG 3.0000\nDATA S[11] RI\n"
    text += "SEG_LIST_BEGIN\nSEG 1550000000 1570000000 3.0000\nSEG_LIST_END\n"
    text += "BEGIN\n4.43E-02,-4.52E-01\n-6.32E-02,-4.47E-01\n-1.66E-01,-4.38E-01\nEND\n"
    network = vf.read(text.encode(), strict=True).to_network()
    assert network.frequency.tolist() == [1.55e9, 1.56e9, 1.57e9]
    s = network.data.values.ravel()
    z = network.z_ref.values * (1 + s) / (1 - s)
    # The table was computed from more digits than the three that it prints for the parts.
    close = np.testing.assert_allclose
    close(20 * np.log10(abs(s)), [-6.8593, -6.9150, -6.5847], atol=0.01)
    close(np.angle(s, deg=True), [-84.4025, -98.0545, -110.7272], atol=0.07)
    close(z.real, [35.5204, 29.9477, 25.1562], atol=0.04)
    close(z.imag, [-40.4294, -33.5840, -28.2510], atol=0.04)
    close(abs(s), [0.4539, 0.4510, 0.4685], atol=0.0006)


# For each element and frequency: the variances of the two parts, then the printed U values.
ONE_PORT = {
    "U[1,1]": [
        (1.39e-6, 2.05e-6, 2.3579652245e-3, 2.8635642127e-3),
        (1.98e-6, 1.96e-6, 2.8142494559e-3, 2.8000000000e-3),
        (2.58e-6, 1.74e-6, 3.2124756808e-3, 2.6381811917e-3),
    ]
}
TWO_PORT = {
    "U[1,1]": [
        (8.00e-8, 7.86e-8, 5.6568542495e-4, 5.6071380159e-4),
        (8.14e-8, 7.97e-8, 5.7061365532e-4, 5.6462376854e-4),
        (1.46e-7, 1.45e-7, 7.6419847665e-4, 7.6157671523e-4),
    ],
    "U[2,1]": [
        (4.48e-8, 4.98e-8, 4.2332020977e-4, 4.4631815719e-4),
        (6.69e-8, 2.12e-8, 5.1730068626e-4, 2.9120439557e-4),
        (4.72e-8, 3.59e-8, 4.3451121965e-4, 3.7894590643e-4),
    ],
    "U[1,2]": [
        (4.50e-8, 5.00e-8, 4.2426406871e-4, 4.4721359550e-4),
        (6.74e-8, 2.15e-8, 5.1923019943e-4, 2.9325756597e-4),
        (4.72e-8, 3.59e-8, 4.3451121965e-4, 3.7894590643e-4),
    ],
    "U[2,2]": [
        (8.46e-8, 8.55e-8, 5.8172158289e-4, 5.8480766069e-4),
        (8.06e-8, 8.25e-8, 5.6780278266e-4, 5.7445626465e-4),
        (1.51e-7, 1.51e-7, 7.7717384603e-4, 7.7717423771e-4),
    ],
}


@pytest.mark.parametrize("example", [ONE_PORT, TWO_PORT], ids=["one-port", "two-port"])
def test_metas_variances_give_the_printed_u_values(example):
    ports = math.isqrt(len(example))
    table = np.array(list(example.values()))
    variance = table[..., :2].reshape(ports, ports, 3, 2).transpose(2, 1, 0, 3)
    covariance = [np.diag(point.ravel()) for point in variance]
    network = vf.NetworkData([1e9, 2e9, 3e9], np.zeros((3, ports, ports)), covariance=covariance)
    citi = vf.read(written(network, "citi")[0])
    arrays = citi.packages[0].arrays
    assert list(arrays) == [letter + name[1:] for name in example for letter in "SU"]
    got = np.array([arrays[name] for name in example]).view(float).reshape(-1, 3, 2)
    # A few printed U values of the two-port differ from twice the square root of the variance in
    # their seventh digit.
    np.testing.assert_allclose(got, table[..., 2:], rtol=1e-10 if ports == 1 else 1e-6)
    np.testing.assert_allclose(citi.to_network().data.std ** 2, variance, rtol=1e-15)


_WITH_LINE = "CITIFILE A.01.01\nNAME DATA\n{}\nVAR FREQ MAG 1\nDATA S RI\nBEGIN\n0.25,0.5\nEND\n"


@pytest.mark.parametrize("keyword", ["3DB_BANDWIDTH", "2.4GHZ_GAIN", "2X", "3D_MODEL"])
def test_an_unknown_keyword_may_start_with_a_digit(keyword):
    package = vf.read(_WITH_LINE.format(f"{keyword} 2.5E6").encode()).packages[0]
    assert (package.keywords, package.arrays["S"].tolist()) == ([(keyword, "2.5E6")], [0.25 + 0.5j])
    assert vf.read(written(package, "citi")[0]).packages[0].keywords == package.keywords


@pytest.mark.parametrize("row", ["3E6 2", "3D6 2", "3QE-3,1"])
def test_a_stray_row_is_not_taken_for_a_keyword(row):
    assert not vf.check(_WITH_LINE.format(row).encode()).ok


def test_seconds_may_have_an_exponent():
    content = _WITH_LINE.format("CONSTANT TIME 1999 02 26 17 33 4.7E1").encode()
    assert vf.check(content).diagnostics == ()
    assert vf.read(content).packages[0].time.second == 47
