import pickle

import hdf5storage
import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.io.timing.sample_table import RateUnknown
from tests.support import eeg, patch, read_or_refused, write_edf

SIGNAL = eeg(0, 10)
TRIALS = np.array(np.split(SIGNAL, 5, axis=1))
NAMES = np.array(TEN_TWENTY, object)


def cell(*arrays):
    cells = np.empty((1, len(arrays)), object)
    for n, array in enumerate(arrays):
        cells[0, n] = array
    return cells


def save_7_3(path, variables):
    hdf5storage.savemat(str(path), variables, store_python_metadata=False, truncate_existing=True)


def assert_reads(path, n_gaps=0, **options):
    recording = read_recording(path, ReadOptions(**options))
    header = recording.header
    assert (header.sfreq, len(header.breaks)) == (128, n_gaps)
    names = [channel.name for channel in header.channels if channel.position]
    assert sorted(names) == sorted(TEN_TWENTY)
    rows = [names.index(site) for site in TEN_TWENTY]
    np.testing.assert_allclose(recording.read(0, 1280)[rows], SIGNAL, atol=1e-3)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npy", np.save),
        ("a.npy", lambda path, data: np.save(path, (data * 1e-6).astype(">f4"))),
        ("a.npz", np.savez_compressed),
        ("a.mat", lambda path, data: savemat(path, {"s01": data}, do_compression=True)),
        ("a.mat", lambda path, data: savemat(path, {"s01": data}, format="4")),
        ("a.mat", lambda path, data: save_7_3(path, {"s01": data})),
    ],
)
def test_a_bare_array_is_asked_for_its_rate_and_names(tmp_path, name, save, turned):
    save(tmp_path / name, SIGNAL.T if turned else SIGNAL)
    with pytest.raises(RateUnknown):
        read_recording(tmp_path / name)
    assert read_recording(tmp_path / name, ReadOptions(sfreq=128)).header.unknown == (
        "unit",
        "names",
    )
    assert_reads(tmp_path / name, sfreq=128, channels=TEN_TWENTY)
    assert list(discover([tmp_path]).recordings) == [tmp_path / name]


STRUCTURES = {
    "flat": ({"eeg": SIGNAL, "Fs": 128.0, "ch_names": NAMES, "age": 31.0}, 0),
    "nested": ({"rest": {"x": SIGNAL.T, "info": {"samplingRate": 128.0, "chan": NAMES}}}, 0),
    "with times": ({"data": SIGNAL, "times": np.arange(1280) / 128, "labels": NAMES}, 0),
    "one vector a site": ({**dict(zip(TEN_TWENTY, SIGNAL, strict=True)), "fs": 128.0}, 0),
    "fieldtrip": (
        {
            "data": {
                "trial": cell(*TRIALS),
                "time": cell(*[np.arange(256) / 128] * 5),
                "label": NAMES,
                "fsample": 128.0,
            }
        },
        4,
    ),
    "trials last": ({"data": TRIALS.transpose(1, 2, 0), "srate": 128.0, "channels": NAMES}, 4),
}


@pytest.mark.parametrize("save", [savemat, save_7_3])
@pytest.mark.parametrize("kind", STRUCTURES)
def test_a_structure_gives_its_rate_and_names(tmp_path, save, kind):
    variables, n_gaps = STRUCTURES[kind]
    save(tmp_path / "a.mat", variables)
    assert_reads(tmp_path / "a.mat", n_gaps)


@pytest.mark.parametrize("name", ["EEG", "s01"])
def test_eeglabs_structure_under_any_name(tmp_path, name):
    raw = mne.io.RawArray(SIGNAL * 1e-6, mne.create_info(list(TEN_TWENTY), 128, "eeg"))
    raw.set_annotations(mne.Annotations([1, 5], 0, ["EC", "boundary"])).export(tmp_path / "a.set")
    fields = {k: v for k, v in loadmat(tmp_path / "a.set").items() if not k.startswith("__")}
    savemat(tmp_path / "b.mat", {name: fields})
    assert_reads(tmp_path / "b.mat", 1)


@given(st.permutations([0, 1, 2]))
def test_trials_along_any_axis(tmp_path, axes):
    np.save(tmp_path / "a.npy", TRIALS.transpose(axes))
    recording = read_recording(tmp_path / "a.npy", ReadOptions(sfreq=128))
    np.testing.assert_allclose(recording.read(0, 1280), SIGNAL)
    assert recording.header.breaks == (256, 512, 768, 1024)


def test_records_and_named_members(tmp_path):
    np.save(
        tmp_path / "a.npy",
        np.rec.fromarrays([np.arange(1280) / 128, *SIGNAL], names=["time", *TEN_TWENTY]),
    )
    assert_reads(tmp_path / "a.npy")
    np.savez(tmp_path / "a.npz", X=SIGNAL, sfreq=128, ch_names=TEN_TWENTY, info={"a": 1})
    assert_reads(tmp_path / "a.npz")


def test_of_two_signals_the_user_chooses(tmp_path):
    savemat(
        tmp_path / "a.mat", {"opened": eeg(1, 10), "closed": SIGNAL, "fs": 128, "labels": NAMES}
    )
    with pytest.raises(InputError, match="opened and closed"):
        read_recording(tmp_path / "a.mat")
    assert_reads(tmp_path / "a.mat", variable="closed")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npy", np.save),
        ("a.npz", np.savez),
        ("a.npy", lambda path, trap: path.write_bytes(pickle.dumps(trap))),
        ("a.pkl", lambda path, trap: path.write_bytes(pickle.dumps(trap))),
    ],
)
def test_loading_runs_no_code(tmp_path, name, save):
    save(tmp_path / name, np.array([Trap(tmp_path / "ran")], object))
    with pytest.raises(InputError, match=r"run code|pickle"):
        read_recording(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_other_arrays_in_a_folder_are_no_recordings(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    savemat(tmp_path / "a.mat", {"data": SIGNAL})
    savemat(tmp_path / "weights.mat", {"w": np.eye(128), "labels": NAMES})
    np.save(tmp_path / "labels.npy", np.arange(500) % 2)
    assert list(discover([tmp_path]).recordings) == [path]


def test_fif_epochs_and_other_fif_files(tmp_path):
    epochs = mne.EpochsArray(TRIALS * 1e-6, mne.create_info(list(TEN_TWENTY), 128, "eeg"))
    for name in ("a-epo.fif", "a-epo.fif.gz"):
        epochs.save(tmp_path / name)
        assert_reads(tmp_path / name, 4)
    epochs.average().save(tmp_path / "a-ave.fif")
    with pytest.raises(InputError, match="average"):
        read_recording(tmp_path / "a-ave.fif")


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 120]), max_size=3),
    st.sampled_from("fiu?cUM"),
    st.booleans(),
)
def test_any_array_is_read_or_refused(tmp_path, shape, kind, is_missing):
    dtype = {"f": "f4", "i": "i2", "u": "u1", "?": "?", "c": "c8", "U": "U2", "M": "M8[s]"}[kind]
    array = np.random.default_rng(0).integers(99, size=shape).astype(dtype)
    np.save(tmp_path / "a.npy", array * np.nan if is_missing and kind == "f" else array)
    read_or_refused(tmp_path / "a.npy", sfreq=128)


@given(st.integers(6, 127), st.text("0129(), '", min_size=1, max_size=12))
def test_a_damaged_header_is_read_or_refused(tmp_path, offset, junk):
    np.save(tmp_path / "a.npy", SIGNAL)
    patch(tmp_path / "a.npy", offset, junk.encode())
    read_or_refused(tmp_path / "a.npy", sfreq=128)
