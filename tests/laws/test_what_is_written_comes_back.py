"""What is written comes back, or its loss is named. What is named as lost is lost."""

import csv
import io
import json
import re
import warnings

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import vnaformats as vf
from tests.strategies import (
    SWEEP_TRAITS,
    a4m_logs,
    a4m_tables,
    citi_files,
    collections,
    ivi_files,
    networks,
    vna_data,
)
from tests.strategies.ivi import IVI_TRAITS
from tests.support import EXAMPLES, named, random_network, read_quietly
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.differences import differences
from vnaformats.formats.core.features import IMPLIES, Feature

CERTIFICATES = {"pdf": EXAMPLES / "certificate.pdf", "dcc": EXAMPLES / "certificate.xml"}
TARGETS = [
    (format.name, version)
    for format in BUILT_IN
    if format.codec.takes and not format.name.startswith("a4m")
    for version in format.codec.holds
]
every_target = pytest.mark.parametrize(("format", "version"), TARGETS)
# Shrinking would take minutes, and the message already names what differs.
FEW = settings(max_examples=max(3, settings().max_examples // 12), phases=[Phase.generate])

# Writers may name a loss more exactly than the comparison does.
OTHER_WORDS = {
    Feature.WAVES.value: r"\w+ waves \(",
    Feature.PORT_NUMBERS.value: r"port numbers \(",
    Feature.PORT_TERMINALS.value: r"port numbers \(each pair",
    Feature.PORT_MODES.value: "a differential or common-mode port without",
    Feature.NOISE.value: "the noise table|noise data that",
    "the noise data's own reference": "the noise data's own reference",
    "some parameters": "parameters outside the S-matrix",
    Feature.VARIABLES.value: "swept variables: ",
    Feature.COMMENTS.value: "the exact form of comments",
    Feature.INFORMATION.value: "the exact form of an information line",
    "the names of the members": "the (member )?names? ",
}
# The comparison does not see the last bit, nor the waves of data that came as Y, Z, G or H.
UNSEEN = re.compile(r"the last bit of some values|\w+ waves \(the same device")
# The CSV export has these as columns, whether or not the reader of tables gives them a meaning.
HEADINGS = {
    Feature.CONVERSIONS: b"source_frequency[",
    Feature.SPLIT_CONVERSIONS: b"reference_receiver_frequency[",
    Feature.VARIABLES: b"Vg (V)",
}


def store(data, format, version=None):
    """The content, the losses and the notices of a write that is forced if it has to be."""
    stream, options = (
        named(b"", ""),
        {"into": CERTIFICATES[format]} if format in CERTIFICATES else {},
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        dropped = vf.write(data, stream, format=format, version=version, force=True, **options)
    notices = [str(one.message) for one in caught if one.category is vf.NoticeWarning]
    return stream.getvalue(), dropped, notices


def load(content, format):
    if format == "json":
        return from_json(json.loads(content))
    model = read_quietly(content, format=format)
    if format in CERTIFICATES:
        own = vf.read(CERTIFICATES[format]).names
        return vf.Collection([item for item in model.items() if item[0] not in own])
    return model


def from_json(document):
    """A reader of the export, made from its description in the manual."""
    if document["type"] == "collection":
        items = document["items"]
        swept = items[0].get("variables", {})
        return vf.Collection(
            [(one["member"], from_json(one)) for one in items],
            variables={name: [one["variables"][name]["value"] for one in items] for name in swept},
            variable_units={name: setting["unit"] for name, setting in swept.items()},
        )

    def uncertain(part, covariance=None):
        values = np.array(part["re"]) + 1j * np.array(part["im"])
        if covariance is not None:
            return vf.UncertainArray(values, covariance=np.array(covariance))
        std = np.stack([part["std_re"], part["std_im"]], -1) if "std_re" in part else None
        return vf.UncertainArray(values, std=std)

    ports, data = document["ports"], uncertain(document["data"], document.get("covariance"))
    fillers = [document["parameters"].index(name) for name in document.get("unmeasured", [])]
    members = {name: document.get(name) for name in ("waves", "z_ref_assumed", "comments")} | {
        "z_ref": uncertain(document["z_ref"]),
        "ports": [
            vf.Port(
                p["number"],
                p["mode"],
                p["index"],
                name=p["name"],
                terminals=p["terminals"] and tuple(p["terminals"]),
            )
            for p in ports
        ],
        "conversions": [
            vf.FrequencyConversion(*(vf.FrequencyMap(**one) for one in port["conversion"].values()))
            for port in ports
        ],
    }
    if document["type"] == "vna":
        parameters = document["parameters"]
        return vf.VnaData(document["frequency"], data, parameters, unmeasured=fillers, **members)
    return vf.NetworkData(
        document["frequency"],
        data,
        kind=document["kind"],
        noise=vf.Noise(**document["noise"]) if "noise" in document else None,
        propagation=uncertain(document["propagation"]).values
        if "propagation" in document
        else None,
        information=document.get("information", ()),
        unmeasured=[divmod(place, len(ports)) for place in fillers],
        **members,
    )


def names(loss, difference):
    """Whether an entry of `dropped` names this difference."""
    if re.fullmatch(re.escape(difference.what) + r"( \(forced\))?", loss):
        return True
    words = (pattern for what, pattern in OTHER_WORDS.items() if difference.what.startswith(what))
    return any(re.match(pattern, loss) for pattern in words)


def assert_law(data, format, version):
    try:
        content, dropped, notices = store(data, format, version)
    except vf.ConversionError:
        return False
    try:
        found = differences(data, load(content, format))
    except vf.FormatError:
        assert any("does not conform" in notice for notice in notices)
        return False
    if any(loss.startswith("the order of the ports") for loss in dropped):
        assert any(one.feature in (Feature.PORT_NUMBERS, Feature.PORT_MODES) for one in found)
        return True
    is_forced = any(loss.endswith("(forced)") for loss in dropped)
    unnamed = [one for one in found if not any(names(loss, one) for loss in dropped)]
    unnamed = [one for one in unnamed if not (is_forced and follows_from_force(one))]
    if format == "csv":
        in_columns = [feature for feature, heading in HEADINGS.items() if heading in content]
        unnamed = [one for one in unnamed if one.feature not in in_columns]
    if format == "pdf":  # the attachments of a PDF have no order of their own
        unnamed = [one for one in unnamed if one.what != "the order of the members"]
    kept = [loss for loss in dropped if not any(names(loss, one) for one in found)]
    kept = [loss for loss in kept if not UNSEEN.match(loss) and not is_implied(loss, found)]
    if any(" waves (" in loss or loss == Feature.OTHER_KINDS.value for loss in dropped):
        kept = [loss for loss in kept if loss != Feature.INPUTS.value]  # the conversion makes them
    assert not (unnamed or kept), ([one.what for one in unnamed], kept)
    return True


def follows_from_force(difference):
    """At another reference or with other ports, the values cannot be compared."""
    of_values = difference.feature is Feature.CORRELATION or "uncertainties" in difference.what
    return of_values or (difference.changes_meaning and difference.feature is None)


def is_implied(loss, found):
    if loss == "correlation between members":
        return any(one.feature in (Feature.UNCERTAINTY, Feature.INPUTS) for one in found)
    return any(loss == other.value for one in found for other in IMPLIES.get(one.feature, ()))


# A forced write of these does not conform, and need not be readable.
ORDERED = [trait for trait in SWEEP_TRAITS if trait != "unordered"]
GRID = [1.1e9, 2.5e9, 3.2e9]


@every_target
@FEW
@given(data=networks(having=ORDERED, among=[]))
def test_network_with_every_member(format, version, data):
    assert assert_law(data, format, version)


@every_target
@FEW
@given(data=networks() | vna_data())
def test_any_sweep(format, version, data):
    assert_law(data, format, version)


@pytest.mark.parametrize("trait", ORDERED)
@settings(FEW, max_examples=max(1, settings().max_examples // 40))
@given(data=st.data())
def test_each_member_alone_in_every_format(trait, data):
    network = data.draw(networks(having=[trait], among=[], nports=2))
    for format, version in dict(TARGETS).items():
        assert assert_law(network, format, version), format


@pytest.mark.parametrize("is_swept", [False, True])
@pytest.mark.parametrize(
    "format", [one.name for one in BUILT_IN if vf.Collection in one.codec.takes]
)
@FEW
@given(
    kit=collections(among=ORDERED, frequency=GRID)
    | collections(vna_data, frequency=GRID, among=ORDERED),
)
def test_any_collection(format, kit, is_swept):
    if is_swept:
        variables = {"Vg": [-1.5, 0.25, 3.0][: len(kit)]}
        kit = vf.Collection(kit.items(), variables=variables, variable_units={"Vg": "V"})
    assert_law(kit, format, None)


@pytest.mark.parametrize("format", ["touchstone", "citi", "sdatcv", "mdif"])
@pytest.mark.parametrize("frequency", [[2e9, 1e9], [1e9, 2e9]])
def test_what_a_forced_write_keeps_is_not_reported_as_dropped(format, frequency):
    value = np.nan if frequency[0] < frequency[1] else 0.25
    content, dropped, notices = store(vf.NetworkData(frequency, [0.5, value]), format)
    assert not dropped
    is_allowed = format == "citi" and value == 0.25
    assert len(notices) == (not is_allowed)
    assert re.search(rb"(?is)0\.5.*(nan|0\.25)", content)


@pytest.mark.parametrize("format", ["citi", "csv", "json", "scolb", "scolcv", "ivi", "mdif", "zip"])
def test_members_with_one_name_and_ports_in_another_order(format):
    first, second = random_network(), random_network(seed=1)
    assert assert_law(vf.Collection([("a", first), ("a", second)]), format, None)
    assert assert_law(vf.Collection({"a": first, "b": second.replace(ports=[2, 1])}), format, None)


@pytest.mark.parametrize("format", ["citi", "mdif", "scolcv"])
@pytest.mark.parametrize("name", ["", " padded", "FORMATTED", "a_1"])
def test_a_name_that_the_format_cannot_state_plainly(format, name):
    kit = vf.Collection(
        [("a", random_network()), (name, random_network()), ("a", random_network())]
    )
    assert assert_law(kit, format, None)


@pytest.mark.parametrize("format", ["citi", "mdif", "scolb", "scolcv", "ivi", "zip"])
def test_nesting_comes_back_or_its_loss_is_named(format):
    inner = vf.Collection({"a": random_network(), "b": random_network(seed=1)})
    data = vf.Collection({"x": inner, "y": inner})
    content, dropped, _ = store(data, format)
    is_flat = any(
        "which come back as 4" in one.what for one in differences(data, load(content, format))
    )
    assert is_flat == any("nesting" in loss for loss in dropped)


@pytest.mark.parametrize("format", ["touchstone", "citi", "mdif", "sdatcv", "ivi"])
@pytest.mark.parametrize(
    "text", ["Port[1] = in", "Gamma 1 2 3 4", "Port Impedance 40 0", "[End Information] ! x", "END"]
)
def test_text_that_looks_like_a_part_of_the_format(format, text):
    for member in ("comments", "information"):
        assert assert_law(random_network(**{member: [text]}), format, None)


def test_the_name_of_a_port_states_nothing_else():
    data = random_network(1).replace(ports=[vf.Port(1, name="not renormalized")])
    assert not load(store(data, "touchstone")[0], "touchstone").z_ref_assumed


def exported(model, format):
    content, dropped, _ = store(model, format)
    return content.decode(), dropped


@pytest.mark.parametrize(
    ("models", "format"),
    [(citi_files(), "citi"), (ivi_files(), "ivi"), (a4m_logs(), "a4m"), (a4m_tables(), "a4m-dbf")],
    ids=["citi", "ivi", "a4m", "a4m-dbf"],
)
@FEW
@given(data=st.data())
def test_other_models_come_back_from_their_own_format(models, format, data):
    model = data.draw(models)
    content, dropped, _ = store(model, format)
    assert not dropped
    texts = (exported(one, "json")[0] for one in (model, read_quietly(content, format=format)))
    # The groups of an IVI file get their names when they are written.
    before, after = (json.loads(text.replace('"Group', '"')) for text in texts)
    assert before == after


@pytest.mark.parametrize("trait", IVI_TRAITS)
@FEW
@given(data=st.data())
def test_an_export_of_ivi_traces_has_each_member_or_names_its_loss(trait, data):
    schemas = ["explicit", "concatenation"]
    file = data.draw(ivi_files(having=[trait], among=[], schemas=schemas, with_network=False))
    text, dropped = exported(file, "csv")
    assert bool(dropped) == (trait in ("display_unit", "timestamp", "notes", "vendor"))
    rows = list(csv.DictReader(io.StringIO(text)))
    for name, trace in (item for group in file.groups for item in group.traces.items()):
        for number, one in enumerate(trace.dependent):
            heading = f"dependent_{number}" + ("" if one.unit == "1" else f" ({one.unit})")
            cells = [float(row[heading]) for row in rows if row["trace"].endswith(name)]
            assert np.array_equal(cells, one.values, equal_nan=True)
