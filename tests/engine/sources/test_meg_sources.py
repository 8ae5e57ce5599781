from dataclasses import replace

import mne
import numpy as np
import pytest
from mne.io.constants import FIFF

from schizogui.analyses.empty_room import room_noise
from schizogui.analyses.imaging import imaging_for
from schizogui.preprocess.settings import Anatomy, Corrections
from schizogui.sources.forward import forward_model
from schizogui.sources.head import template_head
from schizogui.sources.inverse import InverseSettings
from tests.helmet import as_raw, helmet, normals, resting, saved
from tests.support import cleaning_of

PLAIN = {"bad_channels": False, "bad_spans": False, "heartbeat": False, "ica": False}
# Fewer sources than a user can choose, as each costs time and none changes what is tested.
FEW = InverseSettings.model_construct(n_sources=200)


def cleaned(raw, tmp_path, room=None, corrections=None, **settings):
    recording = saved(raw, tmp_path / "a_raw.fif")
    clean = cleaning_of(recording, corrections or Corrections(), **PLAIN | settings).clean
    if room is None:
        return clean
    room.save(tmp_path / "room_raw.fif", overwrite=True, verbose="error")
    return replace(clean, anatomy=Anatomy(empty_room=str(tmp_path / "room_raw.fif")))


def noisy_room(rng, info, patterns=()):
    noise = 10 * rng.standard_normal((info["nchan"], 7500))
    return as_raw(noise + 1e3 * normals(info) @ rng.standard_normal((3, 7500)), info, patterns)


def test_the_inverse_has_the_projectors_as_mnes_has(rng, tmp_path):
    info = helmet()
    raw = as_raw(resting(rng, info), info, normals(info).T)
    bad = raw.ch_names[7]
    clean = cleaned(raw, tmp_path, corrections=Corrections(channels={bad: True}))
    ours = imaging_for(clean, FEW).kernel
    with mne.use_log_level("error"):
        forward = forward_model(template_head(), info, FEW.n_sources)
        raw.info["bads"] = [bad]
        noise = mne.make_ad_hoc_cov(raw.info)
        operator = mne.minimum_norm.make_inverse_operator(
            raw.info, forward, noise, fixed=True, depth=None
        )
        impulses = mne.EvokedArray(np.eye(info["nchan"]), raw.info)
        theirs = mne.minimum_norm.apply_inverse(impulses, operator, 1 / 9, "sLORETA").data
    theirs = theirs[:, [raw.ch_names.index(name) for name in clean.names]]
    used = forward["src"][0]["vertno"]
    np.testing.assert_allclose(ours[used], theirs / np.abs(theirs).max(), atol=1e-4)


def test_kit_reference_sensors_leave_the_sources_as_they_are(rng, tmp_path):
    info = helmet()
    raw = as_raw(resting(rng, info), info)
    for channel in raw.info["chs"][:3]:
        channel.update(kind=FIFF.FIFFV_REF_MEG_CH, coil_type=FIFF.FIFFV_COIL_KIT_REF_MAG)
    kernel = imaging_for(cleaned(raw, tmp_path), FEW).kernel
    without = imaging_for(cleaned(raw.drop_channels(raw.ch_names[:3]), tmp_path), FEW).kernel
    np.testing.assert_allclose(kernel, without, atol=1e-5)


@pytest.mark.parametrize("own", ["none", "others", "the same, applied"])
def test_the_room_goes_through_the_recordings_projectors(rng, tmp_path, own):
    info = helmet()
    patterns = {"none": (), "others": rng.standard_normal((2, 102))}.get(own, normals(info).T)
    room = noisy_room(rng, info, patterns)
    if "applied" in own:
        room.apply_proj(verbose="error")
    raw = as_raw(resting(rng, info), info, normals(info).T)
    noise, flags = room_noise(cleaned(raw, tmp_path, room))
    assert not flags
    assert np.linalg.matrix_rank(noise, 1e-3) == 99
    assert np.linalg.eigvalsh(noise).max() < 2 * 10**2


def test_a_room_with_a_wider_band_is_filtered_as_the_recording_was(rng, tmp_path):
    info = helmet()
    raw = as_raw(resting(rng, info), info).filter(None, 20, verbose="error")
    room = as_raw(10 * rng.standard_normal((102, 7500)), info)
    noise, flags = room_noise(cleaned(raw, tmp_path, room))
    assert not flags
    assert np.diag(noise).mean() == pytest.approx(10**2 * 20 / 125, rel=0.2)


def maxfiltered(raw):
    return mne.preprocessing.maxwell_filter(
        raw, origin=(0, 0, 0), coord_frame="meg", int_order=6, bad_condition="ignore"
    )


@pytest.mark.parametrize(
    ("of_recording", "of_room", "said"),
    [
        (maxfiltered, None, "the empty room had no MaxFilter"),
        (None, maxfiltered, "The recording had no MaxFilter"),
        (maxfiltered, maxfiltered, None),
        (None, lambda raw: raw.apply_proj(), "SSP projectors"),
        (None, lambda raw: raw.filter(None, 20), "–20 Hz"),
        (None, lambda raw: raw.filter(5, None), "only 5–"),
        (None, lambda raw: raw.resample(60), "–30 Hz"),
    ],
)
def test_a_room_that_was_processed_otherwise_is_flagged(rng, tmp_path, of_recording, of_room, said):
    info = helmet()
    raw, room = as_raw(resting(rng, info), info), noisy_room(rng, info, normals(info).T)
    with mne.use_log_level("error"):
        raw = of_recording(raw) if of_recording else raw
        room = of_room(room) if of_room else room
    flags = imaging_for(cleaned(raw, tmp_path, room), FEW).flags
    texts = [flag.text for flag in flags if flag.code == "empty-room-differs"]
    assert [said in text for text in texts] == ([True] if said else [])


def test_a_ctf_room_is_brought_to_the_recordings_compensation(rng, shared, tmp_path):
    path = shared / "formats/ctf/testdata_ctf_short_discontinuous.ds"
    with mne.use_log_level("error"):
        info = mne.io.read_raw_ctf(path, preload=True).pick(["mag", "ref_meg"]).resample(100).info
        plain = as_raw(100 * rng.standard_normal((info["nchan"], 3000)), info)
        plain.apply_gradient_compensation(0)
        third = plain.copy().apply_gradient_compensation(3)
    for raw in (plain, third):
        (first, flags), (second, more) = (
            room_noise(cleaned(raw, tmp_path, room, compensation=False)) for room in (plain, third)
        )
        assert not flags + more
        np.testing.assert_allclose(first, second, atol=1e-4 * first.max())
    with mne.use_log_level("error"):
        flags = room_noise(cleaned(third, tmp_path, plain.pick("mag")))[1]
    assert "compensation of order 3" in flags[0].text
