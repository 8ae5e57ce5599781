"""A second start hands its files to the open window, through a folder: no port is opened."""

import ctypes
import json
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from schizogui.base.errors import StorageError
from schizogui.base.files import data_folder, patiently, write_atomic

# The first window may itself be only starting.
_ANSWER_S = 15.0
_ANY_PROCESS = -1


class Inbox:
    def __init__(self) -> None:
        self._folder = data_folder() / "inbox"
        self._lock = FileLock(self._folder / "window.lock", timeout=0)

    def claim(self) -> bool:
        """Whether this is the window that takes the files."""
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        return self._lock.is_locked

    def release(self) -> None:
        self._lock.release(force=True)

    def hand_over(self, paths: list[Path]) -> bool:
        """False where no other window takes them, so that this one must open."""
        if self.claim():
            return False
        letter = self._folder / f"{time.time_ns()}-{uuid.uuid4().hex}.json"
        if sys.platform == "win32":
            # Only the program that the user has just started may bring a window to the front.
            ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
        try:
            write_atomic(letter, json.dumps([str(path.absolute()) for path in paths]).encode())
            deadline = time.monotonic() + _ANSWER_S
            while letter.exists() and time.monotonic() < deadline and not self.claim():
                time.sleep(0.05)
            patiently(letter.unlink)
        except FileNotFoundError:
            return True
        except (OSError, StorageError):
            return False
        return False

    def collect(self) -> list[Path] | None:
        """None where nobody has asked; empty for a start without files."""
        asked = []
        for letter in sorted(self._folder.glob("*.json")) if self.claim() else ():
            with suppress(OSError, ValueError):
                names = json.loads(letter.read_bytes())
                letter.unlink()
                asked.append(names)
        return [Path(name) for names in asked for name in names] if asked else None
