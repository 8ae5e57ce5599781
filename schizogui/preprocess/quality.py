"""A verdict on a cleaned recording, with its reasons."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, caution
from ..base.frozen import Frozen
from ..base.text import counted, duration, listed
from ..io.annotations.events import TITLES, Block
from ..measures.spectral.spectra import welch
from .clean import Clean
from .cleaning import Cleaning
from .likeness import why_not_eeg
from .remains import remnants
from .settings import MINIMUM_S

_POSTERIOR_Y = -0.35
# Eyes-closed alpha stands several times above its flanks at the back of the head.
_WEAK_ALPHA, _STRONG_ALPHA = 3.0, 10.0
# Blinks and saccades a minute that show open eyes: with little alpha, and with all but strong.
_FEW_MOVEMENTS, _MANY_MOVEMENTS, _LITTLE_ALPHA = 1.4, 5.0, 4.0
_EYES_OPEN = "There are blinks or glances, and no strong alpha: the eyes were probably open."
_ALPHA_IS_WEAK = "Alpha is weak at the back of the head."
# The verdict is poor where artefacts remain at more than this share of the electrodes.
_MOST_AFFECTED = 0.5
# By a flag's code: its reason in the verdict, and whether that is then fair (1) or poor (2).
_FAULTS = {
    "bridged": ("Electrodes are bridged.", 1),
    "faulty-electrode": ("A faulty electrode was kept.", 1),
    "labels-do-not-fit": ("Labels do not fit the signals.", 1),
    "rate-in-doubt": ("Its rate is probably wrong.", 2),
    "coarse-steps": ("Its samples are too coarse.", 2),
}
_HINTED_S = 10.0


class Quality(Frozen):
    verdict: Literal["good", "fair", "poor"]
    reasons: tuple[str, ...]
    usable_s: float
    bad_channels: int
    variance_removed: float
    eyes_open: bool
    # Why it is no scalp EEG, where that is so.
    not_eeg: str = ""
    replaced: tuple[str, ...] = ()
    # Without evidence that the eyes were open.
    weak_alpha: bool = False
    # A sentence for each artefact that is left in the cleaned signal.
    remains: tuple[str, ...] = ()


def judge(cleaning: Cleaning, reading_flags: Sequence[Flag] = ()) -> Quality:
    clean, bad = cleaning.clean, list(cleaning.bad_channels)
    share = 1 - clean.rejected.mean()
    bad_share, lost = len(bad) / len(cleaning.raw.channels), cleaning.variance_removed
    alpha, movements = _alpha_prominence(clean), cleaning.raw.eye_movements_per_minute
    eyes_open = movements >= _FEW_MOVEMENTS and alpha < (
        _STRONG_ALPHA if movements >= _MANY_MOVEMENTS else _LITTLE_ALPHA
    )
    left = remnants(cleaning)
    affected = len({name for remnant in left for name in remnant.channels}) / len(clean.channels)
    time = f"{duration(clean.usable_s)} is usable, {share:.0%} of the {cleaning.raw.part.title}."
    channels = f"{counted(len(bad), 'channel')} replaced or left out: {listed(bad)}."
    # Each finding is 0 when fine, 1 when fair and 2 when poor.
    findings = {
        time: max(2 * (clean.usable_s < MINIMUM_S), int(share < 0.8) + int(share < 0.5)),
        channels if bad else "No channel was replaced.": (bad_share > 0.1) + (bad_share > 0.25),
        **dict.fromkeys(map(str, left), 1 + (affected > _MOST_AFFECTED)),
    }
    findings |= dict(
        _FAULTS[flag.code] for flag in (*reading_flags, *cleaning.flags) if flag.code in _FAULTS
    )
    if clean.labels_are_wrong:
        findings[_FAULTS["labels-do-not-fit"][0]] = 2
    if cleaning.removals and lost >= 0.005:
        findings[f"Removing artefacts took {lost:.0%} of the power."] = lost > 0.9
    if not_eeg := _not_eeg(clean):
        findings, eyes_open = {not_eeg: 2} | findings, False
    return Quality(
        verdict=("good", "fair", "poor")[max(findings.values())],
        reasons=tuple(sorted(findings, key=lambda reason: -findings[reason])),
        usable_s=clean.usable_s,
        bad_channels=len(bad),
        replaced=bad,
        variance_removed=lost,
        eyes_open=eyes_open,
        not_eeg=not_eeg,
        weak_alpha=alpha < _WEAK_ALPHA and not (eyes_open or not_eeg),
        remains=() if not_eeg else tuple(map(str, left)),
    )


def quality_flags(cleaning: Cleaning, quality: Quality, hints: Sequence[Block]) -> list[Flag]:
    """`hints` say where the signal itself looks like another state."""
    clean, flags = cleaning.clean, []
    if quality.verdict == "poor":
        flags.append(caution("poor-quality", f"Its quality is poor: {quality.reasons[0]}"))
    if quality.eyes_open and clean.settings.part != "eyes-open":
        flags.append(caution("eyes-look-open", _EYES_OPEN))
    if quality.weak_alpha and clean.settings.part != "eyes-open":
        causes = "That can be healthy, or come from open eyes, drowsiness or a slow background."
        flags.append(caution("weak-alpha", f"{_ALPHA_IS_WEAK} {causes}"))
    remedy = "Do not read those measures there as the brain's."
    flags += [caution("artefact-remains", text, remedy) for text in quality.remains]
    for state in sorted({hint.state for hint in hints} - {clean.settings.part}):
        hinted = clean.timeline.mask(hint[:2] for hint in hints if hint.state == state)
        if (seconds := (hinted & ~clean.rejected).sum() / clean.sfreq) >= _HINTED_S:
            text = f"{duration(seconds)} of the part analysed looks like {TITLES[state]}."
            remedy = "Check it on the strip under the traces, and mark it if so."
            flags.append(caution("state-in-doubt", text, remedy))
    return flags


def _not_eeg(clean: Clean) -> str:
    spans = usable_windows(clean)[:60]
    if clean.kind != "eeg" or len(spans) < 10:
        return ""
    windows = np.stack([clean.unreferenced[:, span] for span in spans], axis=1)
    freqs, power = welch(windows, clean.sfreq)
    reason = why_not_eeg(windows, freqs, power.mean(axis=1))
    return reason and f"It does not look like scalp EEG: {reason}."


def _alpha_prominence(clean: Clean) -> float:
    """The posterior alpha peak over its background; NaN where that cannot be judged."""
    back = [row for row, c in enumerate(clean.channels) if c.xy and c.xy[1] < _POSTERIOR_Y]
    if not back or clean.usable_s < 10 or clean.sfreq < 50:
        return np.nan
    freqs, power = usable_spectrum(clean, clean.data()[back])
    level = np.log(power.mean(axis=0) + 1e-300)
    flanks = ((freqs >= 3) & (freqs <= 6)) | ((freqs >= 14) & (freqs <= 17))
    alpha = (freqs >= 7) & (freqs <= 13)
    background = np.polyval(
        np.polyfit(np.log(freqs[flanks]), level[flanks], 1), np.log(freqs[alpha])
    )
    return float(np.exp((level[alpha] - background).max()))


def usable_windows(clean: Clean, window_s: float = 2.0) -> list[slice]:
    """Half-overlapping windows that touch no gap and no rejected span."""
    length = round(window_s * clean.sfreq)
    starts = (at for a, b in clean.timeline.pieces for at in range(a, b - length + 1, length // 2))
    return [slice(at, at + length) for at in starts if not clean.rejected[at : at + length].any()]


def usable_spectrum(clean: Clean, data: Array) -> tuple[Array, Array]:
    """Welch's spectrum of rows that run alongside `clean`, from its usable windows if any."""
    windows = usable_windows(clean)[:300]
    if not windows:
        return welch(data, clean.sfreq)
    freqs, power = welch(np.array([data[:, window] for window in windows]), clean.sfreq)
    return freqs, power.mean(axis=0)
