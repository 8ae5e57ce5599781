"""One subject's prediction, with what pushed it and whether the model applies at all."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..analyses.registry import feature_of
from ..analyses.result import Key
from ..analyses.signatures import differences, in_words
from ..analyses.table import FINGERPRINT_LENGTH, Row
from ..base.arrays import Array
from ..base.flags import Flag, caution, cautions, no_result, note, sentences
from ..base.text import counted, duration, listed
from .contributions import largest_contributions
from .decision_thresholds import decision_margin
from .fitted import Numbers
from .model import Model

INCONCLUSIVE, NO_PREDICTION = "inconclusive", "no prediction"
_LEAST_SHARE = 0.75
_FAR_SD = 4.0
# A recording is unlike both groups with this share of measures so far out, or all this far.
_FAR_SHARE, _UNLIKE_SD = 0.25, 3.0
_SHORT_S = 27.0
# Flags under which the number stands, but no label does.
_NO_LABEL = {"model-at-chance", "eyes-look-open", "weak-alpha", "not-rest", "gain-unknown"}
_NO_LABEL_HERE = {"failed-here", "unchecked-here"}


class Contribution(NamedTuple):
    key: Key
    value: float
    # In log odds; positive is towards the second group.
    size: float
    spreads: tuple[Numbers, Numbers]


@dataclass(frozen=True)
class Prediction:
    label: str
    flags: list[Flag]
    probability: float | None = None
    interval: tuple[float, float] | None = None
    out_of_fold: bool = False
    contributions: list[Contribution] = field(default_factory=list)
    # The model's output before calibration.
    score: float | None = None
    # Whether the model has been tested on such recordings, in a sentence.
    checked: str = ""
    # The label, were the model trusted on such recordings. A validation counts these.
    label_on_trust: str = INCONCLUSIVE

    @property
    def warnings(self) -> list[str]:
        return sentences(self.flags)

    @property
    def is_up_for_review(self) -> bool:
        return any(flag.code == "up-for-review" for flag in self.flags)


def no_prediction(reason: str, code: str = "no-prediction") -> Prediction:
    return Prediction(NO_PREDICTION, [no_result(code, reason)])


def refused_for(fault: Flag) -> Prediction:
    return Prediction(NO_PREDICTION, [fault.changed(severity="no result")])


def refused_for_review(findings: list[Flag]) -> Prediction:
    text = "The recording is up for review, and what was found would mislead the model."
    remedy = "Dismiss the findings if a review does not bear them out."
    return Prediction(NO_PREDICTION, [no_result("up-for-review", text, remedy), *findings])


def predict(
    model: Model, row: Row, features: Mapping[Key, float], sites: list[str], on_trust: bool = False
) -> Prediction:
    """`row` and `features` come from the model's own pipeline; `sites` are the electrodes found.

    `on_trust` scores even a recording that is unlike both groups, as a validation at a site must.
    """
    if row.sensors != model.card.sensors:
        kinds = {"eeg": "referential EEG", "bipolar": "bipolar EEG"}
        actual, wanted = (
            kinds.get(kind, f"MEG ({kind})") for kind in (row.sensors, model.card.sensors)
        )
        return no_prediction(f"The model is for {wanted}, and does not apply to {actual}.")
    if fault := row.faults.spoils_all or row.faults.swap:
        return refused_for(fault)
    if row.quality and row.quality.not_eeg:
        return no_prediction(row.quality.not_eeg)
    needed = model.settings.cleaning.only_sites or model.settings.harmonisation.sites
    missing = [site for site in needed if site not in sites]
    if len(missing) > (1 - _LEAST_SHARE) * len(needed):
        return no_prediction(f"It lacks too many of the model's electrodes: {listed(missing, 16)}.")
    if row.quality and row.quality.bad_channels > (1 - _LEAST_SHARE) * max(len(sites), len(needed)):
        return no_prediction("Over a quarter of its channels are bad, too many to go on.")
    values = np.array([features.get(key, np.nan) for key in model.keys])
    if np.isfinite(values).mean() < _LEAST_SHARE:
        return no_prediction("Too many of the model's measures could not be computed.")
    is_spoilt = np.array([row.faults.spoils(key) for key in model.keys])
    if (np.isfinite(values) & ~is_spoilt).mean() < _LEAST_SHARE:
        faulty = listed(row.faults.electrodes, 8)
        return no_prediction(f"Too many of the model's measures rest on faults at {faulty}.")
    is_absolute = np.array([feature_of(key).is_absolute for key in model.keys])
    is_doubtful = is_absolute & (not row.has_believable_gain)
    standard = model.fitted.standardised(np.where(is_doubtful | is_spoilt, np.nan, values)[None])[0]
    held_out = model.trained_on.get(row.fingerprint[:FINGERPRINT_LENGTH])
    is_adapted = model.card.before_adapting and model.check_for(row)
    if _is_unlike_both(standard) and not (held_out or on_trust or is_adapted):
        text = "This recording is unlike both of the groups that the model learnt from."
        behind = cautions(row.flags_on(sorted({key.analysis for key in model.keys})))
        return Prediction(NO_PREDICTION, [no_result("unlike-both-groups", text), *behind])
    scores = model.fitted.scores(standard[None])
    fresh = model.fitted.calibration.probability(scores)[0]
    probability, low, high = held_out or fresh.tolist()
    far = np.abs(standard) > _FAR_SD
    flags = _flags(model, row, missing, far, np.isnan(values))
    changes = differences(row.signature or model.signature, model.signature, row.sensors)
    # A measure that has changed its meaning can move the probability any distance.
    has_changed = any(change.misleads and change.analysis for change in changes)
    if changes:
        doubt = (
            "so this probability may be far off" if has_changed else "so its figures may not hold"
        )
        text = f"{in_words('The model', changes)} The measures are unlike those it learnt, {doubt}."
        flags.append(caution("model-of-other-version", text, "Train it again."))
    if is_spoilt.any():
        text = f"{counted(int(is_spoilt.sum()), 'measure')} of faulty electrodes did not count."
        flags.append(caution("measures-missing", text))
    if is_doubtful.any():
        text = "The model reads absolute power, which was left out as this gain is implausible."
        flags.append(caution("gain-unknown", text, "Set the recording's unit."))
    if (check := model.check_for(row)) and check.failure:
        text = f"When the model was validated on recordings like this one, {check.failure}."
        flags.append(caution("failed-here", text, "Adapt it to this site, or train your own."))
    if not (check or held_out) and _is_from_elsewhere(model, row):
        text = (
            "The model learnt at one site, and this recording is from other equipment or elsewhere."
        )
        flags.append(caution("unchecked-here", text, "Validate it on recordings like this one."))
    if held_out:
        text = "The model was trained on this recording, so its held-out result is shown."
        flags.append(note("held-out", text))
    is_clear = (
        abs(probability - 0.5) >= decision_margin(*model.card.validation.held_out)
        and not low <= 0.5 <= high
        and far.mean() < _FAR_SHARE
        and not has_changed
        and _NO_LABEL.isdisjoint(flag.code for flag in flags)
    )
    label = model.card.groups[probability > 0.5] if is_clear else INCONCLUSIVE
    is_trusted = _NO_LABEL_HERE.isdisjoint(flag.code for flag in flags)
    return Prediction(
        label=label if is_trusted else INCONCLUSIVE,
        label_on_trust=label,
        flags=flags,
        probability=probability,
        interval=(low, high),
        out_of_fold=held_out is not None,
        contributions=[
            Contribution(model.keys[n], values[n], size, model.spreads[n])
            for n, size in largest_contributions(model.fitted, standard)
        ],
        score=float(scores[0]),
        checked=_checked_text(model, row),
    )


def _is_unlike_both(standard: Array) -> bool:
    """From its measures, in standard deviations of all the people that the model learnt from."""
    is_far = np.abs(standard) > _FAR_SD
    return bool(is_far.mean() >= _FAR_SHARE or np.sqrt(np.mean(standard**2)) > _UNLIKE_SD)


def _is_from_elsewhere(model: Model, row: Row) -> bool:
    """What a model of one site reads may be its amplifier, so its labels hold only there."""
    setups = model.card.setups
    is_of_one_site = len({setup.site for setup in setups}) == 1
    return is_of_one_site and not any(setup.fits(row) for setup in setups)


def _checked_text(model: Model, row: Row) -> str:
    if check := model.check_for(row):
        overall = check.overall
        if overall.sensitivity and overall.specificity:
            right = (overall.sensitivity.value + overall.specificity.value) / 2
            found = f"the probability was on the right side of 50% for {right:.0%}"
        else:
            over = overall.sensitivity or check.false_alarms
            found = f"for {over.value if over else 0:.0%} of them the probability was 50% or more"
        return f"It was checked on {check.who} recorded like this, at {check.where}: {found}."
    if setup := next((setup for setup in model.card.setups if setup.fits(row)), None):
        return f"It was cross-validated on recordings like this one: {setup}."
    return "It has not been checked on recordings like this one."


def _flags(model: Model, row: Row, missing: list[str], far: Array, absent: Array) -> list[Flag]:
    card, age, quality = model.card, row.number("age"), row.quality
    youngest, oldest = card.age_range or (-np.inf, np.inf)
    knows_open_eyes = model.settings.cleaning.part == "eyes-open" or card.eyes_open_share > 0.5
    findings: list[tuple[object, str, str]] = [
        (
            row.simulated,
            "simulated",
            "This recording is simulated; the number says nothing about any person.",
        ),
        (card.simulated, "simulated-model", "The model was trained on simulated data."),
        (card.validation.doubt, "model-at-chance", card.validation.doubt),
        *((True, "model-confounded", text) for text in card.confound_warnings),
        (missing, "few-electrodes", f"It lacks the model's electrodes {listed(missing)}."),
        (
            age < youngest or age > oldest,
            "age-outside",
            f"The age of {age:g} is outside the training range of {youngest:g}–{oldest:g}.",
        ),
        (
            far.mean() > 0.02,
            "far-from-training",
            f"{far.sum()} of {len(far):,} measures lay far outside the training range.",
        ),
        (
            absent.any(),
            "measures-missing",
            f"{counted(int(absent.sum()), 'measure')} could not be computed.",
        ),
    ]
    if quality:
        findings += [
            (
                quality.usable_s < _SHORT_S,
                "little-signal",
                f"There is only {duration(quality.usable_s)} of clean signal.",
            ),
            (
                quality.eyes_open and not knows_open_eyes,
                "eyes-look-open",
                "The eyes were probably open, which misleads a model of closed eyes.",
            ),
            (
                quality.weak_alpha and not knows_open_eyes,
                "weak-alpha",
                "Alpha is weak. That has many causes, which the model cannot tell from illness.",
            ),
            (quality.verdict == "poor", "poor-quality", "The recording's quality is poor."),
            (
                quality.bad_channels,
                "channels-replaced",
                "The model cleans the recording by its own settings, which replaced "
                f"{listed(quality.replaced) or counted(quality.bad_channels, 'channel')}.",
            ),
        ]
    flags = [caution(code, text) for applies, code, text in findings if applies]
    # Exclusion is about the cohort, and the eyes were weighed above.
    said = {"excluded", "eyes-look-open", "weak-alpha", *(flag.code for flag in flags)}
    behind = cautions(row.flags_on(sorted({key.analysis for key in model.keys})))
    return flags + [flag for flag in behind if flag.code not in said]
