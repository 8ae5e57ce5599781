"""The Overview, and the tools for reading traces."""

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QCheckBox

from schizogui_app.dialogs.clinic import ClinicDialog
from tests.support import eeg, write_edf


def test_analyze_shows_the_traces_while_it_works_and_then_the_overview(user, tmp_path, save_to):
    user.drop(write_edf(tmp_path / "ann.edf"))
    user.wait(lambda: user.workspace.subject)
    user.window.turn_to("Analyze")
    page = user.window.panel("Analyze").overview
    assert page.traces.isVisible()
    assert "steps are done" in page.progress.text.text()
    user.wait(lambda: page.overview and not user.workspace.run.is_busy)
    user.settle()
    assert user.titles(page.quality)[:3] == ["Typical EEG", "Spectrum, whole head", "Alpha network"]
    assert "75 healthy people" in page.story.reference.text()
    assert "people with schizophrenia" in page.story.classifier.text()
    user.window.menus.actions["Clinic's name and logo…"].trigger()
    dialog = user.window.findChild(ClinicDialog)
    user.type_into(dialog.name, "North Ward")
    user.window.menus.actions["Short report, two pages"].trigger()
    path = save_to(tmp_path / "ann.pdf")
    user.click(user.window.export)
    user.wait(path.exists)
    first, _ = (" ".join(own.extract_text().split()) for own in PdfReader(path).pages)
    assert all(text in first for text in ["North Ward", *page.overview.sentences])


def test_display_filters_change_the_traces_and_no_result(user, tmp_path, qtbot):
    hum = 300 * np.sin(2 * np.pi * 50 * np.arange(30 * 128) / 128)
    user.drop(write_edf(tmp_path / "a.edf", eeg() + hum))
    user.wait(lambda: user.workspace.subject)
    user.settle()
    traces, revision = user.window.panel("Load").traces, user.workspace.revision
    qtbot.keyClick(traces.canvas, Qt.Key.Key_PageDown)
    notch = traces.filters.menu().actions()[2].menu()
    notch.actions()[1].trigger()
    user.settle()
    page = traces.canvas.page
    shown, expected = page.samples.values[0] * page.per_row, eeg()[0, 1280:2562]
    assert (page.start_s, traces.filters.text()) == (10, "notch 50")
    assert np.corrcoef(shown, expected)[0, 1] > 0.99
    assert user.workspace.revision == revision


def test_transverse_chains_stand_apart_and_the_ruler_rejects_nothing(researcher, qtbot):
    traces = researcher.step("Preprocess").traces
    qtbot.keyClicks(traces.montage, "T")
    canvas, page = traces.canvas, traces.canvas.page
    assert [trace.name for trace in page.traces[2:5]] == ["Fp2–F8", "F7–F3", "F3–Fz"]
    assert np.diff(page.baselines)[2] > 1.5 * np.diff(page.baselines)[3]
    researcher.click(traces.ruler)
    start, end = (
        QPoint(round(float(canvas._x(canvas._area(), at))), round(rows * canvas._row_height()))
        for at, rows in ((2, 1), (4, 5))
    )
    qtbot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(canvas, end)
    qtbot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=end)
    size, width, rate = canvas.ruler_reading().replace(",", "").split(" · ")
    assert float(size.removesuffix(" µV")) == pytest.approx(4 * page.per_row, rel=0.02)
    assert (float(width.removesuffix(" ms")), rate) == (pytest.approx(2000, abs=20), "0.5 Hz")
    assert researcher.workspace.subject.corrections.spans == ()


def test_forms_show_what_is_in_effect_and_matrices_are_square(researcher):
    assert not researcher.step("Preprocess").form.fields["compensation"].isVisible()
    panel = researcher.step("Analyze")
    researcher.tab(panel.analysis_tabs, "Connectivity")
    boxes = panel.forms["connectivity"].fields["references"].findChildren(QCheckBox)
    assert [box.text() for box in boxes if box.isChecked()] == ["average"]
    researcher.titles(panel.page.grid)
    drawn = panel.page.grid.cards[0].body.plotItem.vb.rect()
    assert drawn.width() == pytest.approx(drawn.height(), abs=3)
