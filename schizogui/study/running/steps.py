"""The work that a worker does: reading a recording, cleaning it, and each analysis."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from ...analyses.cleaning import CLEANING, cleaning_result, stored_fits
from ...analyses.registry import analyses
from ...analyses.result import Result
from ...analyses.screening import SCREEN, screen_result
from ...analyses.settings import Settings
from ...analyses.signatures import present_versions
from ...base.errors import InputError, NotApplicable, StorageError
from ...base.frozen import digest
from ...base.log import explaining
from ...io.annotations.blocks import painted
from ...io.annotations.events import Block, Meanings, trigger_number
from ...io.reading import read_recording
from ...io.recording import ReadOptions, Recording
from ...io.recording_summary import RecordingSummary, summarise
from ...preprocess.cleaning import Cleaning
from ...preprocess.pipeline import clean_recording
from ..store.locating import has_same_content
from ..store.pipeline import Pipeline
from ..store.result_files import read_result, result_bytes
from ..store.subject import Subject, file_stamp

MOVED = "Its file is no longer where it was. Relink it to analyse it again."


@dataclass(frozen=True)
class Task:
    subject: Subject
    settings: Settings
    step: str
    # Another cleaning result of this subject, whose ICA fit may still hold.
    last_cleaning: bytes | None


def summarise_file(
    path: Path, options: ReadOptions, meanings: Meanings | None = None
) -> tuple[RecordingSummary, str]:
    with explaining():
        stamp = file_stamp(path)
        summary = summarise(read_recording(path, options, meanings, scan_triggers=True), path)
        return summary.changed(method_versions=present_versions()), stamp


def summarise_with_triggers(
    path: Path, options: ReadOptions, meanings: Meanings
) -> tuple[RecordingSummary, dict[str, int]]:
    """Also how often each numeric trigger comes. Other marks may hold names, and are not given."""
    with explaining():
        recording = read_recording(path, options, meanings, scan_triggers=True)
        numbers = Counter(trigger_number(mark.text) for mark in recording.marks)
        triggers = {str(n): numbers[n] for n in sorted(filter(None, numbers))}
        return summarise(recording, path), triggers


def execute(task: Task) -> bytes:
    from threadpoolctl import threadpool_limits

    # One thread gives the same last digits on any worker.
    with explaining(), threadpool_limits(1):
        try:
            result = _result_of(task)
        except NotApplicable as error:
            result = Result.none_because(error)
        result.signature = Pipeline(task.settings).signature_of_step(task.subject, task.step)
        return result_bytes(result)


def _result_of(task: Task) -> Result:
    if task.step == SCREEN:
        return screen_result(with_blocks(task.subject), task.subject.corrections)
    cleaning, settings = cleaned(task), task.settings
    if task.step == CLEANING:
        found = task.subject.summary.all_flags if task.subject.summary else []
        return cleaning_result(cleaning, open_hints(task.subject), found)
    anatomy = task.subject.anatomy
    clean = replace(cleaning.clean, anatomy=anatomy, harmonisation=settings.harmonisation)
    return analyses()[task.step].run(clean, settings.options[task.step])


def open_hints(subject: Subject) -> list[Block]:
    """The signal's hints of another state, except where the user has marked the time."""
    if subject.summary is None:
        return []
    answered = [(start_s, stop_s, None) for start_s, stop_s, _ in subject.corrections.blocks]
    return painted([*subject.summary.hints, *answered], subject.summary.header.duration_s)


# A worker often gets the same subject twice in a row, so it keeps the last of each.
_recording: dict[str, Recording] = {}
_cleaning: dict[str, Cleaning] = {}


def opened(subject: Subject) -> Recording:
    stamp = file_stamp(subject.file)
    if not stamp:
        raise InputError(MOVED)
    if subject.summary and stamp != subject.stamp and not has_same_content(subject, subject.file):
        raise InputError("Its file is not the one that was analysed. Run again, or relink it.")
    key = digest(subject.path, stamp, subject.options)
    if (recording := _recording.get(key)) is None:
        _recording.clear()
        recording = _recording[key] = read_recording(subject.file, subject.options)
    return recording


def with_blocks(subject: Subject) -> Recording:
    """Only the summary's header has the triggers and the user's meanings in it."""
    recording = opened(subject)
    return replace(recording, header=subject.summary.header) if subject.summary else recording


def cleaned(task: Task) -> Cleaning:
    subject, settings, pipeline = task.subject, task.settings, Pipeline(task.settings)
    key = pipeline.key(subject, CLEANING)
    if (cleaning := _cleaning.get(key)) is None:
        _cleaning.clear()
        recording = with_blocks(subject)
        try:
            known = stored_fits(read_result(task.last_cleaning)) if task.last_cleaning else None
        except StorageError:
            known = None
        cleaning = _cleaning[key] = clean_recording(
            recording,
            settings.cleaning,
            settings.harmonisation,
            pipeline.corrections(subject),
            known,
        )
    return cleaning
