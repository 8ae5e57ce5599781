"""Electrode sites, the standard head, and its map."""

import re
from functools import cache

import numpy as np

from ..base.arrays import Array

TEN_TWENTY = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
)
TEN_TEN = (
    *("Fp1", "Fpz", "Fp2", "AF7", "AF3", "AFz", "AF4", "AF8"),
    *(f"{line}{place}" for line in ("F", "FC", "C", "CP", "P") for place in "531z246"),
    *(f"{line}{place}" for line in ("F", "FT", "T", "TP", "P") for place in "78"),
    *("FT9", "FT10", "TP9", "TP10", "PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2", "Iz"),
)
OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
EAR_SITES = ("A1", "A2", "M1", "M2")
# On a sphere fitted to a head, T7 lies about 90 degrees from the vertex. Maps draw it at 0.8.
_OUTLINE_ANGLE = np.radians(90 / 0.8)


def with_old_names(text: str) -> str:
    """With T3, T4, T5 and T6 for T7, T8, P7 and P8. TP7 and FT8 stay as they are."""
    old_of = {new: old for old, new in OLD_NAMES.items()}
    return re.sub(rf"\b({'|'.join(old_of)})\b", lambda site: old_of[site[0]], text)


@cache
def layout_positions(layout: str) -> dict[str, Array]:
    """Head-frame positions of one of MNE's montages, in its own order."""
    import mne

    montage = mne.channels.make_standard_montage(layout)
    montage.apply_trans(mne.channels.compute_native_head_t(montage, verbose="error"), "error")
    return dict(montage.get_positions()["ch_pos"])


@cache
def standard_positions() -> dict[str, Array]:
    """The scalp sites of the 10-05 system."""
    sites = layout_positions("colin27_1005")
    return {name: at for name, at in sites.items() if name not in (*OLD_NAMES, *EAR_SITES)}


def fit_sphere(points: Array) -> tuple[Array, float]:
    """Centre and radius of the least-squares sphere."""
    design = np.column_stack([2 * points, np.ones(len(points))])
    solution = np.linalg.lstsq(design, (points**2).sum(axis=1), rcond=None)[0]
    return solution[:3], float(np.sqrt(solution[3] + solution[:3] @ solution[:3]))


@cache
def standard_sphere() -> tuple[Array, float]:
    return fit_sphere(np.array([standard_positions()[site] for site in TEN_TWENTY]))


def onto_standard_head(points: Array) -> Array:
    """Move and scale a cap of any origin and unit onto the standard head."""
    centre, radius = fit_sphere(points)
    head_centre, head_radius = standard_sphere()
    return np.asarray(head_centre + (points - centre) * head_radius / radius)


def flatten(offset: Array, outline_angle: float = _OUTLINE_ANGLE) -> tuple[float, float]:
    """Map position of a point given relative to the head's centre."""
    x, y, z = offset
    radius, azimuth = np.arctan2(np.hypot(x, y), z) / outline_angle, np.arctan2(y, x)
    return round(float(radius * np.cos(azimuth)), 4), round(float(radius * np.sin(azimuth)), 4)


def map_position(name: str, position: Array) -> tuple[float, float]:
    """Standard sites get their ideal, symmetric place; others are projected."""
    ideal = _ideal_positions()
    if name in ideal:
        return flatten(ideal[name], np.pi / 2)
    return flatten(position - standard_sphere()[0])


@cache
def _ideal_positions() -> dict[str, Array]:
    import mne

    return dict(mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"])
