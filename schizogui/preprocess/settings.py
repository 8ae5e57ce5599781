"""What cleaning is asked to do, for a study and for one subject."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ..base.frozen import Frozen, option
from ..io.annotations.events import State

Reference = Literal["as-recorded", "average", "rest", "csd"]
REFERENCES: tuple[Reference, ...] = ("as-recorded", "average", "rest", "csd")
REFERENCE_NAMES = {"as-recorded": "as recorded", "average": "average", "rest": "REST", "csd": "CSD"}
PartName = Literal["eyes-closed", "eyes-open", "everything"]
PARTS: tuple[PartName, ...] = ("eyes-closed", "eyes-open", "everything")
MINIMUM_S = 20.0


class CleaningSettings(Frozen):
    part: PartName = option(
        "eyes-closed", "Part to analyse", "Rest with the eyes closed or open, going by the marks."
    )
    highpass_hz: float | None = option(0.5, "High-pass (Hz)", "Removes drift.", ge=0.01, le=20)
    lowpass_hz: float | None = option(70.0, "Low-pass (Hz)", "Removes fast noise.", ge=10, le=2000)
    filter_order: int = option(
        5, "Filter order", "Of the Butterworth filters, which run both ways.", ge=1, le=10
    )
    mains: Literal["auto", "50", "60", "off"] = option(
        "auto", "Line noise", "The mains frequency to remove; auto looks for a peak at 50 or 60 Hz."
    )
    bad_channels: bool = option(
        True, "Replace bad channels", "Finds flat, noisy and unrelated channels and interpolates."
    )
    bad_spans: bool = option(
        True, "Reject bad spans", "Leaves out seconds of movement, muscle, pops or dropouts."
    )
    ica: bool = option(
        True, "Remove artefacts by ICA", "Removes eye, muscle, heart and noise components."
    )
    ica_certainty: float = option(
        0.8, "ICA certainty", "How sure the label must be for a component to go.", ge=0.3, le=1
    )
    wavelet_ica: bool = option(
        False, "Wavelet ICA", "Subtracts large transients first. It also removes much delta power."
    )
    reference: Reference = option(
        "average", "Reference", "What each electrode is measured against. EEG only."
    )
    longest_s: float | None = option(
        600.0, "At most (s)", "How much of the part is cleaned and analysed.", ge=MINIMUM_S
    )
    sensors: Literal["auto", "eeg", "mag", "grad"] = option(
        "auto", "Sensors", "Which to analyse where a file has several kinds; auto prefers MEG."
    )
    compensation: bool = option(
        True, "MEG compensation", "Applies the third-order gradient from CTF reference sensors."
    )
    only_sites: tuple[str, ...] = option(
        (), "Only these electrodes", "Leaves out all others before cleaning. Empty keeps all."
    )

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.highpass_hz and self.lowpass_hz and self.highpass_hz >= self.lowpass_hz:
            raise ValueError("The high-pass must lie below the low-pass")
        return self


class Harmonisation(Frozen):
    """What all subjects of a study share, because some measures depend on it."""

    sfreq: float | None = option(
        None, "Common rate (Hz)", "Every recording is resampled to it.", ge=20, le=5000
    )
    length_s: float | None = option(
        None, "Common length (s)", "No analysis takes a longer segment.", ge=MINIMUM_S
    )
    sites: tuple[str, ...] = option(
        (), "Network electrodes", "The nodes of every network. Empty takes the 10-20 sites."
    )


class Corrections(Frozen):
    """The user's word on one recording. It overrules what cleaning finds."""

    start_s: float = option(0.0, "Start at (s)", "Nothing before it is analysed.", ge=0)
    # True rejects and False keeps.
    channels: dict[str, bool] = Field(default_factory=dict)
    # Start and end in the file's own seconds. Later entries win.
    spans: tuple[tuple[float, float, bool], ...] = ()
    # By "<decomposition>:<index>", since an index means nothing in another decomposition.
    components: dict[str, bool] = Field(default_factory=dict)
    # What the person was doing, over what the marks say. None erases, and later entries win.
    blocks: tuple[tuple[float, float, State | None], ...] = ()


class Anatomy(Frozen):
    """One subject's own files for source imaging. Empty paths mean the template."""

    freesurfer: str = ""
    transform: str = ""
    empty_room: str = ""
