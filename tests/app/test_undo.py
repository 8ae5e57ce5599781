"""The choice of model and a dropped table can be undone like any edit."""

from PySide6.QtWidgets import QMessageBox

from schizogui.study.store.saved_files import bundled_model
from tests.support import write_edf


def test_the_bundled_model_is_asked_for_and_the_own_one_comes_back(user, tmp_path, monkeypatch):
    user.drop(write_edf(tmp_path / "ann.edf"))
    user.wait(lambda: user.workspace.subject)
    panel, history = user.step("Classify"), user.workspace.history

    def name_in_use():
        user.settle()
        return user.workspace.snapshot.model.card.name

    panel.training.use(bundled_model().with_card(name="Mine"))
    assert name_in_use() == "Mine"
    for answer, name in ((QMessageBox.Cancel, "Mine"), (QMessageBox.Yes, "Bundled model")):
        monkeypatch.setattr(QMessageBox, "exec", lambda _, answer=answer: answer)
        user.click(panel._bundled)
        assert name_in_use() == name
    history.undo()
    assert name_in_use() == "Mine"
    history.redo()
    assert name_in_use() == "Bundled model"


def test_a_dropped_table_can_be_undone(user, tmp_path):
    user.drop(write_edf(tmp_path / "data/ann.edf"))
    user.wait(lambda: user.workspace.subject)
    user.settle()
    (tmp_path / "people.csv").write_text("id,group,age\nann,patient,31\n")
    user.drop(tmp_path / "people.csv")
    user.wait(lambda: user.workspace.history.canUndo())
    user.settle()
    user.workspace.history.undo()
    assert (user.workspace.subject.group, user.workspace.subject.clinical) == ("", {})
    assert user.workspace.subject.summary
    user.workspace.history.redo()
    assert (user.workspace.subject.group, user.workspace.subject.clinical) == ("SZ", {"age": 31})
