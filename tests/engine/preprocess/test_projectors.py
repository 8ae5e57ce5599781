import mne
import numpy as np
import pytest

from schizogui.base.errors import NotApplicable
from schizogui.preprocess.settings import Corrections
from tests.helmet import as_raw, helmet, normals, resting, saved
from tests.support import cleaning_of

PLAIN = {"bad_spans": False, "heartbeat": False, "narrow_lines": False}


def in_a_noisy_room(rng):
    info = helmet()
    brain = resting(rng, info)
    room = 300 * normals(info) @ np.cumsum(rng.standard_normal((3, brain.shape[1])), axis=1)
    return as_raw(brain + room, info, normals(info).T)


def assert_as_mne(cleaning, raw, tmp_path, **settings):
    """Against the same cleaning of a file that MNE has projected, given the same bad sensors."""
    raw = raw.copy()
    raw.info["bads"] = list(cleaning.bad_channels)
    raw.apply_proj(verbose="error").drop_channels(raw.info["bads"])
    theirs = cleaning_of(saved(raw, tmp_path / "mne_raw.fif"), bad_channels=False, **settings)
    assert "projected" in [flag.code for flag in cleaning.flags]
    assert "projected" not in [flag.code for flag in theirs.flags]
    assert sorted(cleaning.clean.names) == sorted(theirs.clean.names)
    ours, expected = (one.clean.data()[np.argsort(one.clean.names)] for one in (cleaning, theirs))
    assert np.abs(ours - expected).max() < 1e-3 * expected.std()


@pytest.mark.parametrize("fault", ["none", "marked", "noisy", "flat", "rejected", "half applied"])
def test_projectors_are_applied_as_mne_does(rng, tmp_path, fault):
    raw, corrections = in_a_noisy_room(rng), Corrections()
    name = raw.ch_names[40]
    if fault in ("marked", "noisy"):
        raw[40] = 1e-10 * rng.standard_normal(raw.n_times)
        raw.info["bads"] = [name] if fault == "marked" else []
    elif fault == "flat":
        raw[40] = 3e-12
    elif fault == "rejected":
        corrections = Corrections(channels={name: True})
    elif fault == "half applied":
        later = raw.info["projs"][1:]
        raw.del_proj([1, 2]).apply_proj(verbose="error").add_proj(later, verbose="error")
    recording = saved(raw, tmp_path / "a_raw.fif")
    cleaning = cleaning_of(recording, corrections, **PLAIN)
    assert list(cleaning.bad_channels) == ([] if fault in ("none", "half applied") else [name])
    assert_as_mne(cleaning, raw, tmp_path, **PLAIN)
    # The recording itself is as it was, so it can be cleaned again.
    assert not recording.meg_info["projs"][-1]["active"]


def test_too_few_sensors_for_the_projectors_are_refused(rng, tmp_path):
    recording = saved(in_a_noisy_room(rng).pick([0, 40, 80]), tmp_path / "a_raw.fif")
    with pytest.raises(NotApplicable, match="would leave nothing"):
        cleaning_of(recording, **PLAIN)


@pytest.mark.parametrize("sensors", ["mag", "grad"])
def test_a_real_neuromag_file_is_projected_as_mne_does(shared, tmp_path, sensors):
    path = shared / "formats/fif/141027_cropped_90Hz_raw.fif"
    raw = mne.io.read_raw_fif(path, allow_maxshield="yes", preload=True, verbose="error")
    raw = mne.io.RawArray(np.tile(raw.get_data(), 3), raw.info, verbose="error")
    settings = PLAIN | {"sensors": sensors}
    cleaning = cleaning_of(saved(raw, tmp_path / "a_raw.fif"), **settings)
    assert_as_mne(cleaning, raw, tmp_path, **settings)
