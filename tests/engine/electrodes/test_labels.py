import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.electrodes.label_sets import interpret
from schizogui.electrodes.nearest import rows_at_sites
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.recording import ReadOptions
from tests.support import eeg, in_memory


@given(
    site=st.sampled_from(TEN_TWENTY),
    case=st.sampled_from([str, str.upper, str.lower]),
    prefix=st.sampled_from(
        ["", "EEG ", "EEG-", "eeg_", "EEG", "EEG.", "12 ", "03-", "Ch4:", "E22 ", "[", "7"]
    ),
    suffix=st.sampled_from(
        [
            "",
            "..",
            "-REF",
            "-A1",
            "-LE",
            "-Avg",
            " ",
            "[12]",
            "_1",
            " (uV)",
            "A2",
            "Ref",
            ":G2",
            "]",
        ]
    ),
)
def test_decorated_labels_give_their_site(site, case, prefix, suffix):
    (meaning,), _ = interpret([prefix + case(site) + suffix])
    assert (meaning.name, meaning.kind) == (site, "eeg")


@given(st.lists(st.text(max_size=12), min_size=1, max_size=6))
def test_any_labels_give_unique_names(labels):
    names = [
        channel.name for channel in in_memory(eeg(0, 5)[: len(labels)], labels).header.channels
    ]
    assert len(set(names)) == len(labels)


@pytest.mark.parametrize(
    ("label", "name", "kind"),
    [
        ("T3", "T7", "eeg"),
        ("EEG T6-Ref", "P8", "eeg"),
        ("FP1-F7", "Fp1-F7", "bipolar"),
        ("EKG1", "EKG1", "ecg"),
        ("POL E", "E", "other"),
        ("A1", "A1", "other"),
        ("T7/T3", "T7", "eeg"),
        ("EEG T5(P7)-REF", "P7", "eeg"),
        ("T7/T3-P7/T5", "T7-P7", "bipolar"),
        ("Fp1F7", "Fp1-F7", "bipolar"),
        ("Channel 3 (Oz)", "Oz", "eeg"),
        ("'Fp1'", "Fp1", "eeg"),
        ("Fp1-(A1+A2)/2", "Fp1", "eeg"),
        ("ЭЭГ С3-А2", "C3", "eeg"),
        ("M1/TP9", "TP9", "eeg"),
        ("EEG A1-Cz", "A1-Cz", "other"),
        ("EOG Fp1-M2", "EOG Fp1-M2", "eog"),
        ("CQ_AF3", "CQ_AF3", "other"),
        ("POW.AF3.Theta", "POW.AF3.Theta", "other"),
        ("Fp1 Impedance", "Fp1 Impedance", "other"),
        ("C11", "C11", None),
    ],
)
def test_meanings(label, name, kind):
    (meaning,), _ = interpret([label])
    assert (meaning.name, meaning.kind) == (name, kind)


def test_biosemi_c3_is_a_socket_and_sites_are_found_by_position():
    sockets = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]
    channels = in_memory(eeg(0, 5)[[0] * 128], sockets).header.channels
    assert "C3" not in [channel.name for channel in channels]
    assert channels[rows_at_sites(channels, ["Cz"])["Cz"]].label == "A1"


def electrodes(labels, **options):
    """The names of those taken for EEG, which must all be placed, and the flags' codes."""
    header = in_memory(np.ones((len(labels), 256)), labels, options=ReadOptions(**options)).header
    found = [header.channels[row] for row in header.rows("eeg")]
    assert all(channel.position for channel in found)
    return [channel.name for channel in found], [flag.code for flag in header.flags]


@pytest.mark.parametrize("spare", ["EEG {}-REF", "X{}", "B{}", "Ch{}", "E{}", "{}", "POL DC{:02}"])
@pytest.mark.parametrize("count", [1, 22, 109])
def test_spare_inputs_are_never_eeg_beside_named_sites(spare, count):
    labels = [*TEN_TWENTY, *(spare.format(n) for n in range(20, 20 + count))]
    assert electrodes(labels)[0] == list(TEN_TWENTY)


@pytest.mark.parametrize("form", ["{socket}_{site}", "{site} ({socket})", "EEG {socket}-{site}"])
def test_a_socket_beside_a_site_is_no_ear_and_no_pair(form):
    sockets = [f"{bank}{n}" for bank in "AC" for n in range(1, 11)]
    labels = [form.format(socket=a, site=b) for a, b in zip(sockets, TEN_TWENTY, strict=False)]
    assert electrodes(labels) == (list(TEN_TWENTY), [])


def test_the_plainer_of_two_labels_is_the_electrode_and_zeros_are_mended():
    header = in_memory(eeg(0, 5)[:4], ["Cz level", "Cz", "01", "02"]).header
    assert [(c.name, c.kind) for c in header.channels] == [
        ("Cz #2", "other"),
        ("Cz", "eeg"),
        ("O1", "eeg"),
        ("O2", "eeg"),
    ]


@pytest.mark.parametrize("form", ["EEG {}", "EEG{:03}", "{}", "Ch{}", "E{}", "EEG {}-VREF"])
@pytest.mark.parametrize("last", ["Cz", "VREF", "E129"])
def test_numbers_take_a_chosen_net(form, last):
    labels = [*(form.format(n) for n in range(1, 129)), last, "ECG"]
    names, codes = electrodes(labels, layout="GSN-HydroCel-129")
    assert (names, codes) == ([*(f"E{n}" for n in range(1, 129)), "Cz"], [])


def test_numbers_and_sockets_take_a_caps_sites_and_a_wrong_cap_is_flagged():
    from_zero = [f"EXG Channel {n}" for n in range(10)]
    assert " ".join(electrodes(from_zero, layout="openbci8")[0]) == "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
    sockets = [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]
    names = electrodes(sockets, layout="biosemi64")[0]
    assert (names[0], names[47], names[63]) == ("Fp1", "Cz", "O2")
    assert "layout-mismatch" in electrodes(from_zero, layout="biosemi64")[1]
