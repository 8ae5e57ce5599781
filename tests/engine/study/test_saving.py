import errno
import json
import os
import shutil

import edfio
import pytest

import schizogui
from schizogui.base.errors import InputError, StorageError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.preprocess.settings import Harmonisation
from schizogui.study.running.runner import Runner
from schizogui.study.store import adding
from schizogui.study.store.layout import STUDY_FORMAT
from schizogui.study.store.locating import find_moved
from schizogui.study.store.study import Study
from tests.support import QUICK, add_to, eeg, write_edf


@pytest.fixture
def study(tmp_path, pool):
    for n in range(2):
        write_edf(tmp_path / f"data/s{n}.edf", eeg(n))
    with Study(tmp_path / "study", create=True) as own:
        own.use_settings(own.snapshot.settings.updated(QUICK))
        add_to(own, tmp_path / "data")
        run(own, pool)
        yield own


def run(study, pool):
    done = []
    Runner(study, pool, 2, lambda subject, step: done.append((subject.name, step))).run()
    return sorted(done)


def first(study):
    return next(iter(study.snapshot.subjects.values()))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_rerun_does_only_what_changed(study, pool):
    before = study.snapshot.settings
    assert run(study, pool) == []
    study.use_settings(before.updated({"options": {"rhythms": {"window_s": 4}}}))
    assert study.snapshot.result(first(study), "rhythms") is None
    assert run(study, pool) == [("s0", "rhythms"), ("s1", "rhythms")]
    study.use_settings(before)
    study.edit(first(study).id, group="SZ")
    assert run(study, pool) == []
    study.edit(first(study).id, corrections={"channels": {"O1": True}})
    assert {name for name, _ in run(study, pool)} == {"s0"}


def test_a_changed_recording_never_shows_its_old_result(study, pool):
    old = study.snapshot.features(first(study), ["rhythms"])
    write_edf(first(study).file, eeg(5))
    study.close()
    with Study(study.folder) as reopened:
        assert reopened.snapshot.result(first(reopened), "rhythms") is None
        run(reopened, pool)
        assert reopened.snapshot.features(first(reopened), ["rhythms"]) not in (old, {})


