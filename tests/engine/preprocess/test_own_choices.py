"""What the user or their file has said holds, whatever else changes."""

import pytest

from schizogui.analyses.presets import preset
from schizogui.io.annotations.events import Mark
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
    assert rejected.mean() < 0.2
    assert cleaning.bad_channels == {"O1": "marked in the file"}


@pytest.mark.parametrize(
    "stored", [{"marks": MARKS[:1]}, {"marks": MARKS[1:]}, {"bad_rows": {3}}, {}]
)
def test_the_preset_none_says_that_it_ignores_them(stored):
    cleaning = cleaning_of(in_memory(eeg(0, 60), **stored), **dict(preset("none").cleaning))
    assert (cleaning.clean.rejected.any(), cleaning.bad_channels) == (False, {})
    assert made.flagged(cleaning, "marks-ignored") == ["caution"] * bool(stored)
