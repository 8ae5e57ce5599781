import matplotlib
import mne
import numpy as np
import pytest

from schizogui.preprocess.ica.megnet import megnet_probabilities, unmet_condition
from schizogui.preprocess.ica.networks import shipped_network
from tests.helmet import as_raw, dipole_fields, helmet, resting, saved
from tests.support import cleaning_of

PLAIN = {"bad_channels": False, "bad_spans": False, "heartbeat": False, "narrow_lines": False}


def with_artefacts(rng, info, seconds):
    """The recording, and the time courses of its blinks and its heart."""
    times = np.arange(round(seconds * info["sfreq"])) / info["sfreq"]

    def bumps(onsets, width_s):
        return np.exp(-0.5 * ((times - onsets[:, None]) / width_s) ** 2).sum(axis=0)

    beats = np.cumsum(rng.normal(0.9, 0.03, round(seconds / 0.9)))
    heart = bumps(beats, 0.012) - 0.25 * bumps(beats + 0.03, 0.012)
    heart += 0.3 * bumps(beats + 0.25, 0.04)
    blinks = bumps(np.cumsum(rng.uniform(2, 5, round(seconds / 3))), 0.07)
    eyes = dipole_fields(info, [[-0.03, 0.08, -0.05], [0.03, 0.08, -0.05]], [[0, 1, 1]] * 2)
    chest = dipole_fields(info, [[-0.03, 0.03, -0.3]], [[-1, 0.5, -1]])[:, 0]
    fields = 500 * np.outer(eyes.sum(axis=1), blinks) + 800 * np.outer(chest, heart)
    return as_raw(resting(rng, info, seconds) + fields, info), blinks, heart


@pytest.mark.filterwarnings("ignore:The provided ICA instance has 4 components")
@pytest.mark.parametrize("seconds", [60, 112])
def test_the_labels_are_mne_icalabels(rng, seconds):
    # Ours first, which turns off the runtime's telemetry.
    shipped_network("megnet/assets/megnet.onnx")
    matplotlib.use("Agg")
    from mne_icalabel.megnet import megnet_label_components

    with mne.use_log_level("error"):
        raw = with_artefacts(rng, helmet(), seconds)[0].filter(1, 100)
        ica = mne.preprocessing.ICA(4, method="infomax", random_state=0).fit(raw, decim=4)
        theirs = megnet_label_components(raw, ica)
        sources = ica.get_sources(raw).get_data()
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    ours = megnet_probabilities(ica.get_components(), sources, places, 250)
    assert len(set(theirs.argmax(axis=1))) > 1
    np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_the_eyes_and_the_heart_are_removed_without_eog_or_ecg(rng, tmp_path):
    raw, blinks, heart = with_artefacts(rng, helmet(300), 64)
    cleaning = cleaning_of(saved(raw, tmp_path / "a_raw.fif"), ica=True, **PLAIN)
    assert "megnet" in [flag.code for flag in cleaning.flags]
    assert len(cleaning.components) == 20
    removed = {cleaning.components[n].label: cleaning.sources[n] for n in cleaning.removed}
    assert len(cleaning.removed) == 2
    assert abs(np.corrcoef(removed["eye"], blinks)[0, 1]) > 0.7
    assert abs(np.corrcoef(removed["heart"], heart)[0, 1]) > 0.7


def with_hum(raw):
    return raw.apply_function(lambda row: row + 2e-13 * np.sin(2 * np.pi * 50 * raw.times))


def as_planar(raw):
    for channel in raw.info["chs"]:
        channel.update(coil_type=3012, unit=201)
    return raw


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda raw: raw.crop(0, 40), "there are 40 s"),
        (lambda raw: raw.filter(None, 40), "ends at about 40 Hz"),
        (lambda raw: raw.resample(128), "up to 100 Hz"),
        (lambda raw: raw.pick(range(30)), "whole helmet"),
        (with_hum, "line noise"),
        (as_planar, "planar"),
    ],
)
def test_each_condition_is_named(rng, tmp_path, change, said):
    with mne.use_log_level("error"):
        raw = change(as_raw(resting(rng, helmet(), 62), helmet()))
    cleaning = cleaning_of(saved(raw, tmp_path / "a_raw.fif"), mains="off", **PLAIN)
    assert said in unmet_condition(cleaning.raw, cleaning.good, ~cleaning.clean.rejected)


@pytest.mark.parametrize(("seconds", "rank", "said"), [(50, 102, "60 s"), (62, 6, "20 components")])
def test_a_recording_that_megnet_cannot_take_says_so(rng, tmp_path, seconds, rank, said):
    data = 50 * rng.standard_normal((102, rank)) @ rng.laplace(size=(rank, 250 * seconds))
    cleaning = cleaning_of(saved(as_raw(data, helmet()), tmp_path / "a_raw.fif"), ica=True, **PLAIN)
    texts = {flag.code: flag.text for flag in cleaning.flags}
    assert "megnet" not in texts
    assert said in texts["megnet-skipped"]
