"""Montages that the user types: traces such as 'Fp1-F7', 'Cz-Avg' or 'ECG'."""

import re
from collections.abc import Sequence

from ..base.errors import InputError
from ..base.text import listed
from .channel import Channel
from .ears import ear_site, ears_of
from .montages import Trace, main_rows, side_of
from .sites import OLD_NAMES

AVERAGE_WORD = "Avg"
_DASH = re.compile(r"\s*[-–—−]\s*")


def own_traces(channels: Sequence[Channel], text: str) -> list[Trace]:
    """Commas or lines part the traces, and an empty line parts groups of them."""
    sources, traces = _sources(channels), []
    for group in re.split(r"\n\s*\n", text):
        entries = filter(None, map(str.strip, re.split(r"[,;\n]", group)))
        for n, entry in enumerate(entries):
            traces.append(_trace(entry, channels, sources)._replace(starts_chain=n == 0))
    if not traces:
        raise InputError("Give at least one trace, such as Fp1-F7.")
    return traces


def fits(channels: Sequence[Channel], text: str) -> bool:
    try:
        own_traces(channels, text)
    except InputError:
        return False
    return True


# What each name that may be typed stands for: the name to show, and the rows to average.
_Sources = dict[str, tuple[str, tuple[int, ...]]]


def _sources(channels: Sequence[Channel]) -> _Sources:
    sources: _Sources = {_key(c.name): (c.name, (row,)) for row, c in enumerate(channels)}
    if ears := ears_of(channels):
        sources |= {ear.name: (ear.name, (ear.row,)) for ear in ears}
        linked = "+".join(ear.name for ear in ears)
        sources[linked] = (linked, tuple(ear.row for ear in ears))
    if len(rows := [row for row in main_rows(channels) if channels[row].kind == "eeg"]) > 1:
        sources[_key(AVERAGE_WORD)] = (AVERAGE_WORD, tuple(rows))
    return sources


def _key(name: str) -> str:
    """A bipolar file's own channel, such as T3-T5, is found under either naming too."""
    parts = _DASH.split(name.strip().upper())
    return "-".join(OLD_NAMES.get(part, part) for part in parts)


def _trace(entry: str, channels: Sequence[Channel], sources: _Sources) -> Trace:
    parts = _key(entry).split("-")
    # A channel's own name may hold a dash, so each way to cut the entry in two is tried.
    for cut in range(len(parts), 0, -1):
        first, second = "-".join(parts[:cut]), "-".join(parts[cut:])
        if first in sources and (cut == len(parts) or second in sources):
            return _difference(entry, channels, sources[first], sources.get(second, ("", ())))
    unknown = [part for part in _DASH.split(entry) if _key(part) not in sources]
    if not unknown or not all(unknown):
        raise InputError(f"“{entry}” is not a trace. Give one channel, or two with a dash between.")
    raise InputError(f"This recording has no channel called {listed(unknown)}, in “{entry}”.")


def _difference(
    entry: str,
    channels: Sequence[Channel],
    first: tuple[str, tuple[int, ...]],
    second: tuple[str, tuple[int, ...]],
) -> Trace:
    (name, rows), (reference, minus) = first, second
    if len(rows) > 1:
        raise InputError(f"In “{entry}”, {name} can only come after the dash.")
    if rows == minus:
        raise InputError(f"“{entry}” subtracts a channel from itself.")
    channel, main = channels[rows[0]], main_rows(channels)
    if any(channels[row].unit != channel.unit for row in minus):
        raise InputError(f"The two channels in “{entry}” are in different units.")
    is_brain = rows[0] in main or bool(ear_site(channel))
    to_scale = is_brain and bool(main) and channel.unit == channels[main[0]].unit
    shown = f"{name}–{reference}" if minus else name
    return Trace(shown, rows[0], minus, side_of(channel), to_scale)
