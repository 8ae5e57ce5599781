"""ICA and its labels by the libraries that ours stand beside."""

import os
import warnings

import mne
import numpy as np

from schizogui.measures.signal.filters import band_pass
from schizogui.measures.signal.infomax import extended_infomax
from schizogui.preprocess.ica.iclabel import class_probabilities
from schizogui.preprocess.operators import eeg_info

os.environ["ORT_DISABLE_TELEMETRY"] = "1"


def for_ica(recording):
    """Its channels, rate, and samples in µV at a size of 10."""
    header, rows = recording.header, recording.header.rows("eeg")
    data = band_pass(recording.read(0, header.n_samples)[rows], header.sfreq, 1, 100, 4)
    data -= data.mean(axis=0)
    return tuple(header.channels[row] for row in rows), header.sfreq, 10 * data / data.std()


def our_labels(channels, sfreq, data, unmixing):
    positions = np.array([channel.position for channel in channels])
    return class_probabilities(np.linalg.pinv(unmixing), 10 * unmixing @ data, positions, sfreq)


def our_ica(channels, sfreq, data, count):
    unmixing = extended_infomax(data, count)[0]
    return unmixing, our_labels(channels, sfreq, data, unmixing)


def mnes_ica(channels, sfreq, data, count, tolerance=1e-4):
    from mne_icalabel.iclabel import iclabel_label_components

    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        raw = mne.io.RawArray(1e-6 * data, eeg_info(channels, sfreq))
        options = {"ortho": False, "extended": True, "tol": tolerance}
        ica = mne.preprocessing.ICA(count, method="picard", fit_params=options, max_iter=200, rng=0)
        labels = iclabel_label_components(raw, ica.fit(raw), inplace=False, backend="onnx")
    return ica.unmixing_matrix_ @ ica.pca_components_[:count] / 10, labels
