"""Remove the components that are artefacts, found by aimed filters or by ICA."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np

from ...base.arrays import Array
from ...base.flags import caution, note
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ...base.text import listed
from ..aimed.filters import aimed_filters, can_aim
from ..bursts import DRIFT_HZ
from ..cleaning import Candidate, Cleaning, Removal
from ..component_choices import present_choices
from ..declaration import Step
from ..ica.decomposition import ARTEFACTS, Decomposition, decompose
from ..ica.megnet import MEGNET_COMPONENTS, sensor_places, unmet_condition
from ..ica.reuse import fitted_once
from ..ica.steadiness import Outcome, decided, of_refits, shifts

AIMED = "aimed"
# A label this near the limit, of a component with this share of some channel, is a close decision.
_CLOSE, _SIZEABLE_SHARE = 0.1, 0.1
# A refit that moves some channel's band power by more than this (log10) is another result.
_STEADY = 0.05
_METHOD_NAMES = {AIMED: "aimed filters", "ica": "ICA"}


class IcaSettings(Frozen):
    ica: bool = option(
        True, "Remove components", "Takes out the eyes, steady muscle and other such artefacts."
    )
    components_by: Literal["aimed", "ica"] = option(
        "aimed",
        "Found by",
        "Filters aimed at each artefact give steadier numbers than ICA.",
    )
    few_components: bool = option(
        True, "Fewer for short data", "ICA is steadier with one component for each 3.5 s of signal."
    )
    ica_certainty: float = option(
        0.8, "ICA certainty", "How sure the label must be for a component to go.", ge=0.3, le=1
    )


def apply(cleaning: Cleaning, settings: IcaSettings) -> None:
    if settings.components_by == AIMED and can_aim(cleaning.raw, cleaning.good_channels):
        _by_aimed_filters(cleaning)
    else:
        _by_ica(cleaning, settings)
    if not cleaning.components:
        text = "No component was removed: the recording is too short or has too few channels."
        cleaning.flags.append(note("ica-skipped", text))
    elif cleaning.corrections.components.keys() - cleaning.facts["chosen_components"].keys():
        text = "A component that you chose is not found with these settings or spans."
        cleaning.flags.append(
            caution("choices-outdated", text, "Check the components, and choose again.")
        )


def _by_aimed_filters(cleaning: Cleaning) -> None:
    usable = cleaning.usable(cleaning.besides_blinks)
    filters = aimed_filters(cleaning.raw, _input(cleaning, usable), cleaning.good_channels, usable)
    if filters is None:
        return
    cleaning.components = [
        Candidate(f"{AIMED}:{one.name}", one.name, one.strength, one.mixing)
        for one in filters.components
    ]
    choices = present_choices(cleaning)
    strengths = {
        one.label: float(choices.get(one.key, one.certainty)) for one in cleaning.components
    }
    cleaning.removed = np.flatnonzero(list(strengths.values())).tolist()
    cleaning.facts["components_by"] = AIMED
    unmixing = np.array([component.unmixing for component in filters.components])
    _add_removal(cleaning, unmixing, lambda x, usable: filters.without(x, usable, strengths))


def _by_ica(cleaning: Cleaning, settings: IcaSettings) -> None:
    usable = cleaning.usable(cleaning.besides_blinks)
    data = cache(lambda: _input(cleaning, usable))
    raw, is_meg = cleaning.raw, cleaning.raw.meg_info is not None
    unmet = unmet_condition(raw, cleaning.good, usable) if is_meg else ""

    def fit() -> Decomposition | None:
        channels, few = cleaning.good_channels, settings.few_components
        helmet = sensor_places(raw, cleaning.good) if is_meg and not unmet else None
        return decompose(raw, data(), channels, usable, few=few, helmet=helmet)

    if (ica := fitted_once(cleaning, "ica", fit)) is None:
        return
    cleaning.components = [
        Candidate(f"{ica.key}:{n}", label, certainty, ica.mixing[:, n])
        for n, (label, certainty) in enumerate(ica.labels())
    ]
    choices = present_choices(cleaning)
    chosen = {
        n: choices[one.key] for n, one in enumerate(cleaning.components) if one.key in choices
    }
    ours = decided(ica, settings.ica_certainty, chosen)
    cleaning.removed = ours.removed
    cleaning.facts["components_by"] = "ica"
    close = _close_decisions(ica, settings.ica_certainty) - chosen.keys()
    _note_unsteadiness(cleaning, ours, of_refits(ica, settings.ica_certainty, chosen), close, data)
    _add_removal(cleaning, ica.unmixing, ours.apply)
    if settings.components_by == AIMED:
        text = (
            "Components were found by ICA, as the aimed filters need 8 or more placed electrodes."
        )
        cleaning.flags.append(note("ica-instead", text))
    _note_labelling(cleaning, ica, unmet)


def _note_labelling(cleaning: Cleaning, ica: Decomposition, unmet: str) -> None:
    """`unmet` is what MEGnet needs of a MEG recording and did not get."""
    needed = "placed EEG electrodes"
    if cleaning.raw.meg_info is not None:
        if not unmet and len(ica.unmixing) == MEGNET_COMPONENTS:
            text = "Components of the eyes and the heart were looked for by MEGnet."
            cleaning.flags.append(note("megnet", text))
            return
        unmet = unmet or f"{MEGNET_COMPONENTS} components, and the signal holds fewer"
        text = (
            f"MEGnet did not label the components: it needs {unmet}. They were judged only by "
            "their spectrum and by any EOG or ECG channel."
        )
        cleaning.flags.append(note("megnet-skipped", text))
        needed = "MEGnet"
    if all(label == ("other", 1.0) for label in ica.labels()):
        text = (
            f"No component could be labelled: that needs {needed}, or an EOG or ECG "
            "channel that matches."
        )
        cleaning.flags.append(caution("components-unlabelled", text, "Remove components by hand."))


def _note_unsteadiness(
    cleaning: Cleaning,
    ours: Outcome,
    refitted: list[Outcome],
    close: set[int],
    data: Callable[[], Array],
) -> None:
    """Flags what chance decided, and leaves the outcome furthest from ours for the margins."""
    flipped = [Outcome(ours.fit, sorted(set(ours.removed) ^ close))] if close else []
    others, texts = refitted + flipped, []
    if any(outcome.removed for outcome in (ours, *others)):
        usable = cleaning.usable(cleaning.besides_blinks)
        moved = shifts(cleaning.raw, data(), usable, ours, others)
        if close:
            texts.append(
                f"Whether to remove component {listed(str(n + 1) for n in sorted(close))} was a "
                "close decision. The margins allow for it."
            )
        if (most := max(moved[: len(refitted)], default=0)) > _STEADY:
            texts.append(
                "With faint noise added, ICA removed something else and a channel's band power "
                f"changed by a factor of {10**most:.1f}. The margins allow for it."
            )
        if texts:
            furthest = others[int(np.argmax(moved))]
            cleaning.other_removals = [*cleaning.removals, Removal(furthest.apply)]
    if not ours.fit.has_converged:
        texts.append("ICA did not come to rest, so another computer may find other components.")
    remedy = "Choose the components yourself, or have them found by the aimed filters."
    cleaning.flags += [caution("cleaning-unsteady", text, remedy) for text in texts]


def _close_decisions(ica: Decomposition, enough: float) -> set[int]:
    """Sources have a variance of 1, so a component's squared weight is its power at a channel."""
    shares = (ica.mixing**2 / (ica.mixing**2).sum(axis=1, keepdims=True)).max(axis=0)
    return {
        n
        for n, (label, certainty) in enumerate(ica.labels())
        if label in ARTEFACTS and abs(certainty - enough) < _CLOSE and certainty < 1
        if shares[n] > _SIZEABLE_SHARE
    }


