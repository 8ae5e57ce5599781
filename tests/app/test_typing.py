"""What is typed lands where the user meant it to."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton

from schizogui_app.dialogs.clinic import ClinicDialog
from schizogui_app.dialogs.details import DetailsDialog
from schizogui_app.dialogs.exclusion import ExclusionDialog
from schizogui_app.dialogs.note import NoteDialog
from schizogui_app.dialogs.plan import PlanDialog
from tests.support import eeg, write_edf


def test_a_form_opens_ready_for_its_first_field(researcher):
    window, workspace = researcher.window, researcher.workspace
    subject = next(iter(workspace.subjects.values()))
    for dialog in (
        ClinicDialog(window),
        NoteDialog(window, workspace, subject),
        DetailsDialog(window, workspace, [subject]),
        ExclusionDialog(window, workspace, [subject]),
    ):
        dialog.open()
        researcher.wait(lambda dialog=dialog: QApplication.activeWindow() is dialog)
        field = QApplication.focusWidget()
        assert not isinstance(field, QPushButton)
        researcher.qtbot.keyClicks(field, "St Mary")
        assert dialog.isVisible()
        assert "St Mary" in (field.text() if hasattr(field, "text") else field.toPlainText())
        researcher.qtbot.keyClick(field, Qt.Key.Key_Escape)


def test_participants_keep_their_rows_and_columns_while_one_types(researcher):
    load = researcher.step("Load")
    researcher.tab(load.pages, "Participants")
    model = load.participants.model
    rows, headings = list(model.rows), list(model.headings)
    entries = [(0, "person", "ann"), (3, "person", "ann"), (0, "visit", "10.06.2024")]
    for row, heading, text in [*entries, (3, "visit", "28.03.2024"), (3, "sex", "F")]:
        model.setData(model.index(row, headings.index(heading)), text)
        researcher.settle()
        assert (model.rows, model.headings) == (rows, headings)
    researcher.tab(load.pages, "Traces")
    researcher.tab(load.pages, "Participants")
    assert model.rows[:2] == [rows[3], rows[0]]


def test_a_mistyped_id_is_shown_before_anything_is_added(user, tmp_path):
    for n in (10, 20):
        write_edf(tmp_path / f"s{n}.edf", eeg(n, 10))
    (tmp_path / "participants.csv").write_text("id,group\ns10,HC\ns29,SZ\n")
    user.drop(tmp_path)
    user.wait(lambda: user.window.findChild(PlanDialog))
    dialog = user.window.findChild(PlanDialog)
    said = " ".join(dialog.doubts.lines)
    assert "had no recording: s29" in said
    assert "had no row: s20" in said
    assert not user.workspace.snapshot or not user.workspace.snapshot.subjects
    dialog.reject()
