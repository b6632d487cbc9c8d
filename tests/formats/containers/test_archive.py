"""scolb, vcolb and ZIP, against archives that Python's zipfile writes and reads."""

import gzip
import io
import stat
import struct
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.support import codes, named, random_network, read_quietly, run, same_bits, written
from vnaformats.formats.containers.attachment import is_without_data
from vnaformats.formats.containers.editing import require_members_kept
from vnaformats.formats.containers.samples import DATA, DCC, example_pdf, example_zip
from vnaformats.formats.metas.rules import example_sdatb

TOUCHSTONE = b"# GHz S RI R 50\n1 0.25 -0.5\n"


def entries(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_zip(*files, name="a.zip", **options):
    return vf.read(named(example_zip(*files), name), **options)


def correlated_pair():
    """Two one-ports whose real parts have the stated correlation 0.5."""
    covariance = 1e-6 * np.array([[4, 0, 1, 0], [0, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 1]])
    both = vf.UncertainArray(np.array([[0.5 + 0j, 0.25j]]), covariance=covariance[None])
    return [vf.NetworkData([1e9], both[:, k].reshape(1, 1, 1)) for k in range(2)], covariance


def test_scolb_members_are_named_by_stem_in_archive_order():
    files = ("Short.v2.sdatb", example_sdatb(value=-1)), ("kit/Open.SDATB", example_sdatb(value=1))
    kit = read_zip(*files, name="kit.scolb")
    assert kit.names == ["Short.v2", "Open"]
    assert [member.data.values.item() for member in kit] == [-1, 1]


def test_zip_members_keep_their_file_names_and_other_files_are_passed_over():
    files = [
        ("readme.md", b"# S parameters\n\nof the kit\n"),
        ("numbers.txt", b"1 2 3\n"),
        ("empty", b""),
        ("run/", b""),
        ("run/a.s1p", TOUCHSTONE),
        ("__MACOSX/run/._a.s1p", b"\x00\x05\x16\x07\x00\x02"),
        ("sheet.xlsx", example_zip(("xl/workbook.xml", b"<workbook/>"))),
        ("b.sdatb", DATA),
    ]
    assert codes(example_zip(*files), "a.zip") == set()
    data = read_zip(*files)
    assert data.names == ["run/a.s1p", "b.sdatb"]
    assert data[0].data.values.item() == 0.25 - 0.5j


@pytest.mark.parametrize("name", ["data.txt", "data", "", "DATA.S1P", "data.s1p.gz"])
def test_data_is_found_under_any_extension(name):
    content = gzip.compress(TOUCHSTONE) if name.endswith(".gz") else TOUCHSTONE
    assert read_zip((name or " ", content))[0].data.values.item() == 0.25 - 0.5j


def test_faults_name_the_member_through_every_container():
    inner = example_zip(("bad.s1p", TOUCHSTONE.replace(b"0.25", b"0.2S")))
    source = example_zip(("kit.zip", inner), ("cut.sdatb", DATA[:-3]))
    lines = str(vf.check(named(source, "all.zip"))).splitlines()
    assert lines[0].startswith("all.zip!cut.sdatb: byte ")
    assert lines[1].startswith("all.zip!kit.zip!bad.s1p:2:")
    with pytest.raises(vf.FormatError, match=r"all\.zip!kit\.zip!bad\.s1p"):
        vf.read(named(source, "all.zip"))


def test_containers_inside_are_members_unless_they_cannot_be_opened():
    files = ("c.pdf", example_pdf()), ("c.xml", DCC.encode()), ("manual.pdf", example_pdf()[:99])
    with pytest.warns(vf.ConformanceWarning, match="manual.pdf"):
        data = read_zip(*files)
    assert data.names == ["c.pdf", "c.xml"]
    assert [inner.names for inner in data] == [["load.sdatb"]] * 2


def test_utf8_name_without_its_flag_is_read_and_kept():
    content = example_zip(("Dxxmpfer.sdatb", DATA)).replace(b"Dxxm", "Däm".encode())
    assert vf.read(content, format="zip").names == ["Dämpfer.sdatb"]
    extended, _ = written(random_network(), "zip", into=content)
    assert vf.read(extended, format="zip").names == ["Dämpfer.sdatb", "data.sdatb"]


def test_link_is_not_taken_for_content():
    link, stream = zipfile.ZipInfo("a.s1p"), io.BytesIO()
    link.create_system, link.external_attr = 3, stat.S_IFLNK << 16
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(link, "b.s1p")
    assert codes(stream.getvalue(), "a.zip") == {"BOX005"}


def test_cut_archive_is_not_read_as_the_archive_stored_in_it():
    inner = example_zip()
    outer = example_zip(("first.zip", inner), ("second.sdatb", DATA))
    assert codes(outer[: outer.index(inner) + len(inner)], "a.zip") == {"BOX020"}


def test_every_cut_is_refused_and_no_changed_byte_changes_the_data():
    whole = example_zip(("a.sdatb", DATA), ("b.sdatb", example_sdatb(value=0.75)))
    for position in range(len(whole)):
        with pytest.raises(vf.FormatError):
            vf.read(whole[:position], format="scolb")
        for mask in (0x01, 0x80):
            changed = bytearray(whole)
            changed[position] ^= mask
            try:
                kit = vf.read(changed, format="scolb")
            except vf.FormatError:
                continue
            assert kit.names == ["a", "b"]
            assert [member.data.values.item() for member in kit] == [0.5, 0.75]


@pytest.mark.parametrize(
    ("format", "member"), [("scolb", "sdatb"), ("vcolb", "vdatb"), ("zip", "sdatb")]
)
def test_written_archive_holds_the_members_files_and_is_detected(format, member):
    network = random_network(inputs=3)
    content, dropped = written(vf.Collection({"thru": network}), format)
    assert entries(content) == {f"thru.{member}": written(network, member)[0]}
    assert dropped == []
    assert vf.detect(content) == format
    assert written(vf.read(content), format)[0] == content


def test_nothing_of_the_time_or_the_system_is_written():
    content, _ = written(random_network(), "zip")
    (entry,) = zipfile.ZipFile(io.BytesIO(content)).infolist()
    assert (entry.date_time, entry.create_system) == ((1980, 1, 1, 0, 0, 0), 3)


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_version_is_that_of_the_members_and_survives_rewriting(version):
    content, _ = written(random_network(), "scolb", version=version)
    assert vf.read(entries(content)["data.sdatb"]).origin.version == version
    assert written(vf.read(content), "scolb")[0] == content


@pytest.mark.parametrize("format", ["scolb", "vcolb", "zip"])
def test_correlation_between_members_survives(format):
    members, covariance = correlated_pair()
    content, dropped = written(vf.Collection(zip("ab", members, strict=True)), format)
    first, second = vf.read(content)
    np.testing.assert_allclose(vf.covariance(first.data, second.data), covariance, atol=1e-18)
    assert dropped == []


def test_correlation_between_text_members_is_reported_lost():
    members, _ = correlated_pair()
    data = vf.Collection(zip(["a.sdatcv", "b.sdatcv"], members, strict=True))
    assert written(data, "zip")[1] == ["correlation between members"]


def test_extension_chooses_the_format_and_its_losses_are_reported():
    content, dropped = written(vf.Collection({"a.s2p": random_network(inputs=2)}), "zip")
    assert vf.detect(entries(content)["a.s2p"]) == "touchstone"
    assert dropped == ["uncertainty"]


def test_member_without_extension_gets_a_format_that_loses_nothing():
    plain = random_network()
    data = {
        "remarks": plain.replace(comments=["warm"]),
        "waves": plain.to_vna_data(),
        "v1.2": plain,
    }
    content, dropped = written(vf.Collection(data), "zip")
    assert list(entries(content)) == ["remarks.s2p", "waves.vdatb", "v1.2.sdatb"]
    assert dropped == []


def test_meaning_is_not_changed_in_a_member_unless_forced():
    data = vf.Collection({"a.s2p": random_network(z_ref=[50, 50 + 5j])})
    with pytest.raises(vf.ConversionError, match="reference impedance"):
        written(data, "zip")
    assert any("forced" in loss for loss in written(data, "zip", force=True)[1])


def test_file_names_become_stems_in_a_scolb():
    content, _ = written(read_zip(("run/a.s1p", TOUCHSTONE), ("b.sdatb", DATA)), "scolb")
    assert list(entries(content)) == ["a.sdatb", "b.sdatb"]


@pytest.mark.parametrize("format", ["scolb", "zip"])
@given(names=st.lists(st.text("aA./\\: \0é") | st.text(), min_size=1, max_size=4))
def test_any_names_give_a_sound_archive_and_changes_are_reported(format, names):
    members = [random_network(1, 1, seed=seed) for seed in range(len(names))]
    content, dropped = written(vf.Collection(zip(names, members, strict=True)), format)
    assert codes(content) == set()
    back = read_quietly(content)
    for got, want in zip(back, members, strict=True):
        assert same_bits(got.data.values, want.data.values)
    assert dropped or [name.removesuffix(".sdatb") for name in back.names] == names


def test_into_keeps_what_the_archive_has():
    start = example_zip(("readme.txt", b"hello"))
    content, _ = written(vf.Collection({"a": random_network()}), "zip", into=start)
    assert list(entries(content)) == ["readme.txt", "a.sdatb"]
    with pytest.raises(ValueError, match="into= is pdf"):
        written(random_network(), "zip", into=example_pdf())


def test_a_point_in_a_member_name_is_no_extension():
    files = [(name, example_sdatb()) for name in ("Load 2.4", "Load 2.9")]
    kit = read_quietly(named(example_zip(*files), "kit.scolb"))
    assert kit.names == ["Load 2.4", "Load 2.9"]


@pytest.mark.parametrize("twin_format", ["sdatb", "sdatcv"])
def test_zip_keeps_the_correlation_of_a_stated_covariance_with_its_offspring(twin_format):
    stated = vf.read(written(random_network(inputs=9), "sdatcv")[0])
    twin = vf.read(written(stated, twin_format)[0])
    part = vf.NetworkData(twin.frequency, twin.data[:, :1, :1])
    content, dropped = written(vf.Collection({"whole": stated, "part": part}), "zip")
    whole, part = vf.read(content)
    variance = stated.data.std[0, 0, 0, 0] ** 2
    assert not dropped
    assert vf.covariance(whole.data[0, 0, 0], part.data[0])[0, 2] == pytest.approx(variance, 1e-9)


def legacy_zip(stored_name, extra=b""):
    """An archive whose name is in a code page, which zipfile itself cannot write."""
    entry, stream = zipfile.ZipInfo("Q" * len(stored_name)), io.BytesIO()
    entry.extra = extra
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(entry, TOUCHSTONE)
    return stream.getvalue().replace(entry.filename.encode(), stored_name)


def unicode_path(name, stored_name):
    field = b"\1" + struct.pack("<I", zlib.crc32(stored_name)) + name.encode()
    return b"UT\1\0\0" + struct.pack("<HH", 0x7075, len(field)) + field


def test_unicode_path_field_gives_the_name_unless_it_is_stale():
    name, stored = "Фильтр.s1p", "Фильтр.s1p".encode("cp866")
    assert vf.read(legacy_zip(stored, unicode_path(name, stored))).names == [name]
    assert vf.read(legacy_zip(b"new.s1p", unicode_path(name, stored))).names == ["new.s1p"]


@pytest.mark.parametrize("stored", ["Фильтр.s1p".encode("cp866"), "é.s1p".encode(), b"a\\b.s1p"])
def test_adding_files_keeps_the_bytes_of_the_old_names(stored):
    start = legacy_zip(stored)
    content, _ = written(vf.Collection({"a": random_network()}), "zip", into=start)
    assert content.count(stored) == 2
    assert vf.read(content).names == [*vf.read(start).names, "a.sdatb"]


@pytest.mark.parametrize("container", ["kit.zip", "kit.scolb"])
def test_member_from_a_newer_vna_tools_is_named(container):
    content = example_zip(("load.sdatb", DATA), ("LNA.SNDATB", b"\x07%SNDATA"))
    with pytest.warns(vf.ConformanceWarning, match="LNA.SNDATB.*newer VNA Tools"):
        assert len(vf.read(named(content, container))) == 1


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (("manual.txt", b"Read me."), True),
        (("a.s1p", TOUCHSTONE), False),
        (("a.s1p", b"broken"), False),
        (("a.sndatb", b"newer"), False),
        (("a.bin", DATA[:-4]), False),
    ],
)
def test_archive_without_data_is_told_from_one_with_unreadable_data(file, expected):
    assert is_without_data(vf.check(example_zip(file))) == expected


