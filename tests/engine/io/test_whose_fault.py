"""A bug is never blamed on a file, and reading leaves the rest of the process as it was."""

import logging
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import mne
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import schizogui
from schizogui.base import log
from schizogui.base.errors import InputError
from schizogui.base.log import Unexpected, log_path
from schizogui.io.discovery.discover import discover
from schizogui.io.quiet import WITHOUT_PRINTS
from schizogui.io.readers import arrays, edf, edf_records, vendor
from schizogui.io.reading import read_recording
from schizogui.people import sheets
from schizogui.report import spreadsheets
from schizogui.study.running import cluster
from schizogui.study.running.pool import WorkerPool
from tests.support import eeg, write_edf

BUGS = (NameError, AttributeError, TypeError, KeyError, IndexError, ValueError, ZeroDivisionError)


@pytest.fixture(autouse=True)
def own_log(tmp_path, monkeypatch):
    monkeypatch.setenv("SCHIZOGUI_HOME", str(tmp_path / "home"))


@pytest.fixture
def edf_file(tmp_path):
    return write_edf(tmp_path / "Kowalska.edf")


@pytest.fixture
def fif_file(tmp_path):
    info = mne.create_info(["Fz", "Cz", "Pz"], 128, "eeg")
    raw = mne.io.RawArray(eeg()[:3] * 1e-6, info, verbose=False)
    # MNE warns of a name that does not end in raw.fif, and quotes it.
    raw.save(tmp_path / "Kowalska.fif", verbose="error")
    return tmp_path / "Kowalska.fif"


class OneThread(ThreadPoolExecutor):
    size = 1


def raising(kind):
    def planted(*_, **__):
        raise kind("Kowalska")

    return planted


def logged():
    text = log_path().read_text()
    assert "Kowalska" not in text
    return text


def process_state():
    return sys.stdout, list(warnings.filters), warnings.showwarning, logging.getLogger("mne").level


@pytest.mark.parametrize("kind", BUGS)
def test_a_bug_in_a_reader_is_unexpected_and_logged(edf_file, monkeypatch, kind):
    monkeypatch.setattr(edf, "field_number", raising(kind))
    with pytest.raises(Unexpected, match=kind.__name__) as caught:
        read_recording(edf_file)
    assert caught.value.details in logged()


def test_a_bug_in_a_reader_reaches_a_script_as_unexpected(edf_file, tmp_path, monkeypatch):
    monkeypatch.setattr(edf, "field_number", raising(NameError))
    # Threads, since a worker process would not have the bug.
    monkeypatch.setattr(cluster, "WorkerPool", OneThread)
    with pytest.raises(Unexpected, match="NameError"):
        schizogui.analyze(edf_file, tmp_path / "study")
    with pytest.raises(Unexpected, match="NameError"):
        schizogui.predict(edf_file)
    with pytest.raises(Unexpected, match="NameError"):
        schizogui.info(edf_file)


def test_an_event_without_a_time_is_the_files_fault(tmp_path):
    event = {"type": [1, 2], "latency": [5, np.nan]}
    savemat(tmp_path / "a.mat", {"S": {"data": eeg(), "srate": 128, "event": event}})
    with pytest.raises(InputError, match="latency"):
        read_recording(tmp_path / "a.mat")


def test_a_bug_in_our_code_around_a_parser_is_ours(fif_file, monkeypatch):
    monkeypatch.delattr(vendor, "_marks")
    with pytest.raises(Unexpected, match="NameError"):
        read_recording(fif_file)


def test_a_bug_in_reading_samples_later_is_unexpected(edf_file, monkeypatch):
    recording = read_recording(edf_file)
    monkeypatch.delattr(edf_records, "np")
    with pytest.raises(Unexpected, match="NameError"):
        recording.read(0, 10)
    assert "edf_records.py" in logged()


@pytest.mark.parametrize("name", ["edf_file", "fif_file"])
def test_a_file_that_shrinks_or_goes_after_opening_is_refused(request, name):
    path = request.getfixturevalue(name)
    recording = read_recording(path)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut short"):
        recording.read(0, recording.header.n_samples)
    path.unlink()
    with pytest.raises(InputError, match="missing"):
        recording.read(0, 10)


def test_what_a_parser_raises_on_damage_is_logged(tmp_path):
    (tmp_path / "Kowalska.mat").write_bytes(b"MATLAB 5.0 MAT-file Kowalska" + b"\7" * 300)
    with pytest.raises(InputError, match="its reader stopped"):
        read_recording(tmp_path / "Kowalska.mat")
    assert "A file was refused after" in logged()


