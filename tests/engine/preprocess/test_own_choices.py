"""What the user or their file has said holds, whatever else changes."""

import numpy as np
import pytest

from schizogui.analyses.presets import preset
from schizogui.io.annotations.events import Mark
from schizogui.preprocess.settings import Corrections
from tests import heart_and_lines as made
from tests.support import cleaning_of, eeg, in_memory

MARKS = [Mark(10, 5, "BAD_blink"), Mark(30, 2, "BAD_pop", ("C3",))]


@pytest.mark.parametrize("bad_spans", [False, True])
@pytest.mark.parametrize("bad_channels", [False, True])
def test_a_files_marks_hold_with_the_detectors_off(bad_spans, bad_channels):
    recording = in_memory(eeg(0, 60), marks=MARKS, bad_rows={17})
    cleaning = cleaning_of(recording, bad_spans=bad_spans, bad_channels=bad_channels)
    rejected = cleaning.clean.rejected
    assert rejected[10 * 128 : 15 * 128].all()
    assert rejected[30 * 128 : 32 * 128].all()
    # The detectors may find more.
    assert bad_spans or rejected.mean() == pytest.approx(7 / 60, abs=0.002)
    assert cleaning.bad_channels == {"O1": "marked in the file"}


@pytest.mark.parametrize(
    "stored", [{"marks": MARKS[:1]}, {"marks": MARKS[1:]}, {"bad_rows": {3}}, {}]
)
def test_the_preset_none_says_that_it_ignores_them(stored):
    cleaning = cleaning_of(in_memory(eeg(0, 60), **stored), **dict(preset("none").cleaning))
    assert (cleaning.clean.rejected.any(), cleaning.bad_channels) == (False, {})
    assert made.flagged(cleaning, "marks-ignored") == ["caution"] * bool(stored)


@pytest.mark.parametrize("change", [{"spans": [(20, 21, True)]}, {"channels": {"P4": True}}])
def test_a_choice_among_independent_components_outlasts_a_new_fit(change):
    plain = in_memory(eeg(0, 60))
    blinks = made.train(np.arange(2, 58, 3.1), 7680, 128, made.BLINK)
    recording = in_memory(
        eeg(0, 60) + 200 * np.outer(made.focus(plain.header.channels, "Fp1"), blinks)
    )

    def cleaned(**corrections):
        settings = {"ica": True, "components_by": "ica", "bad_spans": False}
        return cleaning_of(recording, Corrections(**corrections), **settings)

    def blink_in(cleaning):
        return np.argmax([abs(one.pattern[0]) for one in cleaning.components])

    first = cleaned()
    blink, was_removed = first.components[blink_in(first)], blink_in(first) in first.removed
    weights = dict(zip((c.name for c in first.good_channels), blink.pattern.tolist(), strict=True))
    choice = {"components": {blink.key: not was_removed}}
    again = cleaned(**choice, patterns={blink.key: weights}, **change)
    assert again.components[blink_in(again)].key != blink.key
    assert (blink_in(again) in again.removed) != was_removed
    assert made.flagged(again, "choices-outdated") == []
    unlike = {blink.key: {name: (-1.0) ** n for n, name in enumerate(weights)}}
    assert made.flagged(cleaned(**choice, patterns=unlike, **change), "choices-outdated")
