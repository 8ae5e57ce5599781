import mne
import numpy as np
import pytest
from pycrostates.cluster import ModKMeans

from schizogui.analyses.methods.microstates import CLASSES, backfit, parameters, templates_at
from schizogui.analyses.result import Key
from schizogui.electrodes.sites import TEN_TWENTY, layout_positions
from schizogui.measures.signal.filters import band_pass
from tests.support import cleaning_of, eeg, in_memory, run_analysis

RATE = 250


def maps_on(labels):
    return templates_at(in_memory(eeg(0, 5)[[0] * len(labels)], labels).header.channels)


def by_class(features, name):
    return [features[Key("microstates", name, "", own)] for own in CLASSES]


def test_it_equals_pycrostates():
    data = band_pass(eeg(0, 30, RATE), RATE, 2, 20, 4)
    data -= data.mean(axis=0)
    raw = mne.io.RawArray(data, mne.create_info(list(TEN_TWENTY), RATE, "eeg"), verbose="error")
    theirs = ModKMeans(4, n_init=1, random_state=0)
    theirs.fit(raw, verbose="error")
    segmentation = theirs.predict(raw, reject_edges=True, verbose="error")
    labels = backfit(data, theirs.cluster_centers_, at_peaks=False)
    np.testing.assert_array_equal(labels, segmentation.labels)
    found = parameters(data, labels, theirs.cluster_centers_, RATE)
    expected = segmentation.compute_parameters()
    for ours, name, scale, tolerance in (
        ("duration", "meandurs", 1000, 1e-9),
        ("occurrence", "occurrences", 1, 1e-9),
        ("coverage", "timecov", 1, 1e-9),
        ("explained_variance", "gev", 1, 1e-2),
    ):
        values = [scale * expected[f"{n}_{name}"] for n in range(4)]
        assert by_class(found, ours) == pytest.approx(values, rel=tolerance)
    from_a = [found[Key("microstates", "transition", "", f"A to {own}")] for own in "BCD"]
    assert from_a == pytest.approx(segmentation.compute_transition_matrix()[0, 1:])


@pytest.mark.parametrize("cap", [TEN_TWENTY, list(layout_positions("biosemi64"))])
def test_a_planted_sequence_is_found_on_any_cap(rng, cap):
    # Each state is whole half-waves of 10 Hz: A, B and D of 100 ms, and C of 200 ms.
    sequence = np.tile(np.repeat([0, 1, 2, 2, 3], RATE // 10), 80)
    wave = np.sin(2 * np.pi * 10 * np.arange(len(sequence)) / RATE)
    data = 100 * maps_on(cap)[sequence].T * wave + rng.normal(size=(len(cap), len(wave)))
    # A pure tone is a machine's, and cleaning would take it out.
    untouched = dict.fromkeys(("bad_channels", "bad_spans", "narrow_lines"), False)
    clean = cleaning_of(in_memory(data, cap, RATE), **untouched).clean
    found = run_analysis("microstates", clean).features
    assert by_class(found, "duration") == pytest.approx([100, 100, 200, 100], abs=8)
    assert by_class(found, "occurrence") == pytest.approx([2] * 4, abs=0.05)
    assert by_class(found, "coverage") == pytest.approx([0.2, 0.2, 0.4, 0.2], abs=0.02)
    assert found[Key("microstates", "transition", "", "C to D")] == 1
    assert found[Key("microstates", "explained_variance")] > 0.9


def test_the_classes_lie_as_the_literature_has_them():
    a, b, c, d = (dict(zip(TEN_TWENTY, own, strict=True)) for own in maps_on(TEN_TWENTY))
    assert a["F8"] > a["F7"] > a["P7"] < a["P8"]
    assert b["F7"] > b["F8"] > b["P8"] < b["P7"]
    assert c["Fp1"] > c["Cz"] > c["O1"]
    assert max(d, key=d.get) in ("Fz", "Cz")
