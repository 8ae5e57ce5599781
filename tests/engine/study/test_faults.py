import json
import os
import random
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import psutil
import pytest

import schizogui
from schizogui.base.log import Unexpected, log_path
from schizogui.study.running import runner
from schizogui.study.running.pool import WorkerPool, affordable_workers
from schizogui.study.store.study import Study
from tests.support import QUICK, add_to, fail_with, unreliable_summary, wait_until, write_edf

SETTINGS = {"cleaning": {"ica": False}}


def results_in(folder):
    return len(list(folder.glob("results/*/*.npz")))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_killing_workers_and_the_whole_program_changes_no_number(
    example, analysed_example, tmp_path
):
    script = (
        f"import schizogui; schizogui.analyze({str(example)!r}, "
        f"{str(tmp_path)!r}, settings={SETTINGS}, jobs=2)"
    )
    for n, moment in enumerate(sorted(random.Random(1).sample(range(1, 80), 3))):
        # The last round may have run past this moment, and only a new result shows a worker.
        moment = max(moment, results_in(tmp_path) + 1)
        program = psutil.Popen([sys.executable, "-c", script])
        wait_until(lambda at=moment: results_in(tmp_path) >= at)
        workers = [
            child for child in program.children() if "spawn_main" in " ".join(child.cmdline())
        ]
        workers[n % len(workers)].kill()
        wait_until(lambda at=moment: results_in(tmp_path) >= at + 5)
        children = program.children()
        program.kill()
        program.wait()
        wait_until(lambda own=children: all(map(is_gone, own)))
    assert not schizogui.analyze(example, tmp_path, settings=SETTINGS).failed
    assert (tmp_path / "features.csv").read_bytes() == (
        analysed_example / "features.csv"
    ).read_bytes()


def test_a_reader_that_crashes_or_hangs_fails_that_subject_alone(tmp_path, monkeypatch, pool):
    monkeypatch.setattr(runner, "summarise_file", unreliable_summary)

    def clock():
        """It leaps past the time limit once the others are read, however long they took."""
        crash, _, sound = study.snapshot.subjects.values()
        leap_s = 2 * runner.Runner.read_timeout_s if crash.problem and sound.summary else 0
        return time.monotonic() + leap_s

    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=clock))
    paths = [write_edf(tmp_path / f"{name}.edf") for name in ("crash", "hang", "sound")]
    with Study(tmp_path / "study", create=True) as study:
        study.use_settings(study.snapshot.settings.updated(QUICK))
        add_to(study, *paths)
        runner.Runner(study, pool, 2).run()
        crash, hang, _ = study.snapshot.subjects.values()
        assert "crashed" in crash.problem
        assert "hung" in hang.problem
        assert [row.name for row in study.snapshot.table().rows] == ["sound"]


def test_cancel_ends_a_running_job_and_closing_leaves_no_process():
    with WorkerPool(1) as pool:
        first = psutil.Process(pool.submit(os.getpid).result())
        job = pool.submit(time.sleep, 600)
        wait_until(lambda: job.started)
        assert job.cancel()
        second = psutil.Process(pool.submit(os.getpid).result(60))
        assert is_gone(first)
        pool.submit(time.sleep, 600)
    assert is_gone(second)


def test_workers_respect_free_memory(monkeypatch):
    memory = psutil.virtual_memory()
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory._replace(available=5 * 2**30))
    assert affordable_workers(64) == 3


def test_an_unexpected_error_is_logged_without_its_words(pool):
    with pytest.raises(Unexpected, match="ValueError") as caught:
        pool.submit(fail_with, "/home/anna/Kowalska.edf").result()
    logged = log_path().read_text()
    assert "in fail_with" in caught.value.details
    assert caught.value.details in logged
    assert "Kowalska" not in logged + str(caught.value)
    assert os.sep not in caught.value.details


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_table(
    example, analysed_example, tmp_path
):
    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen(
            [*command, "--scheduler-file", tmp_path / "at.json"],
            cwd=tmp_path,
            stderr=subprocess.DEVNULL,
        )

    def kill_one():
        wait_until(lambda: results_in(tmp_path / "study") > 20)
        processes[1].kill()
        processes[1].wait()

    processes = [start("distributed.cli.dask_scheduler", "--port", "0")]
    try:
        processes += [
            start("distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)
        ]
        wait_until(
            lambda: (
                (tmp_path / "at.json").exists()
                and (tmp_path / "at.json").read_text().rstrip().endswith("}")
            )
        )
        killer = threading.Thread(target=kill_one)
        killer.start()
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        outcome = schizogui.analyze(
            example, tmp_path / "study", settings=SETTINGS, scheduler=address, jobs=2
        )
        killer.join()
        assert (outcome.failed, processes[1].poll() is not None) == ({}, True)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert (tmp_path / "study/features.csv").read_bytes() == (
        analysed_example / "features.csv"
    ).read_bytes()
