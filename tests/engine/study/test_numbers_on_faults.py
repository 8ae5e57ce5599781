"""No z or prediction rests on a fault, and a session that was filed twice is one person."""

import numpy as np
import pytest

import schizogui
from schizogui.analyses.result import GLOBAL
from schizogui.analyses.settings import Settings
from schizogui.analyses.signatures import differences, present_versions, signature_of
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.overview import overview_of
from schizogui.study.normative.controls import Controls
from schizogui.study.normative.deviations import deviations_of
from schizogui.study.normative.profile import profile_of
from schizogui.study.store.snapshot import Snapshot
from tests import faults
from tests.support import eeg, write_edf


@pytest.fixture(scope="module")
def study(tmp_path_factory, home):
    folder, rng = tmp_path_factory.mktemp("faults"), np.random.default_rng(0)
    f3, c3, o1 = map(TEN_TWENTY.index, ("F3", "C3", "O1"))
    signals = {
        "sound": eeg(0, 60),
        "copy": (eeg(0, 60) - eeg(0, 60).mean(axis=0))[:, 1280:],
        "bridge": faults.bridged(rng, eeg(2, 40), 128, [f3, c3]),
        "swap": faults.swapped(eeg(4, 40), [f3, o1]),
        "shuffled": rng.permutation(eeg(6, 40)),
        "halved": faults.with_line(rng, eeg(8, 20, 256), 256, 50),
        "coarse": faults.in_steps(eeg(10, 40), 10),
    }
    for name, data in signals.items():
        write_edf(folder / "files" / f"{name}.edf", data)
    settings = {"cleaning": {"ica": False}, "analyses": ["rhythms", "connectivity"]}
    assert not schizogui.analyze(
        folder / "files", folder / "study", settings=settings, jobs=1
    ).failed
    return Snapshot.load(folder / "study")


def subject_of(study, name):
    return next(subject for subject in study.subjects.values() if subject.name == name)


def z_of(study, name):
    return deviations_of(profile_of(study, subject_of(study, name)), Controls(study))


@pytest.mark.parametrize(
    ("name", "code"),
    [("shuffled", "labels-do-not-fit"), ("halved", "rate-in-doubt"), ("coarse", "coarse-steps")],
)
def test_a_fault_of_the_whole_file_leaves_no_z_and_no_prediction(study, name, code):
    deviations, prediction = z_of(study, name), study.prediction(subject_of(study, name))
    assert (deviations.measures, prediction.probability) == ({}, None)
    assert deviations.flags[0].code == prediction.flags[0].code == code
    overview = overview_of(study, subject_of(study, name))
    assert code in [flag.code for flag in overview.flags]
    assert ("no maps" in overview.bands.caption) == (name == "shuffled")


@pytest.mark.parametrize(("name", "faulty"), [("bridge", {"F3", "C3"}), ("swap", {"F3", "O1"})])
def test_faulty_electrodes_get_no_z_and_the_others_do(study, name, faulty):
    sound, own = (z_of(study, one).measures for one in ("sound", name))
    lost = sound.keys() - own.keys()
    assert {key.location for key in lost if key.analysis == "rhythms"} == faulty
    assert {key.analysis for key in own} == {"rhythms"}
    assert GLOBAL in {key.location for key in own}


def test_a_swap_leaves_no_prediction_and_a_bridge_a_cautious_one(study):
    swap, bridge = (study.prediction(subject_of(study, name)) for name in ("swap", "bridge"))
    assert swap.probability is None
    assert "Rename F3 to O1 and O1 to F3" in swap.warnings[0]
    assert "bridged" in [flag.code for flag in bridge.flags]
    assert not {"F3", "C3"} & {one.key.location for one in bridge.contributions}


def test_a_session_filed_twice_is_one_person(study):
    rows = {row.name: row for row in study.table().rows}
    assert rows["sound"].person == rows["copy"].person
    assert len({row.person for row in rows.values()}) == len(rows) - 1
    flagged = {
        name for name, row in rows.items() for f in row.flags_on([]) if f.code == "duplicate"
    }
    assert flagged == {"sound", "copy"}


def test_readers_that_give_the_same_samples_do_not_differ():
    ours, second, first = (
        signature_of(Settings(), present_versions() | {"reading": n}) for n in (3, 2, 1)
    )
    assert differences(ours, second) == []
    assert differences(ours, first)[0].misleads