def _add_removal(
    cleaning: Cleaning, unmixing: Array, without: Callable[[Array, Array], Array]
) -> None:
    def keep_sources(finished: Cleaning, signal: Array) -> None:
        finished.sources = unmixing @ signal

    cleaning.removals.append(Removal(without, keep_sources))


def _input(cleaning: Cleaning, usable: Array) -> Array:
    """The good channels, unfiltered, less what earlier steps remove."""
    raw, data = cleaning.raw, cleaning.raw.data[cleaning.good]
    if not cleaning.removals:
        return data
    filtered = raw.band(data, DRIFT_HZ, None, spans=raw.timeline.runs(usable))
    return np.asarray(data - (filtered - cleaning.without_artefacts(filtered, usable)))


def describe(settings: IcaSettings) -> str:
    if settings.components_by == AIMED:
        return (
            "Blinks, eye movements and swaying ear references were estimated by spatial filters "
            "fitted to their scalp patterns, and subtracted while they exceeded their usual size. "
            "Steady muscle was estimated from the covariances at 22–40 and 6–14 Hz, and subtracted "
            "at the affected electrodes. Without 8 placed electrodes, ICA was used instead, "
            "with MEGnet's labels for MEG that met its conditions."
        )
    return (
        "Independent components (extended Infomax, fitted by Picard) were removed where ICLabel "
        "(or MEGnet, for MEG that met its conditions) "
        f"called them an artefact with a probability of {settings.ica_certainty:g} or more, "
        "where they followed an EOG or ECG channel, or where their power rose above 20 Hz."
    )


def contrast(ours: IcaSettings, theirs: IcaSettings) -> Contrast | None:
    here, there = (
        f"artefacts removed by {_METHOD_NAMES[side.components_by]}"
        if side.ica
        else "no components removed"
        for side in (ours, theirs)
    )
    return Contrast(f"had {there}, and this study has {here}", False) if here != there else None


STEP = Step(
    name="ica",
    title="the removal of components",
    order=60,
    version=3,
    comparable_versions=(2, 3),
    settings=IcaSettings,
    is_on=lambda settings: settings.ica,
    apply=apply,
    flags=(
        "ica-skipped",
        "ica-instead",
        "megnet",
        "megnet-skipped",
        "choices-outdated",
        "components-unlabelled",
        "cleaning-unsteady",
    ),
    describe=describe,
    contrast=contrast,
)
