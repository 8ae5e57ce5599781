"""What the app remembers between runs: layout, theme, montages, paper size and recent studies."""

import json
import time
from functools import cache
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, QSettings, Signal

from schizogui.base.files import data_folder
from schizogui.electrodes.sites import with_old_names
from schizogui.report.letterhead import Letterhead
from schizogui.study.store.layout import is_study

_MOST_RECENT = 12


def preferences() -> QSettings:
    return QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def preference(name: str, default: str) -> str:
    return str(preferences().value(name, default))


class Viewing(QObject):
    # The names of the sites, the kind of time, or the user's montages.
    changed = Signal()


@cache
def viewing() -> Viewing:
    return Viewing()


def uses_old_names() -> bool:
    return preference("site_names", "new") == "old"


def site_names(text: str) -> str:
    """With the temporal sites named as the user prefers. Only for showing, never for saving."""
    return with_old_names(text) if uses_old_names() else text


def shows_clock_time() -> bool:
    return preference("times", "elapsed") == "clock"


def show_clock_time(is_on: bool) -> None:
    preferences().setValue("times", "clock" if is_on else "elapsed")
    viewing().changed.emit()


def own_montages() -> dict[str, str]:
    """Each as it was typed, by its name."""
    try:
        saved = json.loads(preference("montages", "{}"))
    except ValueError:
        return {}
    return {name: str(text) for name, text in saved.items()} if isinstance(saved, dict) else {}


def save_own_montages(montages: dict[str, str]) -> None:
    preferences().setValue("montages", json.dumps(montages))
    viewing().changed.emit()


def unsaved_folder() -> Path:
    """Holds the studies that have not been given a folder yet, so that a crash loses none."""
    return data_folder() / "unsaved"


def new_unsaved_study() -> Path:
    name = time.strftime("%Y-%m-%d %H.%M.%S")
    options = (unsaved_folder() / f"{name}{'+' * count}" for count in range(100))
    return next(folder for folder in options if not folder.exists())


def is_unsaved(folder: Path) -> bool:
    return folder.parent == unsaved_folder()


def study_title(folder: Path) -> str:
    if is_unsaved(folder):
        return f"Unsaved study of {folder.name[:16].replace('.', ':')}"
    return folder.name


def recent_studies() -> list[Path]:
    listed = map(Path, filter(None, preference("recent", "").split("\n")))
    unsaved = sorted(unsaved_folder().glob("*/subjects"), reverse=True)
    folders = dict.fromkeys([*listed, *(study_file.parent for study_file in unsaved)])
    return list(filter(is_study, folders))


def remember_study(folder: Path) -> None:
    folders = list(dict.fromkeys([folder, *recent_studies()]))[:_MOST_RECENT]
    preferences().setValue("recent", "\n".join(map(str, folders)))


def paper_size() -> Literal["a4", "letter"]:
    return "letter" if preference("paper", "a4") == "letter" else "a4"


def usual_reference() -> Path:
    """Where the saved controls that new studies take are kept, if there are any."""
    return data_folder() / "reference.json"


def logo_path() -> Path:
    return data_folder() / "logo.png"


def letterhead() -> Letterhead:
    logo = logo_path().read_bytes() if logo_path().exists() else b""
    return Letterhead(preference("clinic", ""), logo)


def recordings_folder() -> Path:
    return Path(preference("recordings", str(data_folder() / "recordings")))


def new_recording_path(is_simulated: bool) -> Path:
    """A number that was never used here, so that no study takes it for an earlier recording."""
    number = int(preference("recordings_made", "0"))
    stem = "simulated-recording" if is_simulated else "recording"
    while (path := recordings_folder() / f"{stem}-{number + 1:03}.bdf").exists():
        number += 1
    preferences().setValue("recordings_made", number + 1)
    return path


def unfinished_recording() -> Path | None:
    """One that was under way when the app last ended."""
    path = Path(preference("unfinished_recording", ""))
    return path if path.is_file() and path.stat().st_size else None
