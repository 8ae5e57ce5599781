"""An EDF+ or BDF+ file that opens at any moment while it is being written.

Its ranges cannot be known beforehand. Exact samples also go to a scratch file, from which the whole
is written again when a range is passed, and once more at the end with the tightest ones.
"""

import math
import os
import tempfile
import uuid
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.files import PARTIAL_SUFFIX, cannot_write, patiently
from ..io.annotations.events import Mark
from ..io.edf_writing import (
    LEAST_ANNOTATION_BYTES,
    EdfLayout,
    annotation,
    samples_per_record,
    writable_limits,
)

SAMPLE_BYTES = {".edf": 2, ".bdf": 3}
# To begin with, this many steps span a standard deviation.
_STEPS_PER_SD = {2: 100, 3: 1000}


def check_path(path: Path) -> None:
    if path.suffix.lower() not in SAMPLE_BYTES:
        raise InputError(f"{path.name}: A recording is saved as .edf or .bdf.")
    if path.exists():
        raise InputError(f"{path} exists, and a recording never replaces a file. Give a new name.")


class GrowingEdf:
    def __init__(
        self, path: Path, labels: Sequence[str], units: Sequence[str], sfreq: float
    ) -> None:
        check_path(path)
        self.path, self.n_samples = path, 0
        self.marks: list[Mark] = []
        # Words for the header's recording field.
        self.remarks: list[str] = []
        self.per_record = samples_per_record(sfreq)
        sample_bytes = SAMPLE_BYTES[path.suffix.lower()]
        self._layout = EdfLayout(labels, units, sfreq, sample_bytes, np.empty(0))
        self._waiting, self._pending = deque[Mark](), np.empty((len(labels), 0))
        self._n_records = 0
        self._offsets = np.zeros((len(labels), 1))
        self._low, self._high = np.full(len(labels), np.inf), np.full(len(labels), -np.inf)
        self._is_whole = np.ones(len(labels), bool)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # Beside the file, since a temporary folder may be held in memory.
            self._exact = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
            path.touch(exist_ok=False)
        except OSError as error:
            raise cannot_write(path, error) from error

    @property
    def saved_s(self) -> float:
        return self._n_records * self._layout.record_s

    def mark(self, mark: Mark, is_urgent: bool = False) -> None:
        """An urgent one goes into the next record, however many others wait."""
        self.marks.append(mark)
        self._waiting.insert(0 if is_urgent else len(self._waiting), mark)

    def append(self, data: Array) -> None:
        """Finite (channels, samples). Each whole record goes to the disk at once."""
        self.n_samples += data.shape[1]
        self._pending = np.hstack([self._pending, data])
        while self._pending.shape[1] >= self.per_record:
            record, self._pending = np.hsplit(self._pending, [self.per_record])
            try:
                self._write(record)
            except OSError as error:
                self.abandon()
                raise cannot_write(self.path, error) from error

    def _write(self, record: Array) -> None:
        if not self._n_records:
            self._offsets = record[:, :1].round()
            self._layout = replace(self._layout, limits=self._first_limits(record))
            self.path.write_bytes(self._layout.header(0, self.remarks))
        # Less the offset, single precision is far finer than either format.
        exact = (record - self._offsets).astype(np.float32)
        self._exact.seek(0, os.SEEK_END)
        self._exact.write(exact.tobytes())
        record = exact + self._offsets
        self._low = np.minimum(self._low, record.min(1))
        self._high = np.maximum(self._high, record.max(1))
        self._is_whole &= (record == record.round()).all(axis=1)
        low, high = self._layout.limits
        if (is_passed := (self._low < low) | (self._high > high)).any():
            room = np.where(is_passed, self._high - self._low, 0)
            low, high = np.minimum(low, self._low - room), np.maximum(high, self._high + room)
            wider = replace(self._layout, limits=writable_limits(low, high))
            self._layout = self._rewrite(self.path, wider, self._n_records + 1)
            self._waiting.clear()
        else:
            content = self._layout.record(self._n_records, record, self._waiting)
            self._add_record(content)
        self._n_records += 1

    def _add_record(self, content: bytes) -> None:
        """The record comes before the count, so the header never promises more than there is."""
        header = self._layout.header(self._n_records + 1, self.remarks)
        end = len(header) + self._n_records * len(content)
        try:
            with patiently(lambda: self.path.open("r+b")) as file:
                file.seek(end)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
                file.seek(0)
                file.write(header)
        except OSError:
            with suppress(OSError):
                os.truncate(self.path, end)
            raise

    def _first_limits(self, record: Array) -> Array:
        sizes, width = record.std(axis=1), self._layout.sample_bytes
        sizes = np.maximum(sizes, np.median(sizes) or sizes.max() or 1)
        reach = sizes * 2 ** (8 * width - 1) / _STEPS_PER_SD[width]
        return writable_limits(record.mean(axis=1) - reach, record.mean(axis=1) + reach)

    def _tightest(self, sample_bytes: int) -> EdfLayout:
        """Whole numbers, such as trigger codes, keep a step of exactly 1 where they can."""
        levels = 2 ** (8 * sample_bytes) - 1
        low = np.where(self._is_whole, np.maximum(self._high - levels, -(levels + 1) // 2), np.inf)
        low = np.minimum(low, self._low)
        fits = self._is_whole & (self._high - low <= levels)
        high = np.where(fits, low + levels, self._high)
        limits = writable_limits(low, np.where(high > low, high, low + 1))
        return replace(self._layout, sample_bytes=sample_bytes, limits=limits)

    def _rewrite(self, path: Path, layout: EdfLayout, n_records: int) -> EdfLayout:
        """Returns the layout with the room that the marks took."""
        per_record = sum(len(annotation(mark)) for mark in self.marks) / n_records
        room = LEAST_ANNOTATION_BYTES + 6 * math.ceil(per_record / 6)
        layout = replace(layout, annotation_bytes=room)
        waiting = deque(sorted(self.marks, key=lambda mark: mark.start_s))
        partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
        shape = (len(layout.labels), self.per_record)
        self._exact.seek(0)
        try:
            with partial.open("wb") as file:
                file.write(layout.header(n_records, self.remarks))
                for number in range(n_records):
                    exact = np.frombuffer(self._exact.read(4 * math.prod(shape)), np.float32)
                    file.write(layout.record(number, exact.reshape(shape) + self._offsets, waiting))
                file.flush()
                os.fsync(file.fileno())
            patiently(lambda: partial.replace(path))
        finally:
            partial.unlink(missing_ok=True)
        return layout

    def finish(self, coarsest_steps: Array) -> list[Path]:
        """The file, and a BDF beside it where EDF's steps would be coarser than these."""
        paths, layout = [self.path], self._tightest(self._layout.sample_bytes)
        try:
            self._rewrite(self.path, layout, self._n_records)
            is_exact = self._is_whole & (layout.steps == 1)
            if layout.sample_bytes == 2 and (layout.steps > coarsest_steps)[~is_exact].any():
                names = (f"{self.path.stem}{'+' * count}.bdf" for count in range(100))
                candidates = map(self.path.with_name, names)
                paths.append(next(path for path in candidates if not path.exists()))
                self._rewrite(paths[1], self._tightest(3), self._n_records)
        except OSError as error:
            raise cannot_write(self.path, error) from error
        finally:
            self.abandon()
        return paths

    def abandon(self) -> None:
        """What has been saved stays, and a file without a single record goes."""
        with suppress(OSError):
            self._exact.close()
        if not self._n_records:
            self.path.unlink(missing_ok=True)
