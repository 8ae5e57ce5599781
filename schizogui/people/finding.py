"""Look through what was dropped for recordings and tables. All that touches the disk is here."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.errors import InputError
from ..base.text import counted
from ..io import text
from ..io.discovery.archive import on_disk
from ..io.discovery.discover import discover
from .groups import known_group
from .headings import grid_of, roles_of
from .plan import Entry
from .sheets import BOOK_ENDINGS, TEXT_ENDINGS, Sheet, read_sheets, text_rows

_SESSIONS = re.compile(r"(sub-[^_]+)_sessions\.tsv")
# In a folder of questionnaires, each has such a column.
_VAGUE_SCORES = ("total", "score", "sum", "total_score")


@dataclass(frozen=True)
class TableSource:
    """A sheet, and the recordings that it may speak for."""

    sheet: Sheet
    folder: Path
    # The user pointed at it. It is then also for recordings outside its folder.
    is_named: bool = False
    # It adds scores to a BIDS dataset, and is not expected to list everyone.
    is_extra: bool = False


@dataclass
class Drop:
    recordings: list[Entry] = field(default_factory=list)
    sources: list[TableSource] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def look_through(
    paths: Iterable[Path],
    participants: Path | None = None,
    tasks: Collection[str] = (),
    part: str = "eyes-closed",
) -> Drop:
    """`participants` stands in for any table of participants that the folders hold."""
    paths = [path.absolute() for path in paths]
    found = discover(paths, tasks, part, is_participant_table)
    entries = [Entry(path, depth) for path, depth in found.recordings.items()]
    drop = Drop(entries, refused=found.refused, notes=found.notes)
    if found.ignored:
        drop.notes.append(f"Passed over {counted(len(found.ignored), 'file')} of other kinds.")
    tables = [path for path in found.tables if not participants or _is_extra(path)]
    for path in [participants.absolute(), *tables] if participants else tables:
        is_named = path in paths or (participants is not None and path == participants.absolute())
        try:
            drop.sources += _sources(path, is_named)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        except OSError as error:
            raise InputError(f"{path.name}: It cannot be read ({error.strerror}).") from None
    return drop


def _is_extra(path: Path) -> bool:
    return path.parent.name == "phenotype" or bool(_SESSIONS.fullmatch(path.name))


def _sources(path: Path, is_named: bool) -> list[TableSource]:
    sheets = [replace(sheet, path=path) for sheet in read_sheets(on_disk(path))]
    if not _is_extra(path):
        is_a_datasets = (on_disk(path).parent / "dataset_description.json").exists()
        return [TableSource(sheet, path.parent, is_named and not is_a_datasets) for sheet in sheets]
    headings, *rows = sheets[0].rows
    if sessions := _SESSIONS.fullmatch(path.name):
        if "id" not in roles_of(headings):
            headings = ["participant_id", *headings]
            rows = [[sessions[1], *row] for row in rows if any(row)]
    else:
        headings = [
            f"{path.stem}_{heading}" if heading.lower() in _VAGUE_SCORES else heading
            for heading in headings
        ]
    sheet = replace(sheets[0], rows=[headings, *rows])
    return [TableSource(sheet, path.parent.parent, is_extra=True)]


def is_participant_table(path: Path) -> bool:
    ending = path.suffix.lower()
    if ending not in (*TEXT_ENDINGS, *BOOK_ENDINGS) or not path.is_file():
        return False
    if ending in BOOK_ENDINGS or path.stem.lower() == "participants" or _is_extra(path):
        return True
    try:
        lines = text.read_text(path, 2**16).text
        whole_lines = lines.rpartition("\n")[0] if len(lines) > 2**15 else lines
        grid = grid_of(Sheet(path, text_rows(whole_lines)))
    except InputError:
        return False
    roles = roles_of(grid.headings)
    if "redcap_event_name" in grid.headings:
        return True
    if (at := roles.get("file", roles.get("id"))) is not None:
        # A table of samples may name its subject too, but it does so on every row.
        ids = list(filter(None, grid.column(at)))
        return len(set(ids)) > len(ids) / (10 if "visit" in roles else 2) or len(ids) < 20
    cells = [cell for row in grid.rows[:20] for cell in row]
    has_groups = any(known_group(cell) for cell in cells if not cell[:1].isdigit())
    return len(lines) < 2**15 and (has_groups or bool({"group", "age", "sex"} & set(roles)))
