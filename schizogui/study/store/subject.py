"""One recording in a study, with all that the user has said about it."""

import datetime
import re
from functools import lru_cache
from pathlib import Path

from pydantic import Field, field_validator

from ...analyses.signatures import Versions, present_versions
from ...base.frozen import Frozen, digest
from ...electrodes.channel import Channel
from ...io.annotations.events import EventKind
from ...io.discovery.archive import container
from ...io.discovery.companions import main_file, parts
from ...io.recording import ReadOptions
from ...io.recording_summary import RecordingSummary
from ...io.start_time import is_possible_day
from ...people.dates import TypedDate, date_in
from ...preprocess.settings import Anatomy, Corrections


class UserMark(Frozen):
    """The user's own remark at a moment of the traces."""

    time_s: float = Field(ge=0)
    text: str = ""
    # Whether the report shows the page of traces around it.
    is_in_report: bool = False


class Subject(Frozen):
    # Names its files within the study, and so is never the user's text.
    id: str = Field(pattern=r"^[0-9a-f]{16}$")
    order: int
    name: str
    path: str
    # From the study's folder, with forward slashes, so that the two can move together.
    relative_path: str = ""
    # How many of the folders above it came with it, and so may say who it is.
    depth: int = 1
    group: str = ""
    # Empty where it is a person of its own.
    person: str = ""
    visit: str = ""
    site: str = ""
    clinical: dict[str, float | str] = Field(default_factory=dict)
    # By column, what a table last said, or what stood there before the user first typed. A cell
    # that differs from it is the user's correction.
    listed: dict[str, float | str] = Field(default_factory=dict)
    # The day of the recording, where the user has given it.
    date: datetime.date | None = None
    # As a participant table gives it.
    listed_date: str = ""
    referral: str = ""
    medication: str = ""
    # The clinician's impression.
    note: str = ""
    marks: tuple[UserMark, ...] = ()
    # The user's reason for each finding of the screen that is dismissed, by the finding's key.
    dismissed: dict[str, str] = Field(default_factory=dict)
    # The user's reason for keeping it out of statistics and training. Empty keeps it in.
    excluded: str = ""
    # The study's meanings of marks, as they were when it was read.
    meanings: dict[str, EventKind] = Field(default_factory=dict)
    options: ReadOptions = Field(default_factory=ReadOptions)
    corrections: Corrections = Field(default_factory=Corrections)
    anatomy: Anatomy = Field(default_factory=Anatomy)
    summary: RecordingSummary | None = Field(None, alias="survey")
    # What an earlier version read, kept until its results have all been made again.
    earlier_summary: RecordingSummary | None = Field(None, alias="earlier_survey")
    # Sizes and times of the files when they were last read.
    stamp: str = ""
    anatomy_stamp: str = ""
    # Why it could not be read.
    problem: str = ""
    # Whether the user can mend that by giving the rate, or by choosing an array.
    needs_rate: bool = False

    @field_validator("summary")
    @classmethod
    def _share_channels(cls, summary: RecordingSummary | None) -> RecordingSummary | None:
        """A cohort has few montages. A copy for each subject would slow the garbage collector."""
        if summary is None:
            return None
        channels = _first_like(summary.header.channels)
        header = summary.header.model_copy(update={"channels": channels})
        return summary.model_copy(update={"header": header})

    @property
    def file(self) -> Path:
        return Path(self.path.replace("\\", "/") if is_windows_path(self.path) else self.path)

    @property
    def person_name(self) -> str:
        return self.person or self.name

    @property
    def recorded_on(self) -> datetime.date | None:
        """The user's date, else one typed as the visit or listed in a table, else the file's."""
        return self.day(month_first=None)

    def day(self, month_first: bool | None) -> datetime.date | None:
        """`recorded_on`, for one who knows which way round a date like 03/04/2026 is meant."""
        typed = self.typed_date
        is_sure = typed and typed.has_day and not (typed.is_in_doubt and month_first is None)
        if typed and is_sure and is_possible_day(day := typed.read(month_first)):
            return self.date or day
        return self.date or self.day_in_file

    @property
    def day_in_file(self) -> datetime.date | None:
        return self.summary.header.recorded_on if self.summary else None

    @property
    def typed_date(self) -> TypedDate | None:
        """That in its visit's name or in a table. The file's own settles which way it is read."""
        dates = [date for text in (self.visit, self.listed_date) if (date := date_in(text))]
        # No recording was made on 1 January 1900, whoever typed it.
        dates = [
            d for d in dates if is_possible_day(d.day_first) or d.day_first > datetime.date.today()
        ]
        typed = min(dates, key=lambda date: (not date.has_day, date.is_in_doubt), default=None)
        day = self.day_in_file
        if typed and typed.is_in_doubt and day and day in (typed.day_first, typed.month_first):
            return TypedDate(day, day, shows_month_first=day == typed.month_first)
        return typed

    @property
    def versions(self) -> Versions:
        """Those of the methods that its results are by."""
        return (self.summary and self.summary.method_versions) or present_versions()

    @property
    def is_earlier(self) -> bool:
        """Whether any method has had a new version since it was read."""
        return self.versions != present_versions()


def is_windows_path(path: str) -> bool:
    return bool(re.match(r"[A-Za-z]:[\\/]|\\\\", path))


@lru_cache(maxsize=64)
def _first_like(channels: tuple[Channel, ...]) -> tuple[Channel, ...]:
    return channels


def file_stamp(path: Path) -> str:
    """Changes when any part of a recording does; empty where it is not there."""
    try:
        archive = container(path)
        return _stamp([archive] if archive else parts(main_file(path)))
    except OSError:
        return ""


def anatomy_stamp(anatomy: Anatomy) -> str:
    files = [Path(name) for name in (anatomy.transform, anatomy.empty_room) if name]
    for part in ("surf", "bem", "label") if anatomy.freesurfer else ():
        files += sorted(Path(anatomy.freesurfer, part).glob("*.*"))
    try:
        return _stamp(files) if files else ""
    except OSError:
        return ""


def _stamp(files: list[Path]) -> str:
    return digest([(status.st_size, status.st_mtime_ns) for status in map(Path.stat, files)])
