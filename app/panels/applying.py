"""Which settings mean nothing for a recording."""

from schizogui.electrodes.channel import BRAIN_KINDS
from schizogui.preprocess.registry import CleaningSettings
from schizogui.study.store.subject import Subject


def settings_that_do_not_apply(subject: Subject | None) -> list[str]:
    header = subject.summary.header if subject and subject.summary else None
    kinds = {channel.kind for channel in header.channels} if header else {"eeg"}
    applies = {
        "sensors": len(kinds & set(BRAIN_KINDS) - {"bipolar"}) > 1,
        "compensation": "ref_meg" in kinds,
        "reference": "eeg" in kinds,
        "references": "eeg" in kinds,
    }
    return [name for name, does_apply in applies.items() if not does_apply]


def settings_not_in_use(cleaning: CleaningSettings) -> list[str]:
    is_used = {
        "clean_whole_cap": bool(cleaning.only_sites),
        "components_by": cleaning.ica,
        "few_components": cleaning.wavelet_ica
        or (cleaning.ica and cleaning.components_by == "ica"),
        "ica_certainty": cleaning.ica and cleaning.components_by == "ica",
    }
    return [name for name, used in is_used.items() if not used]
