"""Tell bursts of regional slowing, which are brain, from movement and from the eyes."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, Span
from ..electrodes.channel import Channel
from .operators import FEWEST_PLACED

# A burst is a train of waves, where a jolt is one.
_SHORTEST_S, _FEWEST_CROSSINGS = 1.0, 4
# Its field is one smooth hill of these widths on the map, with its top behind the forehead.
_WIDTHS, _LEAST_FIT, _FOREMOST_Y = (0.25, 0.35, 0.5), 0.9, 0.55
# At least this many electrodes have this share of its height.
_FEWEST_ELECTRODES, _FIELD_SHARE = 3, 0.2
# It comes this often with the same field.
_FEWEST_BURSTS, _SAME_FIELD = 3, 0.9


def slowing_among(
    bursts: Sequence[Span], slow: Array, sfreq: float, channels: Sequence[Channel]
) -> dict[Span, str]:
    """The bursts in `slow` (channels, samples) that are slowing, each with its top electrode."""
    if len(channels) < FEWEST_PLACED or not all(c.xy and c.kind == "eeg" for c in channels):
        return {}
    xy = np.array([channel.xy for channel in channels])
    trains = [span for span in bursts if span[1] - span[0] >= _SHORTEST_S * sfreq]
    fields = {span: _field(slow[:, slice(*span)], xy) for span in trains}
    found = {span: field for span, field in fields.items() if field is not None}
    if len(found) < _FEWEST_BURSTS:
        return {}
    are_alike = np.corrcoef(list(found.values())) > _SAME_FIELD
    # A burst that is like enough others vouches for those too.
    recurs = are_alike[are_alike.sum(axis=1) >= _FEWEST_BURSTS].any(axis=0)
    return {
        span: channels[int(field.argmax())].name
        for (span, field), is_kept in zip(found.items(), recurs, strict=True)
        if is_kept
    }


def _field(burst: Array, xy: Array) -> Array | None:
    """Its pattern, with the top at 1; None where that is no field of the cortex."""
    burst = (burst - burst.mean(axis=0)).astype(float)
    pattern = np.linalg.eigh(burst @ burst.T)[1][:, -1]
    course = pattern @ burst
    large = np.sign(course[np.abs(course) > 0.3 * np.abs(course).max()])
    pattern = pattern * np.sign(pattern[np.abs(pattern).argmax()])
    pattern = (pattern - np.quantile(pattern, 0.25)) / (pattern.max() - np.quantile(pattern, 0.25))
    top = xy[pattern.argmax()]
    shifts = np.stack(np.meshgrid(*[np.linspace(-0.2, 0.2, 5)] * 2), axis=-1).reshape(-1, 1, 2)
    distances = ((xy - top - shifts) ** 2).sum(axis=2)
    hills = np.vstack([np.exp(-distances / (2 * width**2)) for width in _WIDTHS])
    is_cortical = (
        np.count_nonzero(np.diff(large)) >= _FEWEST_CROSSINGS
        and top[1] < _FOREMOST_Y
        and (pattern > _FIELD_SHARE).sum() >= _FEWEST_ELECTRODES
        and np.corrcoef(pattern, hills)[0, 1:].max() > _LEAST_FIT
    )
    return np.asarray(pattern) if is_cortical else None