def test_a_bug_in_reading_a_table_is_not_the_workbooks(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["id", "group"])
    book.save(tmp_path / "a.xlsx")
    monkeypatch.delattr(sheets, "_cell_text")
    with pytest.raises(Unexpected, match="NameError"):
        sheets.read_sheets(tmp_path / "a.xlsx")


@pytest.mark.parametrize("name", ["a.sav", "a.dta", "a.xls"])
def test_a_damaged_table_is_refused_and_logged(tmp_path, name):
    (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(InputError, match="Save it as"):
        sheets.read_sheets(tmp_path / name)
    assert "A file was refused after" in logged()


def test_a_bug_in_looking_through_a_folder_is_told(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.zeros((2, 500)))
    monkeypatch.setattr(arrays, "signals_in", raising(TypeError))
    (refusal,) = discover([tmp_path]).refused
    assert "a fault of its own (TypeError)" in refusal
    assert "TypeError" in logged()


def test_a_bug_in_writing_a_workbook_is_not_the_disks(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "_xlsx_cell", raising(NameError))
    with pytest.raises(NameError):
        spreadsheets.write_xlsx(tmp_path / "a.xlsx", {"one": [["a"]]})


def test_a_bug_in_asking_a_cluster_is_not_the_schedulers():
    assert cluster._threads_of(SimpleNamespace(scheduler=1, nthreads=raising(OSError))) == 0
    assert cluster._threads_of(SimpleNamespace(scheduler=None)) == 0
    with pytest.raises(AttributeError):
        cluster._threads_of(SimpleNamespace(scheduler=1))


def test_a_readers_warning_is_logged_and_not_shown(fif_file, capsys):
    with warnings.catch_warnings(action="error"):
        read_recording(fif_file)
    assert "RuntimeWarning\n  vendor.py:" in logged()
    assert "Kowalska" not in "".join(capsys.readouterr())


def test_a_worker_logs_each_place_that_warns_once():
    with WorkerPool(1) as workers:
        for number in range(3):
            workers.submit(warnings.warn, f"Kowalska {number}", RuntimeWarning).result(60)
    assert logged().count("RuntimeWarning\n  pool.py:") == 1


def test_the_log_does_not_grow_without_bound(monkeypatch):
    monkeypatch.setattr(log, "MOST_LOG_BYTES", 1000)
    for _ in range(200):
        log.explained(KeyError())
    assert sum(path.stat().st_size for path in log_path().parent.iterdir()) < 2500
    assert "KeyError" in logged()


@pytest.mark.parametrize("module", ["schizogui.io.reading", "schizogui_app.window"])
def test_our_own_warnings_are_errors_in_tests(module):
    with pytest.raises(DeprecationWarning):
        warnings.warn_explicit("old", DeprecationWarning, "a.py", 1, module)


def test_reading_on_many_threads_leaves_the_process_as_it_was(edf_file, fif_file):
    read_recording(fif_file)
    before = process_state()
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda path: read_recording(path).read(0, 99), [edf_file, fif_file] * 20))
    assert process_state() == before


def test_overlapping_readers_silence_only_themselves(edf_file, monkeypatch, capsys):
    read_recording(edf_file)
    read_edf, inside, turns = edf.read_edf, threading.Semaphore(0), []

    def talkative(path):
        turns.append(turn := threading.Event())
        with WITHOUT_PRINTS:
            print("Kowalska")
            warnings.warn("Kowalska", stacklevel=1)
            inside.release()
            assert turn.wait(60)
        return read_edf(path)

    monkeypatch.setattr(edf, "read_edf", talkative)
    with warnings.catch_warnings(record=True, action="always") as shown:
        before = process_state()
        with ThreadPoolExecutor(2) as threads:
            jobs = []
            for _ in range(2):
                jobs.append(threads.submit(read_recording, edf_file))
                assert inside.acquire(timeout=60)
            print("mine")
            warnings.warn("mine", stacklevel=1)
            # The first in is the first out, which nested contexts would not survive.
            for turn, job in zip(turns, jobs, strict=True):
                turn.set()
                job.result(60)
        assert process_state() == before
    assert capsys.readouterr().out == "mine\n"
    assert [str(warning.message) for warning in shown] == ["mine"]
    assert "UserWarning" in logged()