def test_moved_recordings_keep_their_results_and_are_relinked_by_content(study, pool, tmp_path):
    (tmp_path / "data").rename(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/s0.edf").rename(tmp_path / "elsewhere/renamed.edf")
    assert run(study, pool) == []
    assert len(study.moved) == len(study.snapshot.table().rows) == 2
    wanted = {subject.id: subject.summary.checksum for subject in study.snapshot.subjects.values()}
    adding.relink(study, find_moved(tmp_path / "elsewhere", wanted))
    assert (first(study).file.name, study.moved, run(study, pool)) == ("renamed.edf", set(), [])


def test_a_study_moves_together_with_its_recordings(study, tmp_path):
    study.close()
    (tmp_path / "new").mkdir()
    for name in ("data", "study"):
        shutil.move(tmp_path / name, tmp_path / "new")
    with Study(tmp_path / "new/study") as moved:
        assert (moved.moved, first(moved).file) == (set(), tmp_path / "new/data/s0.edf")


def test_a_second_instance_is_refused(study):
    with pytest.raises(StorageError, match="open in another"):
        Study(study.folder)


def test_a_newer_study_is_refused_untouched(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps({"format": STUDY_FORMAT + 1}))
    before = contents(tmp_path)
    with pytest.raises(InputError, match="newer"):
        Study(tmp_path, create=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("number", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")]
)
def test_a_failed_write_loses_nothing(study, pool, monkeypatch, number, cause):
    def refuse(_):
        raise OSError(number, "refused")

    study.use_settings(study.snapshot.settings.changed(analyses=["irasa"]))
    before = contents(study.folder)
    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(StorageError, match=cause):
        study.edit(first(study).id, group="SZ")
    with pytest.raises(StorageError, match=cause):
        run(study, pool)
    assert (contents(study.folder), first(study).group) == (before, "")


def test_a_damaged_result_is_reported_and_made_again(study, pool):
    path, good = (
        study.snapshot.path_of(first(study), "rhythms"),
        study.snapshot.features(first(study), ["rhythms"]),
    )
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(StorageError, match="s0 is damaged"):
        study.snapshot.table()
    study.distrust_results()
    assert run(study, pool) == [("s0", "rhythms")]
    assert "damaged" in study.notices[0]
    assert study.snapshot.features(first(study), ["rhythms"]) == good


def test_one_name_twice_and_one_recording_twice(study, pool, tmp_path):
    copy = write_edf(tmp_path / "more/s0.edf", eeg(0), patient=edfio.Patient(code="other"))
    notes = add_to(study, copy, first(study).file).notes
    run(study, pool)
    assert notes == ["Another subject is named s0, so this one is s0 (2)."]
    (flag,) = study.snapshot.reading_flags(first(study))
    assert (flag.code, "as s0 (2);" in flag.text) == ("duplicate", True)
    assert len(study.snapshot.table().by_person().rows) == 2


def test_a_table_lists_what_it_did_not_match_and_waits_for_it(study, tmp_path):
    (tmp_path / "p.csv").write_text("id,group\nS0,control\ns9,patient")
    notes = add_to(study, tmp_path / "p.csv").notes
    assert notes == ["p.csv: 1 row had no recording: s9.", "p.csv: 1 recording had no row: s1."]
    add_to(study, write_edf(tmp_path / "s9.edf"))
    assert [subject.group for subject in study.snapshot.subjects.values()] == ["HC", "", "SZ"]


def test_the_shape_comes_from_the_first_files_and_later_ones_are_flagged(study, pool, tmp_path):
    harmonisation = study.snapshot.settings.harmonisation
    assert (harmonisation.sfreq, harmonisation.length_s, len(harmonisation.sites)) == (128, 30, 19)
    add_to(study, write_edf(tmp_path / "short.edf", eeg(3, 24)[2:]))
    run(study, pool)
    assert study.snapshot.settings.harmonisation == harmonisation
    assert [len(row.shortfalls) for row in study.snapshot.table().rows] == [0, 0, 2]


def test_personal_details_go_nowhere_and_the_source_is_untouched(tmp_path):
    patient = edfio.Patient(code="MRN99123", name="Kowalska_Anna")
    path = write_edf(
        tmp_path / "a.edf", patient=patient, annotations=[edfio.EdfAnnotation(1, 1, "BAD Kowalska")]
    )
    before = path.read_bytes()
    schizogui.analyze(path, tmp_path / "out/study", settings=QUICK)
    for ending in ("edf", "fif"):
        schizogui.export(tmp_path / "out/study", tmp_path / f"out/clean.{ending}", subject="a")
    written = b"".join(contents(tmp_path / "out").values()) + repr(schizogui.info(path)).encode()
    assert b"Kowalska" not in written
    assert b"MRN99123" not in written
    with pytest.raises(InputError, match="one of the study's recordings"):
        schizogui.export(tmp_path / "out/study", path, subject="a")
    with pytest.raises(InputError, match="one of the study's recordings"):
        schizogui.train(tmp_path / "out/study", path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("odd_comes_first", [False, True])
@pytest.mark.parametrize("others", [1, 2])
def test_one_odd_file_never_sets_the_shape(tmp_path, pool, odd_comes_first, others):
    odd = [write_edf(tmp_path / "odd.edf", eeg(9, 22, 64)[2:], TEN_TWENTY[2:], 64)]
    usual = [write_edf(tmp_path / f"s{n}.edf", eeg(n)) for n in range(others)]
    with Study(tmp_path / "study", create=True) as study:
        study.use_settings(study.snapshot.settings.updated(QUICK))
        for files in [odd, usual] if odd_comes_first else [odd + usual]:
            add_to(study, *files)
            run(study, pool)
        assert study.snapshot.settings.harmonisation == Harmonisation(
            sfreq=128, length_s=30, sites=TEN_TWENTY
        )
        assert [len(row.shortfalls) for row in study.snapshot.table().rows] == [3] + [0] * others
