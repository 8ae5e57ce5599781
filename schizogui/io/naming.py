"""Give each stored signal its name, kind and place, from the file and the user's answers."""

from collections.abc import Sequence

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import Flag, caution, note
from ..base.text import counted, listed
from ..electrodes import caps
from ..electrodes.channel import Channel, Kind
from ..electrodes.label_sets import common_reference, interpret, made_unique
from ..electrodes.labels import Meaning, is_vertex_reference, meaning_of, site_name
from ..electrodes.placement import file_positions, place
from .recording import ReadOptions, Stored

_MEG_KINDS = ("mag", "grad", "ref_meg")
# A numbered cap may name its reference and nothing else.
_USUAL_REFERENCES = ("Cz", "FCz", "CPz")


def named_channels(
    stored: Stored, options: ReadOptions
) -> tuple[list[Channel], str | None, list[Flag]]:
    """The placed channels, the scalp site that the file gives as their reference, and flags."""
    meanings, flags = interpret(stored.labels, stored.references)
    kinds = [_kind(stored.kinds.get(row), meaning) for row, meaning in enumerate(meanings)]
    names = [meaning.name or f"Channel {row + 1}" for row, meaning in enumerate(meanings)]
    for row in (row for row, kind in enumerate(kinds) if kind in _MEG_KINDS):
        names[row] = stored.labels[row].split("-")[0]
    on_cap = _put_on_cap(stored, options.layout, names, kinds, flags)
    spare = _spare_inputs(stored, names, kinds)
    settled: list[Kind] = ["other" if n in spare else kind or "eeg" for n, kind in enumerate(kinds)]
    answers = _answers(stored, settled, spare, options)
    for row, answer in answers.items():
        meanings[row] = meaning_of(answer)
        if site_name(answer) and meanings[row].name != names[row]:
            on_cap.pop(row, None)
        names[row] = meanings[row].name or names[row]
        settled[row] = (meanings[row].kind or "eeg") if answer else "other"
    if unused := [names[row] for row in spare if row not in answers]:
        text = f"{counted(len(unused), 'input')} with no site's name left out: {listed(unused, 4)}."
        flags.append(note("unused-inputs", text, "Name any that is an electrode."))
    names = _settle_repeats(names, settled, meanings, flags)
    described = zip(names, stored.labels, settled, stored.units, strict=True)
    channels = [
        Channel(name=name, label=label, kind=kind, unit=unit, marked_bad=row in stored.bad_rows)
        for row, (name, label, kind, unit) in enumerate(described)
    ]
    reference = common_reference(meanings) or site_name(stored.reference)
    if any(map(is_vertex_reference, stored.labels)):
        reference = None
    return place(channels, stored.positions, stored.digitised, on_cap), reference, flags


def _kind(stated: Kind | None, meaning: Meaning) -> Kind | None:
    # Several vendors call every extra input miscellaneous, even one labelled as EOG.
    is_vague = stated == "other" and meaning.kind in ("eog", "ecg", "emg")
    return meaning.kind if is_vague else stated or meaning.kind


def _put_on_cap(
    stored: Stored,
    chosen: str | None,
    names: list[str],
    kinds: list[Kind | None],
    flags: list[Flag],
) -> dict[int, Array]:
    """Positions by row from the user's layout, or the one that the labels show.

    Those rows become EEG, and under the user's layout they take the cap's names.
    """
    open_rows = [row for row, kind in enumerate(kinds) if kind in (None, "eeg")]
    has_positions = bool(file_positions(stored.positions, open_rows, stored.digitised))
    layout = chosen or (None if has_positions else caps.vendor_layout(stored.labels))
    if layout is None:
        return {}
    cap = caps.electrodes_of(layout)
    # A label such as C3 is a site or a socket by now, and no input's number.
    unnamed = {row: stored.labels[row] for row in open_rows if not site_name(names[row])}
    electrodes = caps.electrodes_by_row(layout, unnamed)
    taken = {names[row] for row in open_rows if row not in unnamed}
    electrodes = {row: name for row, name in electrodes.items() if name not in taken}
    is_of_sites = all(map(site_name, cap))
    for row, name in electrodes.items():
        if chosen and (is_of_sites or kinds[row] is None):
            names[row] = f"E{name}" if name.isdigit() else name
        kinds[row] = "eeg"
    if not chosen:
        text = f"The electrodes were placed by the {layout} layout, going by their labels."
        flags.append(note("layout-assumed", text))
    elif electrodes and len(electrodes) + len(taken) < 0.9 * len(cap):
        text = f"The {layout} layout has {len(cap)} electrodes, and the file {len(electrodes)}."
        flags.append(caution("layout-mismatch", text, "Check that it is the right cap."))
    if chosen and electrodes:
        for row in unnamed.keys() - electrodes.keys():
            kinds[row] = kinds[row] or "other"
    return {row: cap[name] for row, name in electrodes.items()}


def _spare_inputs(stored: Stored, names: list[str], kinds: list[Kind | None]) -> list[int]:
    """An unknown label among named sites is a spare input; among unknown ones it is EEG."""
    named = [name for name, kind in zip(names, kinds, strict=True) if kind in ("eeg", "bipolar")]
    if not named or (len(named) == 1 and named[0] in _USUAL_REFERENCES):
        return []
    return [row for row, kind in enumerate(kinds) if kind is None and row not in stored.positions]


def _answers(
    stored: Stored, kinds: list[Kind], spare: list[int], options: ReadOptions
) -> dict[int, str]:
    """A list of names may be for the electrodes, for those and the spare inputs, or for all."""
    answers: dict[int, str] = {}
    if (given := options.channels) is not None:
        electrodes = [row for row, kind in enumerate(kinds) if kind == "eeg"]
        choices = (list(range(len(kinds))), electrodes, sorted(electrodes + spare))
        rows = next((rows for rows in choices if len(rows) == len(given)), None)
        if rows is None:
            raise InputError(
                f"{counted(len(given), 'channel name')} were given, "
                f"but it has {counted(len(electrodes), 'EEG channel')}."
            )
        answers = dict(zip(rows, given, strict=True))
    renamed = {row: options.rename.get(label) for row, label in enumerate(stored.labels)}
    return answers | {row: name for row, name in renamed.items() if name is not None}


def _settle_repeats(
    names: list[str], kinds: list[Kind], meanings: Sequence[Meaning], flags: list[Flag]
) -> list[str]:
    """Unique names. Of several electrodes with one name, the plainest keeps it and stays EEG."""
    is_brain = [kind in ("eeg", "bipolar") for kind in kinds]
    order = sorted(range(len(names)), key=lambda row: (not is_brain[row], meanings[row].clutter))
    unique = dict(zip(order, made_unique([names[row] for row in order]), strict=True))
    repeats = [row for row, name in enumerate(names) if unique[row] != name and is_brain[row]]
    for row in repeats:
        kinds[row] = "other"
    if repeats:
        repeated = listed(dict.fromkeys(names[row] for row in repeats))
        text = f"{repeated} appears more than once; only the first is analysed."
        flags.append(caution("repeated-channels", text))
    return [unique[row] for row in range(len(names))]
