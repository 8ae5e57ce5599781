"""Say what a run is, where it starts and how it evolves."""

import numpy as np

from ...base.arrays import Span
from ...measures.signal.filters import band_pass
from ..findings import Finding, Place
from ..places import place_of
from ..scalp import Scalp
from .artefacts import could_be_eyes, is_one_electrode
from .fields import Field, field_of
from .ridges import Ridge, largest_within
from .scalogram import FRAME_HZ, Scalogram

_BANDS = ((4, "delta"), (8, "theta"), (13, "alpha"), (np.inf, "beta"))
# The onset is the first fifth of a run, within these seconds.
_ONSET_S = (4, 10)
# From the onset to the run's height, in size and in the number of electrodes.
_GROWS, _SPREADS = 2.0, 2.0
# Of the peak over its flanks.
_PARTLY_RHYTHMIC = 5
_PAGE_S = 4


def describe(scalp: Scalp, scalogram: Scalogram, ridges: list[Ridge], span: Span) -> Finding:
    run = largest_within(ridges, span).without_faint_frames()
    n_onset = int(np.clip(len(run.frames) / 5, *np.multiply(_ONSET_S, FRAME_HZ)))
    field = field_of(scalp, scalogram, run)
    place = place_of(scalp, field.sizes)
    changes = []
    if evolution := run.evolution:
        first, last = (f"{round(2 * hz) / 2:g}" for hz in evolution)
        verb = "slows" if evolution[0] > evolution[1] else "speeds up"
        changes.append(f"It {verb} from about {first} Hz to {last} Hz.")
    if len(run.frames) > 2 * n_onset:
        onset = place_of(scalp, field_of(scalp, scalogram, run, slice(n_onset)).sizes)
        later = place_of(
            scalp, field_of(scalp, scalogram, run, slice(len(run.frames) // 3, None)).sizes
        )
        if _spreads(onset, later):
            changes.append(f"It starts there, and is later seen {later}.")
        if changes and onset.side in ("left", "right"):
            place = onset
    band = next(name for below_hz, name in _BANDS if round(run.typical_hz, 1) < below_hz)
    remarks = changes or ["Its frequency and place do not clearly evolve."]
    if np.quantile(run.sizes, 0.75) > _GROWS * np.median(run.sizes[:n_onset]):
        remarks.append("It grows in size.")
    if run.prominence < _PARTLY_RHYTHMIC:
        remarks.append("It is only partly rhythmic.")
    if is_one_electrode(scalp, field):
        remarks.append("It shows at only one electrode, which may be at fault.")
    if could_be_eyes(scalp, field):
        remarks.append("Without electrodes at Fp1 and Fp2, eye movements can look the same.")
    clearest = _clearest(run) * scalp.sfreq / FRAME_HZ
    start_s, stop_s = (scalp.seconds(frame * scalp.sfreq / FRAME_HZ) for frame in span)
    return Finding(
        code="review-rhythmic",
        what="evolving rhythmic activity" if changes else f"rhythmic {band} activity",
        place=place,
        spans=((start_s, stop_s),),
        clearest_s=scalp.seconds(clearest),
        hz=None if evolution else round(run.typical_hz, 1),
        amplitude_uv=_amplitude(scalp, run, field, round(clearest)),
        remark=" ".join(remarks),
    )


def _spreads(onset: Place, later: Place) -> bool:
    is_elsewhere = (onset.side, onset.region) != (later.side, later.region)
    is_wider = len(later.electrodes) >= max(_SPREADS * len(onset.electrodes), 5)
    has_crossed = {onset.side, later.side} == {"left", "right"}
    return onset.side in ("left", "right") and is_elsewhere and (is_wider or has_crossed)


def _clearest(run: Ridge) -> int:
    return int(run.frames[(run.sizes * np.log(run.prominences)).argmax()])


def _amplitude(scalp: Scalp, run: Ridge, field: Field, clearest: int) -> float:
    """From trough to peak where it is clearest, without the muscle on top of it."""
    half = round(_PAGE_S / 2 * scalp.sfreq)
    page = scalp.data[:, max(clearest - half, 0) : clearest + half]
    trace = page[field.peak] - (0 if field.is_as_recorded else np.median(page, axis=0))
    trace = band_pass(trace, scalp.sfreq, None, 3 * run.typical_hz, 2)
    return round(float(np.ptp(np.quantile(trace, (0.03, 0.97)))), 1)
