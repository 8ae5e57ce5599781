"""From whatever was dropped to the recordings and participant tables in it."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError, SchizoGUIError
from ...base.text import counted, listed
from ..faults import refusing
from ..quiet import quietly
from ..readers.text_layout import preview
from .archive import is_archive, name_in_archive, unpack
from .companions import FOLDER_FORMATS, is_litter, main_file, missing_main, sibling
from .detect import ARRAY_ENDINGS, RECORDING_ENDINGS, TEXT_ENDINGS, format_by_signature
from .tasks import passed_over_text, unwanted_tasks

_BIDS_EXTRAS = ("derivatives", "sourcedata", "code", "stimuli")
_BIDS_SIDECAR = re.compile(r"(.*_)?(channels|events|electrodes|scans)\.tsv")
# What an MEG system keeps about itself and the head, in BIDS and under Neuromag's own names.
_MEG_EXTRA = re.compile(
    r".*_acq-(calibration|crosstalk)_meg\.\w+|sub-.*_(markers|headshape)\.\w+"
    r"|(ct_sparse|sss_cal)\w*\.(fif|dat)"
)
# Where there are no links, git-annex leaves a short text in a file's place.
_ANNEX_POINTER, _LONGEST_POINTER = b"/annex/objects/", 1024
# An array file that is larger than this is taken for a recording unopened.
_MOST_PROBED_BYTES = 20 * 2**20


@dataclass
class Found:
    # With the number of folders above each that came with it.
    recordings: dict[Path, int] = field(default_factory=dict)
    tables: list[Path] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    # Files inside folders that are neither recordings nor tables.
    ignored: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Recordings and tables of which only a link is here.
    unfetched: list[Path] = field(default_factory=list)


def discover(
    paths: Iterable[Path],
    tasks: Collection[str] = (),
    part: str = "eyes-closed",
    is_table: Callable[[Path], bool] = lambda _: False,
) -> Found:
    """In folders, BIDS `tasks` are taken, or by default the rest that may hold this `part`."""
    found, named = Found(), set()
    spellings: dict[str, Path] = {}
    for given in paths:
        path = Path(os.path.normpath(given.absolute()))
        if not os.path.lexists(path):
            found.refused.append(f"{given}: There is no such file or folder.")
            continue
        before = _n_told(found)
        recordings = list(_search(path, path, path, is_table, found))
        if (path.is_file() and not is_archive(path)) or path.suffix.lower() in FOLDER_FORMATS:
            named.update(recordings)
        for recording in recordings:
            # On a disk that ignores case, two spellings are one file.
            first = spellings.setdefault(str(recording).casefold(), recording)
            is_twin = first != recording and first.exists() and first.samefile(recording)
            found.recordings.setdefault(first if is_twin else recording, _depth(recording, path))
        if not recordings and before == _n_told(found):
            found.refused.append(f"{path.name}: There is no recording in it.")
    in_folders = [path for path in found.recordings if path not in named]
    if unwanted := unwanted_tasks(in_folders, tasks, part):
        for path in unwanted:
            del found.recordings[path]
        (found.notes if found.recordings else found.refused).append(passed_over_text(unwanted))
    if found.unfetched:
        (found.notes if found.recordings else found.refused).append(_unfetched_text(found))
    return found


def _n_told(found: Found) -> int:
    return len(found.tables) + len(found.refused) + len(found.unfetched)


def _unfetched_text(found: Found) -> str:
    names = [path.name for path in found.unfetched]
    return (
        f"{counted(len(names), 'file')} could not be added, because only a link is here and not "
        f"the content: {listed(names, 3)}. In a DataLad or git-annex dataset, fetch the content "
        "with 'datalad get' or 'git annex get'."
    )


def _is_unfetched(path: Path) -> bool:
    if not path.is_file():
        return path.is_symlink() and not path.exists()
    return path.stat().st_size < _LONGEST_POINTER and path.read_bytes().startswith(_ANNEX_POINTER)


def _search(
    path: Path, shown_as: Path, dropped: Path, is_table: Callable[[Path], bool], found: Found
) -> Iterator[Path]:
    """Yield recordings by the address that the study keeps, which may point into an archive."""
    name_of = name_in_archive if path != shown_as else str
    try:
        if _is_unfetched(path):
            # A dataset's unfetched MRI is no loss.
            endings = (*RECORDING_ENDINGS, *ARRAY_ENDINGS, *TEXT_ENDINGS)
            is_wanted = path == dropped or path.name.lower().endswith(endings) or missing_main(path)
            (found.unfetched if is_wanted else found.ignored).append(shown_as)
            return
        main = main_file(path)
        if is_archive(path) and path == shown_as:
            yield from _search(unpack(path), path, dropped, is_table, found)
        elif main.is_dir() and main.suffix.lower() not in FOLDER_FORMATS:
            for child in _children(path):
                yield from _search(child, shown_as / name_of(child.name), dropped, is_table, found)
        elif main != path:
            steps = map(name_of, Path(os.path.relpath(main, path)).parts)
            yield Path(os.path.normpath(shown_as.joinpath(*steps)))
        elif is_table(path):
            found.tables += [shown_as] if shown_as not in found.tables else []
        elif path == dropped or _looks_like_recording(path):
            yield shown_as
        else:
            found.ignored.append(shown_as)
    except SchizoGUIError as error:
        found.refused.append(f"{path.name}: {error}")
    except OSError as error:
        found.refused.append(f"{path.name}: It cannot be read ({error.strerror}).")


def _children(folder: Path) -> list[Path]:
    skipped = _BIDS_EXTRAS if (folder / "dataset_description.json").exists() else ()
    return [
        child
        for child in sorted(folder.iterdir())
        if not child.name.startswith((".", "__MACOSX", "~$"))
        and child.name not in skipped
        and not is_litter(child)
        # A study kept among the recordings holds exports, not more recordings.
        and not os.access(child / "study.json", os.F_OK)
        and not _BIDS_SIDECAR.fullmatch(child.name)
        and not _MEG_EXTRA.fullmatch(child.name)
        and (child.is_file() or child.is_dir() or _is_unfetched(child))
        # A link back up the tree would be followed for ever.
        and not (
            child.is_symlink()
            and child.is_dir()
            and folder.resolve().is_relative_to(child.resolve())
        )
    ]


def _looks_like_recording(path: Path) -> bool:
    if path.suffix.lower() in ARRAY_ENDINGS:
        return _holds_signal(path)
    if path.name.lower().endswith(RECORDING_ENDINGS) or format_by_signature(path):
        return True
    if missing_main(path) is not None or sibling(path, ".dap"):
        return True
    try:
        layout = preview(path) if path.suffix.lower() in TEXT_ENDINGS else None
    except SchizoGUIError:
        return False
    return layout is not None and layout.looks_like_recording


def _holds_signal(path: Path) -> bool:
    """Arrays are kept for much else, also beside a recording and under its name."""
    from ..readers.arrays import signals_in
    from ..readers.variables import load_variables

    if any(sibling(path, ending) for ending in RECORDING_ENDINGS):
        return False
    if path.stat().st_size > _MOST_PROBED_BYTES:
        return True
    try:
        with refusing(lambda _: "It is damaged."), quietly():
            return any(len(signal) > 1 for signal in signals_in(load_variables(path)).values())
    except (InputError, MemoryError):
        # It is added, so that the reader can say what is wrong with it.
        return path.stat().st_size > 2**16


def _depth(path: Path, dropped: Path) -> int:
    # Folders above the dropped one say nothing about groups: /data/patients/study/controls.
    is_inside = path != dropped and path.is_relative_to(dropped)
    return len(path.relative_to(dropped).parts) if is_inside else 1
