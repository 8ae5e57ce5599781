import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.io.labels import interpret
from schizogui.io.nearest import rows_at_sites
from schizogui.io.sites import TEN_TWENTY
from tests.support import eeg, in_memory


@given(
    site=st.sampled_from(TEN_TWENTY),
    case=st.sampled_from([str, str.upper, str.lower]),
    prefix=st.sampled_from(["", "EEG ", "EEG-", "eeg_"]),
    suffix=st.sampled_from(["", "..", "-REF", "-A1", "-LE", "-Avg", " ", "[12]"]),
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
