"""Tables with several data sets, and columns that the user names."""

import io
import re
import zipfile

import pytest

import vnaformats as vf
from tests.support import read_quietly, run, written

ROWS = [(w, lot, f) for w in (4.5, -2.0) for lot in ("A 1", "B") for f in (1, 2, 3)]


def read(text, **options):
    return read_quietly(text.encode(), **options)


def values(collection):
    return [one.data.values.ravel().tolist() for one in collection]


@pytest.mark.parametrize(
    "rows", [ROWS, ROWS[::-1], sorted(ROWS, key=lambda row: row[2])], ids=["up", "down", "mixed"]
)
def test_columns_of_swept_variables(rows):
    lines = [f"{w},{f},{w},{f + len(lot)},{lot},23.{k}\n" for k, (w, lot, f) in enumerate(rows)]
    sweep = read("".join(["w [mm],Freq [Hz],re(S(1,1)),im(S(1,1)),lot,T\n", *lines]))
    assert (len(sweep), list(sweep.variables), sweep.variable_units) == (
        4,
        ["w", "lot"],
        {"w": "mm"},
    )
    (member,) = sweep.where(w=-2, lot="A 1")
    assert sorted(zip(member.frequency, member.s.ravel(), strict=True)) == [
        (f, complex(-2, f + 3)) for f in (1, 2, 3)
    ]


def test_a_column_that_changes_within_a_sweep_is_no_variable():
    network = read("T,Freq (Hz),S11\n23,1,1j\n23,2,2j\n24,3,3j\n24,4,4j\n")
    assert network.frequency.tolist() == [1, 2, 3, 4]


def test_variables_in_headings_with_frequencies_that_were_not_solved():
    names = [
        f"\"{p}(S(1,1)) [] - h='1mm' w='{w}'\"" for p in ("re", "im") for w in ("2mm", "500um")
    ]
    sweep = read(",".join(["Freq [Hz]", *names]) + "\n1,1,2,3,4\n2,5,,7,\n")
    assert (sweep.variables, sweep.variable_units) == ({"w": [2, 0.5]}, {"w": "mm"})
    assert values(sweep) == [[1 + 3j, 5 + 7j], [2 + 4j]]
    assert sweep[0].comments == ["h = 1 mm"]


def test_variables_above_each_table():
    table = '#Parameters = {{a=4; b={0}}}\n#"Frequency / Hz"\t"S1,1 [Re]"\t"S1,1 [Im]"\n1\t{0}\t7\n'
    sweep = read(table.format(2) + table.format(3))
    assert (sweep.names, sweep.variables) == (["b=2", "b=3"], {"b": [2, 3]})
    steps = "Step Information: R=1k (Run: 1/2)\n1\t0.5,1\n"
    steps += "Step Information: R=2k (Run: 2/2)\n1\t0.25,2\n"
    assert values(read("Freq.\tS11(v1)\n" + steps)) == [[0.5 + 1j], [0.25 + 2j]]


def test_the_sweeps_of_one_package_get_names_of_their_own():
    sweep = read("package,Vb (V),FREQ (Hz),S11\nSP,1,5,1j\nSP,1,6,2j\nSP,2,5,3j\nSP,2,6,4j\n")
    assert (sweep.names, sweep.variables) == (["SP, Vb=1 V", "SP, Vb=2 V"], {"Vb": [1, 2]})


def test_variables_survive_the_export():
    members = [(name, vf.NetworkData([1, 2], [[[k]], [[1j]]])) for k, name in enumerate("abc")]
    variables = {"f": [1.5, None, -2.0], "S11": ["x, y", "z", None], "Vg": [3.0, 3.0, 3.0]}
    before = vf.Collection(members, variables=variables, variable_units={"f": "GHz", "Vg": "V"})
    after = read_quietly(written(before, "csv")[0])
    assert (after.names, after.variables) == (before.names, variables)
    assert (after.variable_units, values(after)) == (before.variable_units, values(before))


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("S11 re,S11 im,S11 re,S11 im", ["trace 1", "trace 2"]),
        ("re:Trc1_S11,im:Trc1_S11,re:Trc2_S11,im:Trc2_S11", ["trace 1", "trace 2"]),
        ("s11_meas_re,s11_meas_im,s11_sim_re,s11_sim_im", ["meas", "sim"]),
    ],
)
def test_a_second_trace_is_a_further_member(headings, names):
    both = read(f"Freq (Hz),{headings}\n1,2,3,4,5\n")
    assert (both.names, values(both)) == (names, [[2 + 3j], [4 + 5j]])


def test_a_trace_with_its_own_frequencies_may_be_shorter():
    headings = "Freq (Hz),S11,Freq (kHz),S21\n"
    both = read(headings + "1,1j,5,2j\n,,6,3j\n")
    assert [one.frequency.tolist() for one in both] == [[1], [5000, 6000]]
    assert read(headings + "5000,1j,5,2j\n").data.values.tolist() == [[1j, 2j]]


NAMES = ["freq (GHz)", None, "S11 re", "S11 im"]
OPTION = "freq (GHz);;S11 re;S11 im"
BARE = "2,77,0.5,0.25\n3,78,0.125,0.75\n"


