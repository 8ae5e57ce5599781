from PySide6.QtCore import QItemSelectionModel

from schizogui_app.dialogs.details import DetailsDialog
from schizogui_app.dialogs.plan import PlanDialog
from tests.support import eeg, write_edf


def test_a_drop_in_doubt_is_answered_in_the_plan(user, tmp_path):
    for n, name in enumerate(("green/01", "blue/01")):
        write_edf(tmp_path / f"{name}.edf", eeg(n, 10))
    user.drop(tmp_path)
    user.wait(lambda: user.window.findChild(PlanDialog))
    dialog = user.window.findChild(PlanDialog)
    assert not user.workspace.snapshot or not user.workspace.snapshot.subjects
    dialog.questions["level", 0].setCurrentText("group")
    user.wait(lambda: "1 blue and 1 green" in dialog.summary.text())
    dialog.model.setData(dialog.model.index(0, 3), "controls")
    dialog.accept()
    user.wait(lambda: user.workspace.snapshot and len(user.workspace.snapshot.subjects) == 2)
    assert [own.group for own in user.workspace.snapshot.subjects.values()] == ["HC", "green"]


def test_the_list_is_searched_and_several_rows_are_edited(researcher):
    subjects = researcher.window.subjects
    researcher.qtbot.keyClicks(subjects.search, "SZ")
    researcher.wait(lambda: subjects.model.rowCount() == 8)
    how = QItemSelectionModel.SelectionFlag
    subjects.view.clearSelection()
    for row in range(3):
        subjects.view.selectionModel().select(subjects.model.index(row, 0), how.Select | how.Rows)
    subjects.edit_selected()
    researcher.type_into(researcher.window.findChild(DetailsDialog).fields["site"], "north")
    researcher.settle()
    edited = [own for own in researcher.workspace.snapshot.subjects.values() if own.site == "north"]
    assert [own.group for own in edited] == ["SZ"] * 3
