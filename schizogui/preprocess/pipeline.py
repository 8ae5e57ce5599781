"""Run the cleaning steps in their order, and make the clean signal from what they decide."""

from copy import copy
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.signature import Method
from ..io.recording import Recording
from .clean import Clean
from .cleaning import Cleaning, Removal
from .ica.decomposition import Decomposition
from .registry import CleaningSettings, steps
from .settings import Corrections, Harmonisation


def clean_recording(
    recording: Recording,
    settings: CleaningSettings,
    harmonisation: Harmonisation,
    corrections: Corrections,
    known: dict[str, Decomposition] | None = None,
) -> Cleaning:
    cleaning = Cleaning(recording, settings, harmonisation, corrections, known or {})
    for step in steps().values():
        if step.runs(settings):
            cleaning.methods[step.name] = Method(version=step.version, settings=step.own(settings))
            step.apply(cleaning, settings)
    cleaning.clean = _clean_signal(cleaning)
    return cleaning


def _clean_signal(cleaning: Cleaning) -> Clean:
    raw, usable = cleaning.raw, cleaning.usable(cleaning.bad_samples)
    highpass_hz, lowpass_hz = cleaning.passband
    before = cleaning.filtered(usable, highpass_hz)
    after = cleaning.without_artefacts(before, usable, is_final=True)
    kept = after.var(axis=1).sum() / (before.var(axis=1).sum() or 1)
    cleaning.variance_removed = float(np.clip(1 - kept, 0, 1))
    del before
    if not usable.all():
        after = np.where(usable, after, cleaning.filtered(~usable, highpass_hz))

    # A copy, since a cycle through `cleaning.clean` would keep the signal in memory for longer.
    decided = copy(cleaning)

    def signal(removals: list[Removal], hz: float | None) -> Array:
        own = copy(decided)
        own.removals = removals
        return np.asarray(own.fill @ own.without_artefacts(own.filtered(usable, hz), usable))

    others = cleaning.other_removals
    return Clean(
        unreferenced=cleaning.fill @ after,
        timeline=raw.timeline,
        kind=raw.kind,
        channels=cleaning.channels,
        rejected=~usable,
        reference=cleaning.reference,
        highpass_hz=highpass_hz,
        lowpass_hz=lowpass_hz,
        recorded_sfreq=raw.recorded_sfreq,
        bandwidth_hz=raw.bandwidth_hz,
        settings=cleaning.settings,
        harmonisation=cleaning.harmonisation,
        with_highpass=partial(signal, cleaning.removals),
        otherwise=partial(signal, others, highpass_hz) if others else None,
        meg_info=_meg_info(cleaning),
        reference_left_out=cleaning.reference_left_out,
        bridged=cleaning.facts.get("bridged", ()),
        labels_are_wrong="labels_are_wrong" in cleaning.facts,
    )


def _meg_info(cleaning: Cleaning) -> Any:
    raw = cleaning.raw
    if raw.meg_info is None:
        return None
    import mne

    references = range(len(raw.channels), raw.meg_info["nchan"])
    return mne.pick_info(raw.meg_info, [*cleaning.good, *references], verbose="error")
