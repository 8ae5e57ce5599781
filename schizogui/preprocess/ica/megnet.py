"""MEGnet (Treacher et al. 2021), which tells the eyes and the heart among MEG components.

The network is mne-icalabel's. Its inputs are made here, on figures that need no window.
"""

import io
from typing import Any

import numpy as np
import scipy

from ...base.arrays import Array, longest_span
from ...measures.signal.filters import resample
from ...measures.spectral.spectra import mains_prominence, welch
from ..raw_signal import RawSignal
from .networks import shipped_network

# Its outputs in our words: brain or anything else, blinks, heartbeats, and eye movements.
MEGNET_CLASSES = ("other", "eye", "heart", "eye")
MEGNET_COMPONENTS = 20
_SFREQ, _CHUNK_S, _STEP_S = 250, 60, 45
# It was trained on 1-100 Hz. A low-pass at 100 Hz is measured a little lower.
_LEAST_BANDWIDTH_HZ = 90
# The smallest whole-head system has 102.
_FEWEST_SENSORS = 80
_HUM_DB = 6
_PIXELS = 120


def unmet_condition(raw: RawSignal, rows: list[int], usable: Array) -> str:
    """What MEGnet needs and the good `rows` of this MEG recording lack, or nothing."""
    if raw.kind != "mag":
        return "magnetometers or axial gradiometers, and these are planar gradiometers"
    places = sensor_places(raw, rows)
    is_placed = np.isfinite(places).all() and np.linalg.matrix_rank(places - places[0]) == 3
    if len(rows) < _FEWEST_SENSORS or not is_placed:
        return f"a whole helmet of {_FEWEST_SENSORS} or more good sensors with known positions"
    if (seconds := usable.sum() / raw.sfreq) < _CHUNK_S:
        return f"{_CHUNK_S} s of usable signal, and there are {int(seconds)} s"
    if (top_hz := min(raw.bandwidth_hz, raw.meg_info["lowpass"])) < _LEAST_BANDWIDTH_HZ:
        return f"frequencies up to 100 Hz, and this signal ends at about {top_hz:.0f} Hz"
    if raw.mains_hz is None:
        longest = raw.data[rows, longest_span(raw.timeline.pieces)]
        spectrum = welch(longest[:, : round(_CHUNK_S * raw.sfreq)], raw.sfreq)
        if max(mains_prominence(*spectrum, hz) for hz in (50, 60)) > _HUM_DB:
            return "a signal without line noise, which was left in"
    return ""


def sensor_places(raw: RawSignal, rows: list[int]) -> Array:
    """In the helmet's own frame, as (sensors, 3)."""
    return np.array([raw.meg_info["chs"][row]["loc"][:3] for row in rows])


def megnet_probabilities(patterns: Array, sources: Array, places: Array, sfreq: float) -> Array:
    """As (components, 4), from patterns (sensors, components) and sources (components, samples)
    of the size that Infomax gives them.
    """
    network = shipped_network("megnet/assets/megnet.onnx")
    image_input, course_input = (one.name for one in network.get_inputs())
    courses = resample(sources, sfreq, _SFREQ).astype(np.float32)
    length = _CHUNK_S * _SFREQ
    # A ratio of rates that is not exact can leave it a sample short.
    courses = np.pad(courses, ((0, 0), (0, max(0, length - courses.shape[1]))), "edge")
    votes = _chunk_votes(courses.shape[1], length)
    flat, totals = _flattened(places), np.zeros((len(courses), len(MEGNET_CLASSES)))
    for total, pattern, course in zip(totals, patterns.T, courses, strict=True):
        image = _image(pattern, flat)[None]
        for start, vote in votes.items():
            inputs = {image_input: image, course_input: course[None, start : start + length, None]}
            total += vote * network.run(None, inputs)[0][0]
    return np.asarray(totals / totals.sum(axis=1, keepdims=True))


def _chunk_votes(n_samples: int, length: int) -> dict[int, float]:
    """By each chunk's first sample. A sample's one vote is shared by the chunks that hold it."""
    starts = [*range(0, n_samples - length + 1, _STEP_S * _SFREQ), n_samples - length]
    cover, votes = np.zeros(n_samples), dict.fromkeys(starts, 0.0)
    for start in starts:
        cover[start : start + length] += 1
    for start in starts:
        votes[start] += float((1 / cover[start : start + length]).sum())
    return votes


def _flattened(places: Array) -> Array:
    """Seen from above, and stretched so that the helmet's rim is the unit circle."""
    x, y, z = places.T
    azimuth, radius = np.arctan2(y, x), 1 - 2 / np.pi * np.arctan2(z, np.hypot(x, y))
    direction = np.column_stack([np.cos(azimuth), np.sin(azimuth)])
    rim = scipy.spatial.ConvexHull(radius[:, None] * direction).vertices
    stretch = np.interp(azimuth, azimuth[rim], 1 / radius[rim], period=2 * np.pi)
    return np.asarray(np.minimum(radius * stretch, 1)[:, None] * direction)


def _image(pattern: Array, flat: Array) -> Array:
    """The network learnt from pictures: red and blue maps on black, as (120, 120, 3) of 0-255."""
    import matplotlib.image
    import mne
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure, picture = Figure(figsize=(1.3, 1.3), dpi=100, facecolor="black"), io.BytesIO()
    FigureCanvasAgg(figure)
    mne.viz.plot_topomap(
        pattern,
        flat,
        sensors=False,
        outlines=_outlines(),
        extrapolate="head",
        sphere=[0, 0, 0, 1],
        contours=0,
        res=_PIXELS,
        axes=figure.add_subplot(),
        show=False,
        cmap="bwr",
    )
    figure.savefig(picture, format="png", dpi=_PIXELS, bbox_inches="tight", pad_inches=0)
    picture.seek(0)
    return np.asarray(np.round(255 * matplotlib.image.imread(picture)[..., :3]), np.float32)


def _outlines() -> dict[str, Any]:
    """A bare circle, a hundredth wider than the rim."""
    turn, margin = np.linspace(0, 2 * np.pi, 101), 1.01
    x, y = margin * np.cos(turn), margin * np.sin(turn)
    clip = {"clip_radius": (margin, margin), "clip_origin": (0, 0)}
    return {"head": (x, y), "mask_pos": (margin * x, margin * y)} | clip
