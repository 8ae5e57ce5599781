"""Remove the independent components that are artefacts."""

from ...base.arrays import Array
from ...base.flags import caution, note
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ..bursts import DRIFT_HZ
from ..cleaning import Cleaning, Removal
from ..declaration import Step
from ..ica.decomposition import ARTEFACTS, Decomposition, decompose
from ..ica.reuse import fitted_once


class IcaSettings(Frozen):
    ica: bool = option(
        True, "Remove artefacts by ICA", "Removes eye, muscle, heart and noise components."
    )
    ica_certainty: float = option(
        0.8, "ICA certainty", "How sure the label must be for a component to go.", ge=0.3, le=1
    )


def apply(cleaning: Cleaning, settings: IcaSettings) -> None:
    if (ica := fitted_once(cleaning, "ica", lambda: _fit(cleaning))) is None:
        text = "ICA was skipped: the recording is too short or has too few channels."
        cleaning.flags.append(note("ica-skipped", text))
        return
    removed = cleaning.removed = _components_to_remove(cleaning, ica, settings.ica_certainty)

    def keep_sources(finished: Cleaning, signal: Array) -> None:
        finished.sources = ica.unmixing @ signal

    cleaning.removals.append(Removal(lambda signal, _: ica.without(signal, removed), keep_sources))


def _fit(cleaning: Cleaning) -> Decomposition | None:
    raw, usable = cleaning.raw, cleaning.usable(cleaning.besides_blinks)
    data = raw.data[cleaning.good]
    if cleaning.removals:
        filtered = raw.band(data, DRIFT_HZ, None, spans=raw.timeline.runs(usable))
        data = data - (filtered - cleaning.without_artefacts(filtered, usable))
    return decompose(raw, data, cleaning.good_channels, usable)


def _components_to_remove(cleaning: Cleaning, ica: Decomposition, enough: float) -> list[int]:
    prefix, labels, choices = f"{ica.key}:", ica.labels(), cleaning.corrections.components
    if any(not key.startswith(prefix) for key in choices):
        text = "Your choices of components were made for other settings or spans, and do not apply."
        cleaning.flags.append(caution("choices-outdated", text, "Choose them again."))
    if all(label == ("other", 1.0) for label in labels):
        text = (
            "No component could be labelled: that needs placed EEG electrodes, or an EOG or ECG "
            "channel that matches."
        )
        cleaning.flags.append(caution("components-unlabelled", text, "Remove components by hand."))
    return [
        n
        for n, (name, certainty) in enumerate(labels)
        if choices.get(f"{prefix}{n}", name in ARTEFACTS and certainty >= enough)
    ]


def describe(settings: IcaSettings) -> str:
    return (
        "Independent components (extended Infomax, fitted by Picard) were removed where ICLabel "
        f"called them an artefact with a probability of {settings.ica_certainty:g} or more, "
        "where they followed an EOG or ECG channel, or where their power rose above 20 Hz."
    )


def contrast(ours: IcaSettings, theirs: IcaSettings) -> Contrast | None:
    text = f"had {'its' if theirs.ica else 'no'} blinks removed by ICA, unlike this study"
    return Contrast(text, False) if ours.ica != theirs.ica else None


STEP = Step(
    name="ica",
    title="ICA",
    order=60,
    version=2,
    settings=IcaSettings,
    is_on=lambda settings: settings.ica,
    apply=apply,
    flags=("ica-skipped", "choices-outdated", "components-unlabelled"),
    describe=describe,
    contrast=contrast,
)
