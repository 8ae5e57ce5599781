"""Assemble a routine clinical EEG: states with marks, artefacts, an ECG and spare inputs."""

import edfio
import numpy as np

from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass

# State, share of the time, and what the technician marks at its start.
PROTOCOL = (
    ("open", 3, "Eyes Open"),
    ("closed", 9, "Eyes Closed"),
    ("open", 2, "Eyes Open"),
    ("closed", 5, "Eyes Closed"),
    ("hyperventilation", 9, "HV Start"),
    ("recovery", 4, "Post HV"),
    ("closed", 6, "Eyes Closed"),
    ("photic", 8, "Photic On - 6.0 Hz"),
    ("open", 2, "Eyes Open"),
    ("closed", 7, "Eyes Closed"),
    ("drowsy", 5, "Drowsy"),
)


def assemble(closed, opened, labels, sfreq, minutes):
    """The signals, their labels, the marks, and the eyes-closed blocks alone without artefacts.

    `closed` and `opened` are one person's signal, which is repeated to and fro as needed.
    """
    rng, blocks, marks, alone, taken = np.random.default_rng(0), [], [], [], 0
    size = np.median(closed.std(axis=1))
    back = np.array([[label[0] in "OP"] for label in labels])
    for state, share, text in PROTOCOL:
        length = round(share * minutes) * sfreq
        source = opened if state in ("open", "drowsy") else closed
        block = np.pad(source, ((0, 0), (0, taken + length)), "reflect")[:, taken:][:, :length]
        time, start_s = np.arange(length) / sfreq, sum(b.shape[1] for b in blocks) / sfreq
        slow = band_pass(rng.standard_normal(block.shape), sfreq, 1.5, 5, 2)
        slow *= size / slow.std()
        marks.append(edfio.EdfAnnotation(start_s, None, text))
        if state == "closed":
            alone.append(block.copy())
            taken += length
            _add_artefacts(block, sfreq, size, rng)
        elif state == "photic":
            block = block + size * back * np.sin(2 * np.pi * 6 * time)
            marks.append(edfio.EdfAnnotation(start_s + time[-1], None, "Photic Off"))
        elif state != "open":
            block = block + slow * {"hyperventilation": 2, "recovery": 1, "drowsy": 0.7}[state]
        blocks.append(block)
    data = np.hstack(blocks)
    marks.append(edfio.EdfAnnotation(5, None, "Seen by Dr Zzyzx"))
    heart = 800.0 * (np.arange(data.shape[1]) % round(0.85 * sfreq) < 3)
    spare = rng.standard_normal((4, data.shape[1]))
    more = ["ECG", "DC1", "DC2", "X1", "X2"]
    return np.vstack([data, heart + spare[0], spare]), [*labels, *more], marks, np.hstack(alone)


def _add_artefacts(block, sfreq, size, rng):
    """A movement, and on one channel each a pop and two seconds of muscle."""
    at = [round(share * block.shape[1]) for share in (0.25, 0.5, 0.75)]
    movement = band_pass(rng.standard_normal((len(block), 2 * sfreq)), sfreq, None, 3, 2)
    block[:, at[0] : at[0] + 2 * sfreq] += 15 * size * movement / movement.std()
    pop, muscle = rng.choice(len(block), 2)
    block[pop, at[1] : at[1] + sfreq] += 12 * size * np.exp(-np.arange(sfreq) / (0.2 * sfreq))
    tension = band_pass(rng.standard_normal(2 * sfreq), sfreq, 20, None, 4)
    block[muscle, at[2] : at[2] + 2 * sfreq] += 3 * size * tension / tension.std()


def single_channel_artefacts(channel, time, sfreq, rng):
    """The channel, in µV, with each kind of artefact from time 0."""
    muscle = band_pass(rng.standard_normal(len(time)), sfreq, 20, 60, 4)
    return {
        "pop": channel + 100 * (time > 0) * np.exp(-np.abs(time) / 0.3),
        "slow pop": channel + 100 * ((time > 0) & (time < 0.5)) * np.sin(2 * np.pi * time) ** 2,
        "muscle": channel + 20 * ((time > 0) & (time < 2)) * muscle / muscle.std(),
        "spike": channel + 150 * np.clip(1 - np.abs(time - 0.1) / 0.03, 0, 1),
        "dropout": channel * ((time < 0) | (time > 1)),
    }


def ten_twenty_minute(path):
    """A recording's first minute at the 10-20 sites, and its rate."""
    recording = read_recording(path)
    names, sfreq = [c.name for c in recording.header.channels], round(recording.header.sfreq)
    return recording.read(0, 60 * sfreq)[[names.index(site) for site in TEN_TWENTY]], sfreq


def real_sources(shared):
    """One PhysioNet volunteer with the eyes closed and open, at the 10-20 sites."""
    closed, sfreq = ten_twenty_minute(shared / "formats/edf/S002R02.edf")
    opened, _ = ten_twenty_minute(shared / "formats/edf/S002R01.edf")
    return closed, opened, list(TEN_TWENTY), sfreq
