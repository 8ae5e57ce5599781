"""Remove the narrow lines of railways, screens and amplifiers, at any frequency."""

import numpy as np

from ...base.flags import caution, note
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ...base.text import listed
from ...measures.signal.evidence import TINY, ramp
from ...measures.signal.line_fit import NarrowLine, fit_line, subtract_line
from ...measures.signal.line_frames import frames_at
from ...measures.signal.line_search import LOWEST_HEIGHT, Spike, find_spikes
from ..cleaning import Cleaning
from ..declaration import Step
from ..settings import MINIMUM_S

# A line's share of the power around it, in the worst channel, over which removal fades in.
_SHARES = (0.03, 0.06)
_BESIDE_MAINS_HZ = 0.8


class NarrowLineSettings(Frozen):
    narrow_lines: bool = option(
        True, "Remove narrow lines", "Subtracts a machine's steady tone, at any frequency."
    )


def apply(cleaning: Cleaning, settings: NarrowLineSettings) -> None:
    raw, usable = cleaning.raw, cleaning.usable(cleaning.bad_samples)
    pieces, found = raw.timeline.pieces, []
    lengths_s = np.diff(pieces)[:, 0] / raw.sfreq
    piece_s = float(np.average(lengths_s, weights=lengths_s))
    highest_hz = min(cleaning.settings.lowpass_hz or np.inf, raw.sfreq / 2 - 1)
    is_long_enough = usable.sum() >= 0.75 * MINIMUM_S * raw.sfreq
    runs = raw.timeline.runs(usable) if is_long_enough else []
    for spike in find_spikes(raw.data, raw.sfreq, runs, highest_hz):
        if _is_left_to_mains(spike.hz, cleaning):
            continue
        line = fit_line(frames_at(raw.data, raw.sfreq, pieces, usable, spike.hz), raw.sfreq)
        if weight := _weight(spike, line, piece_s):
            found.append(round(float(line.frames.hz), 1))
            if settings.narrow_lines:
                raw.keep_as_recorded()
                subtract_line(raw.data, raw.sfreq, pieces, line, weight)
    cleaning.facts["lines_hz"] = found = sorted(set(found))
    if not found:
        return
    cleaning.facts["lines_removed"] = settings.narrow_lines
    at = listed(f"{hz:g}" for hz in found)
    text = f"A narrow line at {at} Hz was" if len(found) == 1 else f"Narrow lines at {at} Hz were"
    if settings.narrow_lines:
        cleaning.flags.append(note("narrow-line", f"{text} removed."))
    else:
        remedy = "Turn on the removal of narrow lines."
        cleaning.flags.append(caution("narrow-line", f"{text} left in the signal.", remedy))


def _is_left_to_mains(hz: float, cleaning: Cleaning) -> bool:
    """That step has notched it, or was told to leave it."""
    told = (50, 60) if cleaning.settings.mains == "off" else (cleaning.raw.mains_hz,)
    return any(
        abs(hz - mains * max(1, round(hz / mains))) < _BESIDE_MAINS_HZ for mains in told if mains
    )


def _weight(spike: Spike, line: NarrowLine, piece_s: float) -> float:
    """From 0 to 1. More is asked of a line where the brain's rhythms or the pulse lie."""
    among_rhythms, among_pulse = ramp(line.frames.hz, 15, 13), ramp(line.frames.hz, 4.5, 4)
    # In a short piece any phase holds.
    is_steady = ramp(line.steadiness - 0.12 * among_rhythms, 0.58, 0.68) * ramp(piece_s, 12, 20)
    is_pure = ramp(line.purity - 0.09 * among_rhythms, 0.83, 0.87)
    share = (line.power / (spike.around + 1e-6 * spike.around.mean() + TINY)).max()
    below, above = spike.over_neighbours(line.mixture)
    # A comb's first tooth has no neighbour below it.
    alone = among_pulse * above / 10 + (1 - among_pulse) * np.sqrt(below * above) / 2
    is_tall = ramp(min(spike.height, alone), LOWEST_HEIGHT, 1.3 * LOWEST_HEIGHT)
    return float(max(is_steady, is_pure) * is_tall * ramp(share, *_SHARES))


def describe(settings: NarrowLineSettings) -> str:
    return (
        "Other narrow lines, which kept their phase or size as no rhythm does, were followed "
        "through the recording and subtracted."
    )


def contrast(ours: NarrowLineSettings, theirs: NarrowLineSettings) -> Contrast:
    done = "removed" if theirs.narrow_lines else "left in"
    return Contrast(f"had any narrow lines {done}, unlike this study", False)


STEP = Step(
    name="narrow-lines",
    title="the removal of narrow lines",
    order=12,
    version=1,
    comparable_versions=(0, 1),
    settings=NarrowLineSettings,
    is_on=lambda settings: settings.narrow_lines,
    checks_when_off=True,
    apply=apply,
    flags=("narrow-line",),
    describe=describe,
    contrast=contrast,
)
