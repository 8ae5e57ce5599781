"""Which of a study's recordings are one session, filed more than once."""

from collections import defaultdict
from collections.abc import Iterable

from ...base.flags import Flag, note
from ...base.text import listed
from ...io.landmarks import same_sessions
from .subject import Subject


class Sessions:
    def __init__(self, subjects: Iterable[Subject]) -> None:
        # The names of the exact copies, by their fingerprint.
        self._names: dict[str, list[str]] = defaultdict(list)
        landmarks: dict[str, tuple[str, ...]] = {}
        for subject in subjects:
            if summary := subject.summary:
                fingerprint = summary.signal_fingerprint
                self._names[fingerprint].append(subject.name)
                landmarks[fingerprint] = landmarks.get(fingerprint) or summary.landmarks
        # For each fingerprint, all of its session's.
        self._session = {fingerprint: [fingerprint] for fingerprint in landmarks}
        in_order = list(landmarks)
        for pair in same_sessions(tuple(landmarks.values())):
            first, second = (self._session[in_order[n]] for n in pair)
            if first is not second:
                first += second
                self._session |= dict.fromkeys(second, first)

    def of(self, subject: Subject) -> str:
        """One of its session's fingerprints, the same for all its files."""
        own = subject.summary.signal_fingerprint if subject.summary else ""
        return self._session.get(own, [own])[0]

    def flags(self, subject: Subject) -> list[Flag]:
        own = subject.summary.signal_fingerprint if subject.summary else ""
        copies = [name for name in self._names.get(own, ()) if name != subject.name]
        others = [n for one in self._session.get(own, ()) if one != own for n in self._names[one]]
        found = {
            f"It has the same samples as {listed(copies)}": copies,
            f"It is the same session as {listed(others)}, in another form or length": others,
        }
        return [
            note("duplicate", f"{text}; they count as one person.")
            for text, names in found.items()
            if names
        ]