@pytest.mark.parametrize("above", ["", "x,y,a,b\n", "Run\n7\nf (Hz),T,S21 dB,S21 deg\n", "! x\n"])
@pytest.mark.parametrize("separator", ", \t")
@pytest.mark.parametrize("columns", [NAMES, OPTION])
def test_the_user_names_the_columns(above, separator, columns):
    network = vf.read(
        (above + BARE).replace(",", separator).encode(), columns=columns, assume="R 50"
    )
    assert network.frequency.tolist() == [2e9, 3e9]
    assert network.s.ravel().tolist() == [0.5 + 0.25j, 0.125 + 0.75j]


def test_wrong_names_are_explained():
    with pytest.raises(vf.FormatError, match="3 names, but this row has 4 cells"):
        read(BARE, columns=["f", "S11 re", "S11 im"])
    with pytest.raises(ValueError, match="'rael S11' as unknown"):
        read(BARE, columns=["f", None, None, "rael S11"])
    with pytest.raises(TypeError, match="list of names"):
        read(BARE, columns=[0, 2, 3])
    with pytest.warns(vf.ConformanceWarning, match="--columns .* has no effect"):
        vf.read(b"# Hz S RI R 50\n1 0.5 0.25\n", columns=NAMES)


@pytest.mark.parametrize(
    "headings",
    [
        "",
        "x,a,b\n",
        "Freq (MHz),Real,Imag\n",
        "Freq (Hz),S21 mag,S21 phase\n",
        "Frequency, Formatted Data, Formatted Data\n",
        "Stim,S21 re,S21 im\n",
    ],
)
@pytest.mark.parametrize("format", [None, "csv"])
def test_the_names_that_a_refusal_suggests_can_be_used(headings, format):
    text = headings + "1,0.5,0.25\n2,0.25,0.5\n"
    with pytest.raises(vf.FormatError) as refusal:
        read(text, format=format)
    assert ("were understood" in str(refusal.value)) == bool(headings)
    names = re.search(r'--columns "(.*?)"', str(refusal.value))[1]
    assert read(text, columns=names).data.values.size == 2


def test_names_reach_folders_workers_and_containers(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "log.csv").write_text(BARE)
    (folder / "other.csv").write_text("1,2\n3,4\n")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("log.txt", BARE)
    assert read_quietly(packed.getvalue(), columns=NAMES)[0].frequency.tolist() == [2e9, 3e9]
    assert [one.ok for one in vf.check_many(folder, columns=NAMES)] == [True]
    vf.convert_many(folder, tmp_path / "out", format="touchstone", columns=NAMES)
    assert read_quietly(tmp_path / "out" / "log.s1p").s.ravel().tolist() == [
        0.5 + 0.25j,
        0.125 + 0.75j,
    ]
    for command in (
        ["check", "--jobs", "2"],
        ["check", "--diff"],
        ["info"],
        ["explain"],
        ["table"],
    ):
        assert run(*command, folder / "log.csv", "--columns", OPTION).exit_code == 0
    assert (
        run("convert", folder / "log.csv", tmp_path / "a.s1p", "--columns", OPTION).exit_code == 0
    )


@pytest.mark.parametrize("by_parameter", [True, False])
def test_rows_that_name_their_parameter(by_parameter):
    points = [(v, f, p) for v in (-1, 2) for f in (1, 3) for p in (21, 11, 22, 12)]
    points.sort(key=lambda point: point[2] if by_parameter else 0)
    text = "Vg (V),f (GHz),name,re,im\n"
    text += "".join(f"{v},{f},S{p},{p / 100},{v * f}\n" for v, f, p in points)
    for columns in (None, "Vg (V);f (GHz);which;re;im"):
        sweep = read(text, columns=columns)
        assert sweep.variables == {"Vg": [-1, 2]}
        assert sweep[1].s[1].tolist() == [[0.11 + 6j, 0.12 + 6j], [0.21 + 6j, 0.22 + 6j]]
    with pytest.raises(vf.FormatError, match="'VSWR' is not the name of a parameter"):
        read(text + "2,3,VSWR,1.5,0\n")


def test_named_rows_with_other_frequencies_are_another_member():
    found = read("f (Hz),name,re,im\n1,S11,1,2\n1,S21,3,4\n2,S11,5,6\n")
    assert [one.data.values.ravel().tolist() for _, one in found.items()] == [
        [1 + 2j, 5 + 6j],
        [3 + 4j],
    ]


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("Freq (GHz),S21 foo,S21 bar", "freq (GHz);S21 ?;S21 ?"),
        ("Freq (GHz),S11 R (Ohm),S11 X (Ohm)", "freq (GHz);S11 ?;S11 ?"),
        ("Freq (GHz),Loss (dB),Turn (deg)", "freq (GHz);?;?"),
        ("Freq (rad/s),S21 re,S21 im", "freq (?);S21 re;S21 im"),
        ("Freq (GHz),S21", "freq (GHz);S21 ?;S21 ?"),
    ],
)
def test_the_suggested_names_leave_open_what_a_guess_could_contradict(headings, names):
    text = f"{headings}\n1,0.5,20\n2,0.4,30\n"
    with pytest.raises(vf.FormatError, match=re.escape(f'--columns "{names}"')):
        read(text, format="csv")
    with pytest.raises(ValueError, match="replace the"):
        read(text, columns=names)


def test_decibels_are_suggested_for_a_negative_magnitude():
    with pytest.raises(vf.FormatError, match=re.escape('"freq (Hz);S21 dB;S21 deg"')):
        read("f (Hz),S21 mag,S21 deg\n1,-20,90\n")
