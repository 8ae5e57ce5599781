from PySide6.QtCore import Qt


def test_a_covariates_kind_is_shown_changed_and_undone(researcher):
    workspace = researcher.workspace
    cells = {id_: {"clinical": {"drug": n % 3 + 1.0}} for n, id_ in enumerate(workspace.subjects)}
    workspace.edit_each("drugs", cells)
    researcher.settle()
    panel = researcher.step("Compare")
    researcher.type_into(panel.form.fields["covariates"], "drug")
    researcher.wait(lambda: "drug" in panel.kinds.boxes)
    researcher.settle()
    box = panel.kinds.boxes["drug"]
    assert (box.isVisible(), box.currentText()) == (True, "number")
    researcher.qtbot.keyClick(box, Qt.Key.Key_Down)
    researcher.settle()
    assert workspace.snapshot.description.compare.covariate_kinds == {"drug": "category"}
    assert box.currentText() == "category"
    workspace.history.undo()
    researcher.settle()
    researcher.wait(lambda: box.currentText() == "number")
