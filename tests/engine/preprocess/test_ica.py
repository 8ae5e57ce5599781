import numpy as np
import pytest

from schizogui.electrodes.sites import layout_positions
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.measures.signal.infomax import extended_infomax
from tests.peers import for_ica, mnes_ica, our_ica, our_labels
from tests.support import eeg, in_memory


def test_planted_sources_of_both_kinds_are_found(rng):
    time = np.arange(9000)
    sources = np.array([*rng.laplace(size=(3, 9000)), rng.uniform(-1, 1, 9000), np.sin(time / 7)])
    data = rng.normal(size=(8, 5)) @ sources
    likeness = np.abs(np.corrcoef(sources, extended_infomax(data, 5)[0] @ data)[:5, 5:])
    assert likeness.max(axis=1).min() > 0.995


@pytest.mark.parametrize(
    ("sfreq", "cap"),
    [
        (100, "biosemi16"),
        (125, "biosemi16"),
        (128, "biosemi16"),
        (251, "biosemi32"),
        (500, "GSN-HydroCel-32"),
    ],
)
def test_the_labels_are_mne_icalabels(rng, sfreq, cap):
    names = list(layout_positions(cap))
    data = rng.normal(size=(len(names), 19)) @ eeg(0, 20, sfreq)
    recording = in_memory(data, names, sfreq, ReadOptions(layout=cap))
    prepared = for_ica(recording)
    unmixing, expected = mnes_ica(*prepared, 5)
    np.testing.assert_allclose(our_labels(*prepared, unmixing), expected, atol=2e-3)


@pytest.mark.parametrize("name", ["cohorts/kyiv/Subject31_1.edf", "formats/edf/S002R02.edf"])
def test_a_real_recording_gives_mnes_components_and_labels(shared, name):
    prepared = for_ica(read_recording(shared / name))
    (ours, labels), (theirs, expected) = our_ica(*prepared, 15), mnes_ica(*prepared, 15, 1e-7)
    data = prepared[2]
    assert np.diag(np.corrcoef(ours @ data, theirs @ data), 15).min() > 0.999
    np.testing.assert_allclose(labels, expected, atol=0.02)
    np.testing.assert_array_equal(labels >= 0.8, expected >= 0.8)
