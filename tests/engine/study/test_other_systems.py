"""Files that are briefly locked, names that Windows refuses, and a cluster without workers."""

import errno
import ssl
import sys
import threading
import urllib.error
import urllib.request
import zipfile
from pathlib import Path

import pytest
from distributed import LocalCluster

import schizogui
from installer.run import why_unsupported
from schizogui.base.errors import InputError, StorageError
from schizogui.base.files import cache_folder, is_device_name, long_path, safe_filename
from schizogui.io.datasets.warsaw import Remote, download_cohort
from schizogui.study.running import cluster
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from tests.support import QUICK, eeg, wait_until, write_edf


def refuse(monkeypatch, method, where, times):
    real, left = getattr(Path, method), [times]

    def locked(path, *arguments):
        if where in path.parts and left[0]:
            left[0] -= 1
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments)

    monkeypatch.setattr(Path, method, locked)


def test_a_brief_lock_costs_no_save_and_no_subject(study_folder, monkeypatch):
    with Study(study_folder) as study:
        refuse(monkeypatch, "replace", "subjects", 30)
        study.edit(first := next(iter(study.snapshot.subjects)), note="kept")
    refuse(monkeypatch, "read_bytes", "subjects", 30)
    subjects = Snapshot.load(study_folder).subjects
    assert (len(subjects), subjects[first].note) == (16, "kept")


@pytest.mark.parametrize("where", ["subjects", "results"])
def test_a_file_that_stays_locked_is_an_error_and_is_kept(study_folder, monkeypatch, where):
    before = set(study_folder.glob(f"{where}/**/*"))
    refuse(monkeypatch, "read_bytes", where, 10**6)
    with pytest.raises(StorageError, match="Could not read"):
        schizogui.analyze([], study_folder)
    assert set(study_folder.glob(f"{where}/**/*")) == before


def test_edits_and_loads_at_the_same_time_lose_nothing(study_folder):
    sizes, done = [], threading.Event()

    def load():
        while not done.is_set():
            sizes.append(len(Snapshot.load(study_folder).subjects))

    reader = threading.Thread(target=load)
    with Study(study_folder) as study:
        reader.start()
        try:
            wait_until(lambda: sizes)
            for n, subject_id in enumerate(list(study.snapshot.subjects) * 12):
                study.edit(subject_id, note=str(n))
        finally:
            done.set()
            reader.join()
    assert set(sizes) == {16}


def test_an_archive_with_names_that_windows_refuses(tmp_path):
    deep = "/".join(["a" * 70] * 3)
    names = ["con/aux.edf", "con/c?.edf", f"sz/{deep}/p1.edf", "sz/etc./p2.edf"]
    with zipfile.ZipFile(tmp_path / "cohort.zip", "w") as archive:
        for n, name in enumerate(names):
            archive.writestr(name, write_edf(tmp_path / "a.edf", eeg(n)).read_bytes())
    outcome = schizogui.analyze(tmp_path / "cohort.zip", tmp_path / "study", settings=QUICK)
    assert outcome.failed == {}
    groups = {own["subject"]: own["group"] for own in outcome.plan}
    assert groups == {"aux": "HC", "c?": "HC", "p1": "SZ", "p2": "SZ"}
    for path in long_path(cache_folder() / "archives", always=True).rglob("*"):
        assert not any([is_device_name(path.name), path.name.endswith("."), "?" in path.name])
    out = tmp_path / ("b" * 100) / ("c" * 100)
    (pdf,) = schizogui.write_reports(tmp_path / "study", out, subject="aux", short=True).files
    assert (pdf.name, long_path(pdf).is_file()) == ("_aux.pdf", True)


@pytest.mark.parametrize("name", ["CON", "nul.txt", "com¹", "con .x", "conin$", "a" * 149 + ". b"])
def test_an_exported_name_is_one_that_windows_takes(name):
    assert not is_device_name(safe_filename(name))
    assert safe_filename(name)[-1] not in ". "


def test_a_scheduler_without_a_worker_is_waited_for_aloud_and_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKERLESS_S", 1)
    said, path = [], write_edf(tmp_path / "a.edf")
    alone = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**alone) as empty, pytest.raises(InputError, match="no worker"):
        schizogui.analyze(
            path, tmp_path / "s", scheduler=empty.scheduler_address, progress=said.append
        )
    assert any("Waiting" in line for line in said)


def test_an_untrusted_certificate_is_not_blamed_on_the_network(tmp_path, monkeypatch):
    def refuse_certificate(request, timeout, context):
        assert context.cert_store_stats()["x509_ca"] > 50
        raise urllib.error.URLError(ssl.SSLCertVerificationError())

    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "none"))
    monkeypatch.setattr(urllib.request, "urlopen", refuse_certificate)
    with pytest.raises(InputError, match="certificate"):
        download_cohort(tmp_path, [Remote("h01.edf", "https://127.0.0.1/h01", 1, "")])


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_workbook_on_a_full_disk_gets_a_sentence(study_folder, tmp_path, monkeypatch):
    (tmp_path / "full").symlink_to("/dev/full")
    monkeypatch.setattr(
        "openpyxl.worksheet._writer.create_temporary_file", lambda: str(tmp_path / "full")
    )
    with pytest.raises(StorageError, match="disk is full"):
        schizogui.export(study_folder, tmp_path / "f.xlsx")


@pytest.mark.parametrize(
    ("system", "why"),
    [
        (((3, 15), "Linux", "x86_64", "", True), "this is 3.15"),
        (((3, 12), "Darwin", "arm64", "13.6", True), "macOS 13.6"),
        (((3, 12), "Darwin", "x86_64", "15.1", True), "on x86_64"),
        (((3, 12), "Windows", "AMD64", "", False), "32 bits"),
        (((3, 11), "Linux", "aarch64", "", True, "2.36"), "glibc 2.39"),
        (((3, 11), "Linux", "x86_64", "", True, "2.9"), "glibc 2.34"),
    ],
)
def test_set_up_names_what_is_not_supported(system, why):
    assert why in why_unsupported(*system)
    assert why_unsupported((3, 14), "Darwin", "arm64", "14.0", True) == ""
    assert why_unsupported((3, 11), "Linux", "x86_64", "", True, "2.36") == ""
