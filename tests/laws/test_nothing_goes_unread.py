"""Law 1: if a number of a file is changed, the model changes, or `read` warns or refuses."""

import io
import warnings
import zipfile

import numpy as np
import pytest

import vnaformats as vf
from tests.laws.changed_files import CONTAINERS, READABLE, File, files_of, with_a_number_changed


def outcome(file):
    """Everything that a caller of `read` gets to know."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            model = vf.read(file.opened())
        except vf.FormatError as error:
            return str(error)
    return _plain(model), [str(one.message) for one in caught]


def _plain(value):
    if isinstance(value, np.ndarray | np.generic | float):
        array = np.asarray(value)
        return array.tolist() if array.dtype.hasobject else (array.shape, array.tobytes())
    if isinstance(value, dict):
        return _plain(list(value.items()))
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if type(value).__module__.startswith("vnaformats"):
        return _plain(value.__getstate__())
    return value


def unnoticed(files):
    seen = set()
    for file in files:
        before = outcome(file)
        assert outcome(file) == before, "equal files must compare as equal, or nothing is shown"
        for changed in with_a_number_changed(file, seen):
            if outcome(changed) == before:
                yield f"{changed.name}: {changed.change}"


@pytest.mark.parametrize("format", [name for name in READABLE if name not in CONTAINERS])
def test_no_number_can_change_unnoticed(format):
    found = list(unnoticed(files := files_of(format)))
    assert files
    # The first line of a Qucs dataset has the version of the program, which is only a label.
    assert [one for one in found if "<Qucs Dataset" not in one] == []


@pytest.mark.parametrize(
    "lines",
    [
        ['VARIABLE "Vg" 1', 'VARIABLE "Vg" 2'],
        ['UNIT "Vg" "V"'],
        ["PORTS 5"],
        ["WAVES power", "WAVES pseudo"],
        ["UNMEASURED S[2,1]"],
        ['MEMBER "a"', 'MEMBER "b"'],
    ],
    ids=" ".join,
)
def test_a_citi_setting_without_effect_is_named(lines):
    own = "".join(f"#VNAFORMATS {line}\n" for line in lines)
    rest = (
        "VAR FREQ MAG 1\nDATA S[1,1] RI\nVAR_LIST_BEGIN\n1e9\nVAR_LIST_END\nBEGIN\n0.1,0.2\nEND\n"
    )
    _, (message,) = outcome(File("a.cti", f"CITIFILE A.01.01\nNAME DATA\n{own}{rest}".encode()))
    assert f"CIT050: the line{'s' * ('MEMBER' in own)} '#VNAFORMATS {lines[0]}'" in message


def test_what_is_unread_inside_a_container_is_named():
    """The bytes of a container itself, such as its dates and pages, are no data."""
    content = "BEGIN SP\n% freq S11(complex) PortZ[1] gain\n1e9 0.1 0.2 50 7\nEND\n"
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("amplifier.mdf", content)
    with pytest.warns(vf.ConformanceWarning, match="amplifier.mdf.*'gain' is not read"):
        vf.read(File("kit.zip", stream.getvalue()).opened())
