"""What a reader steps through: the file's marks, their own, and the screen's findings."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from schizogui.io.annotations.events import Mark
from schizogui.screening.findings import Finding
from schizogui.screening.words import title_of
from schizogui.study.store.subject import UserMark

from ..preferences import site_names

Source = Literal["file", "user", "finding"]
COLOURS: dict[Source, str] = {"file": "good", "user": "first", "finding": "error"}
REPORT_PAGE = "Page in the report"
# A mark that repeats sooner than this, as flashes do, is stepped over.
_TRAIN_S = 2.0
# A finding that is longer is met at its onset, and again where it is clearest.
_SEEN_WHOLE_S = 8.0
_start = attrgetter("start_s")


class Event(NamedTuple):
    start_s: float
    stop_s: float
    text: str
    source: Source
    electrodes: tuple[str, ...] = ()
    # The user's own mark, which can be changed.
    mark: UserMark | None = None


def file_event(mark: Mark) -> Event:
    text = f"{mark.text} ({', '.join(mark.channels)})" if mark.channels else mark.text
    return Event(mark.start_s, mark.start_s, text, "file")


def user_event(mark: UserMark) -> Event:
    text = f"{mark.text} (in the report)" if mark.is_in_report else mark.text
    return Event(mark.time_s, mark.time_s, text if mark.text else REPORT_PAGE, "user", mark=mark)


class Events:
    def __init__(
        self,
        of_file: Sequence[Event] = (),
        marks: Iterable[UserMark] = (),
        findings: Sequence[Finding] = (),
    ) -> None:
        """`of_file` is in order of time."""
        self._of_file = of_file
        self._marks = [user_event(mark) for mark in marks]
        self.spans = [span for finding in findings for span in _spans(finding)]
        moments = [moment for finding in findings for moment in _moments(finding)]
        self.everything = [*of_file, *self.spans, *self._marks]
        self.stops = sorted([*_without_trains(of_file), *self._marks, *moments], key=_start)

    def between(self, start_s: float, stop_s: float) -> list[Event]:
        """Findings first, then the user's marks, as the first get the room for their words."""
        first, last = (bisect_left(self._of_file, at, key=_start) for at in (start_s, stop_s))
        own = [
            e for e in (*self.spans, *self._marks) if e.start_s <= stop_s and e.stop_s >= start_s
        ]
        return [*own, *self._of_file[first:last]]

    def neighbour(self, by: int, current: Event | None, page_start_s: float) -> Event | None:
        """The next (1) or the previous (-1) from `current`, or else from the page's start."""
        if current in self.stops:
            # Equal events, such as one mark made twice, count as one.
            at = self.stops.index(current)
            while 0 <= at < len(self.stops) and self.stops[at] == current:
                at += by
        else:
            at = bisect_left(self.stops, page_start_s, key=_start) - (by < 0)
        return self.stops[at] if 0 <= at < len(self.stops) else None


def _finding_event(finding: Finding, start_s: float, stop_s: float) -> Event:
    text = site_names(f"For review: {title_of(finding)}")
    return Event(start_s, stop_s, text, "finding", finding.place.electrodes)


def _spans(finding: Finding) -> list[Event]:
    spans = finding.spans or ((finding.clearest_s, finding.clearest_s),)
    return [_finding_event(finding, *span) for span in spans]


def _moments(finding: Finding) -> list[Event]:
    times = {finding.clearest_s}
    for start_s, stop_s in finding.spans:
        if stop_s - start_s > _SEEN_WHOLE_S:
            times.add(start_s)
        elif not start_s <= finding.clearest_s <= stop_s:
            times.add((start_s + stop_s) / 2)
    return [_finding_event(finding, time_s, time_s) for time_s in times]


def _without_trains(events: Sequence[Event]) -> list[Event]:
    last_s: dict[str, float] = {}
    kept = []
    for event in events:
        if event.text not in last_s or event.start_s - last_s[event.text] >= _TRAIN_S:
            kept.append(event)
        last_s[event.text] = event.start_s
    return kept
