"""A BrainVision header (.vhdr, or V-Amp's .ahdr), with the specification's defaults."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...electrodes.channel import Position
from .. import text
from ..limits import check_channels

_MOST_BYTES = 2**22


@dataclass(frozen=True)
class ChannelInfo:
    label: str
    reference: str
    resolution: float
    unit: str


class BrainVisionHeader:
    """Makers differ in the case and spacing of sections and keys, so both are ignored."""

    def __init__(self, path: Path) -> None:
        self._sections: dict[str, dict[str, str]] = {}
        entries: dict[str, str] = {}
        for line in map(str.strip, text.read_text(path, _MOST_BYTES).text.split("\n")):
            if section := re.fullmatch(r"\[(.*)\]", line):
                entries = self._sections.setdefault(_folded(section[1]), {})
            elif "=" in line and not line.startswith(";"):
                key, _, value = line.partition("=")
                entries.setdefault(_folded(key), value.strip())
        self.n_channels = self.count("NumberOfChannels")
        if not self.n_channels:
            raise InputError("Its header is damaged: it gives no NumberOfChannels.")
        check_channels(self.n_channels, "Its header claims")

    def word(self, key: str, default: str = "") -> str:
        """A setting in upper case, from whichever section of settings has it."""
        sections = (self._section(name) for name in ("Common Infos", "Binary Infos", "ASCII Infos"))
        values = (section.get(_folded(key)) for section in sections)
        return next(filter(None, values), default).upper()

    def count(self, key: str) -> int:
        """Zero where the key is missing."""
        value = _number(self.word(key, "0"), key)
        if not (value.is_integer() and 0 <= value < 2**53):
            raise InputError(f"Its header is damaged: {key} is no count.")
        return int(value)

    @property
    def sfreq(self) -> float:
        microseconds = _number(self.word("SamplingInterval", "0"), "SamplingInterval")
        if microseconds <= 0:
            raise InputError("Its header is damaged: it gives no SamplingInterval.")
        rate = 1e6 / microseconds
        # Writers round the interval: 3906 or 3906.3 stands for 256 Hz.
        digits = len(re.split(r"[.,]", self.word("SamplingInterval") + ".")[1].rstrip("0"))
        is_rounded = 20 < rate < 1e5 and abs(1e6 / round(rate) - microseconds) <= 0.5 / 10**digits
        return float(round(rate)) if is_rounded and abs(round(rate) / rate - 1) < 2e-4 else rate

    def channels(self) -> list[ChannelInfo]:
        described = self._section("Channel Infos")
        if f"ch{self.n_channels + 1}" in described:
            raise InputError("Its header is damaged: it lists more channels than it counts.")
        numbers = range(1, self.n_channels + 1)
        return [_channel(described.get(f"ch{n}", ""), n) for n in numbers]

    def positions(self) -> dict[int, Position]:
        """By row, on a sphere of radius 1. A radius of 0 stands for no position."""
        found: dict[int, Position] = {}
        for row in range(self.n_channels):
            cells = self._section("Coordinates").get(f"ch{row + 1}", "").split(",")
            values = [text.to_number(cell.strip()) or 0.0 for cell in cells]
            if len(values) == 3 and values[0] > 0:
                theta, phi = np.radians(values[1:])
                x, y = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
                found[row] = (float(x), float(y), float(np.cos(theta)))
        return found

    def _section(self, name: str) -> dict[str, str]:
        return self._sections.get(_folded(name), {})


def _folded(name: str) -> str:
    return "".join(name.split()).lower()


def _number(value: str, key: str) -> float:
    number = text.to_number(value.replace(",", "."))
    if number is None:
        raise InputError(f"Its header is damaged: {key} is not a number.")
    return number


def _channel(entry: str, number: int) -> ChannelInfo:
    fields = [field.strip().replace("\\1", ",") for field in entry.split(",")]
    label, reference, resolution, unit, *rest = [*fields, "", "", "", ""]
    if resolution.isdecimal() and unit.isdecimal():
        # A writer's decimal comma has split the resolution.
        resolution, unit = f"{resolution}.{unit}", rest[0]
    gain = _number(resolution or "1", f"the resolution of channel {number}")
    return ChannelInfo(label or f"Channel {number}", reference, gain, unit or "µV")
