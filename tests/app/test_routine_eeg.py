"""The strip under the traces, marks and their meanings, and the cohort's quality."""

import edfio
from PySide6.QtCore import QPoint, Qt

from schizogui_app.dialogs.exclusion import ExclusionDialog
from schizogui_app.dialogs.marks import MarksDialog
from tests.support import QUICK, eeg, write_edf


def dropped(user, path, *marks):
    user.workspace.ensure_study().use_settings(user.workspace.snapshot.settings.updated(QUICK))
    annotations = [edfio.EdfAnnotation(at, None, text) for at, text in marks]
    user.drop(write_edf(path, eeg(0, 100), annotations=annotations))
    user.wait(lambda: user.workspace.subject)
    user.settle()
    return user.window.panel("Load").traces


def drag(user, strip, from_s, to_s):
    start, end = (QPoint(round(strip.x_of(at)), 49) for at in (from_s, to_s))
    user.qtbot.mousePress(strip, Qt.MouseButton.LeftButton, pos=start)
    user.qtbot.mouseMove(strip, end)
    user.qtbot.mouseRelease(strip, Qt.MouseButton.LeftButton, pos=end)


def used(user, strip):
    user.settle()
    return [(round(start), round(stop)) for start, stop in strip.contents.used]


def test_the_strip_shows_the_part_and_blocks_are_dragged_with_undo(user, tmp_path):
    traces = dropped(user, tmp_path / "a.edf", (0, "Eyes open"), (40, "Eyes closed <b>"))
    navigator, strip = traces.navigator, traces.navigator.strip
    assert used(user, strip) == [(42, 100)]
    assert strip.outline.spectrogram.shape == (59, 99)
    user.click(strip, QPoint(round(strip.x_of(43)), 20))
    assert traces.canvas.page.start_s == 38
    assert [mark.text for mark in traces.canvas.page.marks] == ["Eyes closed <b>"]
    drag(user, strip, 70, 80)
    next(a for a in navigator.menu.actions() if a.text() == "Sleep or drowsiness").trigger()
    navigator.menu.close()
    assert used(user, strip) == [(42, 69), (82, 100)]
    drag(user, strip, 40.1, 20)
    assert used(user, strip) == [(22, 69), (82, 100)]
    user.workspace.history.setIndex(0)
    assert used(user, strip) == [(42, 100)]


def test_a_mark_is_given_its_meaning(user, tmp_path):
    navigator = dropped(user, tmp_path / "a.edf", (0, "Kowalska A"), (60, "Kowalska B")).navigator
    assert used(user, navigator.strip) == [(0, 100)]
    user.click(navigator.meanings)
    dialog = user.window.findChild(MarksDialog)
    dialog.answers["Kowalska B"].setCurrentText("eyes closed")
    dialog.accept()
    assert used(user, navigator.strip) == [(62, 100)]
    saved = b"".join(path.read_bytes() for path in user.workspace.study.folder.rglob("*.json"))
    assert b"kowalska" not in saved.lower()
    user.workspace.history.undo()
    assert used(user, navigator.strip) == [(0, 100)]


def test_the_cohorts_quality_is_sorted_and_a_recording_excluded(researcher, qtbot):
    panel = researcher.step("Preprocess")
    researcher.tab(panel.pages, "Whole cohort")
    table, header = panel.cohort, panel.cohort.view.horizontalHeader()
    researcher.click(header.viewport(), QPoint(header.sectionPosition(3) + 10, 5))
    seconds = [row.used_s for row in table.model.rows]
    assert (len(seconds), len(set(seconds)) > 1, seconds) == (16, True, sorted(seconds))
    worst = table.model.rows[0].subject.id
    researcher.click(table.view.viewport(), QPoint(10, 5))
    researcher.click(table.exclude)
    dialog = researcher.window.findChild(ExclusionDialog)
    dialog.accept()
    assert dialog.problem.text() == "Give a reason."
    researcher.type_into(dialog.reason, "Restless")
    researcher.settle()
    assert table.model.index(0, 7).data() == "Restless"
    assert researcher.workspace.snapshot.left_out() == {worst: "Excluded: Restless"}
    researcher.click(table.include)
    assert researcher.workspace.snapshot.left_out() == {}
