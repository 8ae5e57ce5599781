"""References and interpolation, each as a matrix that multiplies the channels."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.text import listed
from ..electrodes.channel import Channel
from ..electrodes.sites import fit_sphere, standard_sphere
from .settings import REFERENCE_NAMES, Reference

FEWEST_PLACED = 8


def eeg_info(channels: tuple[Channel, ...], sfreq: float = 100.0) -> Any:
    """An `mne.Info` of electrodes that all have a position."""
    import mne

    info = mne.create_info([channel.name for channel in channels], sfreq, "eeg")
    places = {channel.name: np.array(channel.position) for channel in channels}
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    return info.set_montage(montage, verbose="error")


@lru_cache(16)
def reference_matrix(channels: tuple[Channel, ...], reference: Reference) -> Array:
    """From the channels as recorded to `reference`."""
    identity = np.eye(len(channels))
    if reference == "as-recorded":
        return identity
    if reference == "average":
        return identity - 1 / len(channels)
    unplaced = [channel.name for channel in channels if channel.position is None]
    if unplaced or len(channels) < FEWEST_PLACED:
        lacking = f"{listed(unplaced, 3)} has no position" if unplaced else "it has too few"
        raise NotApplicable(
            f"The {REFERENCE_NAMES[reference]} reference needs {FEWEST_PLACED} or more placed "
            f"electrodes, and {lacking}.",
            "few-electrodes",
            "Name the electrodes, or choose the average reference.",
        )
    return _rest(channels) if reference == "rest" else _csd(channels)


def interpolation_matrix(channels: tuple[Channel, ...], bad: list[int]) -> Array:
    """Spherical splines from the good electrodes to all of them."""
    import mne

    raw = mne.io.RawArray(np.eye(len(channels)), eeg_info(channels), verbose="error")
    raw.info["bads"] = [channels[row].name for row in bad]
    return np.asarray(
        raw.interpolate_bads(origin=_sphere(channels)[:3], verbose="error").get_data()
    )


def _csd(channels: tuple[Channel, ...]) -> Array:
    import mne

    raw = mne.io.RawArray(np.eye(len(channels)), eeg_info(channels), verbose="error")
    csd = mne.preprocessing.compute_current_source_density(raw, _sphere(channels), verbose="error")
    # Per cm² rather than per m², which keeps traces near their usual size.
    return np.asarray(csd.get_data() * 1e-4)


def _rest(channels: tuple[Channel, ...]) -> Array:
    import mne

    with mne.use_log_level("error"):
        info, (*centre, radius) = eeg_info(channels), _sphere(channels)
        sphere = mne.make_sphere_model(centre, radius)
        sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
        forward = mne.make_forward_solution(info, None, sources, sphere, meg=False)
        raw = mne.io.RawArray(np.eye(len(channels)), info)
        return np.asarray(raw.set_eeg_reference("REST", forward=forward).get_data())


def _sphere(channels: tuple[Channel, ...]) -> tuple[float, ...]:
    """The cap's own sphere; a few electrodes, or a ring of them, do not settle one."""
    points = np.array([channel.position for channel in channels])
    centre, radius = fit_sphere(points) if len(points) > 32 else standard_sphere()
    return (*centre.tolist(), radius)
