"""List an amplifier's streams, and record one."""

import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..base.errors import InputError, StorageError
from ..base.flags import as_dicts, sentences
from ..base.text import duration
from ..io.recording import ReadOptions
from ..live.growing_edf import check_path
from ..live.lsl import HOW_TO_START, LslSource, eeg_streams, stream_named
from ..live.recorder import Recorder
from . import intake
from .recordings import Outcome
from .running import AnyPath, Progress, tell

# How long after its time is up a silent stream is still waited for.
_GRACE_S = 3.0
_TELL_EVERY_S = 10


def list_streams(*, progress: Progress = None) -> list[dict[str, Any]]:
    """The EEG streams that Lab Streaming Layer finds on this computer and its network."""
    if not (found := eeg_streams()):
        tell(progress, f"No EEG stream was found. {HOW_TO_START}")
    return [entry._asdict() for entry in found]


def record(
    stream: str,
    seconds: float,
    out: AnyPath,
    *,
    marker_stream: str | None = None,
    reading: Mapping[str, Any] | None = None,
    progress: Progress = None,
) -> Outcome:
    """Save a stream, by its name or source id, as a new .edf or .bdf file.

    Gaps count towards `seconds`. Ctrl+C ends it early, and the file is finished all the same.
    """
    path, options = Path(out).absolute(), intake.read_options(reading) or ReadOptions()
    if not 1 <= seconds < float("inf"):
        raise InputError("A recording lasts 1 second or more.")
    check_path(path)
    with closing(LslSource(stream_named(stream), marker_stream or "")) as source:
        began = time.monotonic()
        recorder = Recorder(source, options.sfreq)
        header = recorder.description.as_recording(recorder.sample, recorder.sfreq, options).header
        recorder.start(path, options, seconds)
        what = f"{len(recorder.sample)} channels at {recorder.sfreq:g} Hz"
        tell(progress, f"Recording {what} to {path}", *sentences(header.flags))
        with _stop_on_signal() as stopping:
            failed = _follow(recorder, began + seconds, stopping, progress)
        paths, flags = recorder.stop()
    tell(progress, *sentences(flags))
    return Outcome(paths, failed, {path.stem: as_dicts([*header.flags, *flags])})


@contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """An exception could land in the middle of a write."""
    stopping = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    kinds = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    usual_handlers = {kind: signal.signal(kind, lambda *_: stopping.set()) for kind in kinds}
    try:
        yield stopping
    finally:
        for kind, handler in usual_handlers.items():
            signal.signal(kind, handler)


def _follow(
    recorder: Recorder, due: float, stopping: threading.Event, progress: Progress
) -> dict[str, str]:
    """Why it fell short, if it did."""
    writer, told_s, was_silent = recorder.writer, 0.0, False
    assert writer is not None
    while not (writer.is_full or stopping.is_set()):
        try:
            recorder.step()
        except StorageError as error:
            kept = f" Its first {duration(writer.saved_s)} are saved." if writer.saved_s else ""
            raise StorageError(f"{error}{kept}") from error
        is_silent = time.monotonic() - recorder.heard_at > _GRACE_S
        if is_silent and time.monotonic() > due + _GRACE_S:
            length = duration(writer.n_samples / recorder.sfreq)
            return {writer.path.name: f"The stream stopped after {length}, and did not return."}
        if is_silent != was_silent:
            news = "The stream has stopped; waiting for it." if is_silent else "It is back."
            tell(progress, news)
        if writer.saved_s >= told_s + _TELL_EVERY_S:
            told_s = writer.saved_s
            tell(progress, f"{duration(told_s)} saved")
        was_silent = is_silent
    return {}
