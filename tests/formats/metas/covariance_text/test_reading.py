"""Reading, against the numbers of the specification's examples and files of scikit-rf."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import CORPUS, EXAMPLES, codes, named, needs_corpus, read_quietly, same_bits
from vnaformats.model.uncertainty.array import store_of

S2 = "S[1,1] S[2,1] S[1,2] S[2,2]"


def tabbed(*lines):
    return "".join("\t".join(line.split()) + "\r\n" for line in lines)


def pairs(names):
    return " ".join(name + part for name in names.split() for part in ("re", "im"))


def port_block(ports):
    references = pairs(" ".join(f"Zr[{port}]" for port in ports.split()))
    return "Ports", ports, references, "50.0 0.0 " * len(ports.split())


def single(ports, names, entries, *rows, keyword="SDATCV"):
    labels = " ".join(f"CV[{entry}]" for entry in entries.split())
    return tabbed(keyword, *port_block(ports), f"Freq {pairs(names)} {labels}", *rows)


def kit(keyword="SCOLCV", names="1:S[1,1] 2:S[1,1]"):
    members = [("Number", k, "Name", f"Standard_0{k}", *port_block("1"), "-----") for k in "12"]
    labels = " ".join(f"CV[{i},{j}]" for j in range(1, 5) for i in range(j, 5))
    row = """1.00E+09 -3.72E-03 5.39E-03 -3.90E-03 6.39E-03 8.00E-08 -1.32E-09 -2.13E-08 -4.74E-08
        7.86E-08 4.47E-08 -2.42E-08 8.46E-08 4.22E-11 8.55E-08"""
    return tabbed(keyword, "-----", *members[0], *members[1], f"Freq {pairs(names)} {labels}", row)


ONE_PORT = single(
    "1",
    "S[1,1]",
    "1,1 2,1 1,2 2,2",
    "1.00e+9 -9.16e-1 3.91e-1 1.39e-6 3.56e-7 3.56e-7 2.05e-6",
    "2.00e+9 -6.90e-1 7.17e-1 1.98e-6 2.47e-7 2.47e-7 1.96e-6",
    "3.00e+9 -3.55e-1 9.29e-1 2.58e-6 3.88e-7 3.88e-7 1.74e-6",
)
TWO_PORT = single(
    "1 2",
    S2,
    "1,1 2,1 2,2 3,3 4,3 3,4 4,4 5,5 6,5 5,6 6,6 7,7 8,7 7,8 8,8",
    """1.00e+9 -3.72e-3 5.39e-3 2.35e-1 -2.13e-1 2.35e-1 -2.14e-1 -3.90e-3 6.39e-3 8.00e-8 -1.32e-9
    7.86e-8 4.48e-8 2.69e-8 2.69e-8 4.98e-8 4.50e-8 2.70e-8 2.70e-8 5.00e-8 8.46e-8 4.22e-11
    4.22e-11 8.55e-8""",
    """2.00e+9 -4.99e-4 9.12e-3 3.05e-2 -3.15e-1 3.05e-2 -3.15e-1 1.82e-3 8.80e-3 8.14e-8 -5.05e-10
    7.97e-8 6.69e-8 4.46e-9 4.46e-9 2.12e-8 6.74e-8 4.38e-9 4.38e-9 2.15e-8 8.06e-8 9.99e-10
    9.99e-10 8.25e-8""",
    """3.00e+9 3.81e-3 1.16e-2 -1.89e-1 -2.54e-1 -1.89e-1 -2.54e-1 7.37e-3 7.74e-3 1.46e-7 6.52e-10
    1.45e-7 4.72e-8 -1.88e-8 -1.88e-8 3.59e-8 4.72e-8 -1.89e-8 -1.89e-8 3.59e-8 1.51e-7 -7.87e-10
    -7.87e-10 1.51e-7""",
)


def read(text):
    return vf.read(text.encode())


def test_one_port_example_gives_half_the_printed_u():
    data = read(ONE_PORT).data
    printed = [[2.3579652245, 2.8635642127], [2.8142494559, 2.8], [3.2124756808, 2.6381811917]]
    assert data.values.ravel().tolist() == [-0.916 + 0.391j, -0.69 + 0.717j, -0.355 + 0.929j]
    assert 2e3 * data.std[:, 0, 0] == pytest.approx(np.array(printed), rel=1e-10)
    assert codes(ONE_PORT) == set()


def test_two_port_example_gives_half_the_printed_u():
    network = read(TWO_PORT)
    printed = {
        (0, 0): [5.6568542495, 5.6071380159, 5.7061365532, 5.6462376854, 7.6419847665, 7.61576715],
        (1, 0): [4.2332020977, 4.4631815719, 5.1730068626, 2.9120439557, 4.3451121965, 3.78945906],
        (0, 1): [4.2426406871, 4.4721359550, 5.1923019943, 2.9325756597, 4.3451121965, 3.78945906],
        (1, 1): [5.8172158289, 5.8480766069, 5.6780278266, 5.7445626465, 7.7717384603, 7.77174238],
    }
    for (receiver, source), u in printed.items():
        assert 2e4 * network.data.std[:, receiver, source].ravel() == pytest.approx(u, rel=1e-6)
    assert network.data.values[0, 1, 0] == 0.235 - 0.213j
    matrix = network.covariance_per_frequency()[0]
    assert (matrix[0, 1], matrix[1, 0], matrix[4, 5]) == (-1.32e-9, -1.32e-9, 2.69e-8)
    assert np.count_nonzero(matrix) == 16


def test_index_eight_is_the_imaginary_part_of_s22():
    text = single("1 2", S2, "1,1 1,8 8,8", "1 1 2 3 4 5 6 7 8 4 -1 9")
    data = read(text).data
    assert vf.covariance(data[0, 0, 0], data[0, 1, 1])[0].tolist() == [4, 0, 0, -1]


def test_vna_example_with_a_source_outside_the_port_list():
    row = "1.00e+9 -9.16e-2 3.91e-2 1.39e-6 3.56e-7 2.05e-6"
    text = single("1", "a1/b1,2", "1,1 2,1 2,2", row, keyword="VDATCV")
    data = read(text)
    assert data.parameters == (vf.Parameter("a", vf.Port(1), "b", vf.Port(1), vf.Port(2)),)
    assert data.covariance_per_frequency().tolist() == [[[1.39e-6, 3.56e-7], [3.56e-7, 2.05e-6]]]
    assert codes(text) == {"MET009"}


@pytest.mark.parametrize("keyword", ["SCOLCV", "VCOLCV", "VC0LCV"])
def test_collection_example_correlates_its_standards(keyword):
    collection = read(kit(keyword))
    one, other = collection
    assert collection.names == ["Standard_01", "Standard_02"]
    assert other.data.values.item() == -3.90e-3 + 6.39e-3j
    between = vf.covariance(one.data, other.data)[:2, 2:]
    assert between.tolist() == [[-2.13e-8, -4.74e-8], [4.47e-8, -2.42e-8]]
    assert "_factorised" not in vars(store_of(one.data))


def test_indices_follow_the_columns_in_a_collection():
    one, other = read(kit(names="2:S[1,1] 1:S[1,1]"))
    assert other.data.values.item() == -3.72e-3 + 5.39e-3j
    assert one.covariance_per_frequency()[0, 0, 0] == 8.46e-8


def test_indices_follow_the_table_in_sdatcv():
    text = single("1 2", "S[1,1] S[1,2] S[2,1] S[2,2]", "3,3", "1 11 0 12 0 21 0 22 0 4")
    with pytest.warns(vf.ConformanceWarning, match="CV014"):
        data = read(text).data
    assert data.values.tolist() == [[[11, 12], [21, 22]]]
    assert data.std[0, :, :, 0].tolist() == [[0, 0], [2, 0]]


def test_labels_name_ports_in_any_order():
    text = single("2d 1s", "S[2d,2d] S[1,2D] S[2d,1] S[1,1]", "", "1 1 0 2 0 3 0 4 0")
    text = text.replace("Zr[2d]", "?").replace("Zr[1s]", "Zr[2d]").replace("?", "Zr[1]")
    network = read(text.replace("50.0", "75", 1))
    assert network.ports == (vf.Port(2, "d"), vf.Port(1))
    assert network.z_ref.values.tolist() == [50, 75]
    assert network.data.values.tolist() == [[[1, 3], [2, 4]]]


def as_csv(text, delimiter):
    def cell(field):
        return f'"{field}"' if delimiter in field else field

    rows = [[*line.split("\t"), "", ""] for line in text.splitlines()]
    return "".join(delimiter.join(map(cell, row)) + "\r\n" for row in rows)


def with_decimal_commas(text):
    return text.replace(".", ",")


SAVED = {
    "LF": (lambda t: t.replace("\r\n", "\n"), ""),
    "CR": (lambda t: t.replace("\r\n", "\r"), ""),
    "lower case": (str.lower, ""),
    "upper case": (str.upper, ""),
    "blank lines": (lambda t: "\n" + t.replace("\r\n", "\r\n\t \r\n"), ""),
    "comments": (lambda t: t.replace("\r\n", ' % 1 "a" 2\r\n%\r\n'), ""),
    "indented and padded": (lambda t: t.replace("\r\n", "\t\t\r\n  ").replace("\t", " \t "), ""),
    "typeset labels": (lambda t: t.replace("[", " [").replace(",", ", ").replace("]", "] "), ""),
    "UTF-16": (lambda t: t.encode("utf-16"), "TXT001"),
    "Ctrl-Z": (lambda t: t + "\x1a", "TXT002"),
    "title": (lambda t: "Ports of kit 7\r\n-----\r\n" + t, "CV003"),
    "spaces": (lambda t: t.replace("\t", "  "), "CV005"),
    "no-break spaces": (lambda t: t.replace("\t", "\xa0"), "CV005 TXT002"),
    "no last line end": (str.rstrip, "CV006"),
    "quoted": (lambda t: '"' + t.replace("\t", '"\t"').replace("\r\n", '"\r\n"')[:-1], "TXT003"),
    "decimal commas": (with_decimal_commas, "TXT012"),
    "CSV": (lambda t: as_csv(t, ","), "CV005"),
    "CSV without quotes": (lambda t: t.replace("\t", ","), "CV005"),
    "CSV with semicolons": (lambda t: as_csv(with_decimal_commas(t), ";"), "CV005 TXT012"),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*cv")), ids=lambda path: path.suffix)
def test_file_as_people_save_it_gives_the_clean_values(path, form):
    save, expected = SAVED[form]
    content = save(path.read_bytes().decode())
    assert codes(content) == set(expected.split())
    got, want = (
        list(one) if isinstance(one, vf.Collection) else [one]
        for one in (read_quietly(named(content, "")), vf.read(path))
    )
    for one, other in zip(got, want, strict=True):
        assert same_bits(one.frequency, other.frequency)
        assert same_bits(one.data.values, other.data.values)
        assert same_bits(one.z_ref.values, other.z_ref.values)
    assert same_bits(*(vf.covariance(*(one.data for one in side)) for side in (got, want)))


@pytest.mark.parametrize("name", ["Ports", "Freq", "-----", "12", 'Open "f" 3.5 mm', "SDATCV", ""])
def test_any_text_is_a_name(name):
    assert read(kit().replace("Standard_02", name)).names == ["Standard_01", name]


def test_comments_go_to_their_standard():
    text = "% top\n" + kit().replace("Standard_02", "Standard_02 % own") + "% end"
    assert [member.comments for member in read(text)] == [["top", "end"], ["own"]]


def test_missing_dividers_cost_nothing():
    text = kit().replace("-----\r\n", "")
    assert codes(text) == {"CV002"}
    assert len(read_quietly(text.encode())) == 2


def test_independent_faults_are_all_reported_at_their_places():
    text = ONE_PORT.replace("\t0.0", "").replace("1.39e-6", "-1.39e-6").replace("3.00e+9", "1.5e9")
    text = text.replace("2.47e-7", "2.48e-7", 1) + "4e9\t1\r\n"
    found = [(one.code, one.line, one.column) for one in vf.check(text.encode()).diagnostics]
    assert found == [
        ("CV010", 5, 1),
        ("CV031", 7, 26),
        ("CV030", 8, 42),
        ("CV022", 9, 1),
        ("CV021", 10, 5),
    ]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (ONE_PORT.replace("CV[1,1]", "CV[0,1]"), "CV015"),
        (ONE_PORT.replace("CV[1,1]", f"CV[{'9' * 400},1]"), "CV015"),
        (ONE_PORT.replace("CV[1,2]", "CV[1;2]"), "CV001"),
        (ONE_PORT.replace("CV[2,2]", "CV[1,1]"), "CV030"),
        (ONE_PORT.replace("3.56e-7", "nan", 1), "CV030"),
        (ONE_PORT.replace("3.91e-1", ""), "CV021"),
        (ONE_PORT.replace("Zr[1]", "Zr[2]"), "CV010"),
        (ONE_PORT.replace("Zr[1]im", "Zr[1]re"), "CV010"),
        (ONE_PORT.replace("\n1\r", "\n1:IIII\r"), "CV001"),
        (ONE_PORT.replace("S[1,1]", "b1,1"), "CV013"),
        (ONE_PORT.replace("Ports\r\n", ""), "CV001"),
        (ONE_PORT + ONE_PORT, "TXT014"),
        (TWO_PORT.replace("S[1,2]", "S[2,1]"), "CV013"),
        (kit(names="1:S[1,1] 3:S[1,1]"), "CV013"),
        (kit("VCOLCV", names="1:S[1,1] 1:b1,1"), "CV013"),
        (kit().replace("Number\r\n2", "Number\r\n1"), "CV007"),
    ],
    ids=lambda value: value[:6],
)
def test_doubtful_file_is_refused(text, code):
    with pytest.raises(vf.FormatError, match=code):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kit().replace("Number\r\n2", "Nummer\r\n2"), "expected 'Number', found 'Nummer'"),
        (kit().replace("Name\r\n", "", 1), "expected 'Name', found 'Standard_01'"),
        (ONE_PORT.replace("50.0\t0.0\r\n", ""), "expected the reference impedances, found 'Freq"),
    ],
    ids=["misspelt", "no heading", "no impedances"],
)
def test_one_wrong_header_line_is_one_fault(text, message):
    (found,) = vf.check(text.encode()).diagnostics
    assert found.message.startswith(message)


def test_named_format_must_match_the_keyword():
    with pytest.raises(vf.FormatError, match="expected 'VDATCV', found 'SDATCV'"):
        vf.read(ONE_PORT.encode(), format="vdatcv")


def test_halves_may_differ_by_rounding():
    assert codes(ONE_PORT.replace("3.56e-7", "3.5600000000000004e-7", 1)) == set()


def test_only_a_correlation_beyond_rounding_is_passed_on():
    rounded = single("1", "S[1,1]", "1,1 2,1 2,2", "1 0 0 1.00e-6 1.42e-6 2.00e-6")
    assert codes(rounded) == {"CV032"}
    read(rounded)  # a warning would fail the test
    for covariance in ("1.45e-6", "1.41501e-6"):
        with pytest.warns(vf.ConformanceWarning, match="CV032.*rounding cannot explain"):
            read(rounded.replace("1.42e-6", covariance))


def test_number_of_standards_is_limited():
    assert codes(kit(), limits=vf.Limits(members=1)) == {"GEN004"}


def test_files_that_differ_in_any_way_are_independent():
    texts = [ONE_PORT, ONE_PORT.replace("50.0", "75.0"), ONE_PORT.replace("3.91", "3.92")]
    texts += ["% serial 1\n" + ONE_PORT, ONE_PORT + "% serial 2\n"]
    ids = [read(text).data.inputs[0].id for text in [*texts, ONE_PORT.lower()]]
    assert len(set(ids)) == 5
    assert ids[0] == ids[-1]


@needs_corpus
@pytest.mark.parametrize("path", sorted(CORPUS.glob("sdatcv/*")), ids=lambda path: path.stem)
def test_scikit_rf_files_agree_with_a_plain_reading(path):
    table, network = np.loadtxt(path, skiprows=6), read_quietly(path)
    count = len(network.ports)
    width = 2 * count**2
    values = table[:, 1 : 1 + width].copy().view(complex).reshape(-1, count, count)
    order = np.arange(width).reshape(count, count, 2).swapaxes(0, 1).ravel()
    matrices = table[:, 1 + width :].reshape(-1, width, width)[:, order][:, :, order]
    assert np.array_equal(network.data.values, values.swapaxes(1, 2))
    assert np.array_equal(network.covariance_per_frequency(), matrices, equal_nan=True)
    assert codes(path.read_bytes()) == ({"TXT013"} if np.isnan(table).any() else set())


def test_covariance_stays_with_its_column_under_an_unsorted_port_list():
    text = single("1 2", S2, "1,1 3,3", "1 11 0 21 0 12 0 22 0 4 9").replace("1\t2", "2\t1", 1)
    with pytest.warns(vf.ConformanceWarning, match="CV011.*read as names"):
        data = read(text).data
    assert data.values.tolist() == [[[22, 21], [12, 11]]]
    assert data.std[0, :, :, 0].tolist() == [[0, 3], [0, 2]]


def test_columns_in_the_order_of_an_unsorted_port_list_conform():
    text = single("2 1", "S[2,2] S[1,2] S[2,1] S[1,1]", "1,1", "1 22 0 12 0 21 0 11 0 4")
    assert not codes(text)
    assert read(text).data.std[0, :, :, 0].tolist() == [[2, 0], [0, 0]]


@pytest.mark.parametrize("headers", range(2, 8))
def test_repeated_headers_are_refused_although_they_resemble_a_collection(headers):
    header = tabbed("SDATCV", *port_block("1"))
    content = header * headers + tabbed("Freq " + pairs("1:S[1,1]"), "1e9 0.5 0.25")
    with pytest.raises(vf.FormatError):
        vf.read(content.encode(), format="sdatcv")


@pytest.mark.parametrize("character", "\x1c\x1d\x1e\x1f\x85\u2028")
def test_a_line_of_unusual_white_space_among_the_data_is_reported(character):
    head = tabbed("SDATCV", *port_block("1"), "Freq " + pairs("S[1,1]"), "1e9 0.5 0.25")
    content = head + character * 3 + "\r\n" + tabbed("2e9 0.5 0.25")
    assert not vf.check(content.encode()).ok
