import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QSlider

import schizogui
from schizogui.analyses.result import Key
from schizogui.base.errors import InputError
from schizogui.figures.charts.spec import Axis, Chart, Line, Points
from schizogui.study.store.saved_files import load_model
from schizogui_app.dialogs.help import HelpDialog
from schizogui_app.plots.card import FigureCard
from tests.support import eeg


def test_traces_page_play_and_change_montage(researcher, qtbot):
    traces = researcher.window.panel("Load").traces
    qtbot.keyClick(traces.canvas, Qt.Key.Key_PageDown)
    researcher.settle()
    qtbot.keyClicks(traces.montage, "D")
    page = traces.canvas.page
    expected = (eeg(0, 60)[0] - eeg(0, 60)[2])[1280:2562]
    assert (page.start_s, page.traces[0].name, len(page.traces)) == (10, "Fp1–F7", 18)
    np.testing.assert_allclose(
        page.samples.values[0] * page.per_row, expected - expected.mean(), atol=0.02
    )
    qtbot.keyClick(traces.canvas, Qt.Key.Key_Up)
    assert traces.canvas.page.per_row < page.per_row
    qtbot.keyClick(traces.canvas, Qt.Key.Key_Space)
    researcher.wait(lambda: traces.canvas.page.start_s > 10.2)


def test_overruling_the_cleaning_with_undo(researcher, qtbot):
    canvas = researcher.step("Preprocess").traces.canvas
    researcher.click(canvas, QPoint(5, round(canvas._row_height())))
    researcher.settle()
    assert canvas.page.bad == {"Fp1": "rejected by you"}
    qtbot.mousePress(
        canvas, Qt.MouseButton.LeftButton, pos=QPoint(int(canvas._x(canvas._area(), 4)), 50)
    )
    qtbot.mouseMove(canvas, QPoint(int(canvas._x(canvas._area(), 6)), 50))
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton)
    researcher.settle()
    assert any(start < 4.1 and stop > 5.9 for start, stop in canvas.page.rejected)
    researcher.workspace.history.setIndex(0)
    researcher.settle()
    assert (canvas.page.bad, researcher.workspace.subject.corrections.spans) == ({}, ())


def test_a_component_can_be_removed(user, example, qtbot):
    user.drop(example / "simulated-01.edf")
    user.wait(lambda: user.workspace.subject)
    panel = user.step("Preprocess")
    user.tab(panel.pages, "Components")
    assert user.titles(panel.components.grid)[1:] == ["Its spectrum", "Its time course"]
    before = user.workspace.result("cleaning").facts["removed"]
    qtbot.keyClick(panel.components.list, Qt.Key.Key_Space)
    user.settle()
    assert set(user.workspace.result("cleaning").facts["removed"]) == set(before) ^ {0}


def test_a_wrong_setting_is_explained_and_not_applied(researcher):
    form = researcher.step("Preprocess").form
    researcher.type_into(form.fields["highpass_hz"], "abc")
    assert form._problem.text().startswith("High-pass (Hz):")
    assert researcher.workspace.snapshot.settings.cleaning.highpass_hz == 0.5


def test_changes_in_mid_run_end_on_the_right_result(researcher):
    panel, workspace = researcher.step("Analyze"), researcher.workspace
    researcher.tab(panel.analysis_tabs, "IRASA spectra")
    for knee, subject_id in zip(
        ("10", "11", "12"), list(workspace.snapshot.subjects)[3:], strict=False
    ):
        researcher.type_into(panel.forms["irasa"].fields["knee_hz"], knee)
        workspace.select(subject_id)
        researcher.wait(lambda: panel.standby.progress.text.text().startswith("IRASA spectra…"))
        researcher.qtbot.wait(5)
    researcher.settle()
    result = workspace.snapshot.result(workspace.subject, "irasa")
    assert result.facts["knee_hz"] == 12
    assert (
        panel.page.grid.figures[0].layers[2].label
        == f"β_lo = {result.features[Key('irasa', 'beta_lo')]:.2f}"
    )


def test_a_click_on_an_electrode_selects_it_everywhere(researcher):
    panel = researcher.step("Analyze")
    researcher.tab(panel.analysis_tabs, "IRASA spectra")
    page = panel.page
    researcher.titles(page.grid)
    card = page.grid.cards[2]
    points = next(layer for layer in card.figure.layers if isinstance(layer, Points))
    at = points.names.index("O1")
    researcher.click(card.body.viewport(), researcher.point_on(card, points.x[at], points.y[at]))
    researcher.settle()
    assert researcher.titles(page.grid)[0] == "Spectrum, O1"
    assert researcher.step("Load").traces.canvas.page.selected == "O1"


