"""The window's end of a live stream: it starts the recorder's process and hears from it."""

import multiprocessing
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from schizogui.io.recording import Header, ReadOptions
from schizogui.live.live_quality import LiveQuality, assess_live_quality
from schizogui.live.lsl import StreamEntry
from schizogui.live.recorder import Recent
from schizogui.live.recorder_process import Status, serve
from schizogui.study.running.pool import WorkerPool

from .jobs import Jobs

_LISTEN_MS, _ASSESS_MS = 10, 1000
_FINISH_S = 120


class LiveSession(QObject):
    connected = Signal()
    header_changed = Signal()
    traces_arrived = Signal(object)
    marked = Signal(str)
    changed = Signal()
    assessed = Signal()
    refused = Signal(object)
    # With the file, if any was saved, and what to tell.
    ended = Signal(object, list)

    def __init__(self, jobs: Jobs, entry: StreamEntry | None, options: ReadOptions) -> None:
        super().__init__()
        self._jobs, self.entry, self.options = jobs, entry, options
        self.header: Header | None = None
        self.status, self.quality = Status(False, 0, []), LiveQuality()
        self.path: Path | None = None
        self.clean_s, self.is_stopping, self.is_over = 0.0, False, False
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        # A short file of its first samples.
        self.sample_path = Path(self._scratch.name, "stream.bdf")
        self.sample_labels: list[str] = []
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self.process = context.Process(
            target=serve, args=(far_end, entry, options, self.sample_path), daemon=True
        )
        self.process.start()
        far_end.close()
        self._assessor = WorkerPool(1, background=True)
        self._listener = QTimer(self, interval=_LISTEN_MS)
        self._listener.timeout.connect(self.listen)
        self._listener.start()
        self._next_assessment = QTimer(self, interval=_ASSESS_MS, singleShot=True)
        self._next_assessment.timeout.connect(lambda: self.send("recent"))

    def send(self, *message: object) -> None:
        # `listen` tells of a process that has gone.
        with suppress(OSError):
            self._pipe.send(message)

    def use_options(self, options: ReadOptions) -> None:
        self.send("options", options)

    def start(self, path: Path) -> None:
        self.path = path
        self.send("start", path)
        self.changed.emit()

    def mark(self, text: str, length_s: float = 0.0) -> None:
        self.send("mark", text, length_s)
        # Those seconds may have been counted already.
        self.clean_s = max(0.0, self.clean_s - length_s)
        self.marked.emit(text)

    def stop(self) -> None:
        self.is_stopping = True
        self.send("stop")
        self.changed.emit()

    def close(self) -> None:
        """Returns once the file is finished."""
        self.is_over = True
        self._listener.stop()
        self._next_assessment.stop()
        self._pipe.close()
        self._assessor.shutdown()
        self.process.join(_FINISH_S if self.path else 0)
        self.process.kill()
        self.process.join()
        self._scratch.cleanup()

    def listen(self) -> None:
        try:
            while not self.is_over and self._pipe.poll():
                self._hear(*self._pipe.recv())
        except (EOFError, OSError):
            is_expected = self.is_stopping and not self.path
            self._end([] if is_expected else ["The recorder stopped unexpectedly."])

    def _hear(self, word: str, value: Any, *more: Any) -> None:
        if word == "traces":
            self.traces_arrived.emit(value)
        elif word == "status":
            self.status = value
            self.changed.emit()
        elif word == "marker":
            self.marked.emit(value)
        elif word == "recent":
            self._look_at(value)
        elif word == "header":
            self.header, self.options = value, more[0]
            self.header_changed.emit()
        elif word == "connected":
            self.sample_labels = value
            self._next_assessment.start()
            self.connected.emit()
        elif word == "refused":
            self.path = None
            self.refused.emit(value)
        elif word == "saved":
            self._end([str(flag) for flag in more[0]])
        else:
            self._end([str(value)])

    def _look_at(self, recent: Recent | None) -> None:
        if recent is None:
            return self._next_assessment.start()
        counted_to_s = self.quality.counted_to_s
        job = self._assessor.submit(assess_live_quality, recent, self.options, counted_to_s)
        return self._jobs.then(job, self._keep, self._cannot_look)

    def _keep(self, quality: LiveQuality) -> None:
        if not self.is_over:
            self.quality, self.clean_s = quality, self.clean_s + quality.new_clean_s
            self._next_assessment.start()
            self.assessed.emit()

    def _cannot_look(self, error: BaseException) -> None:
        self.refused.emit(error)
        self._keep(LiveQuality(counted_to_s=self.quality.counted_to_s))

    def _end(self, lines: list[str]) -> None:
        path, self.path = self.path, None
        self.close()
        self.ended.emit(path if path and path.exists() and path.stat().st_size else None, lines)
