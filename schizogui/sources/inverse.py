"""The inverse operator, as one matrix from sensors to sources normal to the cortex."""

from typing import Any, Literal

import numpy as np

from ..base.arrays import Array
from ..base.frozen import Frozen, option
from ..base.progress import report_progress
from .forward import cached, forward_model, geometry
from .head import Head

_DEPTH = 0.8


class InverseSettings(Frozen):
    method: Literal["sloreta", "minimum-norm"] = option(
        "sloreta", "Inverse", "sLORETA, or a depth-weighted minimum norm."
    )
    n_sources: Literal[8196, 15002] = option(15002, "Sources", "Points on the cortex.")
    snr: float = option(
        3.0, "Signal to noise", "Regularisation is 1 over its square.", ge=0.1, le=100
    )


def inverse_kernel(
    head: Head, info: Any, settings: InverseSettings, noise: Array | None = None
) -> Array:
    """(sources, sensors), up to a common factor. `noise` is the sensors' covariance, if known."""
    projections = [p["data"]["data"] for p in info["projs"] if p["active"]]
    parts = [*geometry(head, info), *projections, settings.model_dump(), noise]
    return cached(parts, lambda: _compute(head, info, settings, noise))


def _compute(head: Head, info: Any, settings: InverseSettings, noise: Array | None) -> Array:
    import mne
    from scipy.spatial import KDTree

    report_progress("fitting the head to this montage")
    forward = forward_model(head, info, settings.n_sources)
    with mne.use_log_level("error"):
        n_sensors = forward["nchan"]
        # Reference sensors come last, and take part only through the compensation.
        evoked = mne.EvokedArray(np.eye(info["nchan"], n_sensors), info)
        evoked.del_proj([n for n, p in enumerate(info["projs"]) if not p["active"]])
        evoked.info["bads"] = []
        if "eeg" in info.get_channel_types():
            evoked.set_eeg_reference("average", projection=True)
        names = info["ch_names"][:n_sensors]
        if noise is None:
            noise = np.eye(n_sensors)
        else:
            noise = noise / np.trace(noise) * n_sensors + 0.1 * np.eye(n_sensors)
        covariance = mne.Covariance(noise, names, [], [], nfree=1)
        is_sloreta = settings.method == "sloreta"
        operator = mne.minimum_norm.make_inverse_operator(
            evoked.info, forward, covariance, fixed=True, depth=None if is_sloreta else _DEPTH
        )
        method = "sLORETA" if is_sloreta else "MNE"
        kernel = mne.minimum_norm.apply_inverse(evoked, operator, settings.snr**-2, method).data
    report_progress("")
    # A source that an individual's skull surface cuts off takes its nearest neighbour's values.
    points = head.points[: settings.n_sources]
    kernel = kernel[KDTree(points[forward["src"][0]["vertno"]]).query(points)[1]]
    return np.asarray(kernel / np.abs(kernel).max(), np.float32)