def test_the_threshold_slider_and_the_shared_cursor(user, example, tmp_path, qtbot):
    # One subject, since the dynamic analysis runs on all that the study holds.
    schizogui.analyze(
        example / "simulated-01.edf", tmp_path / "study", settings={"cleaning": {"ica": False}}
    )
    user.drop(tmp_path / "study")
    user.wait(lambda: user.workspace.study)
    user.settle()
    panel = user.step("Analyze")
    user.tab(panel.analysis_tabs, "Connectivity")
    qtbot.keyClick(panel.page.controls["threshold"], Qt.Key.Key_End)
    assert user.titles(panel.page.grid)[1] == "The strongest 5% of edges"
    user.tab(panel.analysis_tabs, "Dynamic networks")
    user.click(panel.run_it)
    user.settle()
    curves = panel.page.grid.cards[0]
    user.click(
        curves.body.viewport(), user.point_on(curves, 30, np.mean(curves.figure.layers[0].y))
    )
    cursor_s = user.workspace.cursor_s
    assert cursor_s == pytest.approx(30, abs=0.5)
    assert (panel.page.traces.canvas.page.cursor_s, user.titles(panel.page.grid)[1]) == (
        cursor_s,
        f"At {cursor_s:.1f} s",
    )
    user.click(panel.page.play)
    user.wait(lambda: user.workspace.cursor_s > cursor_s + 0.2)
    # The slider catches up with a cursor that moved while it was out of sight.
    user.step("Load")
    user.workspace.move_cursor(10)
    user.step("Analyze")
    (slider,) = (s for s in panel.page.findChildren(QSlider) if s.accessibleName() == "Time")
    qtbot.keyClick(slider, Qt.Key.Key_PageUp)
    assert user.workspace.cursor_s == 11


def test_searching_changes_no_p_value_and_a_point_opens_its_subject(researcher, qtbot):
    panel = researcher.step("Compare")
    researcher.tab(panel.pages, "Findings")
    findings = panel.findings
    before = {finding.key: finding.p_corrected for finding in findings.model.rows}
    qtbot.keyClicks(findings.search, "log_power theta O1")
    researcher.settle()
    (finding,) = findings.model.rows
    assert finding.p_corrected == before[finding.key]
    assert "The effect at each place" in researcher.titles(findings.grid)
    card = findings.grid.cards[0]
    points = card.figure.layers[-1]
    at = int(np.argmax(points.y))
    researcher.click(card.body.viewport(), researcher.point_on(card, points.x[at], points.y[at]))
    assert (researcher.workspace.subject.name, researcher.window.steps.currentIndex()) == (
        points.names[at],
        2,
    )


def test_a_third_group_asks_for_the_pair(researcher, qtbot):
    load = researcher.step("Load")
    researcher.tab(load.pages, "Participants")
    model = load.participants.model
    model.setData(model.index(0, 1), "bipolar disorder")
    model.setData(model.index(1, model.headings.index("age")), "41,5")
    assert list(researcher.workspace.snapshot.subjects.values())[1].clinical["age"] == 41.5
    panel = researcher.step("Compare")
    assert "Pick two" in panel.standbys[panel.summary].reason
    researcher.tab(panel.pages, "Findings")
    qtbot.keyClicks(panel.pair, "Patients against controls")
    researcher.settle()
    assert panel.findings.model.rows[0].n == (7, 8)


def test_compare_opens_on_an_answer_and_shows_only_what_applies(researcher, qtbot):
    def shown():
        return [name for name, field in panel.form.fields.items() if field.isVisible()]

    panel = researcher.step("Compare")
    assert "alpha peak frequency is lower" in panel.summary.answer.text()
    assert researcher.titles(panel.summary.grid)[0] == "Whole head"
    assert (shown(), panel.question.isVisible()) == (
        ["covariates", "primary", "permutations"],
        False,
    )
    researcher.click(panel.summary.table_link)
    researcher.settle()
    assert shown() == ["test", "correction", "family", "primary"]
    panel.findings.view.selectRow(40)
    chosen = panel.findings.model.rows[40].key
    researcher.click(panel.findings.primary)
    researcher.settle()
    first = panel.findings.model.rows[0]
    assert (first.key, first.family) == (chosen, "1 test of primary measures")
    qtbot.keyClicks(panel.question, "Linear")
    researcher.settle()
    assert panel.form.fields["covariates"].text() == "age"
    researcher.type_into(panel.form.fields["covariates"], "weight")
    researcher.settle()
    assert "weight cannot be used" in panel.standbys[panel.findings].reason


