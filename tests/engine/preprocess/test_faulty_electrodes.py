"""Bridged, swapped, loose and interpolated electrodes, and the slowing that is none of them."""

import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result
from schizogui.base.errors import NotApplicable
from schizogui.electrodes.sites import TEN_TWENTY, standard_positions
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.preprocess.faults.contact import LOOSE, OFF_SCALP
from schizogui.preprocess.operators import interpolation_matrix
from schizogui.preprocess.settings import Corrections
from tests import faults
from tests.support import cleaning_of, eeg, in_memory, run_analysis

CODES = {"bridged", "labels-do-not-fit", "interpolated", "faulty-electrode"}


def rows(*names):
    return [TEN_TWENTY.index(name) for name in names]


def raised(cleaning):
    return {flag.code: flag for flag in cleaning.flags if flag.code in CODES}


@pytest.mark.parametrize("seed", range(6))
def test_sound_electrodes_raise_nothing_at_any_gain_or_reference(seed):
    data = eeg(seed)
    for signal in (data, 80 * data, data - data.mean(axis=0), data - data[rows("Cz")]):
        cleaning = cleaning_of(in_memory(signal))
        assert (raised(cleaning), cleaning.bad_channels) == ({}, {})


def test_bridges_are_named_and_none_of_their_links_counts(rng):
    data = faults.bridged(rng, eeg(0, 40), 128, rows("P7", "P3", "O1"))
    cleaning = cleaning_of(in_memory(faults.bridged(rng, data, 128, rows("Fz", "F4"))))
    assert cleaning.facts["bridged"] == [["Fz", "F4"], ["P7", "P3", "O1"]]
    assert "Fz and F4 are bridged; so are P7, P3 and O1." in raised(cleaning)["bridged"].text
    static = run_analysis("connectivity", cleaning.clean)
    names = np.array(static.facts["names"])
    bridged = [{"Fz", "F4"}, {"P7", "P3"}, {"P7", "O1"}, {"P3", "O1"}]
    pairs = np.transpose(np.triu_indices(19, 1))
    expected = [set(names[pair]) in bridged for pair in pairs]
    for reference in ("as-recorded", "average", "rest", "csd"):
        either_way = static.arrays[reference] + static.arrays[reference].swapaxes(2, 3)
        assert (~either_way.any(axis=(0, 1))[tuple(pairs.T)]).tolist() == expected
    frames = run_analysis("dynamic", cleaning.clean, band="alpha").arrays["frames"]
    assert (~frames.any(axis=0)).tolist() == expected


@pytest.mark.parametrize("names", [("F3", "O1"), ("T7", "T8"), ("Fp1", "C4", "P7")])
def test_swaps_are_named_and_the_remedy_mends_them(names):
    data = faults.swapped(eeg(), rows(*names))
    cleaning = cleaning_of(in_memory(data))
    true_name = dict(zip(names, np.roll(names, 1), strict=True))
    assert cleaning.facts["swapped"] == true_name
    assert f"{names[0]} to {names[-1]}" in raised(cleaning)["labels-do-not-fit"].remedy
    mended = cleaning_of(in_memory(data, options=ReadOptions(rename=true_name)))
    assert not raised(mended)
    np.testing.assert_allclose(mended.clean.data(), cleaning_of(in_memory(eeg())).clean.data())


def test_labels_that_are_all_wrong_leave_nothing_to_map(rng):
    cleaning = cleaning_of(in_memory(rng.permutation(eeg())))
    assert list(raised(cleaning)) == ["labels-do-not-fit"]
    assert cleaning_result(cleaning).facts["xy"] == [None] * 19
    with pytest.raises(NotApplicable, match="labels do not fit"):
        run_analysis("connectivity", cleaning.clean)


def test_interpolation_is_told_from_an_earlier_ica(rng):
    data, channels = eeg(), in_memory(eeg()).header.channels
    filled = interpolation_matrix(channels, rows("C3", "P4")) @ data
    assert cleaning_of(in_memory(filled)).facts["interpolated"] == ["C3", "P4"]
    largest = np.linalg.svd(data, full_matrices=False)[0]
    for removed in (largest[:, :2], largest[:, 10:]):
        assert not raised(cleaning_of(in_memory(data - removed @ removed.T @ data)))


@pytest.mark.parametrize(("fault", "why"), [(faults.loose, LOOSE), (faults.off_scalp, OFF_SCALP)])
def test_a_poor_contact_is_replaced_or_else_flagged(rng, fault, why):
    recording = in_memory(fault(rng, eeg(0, 60), 128, *rows("P4"), 2))
    assert cleaning_of(recording).bad_channels == {"P4": why}
    kept = cleaning_of(recording, Corrections(channels={"P4": False}))
    assert (kept.bad_channels, raised(kept)) == ({}, {})
    for off in ("mend_electrodes", "bad_channels"):
        flagged = cleaning_of(recording, **{off: False})
        assert raised(flagged)["faulty-electrode"].text.startswith("P4 is faulty")
        np.testing.assert_array_equal(flagged.clean.data(), kept.clean.data())


def test_a_rhythm_at_one_electrode_is_no_noise(rng):
    data = eeg(0, 60)
    data[rows("Cz")] += faults.waves(rng, data, 128, 6, 7)
    assert cleaning_of(in_memory(data)).bad_channels == {}


@pytest.mark.parametrize(("size", "share"), [(3, 1), (10, 1), (10, 0.3)])
@pytest.mark.parametrize("site", ["T7", "C4"])
def test_slowing_with_a_field_is_never_replaced(rng, site, size, share):
    places = np.array([standard_positions()[name] for name in TEN_TWENTY])
    distances = np.linalg.norm(places - places[rows(site)], axis=1)
    data = faults.focal_slowing(rng, eeg(0, 60), 128, distances, size, share)
    cleaning = cleaning_of(in_memory(data))
    assert (cleaning.bad_channels, raised(cleaning)) == ({}, {})
    alone = faults.focal_slowing(rng, eeg(0, 60), 128, 100 * distances, 10, share)
    assert list(cleaning_of(in_memory(alone)).bad_channels) == [site]


@pytest.mark.parametrize(
    ("name", "facts", "replaced"),
    [
        ("bridge", {"bridged": [["P7", "P3", "Pz", "O1"]]}, {}),
        ("swapped-leads", {"swapped": {"F3": "O1", "O1": "F3"}}, {}),
        ("swapped-connectors", {"labels_are_wrong": True}, {}),
        ("off-scalp", {}, {"P4": OFF_SCALP}),
        ("loose", {}, {"F3": LOOSE}),
        *((name, {}, {}) for name in ("right", "focal-delta", "spike-wave", "heartbeat")),
    ],
)
def test_faults_in_a_real_signal(shared, name, facts, replaced):
    cleaning = cleaning_of(read_recording(shared / "signals" / f"{name}.edf"))
    own = ("bridged", "swapped", "labels_are_wrong", "interpolated")
    assert {key: cleaning.facts[key] for key in own if key in cleaning.facts} == facts
    assert cleaning.bad_channels == replaced
