"""Subtract what repeats with each heartbeat."""

import numpy as np

from ...base.flags import caution, note
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ...measures.signal.beat_average import subtract_beats
from ..cleaning import Cleaning
from ..declaration import Step
from ..heart import Heart, find_heart


class HeartbeatSettings(Frozen):
    heartbeat: bool = option(
        True, "Remove the heartbeat", "Subtracts what repeats with each beat; needs no ECG lead."
    )


def apply(cleaning: Cleaning, settings: HeartbeatSettings) -> None:
    raw, heart, choice = cleaning.raw, find_heart(cleaning), cleaning.corrections.heartbeat
    weight = 1.0 if choice == "remove" and heart.average else heart.weight
    if choice == "remove" and not weight:
        text = "No heartbeat could be found, so none was removed."
        cleaning.flags.append(note("heartbeat", text))
    if not weight and heart.certainty < 0.5:
        return
    rate = _rate(heart, raw.sfreq)
    is_removed = bool(weight) and (choice == "remove" or (settings.heartbeat and choice != "keep"))
    at = np.clip(heart.beats.at, 0, raw.timeline.n_samples - 1)
    cleaning.facts |= {
        "heart_rate_bpm": round(rate, 1),
        "beats_s": raw.timeline.times(at).round(4).tolist(),
        "beats_from": "ECG lead" if heart.is_from_lead else "signal itself",
        "heartbeat": "removed" if is_removed else "left" if weight else "absent",
    }
    found = (
        f"A heartbeat of {rate:.0f} a minute made up to {min(heart.share, 1):.0%} of a channel's "
        "theta or beta power"
    )
    if is_removed:
        _subtract(cleaning, heart, weight)
        done = "removed" if weight > 0.7 else "partly removed, as the evidence is weak"
        cleaning.flags.append(note("heartbeat", f"{found}. It was {done}."))
    elif weight:
        remedy = "Set this recording's heartbeat to remove, in Preprocess."
        cleaning.flags.append(caution("heartbeat", f"{found}. It was not subtracted.", remedy))


def _rate(heart: Heart, sfreq: float) -> float:
    """Without the gaps that missed beats and rejected spans leave."""
    gaps, usual = np.diff(heart.beats.at), heart.beats.interval
    kept = gaps[gaps < 1.5 * usual]
    return float(60 * sfreq / (kept.mean() if len(kept) else usual))


def _subtract(cleaning: Cleaning, heart: Heart, weight: float) -> None:
    raw, at = cleaning.raw, heart.beats.at
    assert heart.average is not None
    assert heart.template is not None
    raw.keep_as_recorded()
    template = np.zeros((len(raw.data), heart.template.shape[1]))
    template[cleaning.good] = weight * heart.template
    for start, stop in raw.timeline.pieces:
        own = at[(at >= start) & (at < stop)] - start
        subtract_beats(raw.data[:, start:stop], template, heart.average, own)


def describe(settings: HeartbeatSettings) -> str:
    return (
        "Heartbeats were found in the ECG lead or, without one, in the recording itself. Where "
        "they reached the sensors, their average was shrunk by its noise and subtracted."
    )


def contrast(ours: HeartbeatSettings, theirs: HeartbeatSettings) -> Contrast:
    done = "subtracted" if theirs.heartbeat else "left in"
    return Contrast(f"had any heartbeat {done}, unlike this study", False)


STEP = Step(
    name="heartbeat",
    title="the removal of the heartbeat",
    order=45,
    version=1,
    comparable_versions=(0, 1),
    settings=HeartbeatSettings,
    is_on=lambda settings: settings.heartbeat,
    checks_when_off=True,
    apply=apply,
    flags=("heartbeat",),
    describe=describe,
    contrast=contrast,
)