def test_training_gives_held_out_predictions_and_a_model_file(researcher, tmp_path, save_to):
    panel = researcher.step("Classify")
    researcher.type_into(panel.form.fields["permutations"], "10")
    researcher.settle()
    researcher.click(panel.train)
    researcher.wait(
        lambda: len(researcher.workspace.snapshot.model.card.validation.permutation_aucs) == 10
    )
    researcher.settle()
    assert researcher.titles(panel.validation)[:2] == ["ROC curve", "Calibration"]
    researcher.tab(panel.pages, "Prediction")
    assert any("held-out" in line for line in panel.prediction.warnings.lines)
    path = save_to(tmp_path / "m.json")
    panel._save()
    researcher.wait(path.exists)
    assert load_model(path) == researcher.workspace.snapshot.model


def test_the_bundled_model_is_validated_adapted_and_reported(researcher, tmp_path, save_to):
    panel, workspace = researcher.step("Classify"), researcher.workspace
    researcher.click(panel.validate)
    researcher.wait(lambda: workspace.snapshot.model.card.checks)
    researcher.settle()
    assert "tested on 8 patients and 8 controls" in panel.site_check.answer.text()
    assert "By site, sex and age, with 95% intervals" in researcher.titles(panel.site_check)
    researcher.click(panel.site_check.adapt)
    researcher.wait(lambda: workspace.snapshot.model.card.before_adapting)
    researcher.settle()
    assert "16 people" in panel.verdict.text()
    path = save_to(tmp_path / "model.pdf")
    panel._export()
    researcher.wait(path.exists)
    assert "before it was adapted" in "".join(own.extract_text() for own in PdfReader(path).pages)


def test_a_reused_plot_keeps_true_axes_hovers_and_exports(user, tmp_path):
    card = FigureCard(user.workspace, is_table=False)
    user.qtbot.addWidget(card)
    card.resize(400, 300)
    card.show()
    for top in (1e-4, 3.0):
        card.show_figure(
            Chart(
                "T", Axis("Time (s)"), Axis("Size"), [Line([0, 1, 2], [0, top / 2, top], label="L")]
            )
        )
        card.grab()
    assert card.body.plotItem.getAxis("left").autoSIPrefixScale == 1
    assert (
        card.body.found_at(card.body.mapToScene(user.point_on(card, 1, 1.5)))[0]
        == "L\nTime (s): 1\nSize: 1.5"
    )
    for ending, start in (
        ("png", b"\x89PNG"),
        ("svg", b"<?xml"),
        ("csv", b"series,Time (s),Size\nL,0,0"),
    ):
        card.save(path := tmp_path / f"a.{ending}")
        user.wait(path.exists)
        assert path.read_bytes().startswith(start)


def test_a_figure_is_never_saved_over_a_recording(researcher):
    card = FigureCard(researcher.workspace, is_table=True)
    researcher.qtbot.addWidget(card)
    with pytest.raises(InputError, match="one of the study's recordings"):
        card.save(researcher.workspace.subject.file)


def test_every_step_fits_a_small_screen_and_names_its_controls(researcher):
    researcher.window.menus.actions["Dark"].trigger()
    for step in researcher.window.STEPS:
        panel = researcher.step(step)
        assert researcher.window.size().toTuple() == (1366, 740)
        overflow = researcher.window.overflow
        assert overflow.widget().size() == overflow.size()
        assert panel.side.isVisible() or step not in ("Load", "Preprocess")
        for kind in (QComboBox, QLineEdit, QSlider):
            assert all(widget.accessibleName() for widget in panel.findChildren(kind))
    assert researcher.window.palette().window().color().lightness() < 60


def test_an_unexpected_error_gets_a_sentence_and_details_to_copy(user):
    user.workspace.report(KeyError("Kowalska"))
    user.click(
        next(
            b
            for b in user.window.errors.findChildren(QAbstractButton)
            if b.text() == "Copy details"
        )
    )
    assert "KeyError" in QApplication.clipboard().text()
    assert "Kowalska" not in QApplication.clipboard().text() + user.window.errors.lines[0]


def test_help_explains_the_measures(user):
    user.window.menus.actions["Help and measures"].trigger()
    assert "Multifractality c2" in user.window.findChild(HelpDialog).text.toPlainText()
