from PySide6.QtCore import Qt

from schizogui.study.store.study import Study


def test_findings_open_on_the_adjusted_model_where_groups_follow_sites(user, study_folder, qtbot):
    with Study(study_folder) as study:
        subjects = sorted(study.snapshot.subjects.values(), key=lambda own: own.group)
        for n, subject in enumerate(subjects):
            study.edit(subject.id, site="AB"[(n >= 8) != (n % 8 == 0)])
    user.drop(study_folder)
    user.wait(lambda: user.workspace.study)
    user.settle()
    panel = user.step("Compare")
    user.tab(panel.pages, "Findings")
    assert panel.question.currentText() == "Linear model, with covariates"
    assert "Adjusted for site" in panel.findings.model.rows[0].why
    assert panel.form.fields["covariates"].text().startswith("site")
    qtbot.keyClick(panel.question, Qt.Key.Key_Up)
    user.settle()
    assert panel.question.currentText() == "Group differences"
    assert panel.findings.model.rows[0].question == "groups"
