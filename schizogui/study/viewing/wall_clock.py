"""The time of day at each moment of a recording. It is shown, and never saved."""

from bisect import bisect_right
from dataclasses import dataclass

from ...base.text import clock
from ...io.annotations.blocks import events_of
from ...io.recording import Recording

_DAY_S = 86_400


@dataclass(frozen=True)
class WallClock:
    # Where each unbroken run starts, in the file's seconds.
    starts_s: tuple[float, ...]
    # Seconds after midnight at each start. None after a gap whose length the file does not tell.
    of_day_s: tuple[float | None, ...]

    def text(self, time_s: float) -> str:
        """Such as '14:03:07', or '3:07 elapsed' where the time of day cannot be known."""
        run = max(bisect_right(self.starts_s, time_s) - 1, 0)
        if (at_start_s := self.of_day_s[run]) is None:
            return f"{clock(time_s)} elapsed"
        minutes, second = divmod(int(at_start_s + time_s - self.starts_s[run] + 1e-6) % _DAY_S, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def wall_clock_of(recording: Recording) -> WallClock | None:
    if (started := recording.started) is None:
        return None
    midnight = started.replace(hour=0, minute=0, second=0, microsecond=0)
    first_s = (started - midnight).total_seconds()
    resumed_s = {0: 0.0} | dict(recording.resumed_s or dict.fromkeys(_untimed_gaps(recording)))
    samples = sorted(resumed_s)
    return WallClock(
        tuple(sample / recording.header.sfreq for sample in samples),
        tuple(None if (at := resumed_s[sample]) is None else first_s + at for sample in samples),
    )


def _untimed_gaps(recording: Recording) -> set[int]:
    """A skip is filled with zeros for as long as it lasted, so the clock runs on through it."""
    header = recording.header
    skips = events_of([mark for mark in recording.marks if "skip" in mark.text.lower()], {})
    edges = {round(at * header.sfreq) for skip in skips for at in (skip.start_s, skip.stop_s)}
    return set(header.breaks) - edges
