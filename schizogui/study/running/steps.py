"""The steps of a subject's pipeline: the key of each result, and the work that a worker does."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from ...analyses.cleaning import CLEANING, CLEANING_VERSION, cleaning_result, stored_fits
from ...analyses.registry import analyses
from ...analyses.result import Result
from ...analyses.settings import Settings
from ...base.errors import InputError, NotApplicable, StorageError
from ...base.frozen import digest
from ...base.log import explaining
from ...io.annotations.blocks import painted
from ...io.annotations.events import Block, Meanings, trigger_number
from ...io.reading import read_recording
from ...io.recording import ReadOptions, Recording
from ...io.recording_summary import RecordingSummary, summarise
from ...preprocess.pipeline import Cleaning, clean_recording
from ...preprocess.settings import Corrections
from ..migrations.results import digests_in_1_0
from ..store.locating import has_same_content
from ..store.subject import Subject, file_stamp

MOVED = "Its file is no longer where it was. Relink it to analyse it again."


class Pipeline:
    """Settings, with the keys that they give to results."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.steps = (CLEANING, *settings.analyses)
        cleaning = digest(CLEANING_VERSION, settings.cleaning, settings.harmonisation.sfreq)
        self._digests = {CLEANING: cleaning} | {
            name: digest(cleaning, settings.harmonisation, analysis.version, settings.options[name])
            for name, analysis in analyses().items()
        }
        self._earlier_digests = digests_in_1_0(settings)

    def corrections(self, subject: Subject) -> Corrections:
        corrections = subject.corrections
        return (
            corrections.changed(components={})
            if corrections.components and not self.settings.cleaning.ica
            else corrections
        )

    def key(self, subject: Subject, step: str) -> str:
        """Follows from the recording's content, the settings and the method's version."""
        content = subject.summary.checksum if subject.summary else ""
        anatomy = (subject.anatomy, subject.anatomy_stamp) if step != CLEANING else None
        inputs = (content, subject.options, self.corrections(subject), anatomy)
        if subject.is_earlier:
            return f"{step}-{digest(self._earlier_digests[step], *inputs)}"
        explained = subject.summary.header.explained if subject.summary else ()
        meanings = {key: subject.meanings.get(key) for key in explained}
        return f"{step}-{digest(self._digests[step], *inputs, meanings)}"


@dataclass(frozen=True)
class Task:
    subject: Subject
    settings: Settings
    step: str
    # An earlier cleaning result of this subject, whose ICA fit may still hold.
    earlier: bytes | None


def summarise_file(
    path: Path, options: ReadOptions, meanings: Meanings | None = None
) -> tuple[RecordingSummary, str]:
    with explaining():
        stamp = file_stamp(path)
        return summarise(read_recording(path, options, meanings, scan_triggers=True), path), stamp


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
            cleaning = cleaned(task)
            if task.step == CLEANING:
                return cleaning_result(cleaning, open_hints(task.subject)).to_bytes()
            clean = replace(
                cleaning.clean,
                anatomy=task.subject.anatomy,
                harmonisation=task.settings.harmonisation,
            )
            return analyses()[task.step].run(clean, task.settings.options[task.step]).to_bytes()
        except NotApplicable as error:
            return Result.none_because(error).to_bytes()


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


def cleaned(task: Task) -> Cleaning:
    subject, settings, pipeline = task.subject, task.settings, Pipeline(task.settings)
    key = pipeline.key(subject, CLEANING)
    if (cleaning := _cleaning.get(key)) is None:
        _cleaning.clear()
        recording = opened(subject)
        if subject.summary:
            # Only the summary's header has the triggers and the user's meanings in it.
            recording = replace(recording, header=subject.summary.header)
        try:
            known = stored_fits(Result.from_bytes(task.earlier)) if task.earlier else None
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
