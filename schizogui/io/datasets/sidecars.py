"""Apply what a BIDS recording's sidecars say: channels, positions, events and the task."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.flags import caution, note
from ...base.text import counted, listed
from ...electrodes.channel import Kind
from ...electrodes.labels import meaning_of, site_name, words_of
from .. import units
from ..annotations.events import EYE_STATES, Mark
from ..annotations.vocabulary import is_rest_task, sense_of
from ..recording import Stored
from ..text import to_number
from . import bids

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("MISC", "TRIG", "RESP", "GSR", "TEMP", "AUDIO", "PPG"), "other"),
    **dict.fromkeys(("EYEGAZE", "PUPIL", "SYSCLOCK", "ADC", "DAC", "OTHER"), "other"),
    # Electrodes, but no scalp EEG, even under a scalp site's name.
    **dict.fromkeys(("REF", "SEEG", "ECOG", "DBS"), "other"),
    **dict.fromkeys(("MEGOTHER", "HLU", "FITERR", "ACCEL", "GYRO", "MAGN", "PD"), "other"),
    "ECG": "ecg",
    "EMG": "emg",
}
_NOT_ONE_SITE = re.compile(
    r"av(era)?g|mastoid|ear|link|re-?ref|between|ground|cms|\b[am][12]", re.I
)
# Columns that name an event, the most telling first.
_EVENT_COLUMNS = (
    *("trial_type", "value", "event_type", "type", "description", "label", "condition"),
    *("event_value", "event_code", "marker", "trigger"),
)
# Coordinate systems whose x axis points to the nose, and those in which it points to the right.
_NOSE_FIRST = ("CTF", "EEGLAB", "EEGLAB-HJ", "4DBti", "KitYokogawa")
_RIGHT_FIRST = ("CapTrak", "ElektaNeuromag", "NeuromagElektaMEGIN", "ChietiItab")


def apply_sidecars(stored: Stored, main: Path) -> None:
    if not bids.entities(main):
        return
    _apply_channels(stored, bids.table(main, "channels.tsv"))
    _apply_positions(stored, main)
    stored.reference = _stated_reference(main) or stored.reference
    _apply_events(stored, main)
    _apply_task(stored, main)
    _apply_start(stored, main)


def _apply_start(stored: Stored, main: Path) -> None:
    """The table of scans has the last word, also where its dates are shifted to hide them."""
    # Nothing else is read from it, so a damaged one does not keep the recording out.
    with suppress(InputError, ValueError):
        for row in bids.table(main, "scans.tsv"):
            if Path(row.get("filename", "")).stem == main.stem and "acq_time" in row:
                stored.started = datetime.fromisoformat(row["acq_time"]).replace(tzinfo=None)


def _apply_channels(stored: Stored, table: list[dict[str, str]]) -> None:
    entries = _entries_by_row(stored, [entry for entry in table if "name" in entry])
    stated = list(stored.units)
    for row, entry in entries.items():
        if kind := _KINDS.get(entry.get("type", "").upper()):
            stored.kinds[row] = kind
        if "reference" in entry:
            stored.references[row] = entry["reference"]
        if entry.get("status", "").lower() == "bad":
            stored.bad_rows.add(row)
        if units.is_blank(stated[row]):
            stated[row] = entry.get("units", "")
    stored.units = stated
    used = list(entries.values())
    bad = [e for e in table if e.get("status", "").lower() == "bad" and "name" in e]
    if lost := [entry["name"] for entry in bad if entry not in used]:
        text = f"channels.tsv marks {listed(lost)} as bad, but the file has no such channel."
        stored.flags.append(caution("sidecar-mismatch", text, "Give both the same names."))


def _entries_by_row(stored: Stored, table: list[dict[str, str]]) -> dict[int, dict[str, str]]:
    """By label or by site. Where the file has only numbers, the table names its channels."""
    by_site = {_site_key(entry["name"]): entry for entry in reversed(table)}
    by_label = {entry["name"]: entry for entry in reversed(table)}
    found = {
        row: entry
        for row, label in enumerate(stored.labels)
        if (entry := by_label.get(label) or by_site.get(_site_key(label)))
    }
    others = [row for row in range(len(stored.labels)) if row not in found]
    in_order = len(table) == len(stored.labels) and all(table[n] is found[n] for n in found)
    has_sites = any(meaning_of(stored.labels[row]).kind in ("eeg", "bipolar") for row in others)
    if others and in_order and not has_sites:
        renamed = {stored.labels[row]: table[row]["name"] for row in others}
        labels = enumerate(stored.labels)
        stored.labels = [label if row in found else table[row]["name"] for row, label in labels]
        for n, mark in enumerate(stored.marks):
            if mark.channels:
                channels = tuple(renamed.get(label, label) for label in mark.channels)
                stored.marks[n] = Mark(mark.start_s, mark.length_s, mark.text, channels)
        text = f"{counted(len(others), 'channel')} took the names in channels.tsv, in its order."
        stored.flags.append(note("names-from-sidecar", text))
        return dict(enumerate(table))
    if table and len(found) < min(len(table), len(stored.labels)) / 2:
        text = "channels.tsv does not fit the file's channels, so most of it was not applied."
        stored.flags.append(caution("sidecar-mismatch", text, "Give both the same names."))
    return found


def _stated_reference(main: Path) -> str:
    """The one site in a free text such as "placed on Cz". Any other reference in it voids that."""
    text = str(bids.metadata(main).get("EEGReference", ""))
    sites = set(filter(None, map(site_name, words_of(text))))
    return sites.pop() if len(sites) == 1 and not _NOT_ONE_SITE.search(text) else ""


def _site_key(label: str) -> str:
    return meaning_of(label).name.casefold()


def _apply_positions(stored: Stored, main: Path) -> None:
    """These place only electrodes whose names do not."""
    system = bids.metadata(main, "coordsystem.json").get("EEGCoordinateSystem")
    several = {path.parent for path in bids.applicable(main, "electrodes.tsv")}
    is_ambiguous = len(several) < len(bids.applicable(main, "electrodes.tsv"))
    if stored.positions or is_ambiguous or system not in (*_NOSE_FIRST, *_RIGHT_FIRST):
        return
    rows = {_site_key(label): row for row, label in enumerate(stored.labels)}
    for entry in bids.table(main, "electrodes.tsv"):
        row = rows.get(_site_key(entry.get("name", "")))
        x, y, z = (to_number(entry.get(axis, "")) for axis in "xyz")
        if row is not None and x is not None and y is not None and z is not None and (x or y or z):
            stored.positions[row] = (-y, x, z) if system in _NOSE_FIRST else (x, y, z)


def _apply_events(stored: Stored, main: Path) -> None:
    described = {name.lower(): about for name, about in bids.metadata(main, "events.json").items()}
    known = {(round(mark.start_s, 2), mark.length_s, mark.text) for mark in stored.marks}
    for line, row in enumerate(bids.table(main, "events.tsv"), 2):
        if "onset" not in row and "sample" not in row and not _names(row):
            continue
        start_s, length_s = _times(row, line, stored.sfreq)
        texts = [row[column] for column in _names(row)]
        explanations = [_level(described.get(column), row[column]) for column in _names(row)]
        telling = [text for text in texts + explanations if sense_of(text).kind != "other"]
        channels = tuple(row.get("channel", "").replace(",", " ").split())
        if row.get("channel") in stored.labels:
            channels = (row["channel"],)
        # A row's code stands beside its name, so that the user can give either a meaning.
        for n, text in enumerate(dict.fromkeys(texts[:1] if telling else texts[:2])):
            explanation = telling[0] if telling and n == 0 else ""
            if explanation or (round(start_s, 2), length_s, text) not in known:
                stored.marks.append(Mark(start_s, length_s, text, channels, explanation))


def _names(row: dict[str, str]) -> list[str]:
    return [column for column in _EVENT_COLUMNS if column in row]


def _times(row: dict[str, str], line: int, sfreq: float) -> tuple[float, float]:
    def number(column: str) -> float | None:
        value = to_number(row.get(column, "").replace(",", "."))
        if value is None and column in row:
            raise InputError(f"In its events.tsv, the {column} in row {line} is not a number.")
        return value

    start_s = number("onset")
    if start_s is None and (sample := number("sample")) is not None:
        start_s = sample / sfreq
    # An event of unknown time falls outside the recording, and is counted with those.
    return -1e9 if start_s is None else start_s, max(number("duration") or 0.0, 0.0)


def _level(description: Any, value: str) -> str:
    """What events.json says that a value of a column stands for."""
    levels = description.get("Levels") if isinstance(description, dict) else None
    if not isinstance(levels, dict):
        return ""
    level = levels.get(value, levels.get(value.removesuffix(".0"), ""))
    return str(level.get("Description", "") if isinstance(level, dict) else level)


def task_names(main: Path) -> list[str]:
    """The task in the file's name, and its title in the sidecar."""
    task = bids.entities(main).get("task")
    title = bids.metadata(main).get("TaskName") if task else None
    return [name for name in (task, title) if name and isinstance(name, str)]


def eye_state_of_task(names: list[str]) -> str:
    return next((kind for name in names if (kind := sense_of(name).kind) in EYE_STATES), "")


def _apply_task(stored: Stored, main: Path) -> None:
    names, about = task_names(main), bids.metadata(main)
    if state := eye_state_of_task(names):
        stored.marks.append(Mark(0.0, 0.0, f"task-{names[0]}", explanation=state))
    elif names and not any(map(is_rest_task, names)):
        text = "Its BIDS task is not rest, so its measures are not those of rest."
        stored.flags.append(caution("not-rest", text))
    epoch_s = about.get("EpochLength")
    if about.get("RecordingType") == "epoched" and isinstance(epoch_s, int | float):
        stored.breaks += range(0, stored.n_samples, round(epoch_s * stored.sfreq) or 10**12)