def test_archive_is_replaced_only_if_no_file_would_be_deleted(tmp_path):
    target = tmp_path / "kit.zip"
    require_members_kept(target, example_zip())
    target.write_bytes(example_zip(("load.sdatb", b"old"), ("notes.txt", b"")))
    require_members_kept(target, example_zip(("notes.txt", b""), ("load.sdatb", DATA)))
    with pytest.raises(vf.ConversionError, match=r"would delete 'notes\.txt'"):
        require_members_kept(target, example_zip())


TABLE = b"Freq(Hz),S11(REAL),S11(IMAG)\n1000,0.5,0.25\n2000,0.5,0.25\n"


def test_a_table_beside_a_data_file_leaves_that_file_the_only_member(tmp_path):
    path = tmp_path / "a.zip"
    path.write_bytes(example_zip(("a.csv", TABLE), ("load.s1p", TOUCHSTONE)))
    assert read_quietly(path).names == ["load.s1p"]
    assert [one.code for one in vf.check(path).diagnostics] == ["BOX013"]
    assert run("convert", path, tmp_path / "b.s1p").exit_code == 0
    assert vf.read(tmp_path / "b.s1p").s.item() == 0.25 - 0.5j
    assert "load.s1p" in run("explain", path, "--member", "1").output


def test_tables_are_the_members_if_there_is_no_other_data():
    found = read_quietly(example_zip(("a.csv", TABLE), ("notes.md", b"Text")))
    assert found.names == ["a.csv"]
    assert found[0].s[0, 0, 0] == 0.5 + 0.25j


@pytest.mark.parametrize("other", [("b.csv", TABLE), ("b.s1p", TOUCHSTONE), ("b.md", b"Text")])
def test_explain_leaves_out_the_same_tables_as_the_reader(other):
    content = example_zip(("a.csv", TABLE), other)
    lines = [line.split() for line in run("explain", "-", input=content).stdout.splitlines()]
    numbered = [words[2] for words in lines if words[:1] == ["member"] and len(words) == 3]
    assert numbered == list(read_quietly(content).names)


def test_an_archive_that_is_cut_inside_its_comment_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("open.s1p", "# Hz S RI R 50\n1 1 0\n")
        archive.comment = b"Calibration kit 1234"
    assert len(vf.read(stream.getvalue(), format="zip")) == 1
    with pytest.raises(vf.FormatError, match="cut off"):
        vf.read(stream.getvalue()[:-5], format="zip")
