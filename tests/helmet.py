"""A made-up MEG helmet, and recordings in it."""

import mne
import numpy as np

from schizogui.io.reading import read_recording

N_SENSORS = 102


def helmet(sfreq=250.0):
    """Radial magnetometers, spread evenly over a cap that clears the template head."""
    info = mne.create_info([f"MEG{n:03}1" for n in range(N_SENSORS)], sfreq, "mag")
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")
    info["dev_head_t"]["trans"][:3, 3] = 0, 0.01, 0.04
    for n, channel in enumerate(info["chs"]):
        up, turn = 1 - 1.2 * (n + 0.5) / N_SENSORS, n * np.pi * (3 - np.sqrt(5))
        normal = np.array([*np.sqrt(1 - up**2) * np.array([np.cos(turn), np.sin(turn)]), up])
        east = np.array([-np.sin(turn), np.cos(turn), 0])
        channel["loc"][:] = [*0.13 * normal, *east, *np.cross(normal, east), *normal]
    return info


def normals(info):
    """Also the patterns of the three uniform fields."""
    return np.array([channel["loc"][9:] for channel in info["chs"]])


def dipole_fields(info, places, moments):
    """As (sensors, dipoles), each with a root mean square of 1."""
    sensors = np.array([channel["loc"][:3] for channel in info["chs"]])
    offsets = sensors[:, None] - np.asarray(places)
    fields = np.cross(moments, offsets) / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3
    radial = (fields * normals(info)[:, None]).sum(axis=2)
    return radial / np.sqrt((radial**2).mean(axis=0))


def resting(rng, info, seconds=30):
    """Alpha and background from dipoles in the head, in fT."""
    times = np.arange(round(seconds * info["sfreq"])) / info["sfreq"]
    fields = dipole_fields(info, rng.uniform(-0.04, 0.04, (40, 3)), rng.standard_normal((40, 3)))
    courses = rng.laplace(size=(40, len(times)))
    courses[:4] += 8 * np.sin(2 * np.pi * np.array([[9.3], [9.8], [10.2], [10.9]]) * times)
    return 20 * fields @ courses + 10 * rng.standard_normal((N_SENSORS, len(times)))


def as_raw(femtotesla, info, patterns=()):
    raw = mne.io.RawArray(1e-15 * femtotesla, info, verbose="error")
    for n, pattern in enumerate(patterns):
        vector = (pattern / np.linalg.norm(pattern))[None]
        data = {"nrow": 1, "ncol": len(pattern), "row_names": None, "col_names": raw.ch_names}
        projector = mne.Projection(data=data | {"data": vector}, desc=f"room {n}")
        raw.add_proj(projector, verbose="error")
    return raw


def saved(raw, path):
    raw.save(path, overwrite=True, verbose="error")
    return read_recording(path)
