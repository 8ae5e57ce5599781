"""Marks, events, montages, sensitivity and times on the traces."""

import datetime

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QApplication

from schizogui.electrodes.sites import TEN_TEN, TEN_TWENTY
from schizogui.screening.findings import Finding, Place
from schizogui.study.store.review import Review
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.subject import UserMark
from schizogui_app.dialogs.montages import MontagesDialog
from schizogui_app.dialogs.user_mark import UserMarkDialog, seconds_of
from schizogui_app.plots.sensitivity import believable_dpi
from schizogui_app.preferences import own_montages, preferences
from schizogui_app.screen_fit import fit_to_screen
from schizogui_app.window import MainWindow
from tests.support import QUICK, eeg, write_edf

Key = Qt.Key
DELTA = Finding(
    code="review-focal-slowing",
    what="irregular delta",
    place=Place(side="left", region="temporal", electrodes=("T7", "F7")),
    spans=((30, 32), (40, 55)),
    clearest_s=50,
)


def drop(user, path):
    user.workspace.ensure_study().use_settings(user.workspace.snapshot.settings.updated(QUICK))
    user.drop(path)
    user.wait(lambda: user.workspace.subject)


def opened(user, path):
    drop(user, path)
    user.settle()
    return user.window.panel("Load").traces


def dialog_of(user, kind):
    (dialog,) = [found for found in user.window.findChildren(kind) if found.isVisible()]
    return dialog


def shown(traces, name):
    page = traces.canvas.page
    return page.samples.values[page.names.index(name)] * page.per_row


def test_marks_are_added_changed_and_deleted_with_undo(user, tmp_path, qtbot):
    traces = opened(user, write_edf(tmp_path / "a.edf"))
    canvas, workspace = traces.canvas, user.workspace
    user.click(canvas, QPoint(round(float(canvas._x(canvas._area(), 3))), 60))
    qtbot.keyClick(canvas, Key.Key_M)
    dialog = dialog_of(user, UserMarkDialog)
    dialog.accept()
    assert "Write the mark's text" in dialog.problem.text()
    user.type_into(dialog.focusWidget(), "She coughs <b>")
    (mark,) = workspace.subject.marks
    assert (mark.text, mark.time_s) == ("She coughs <b>", pytest.approx(3, abs=0.02))
    assert [event.text for event in canvas.page.marks] == ["She coughs <b>"]
    qtbot.keyClick(canvas, Key.Key_F2)
    dialog = dialog_of(user, UserMarkDialog)
    dialog.in_report.setChecked(True)
    for text, problem in (("soon", "minutes and seconds"), ("0:31", "ends at 0:30")):
        user.type_into(dialog.time, text)
        assert problem in dialog.problem.text()
    user.type_into(dialog.time, "0:20,5")
    moved = UserMark(time_s=20.5, text="She coughs <b>", is_in_report=True)
    assert (workspace.subject.marks, canvas.page.start_s) == ((moved,), 15.5)
    qtbot.keyClick(canvas, Key.Key_Delete)
    assert (workspace.subject.marks, canvas.page.marks) == ((), [])
    workspace.history.undo()
    cleaned = user.step("Preprocess").traces
    for _ in range(2):
        qtbot.keyClick(cleaned.canvas, Key.Key_R)
    assert workspace.subject.marks == (UserMark(time_s=5, is_in_report=True), moved)
    assert [event.start_s for event in cleaned.navigator.strip.contents.events] == [5, 20.5]


@pytest.mark.parametrize(
    ("text", "seconds"), [("75", 75), ("2:05.5", 125.5), (" 1:02:03 ", 3723), ("90:00", 5400)]
)
def test_times_are_read_as_they_are_typed(text, seconds):
    assert seconds_of(text) == seconds


def test_a_wanted_page_comes_and_events_are_stepped_through(user, tmp_path, qtbot, monkeypatch):
    monkeypatch.setattr(Snapshot, "review", lambda *_: Review(open=[DELTA]))
    flashes = [edfio.EdfAnnotation(10 + n / 10, None, "Flash") for n in range(30)]
    marks = [edfio.EdfAnnotation(1, None, "Hello"), *flashes]
    drop(user, write_edf(tmp_path / "a.edf", eeg(0, 60), annotations=marks))
    user.window.turn_to("Compare")
    user.workspace.page_wanted.emit(50.25)
    user.settle()
    traces = user.window.panel("Load").traces
    canvas, bar = traces.canvas, traces.event_bar
    assert canvas.isVisible()
    assert (canvas.page.start_s, canvas.page.samples.start_s) == (45.25, 45.25)
    title = "For review: Irregular delta over the left temporal region"
    assert [event[:3] for event in canvas.page.marks] == [(40, 55, title)]
    user.workspace.edit("a mark", user.workspace.subject, marks=(UserMark(time_s=2, text="Mine"),))
    qtbot.keyClick(canvas, Key.Key_Home)
    visited = []
    for _ in range(7):
        qtbot.keyClick(canvas, Key.Key_N)
        visited.append(bar.current.start_s)
    assert visited == [1, 2, 10, 31, 40, 50, 50]
    user.click(bar.previous)
    assert (canvas.page.start_s, bar.text.text()) == (35, f"5 of 6, at 0:40: {title}")
    strip = traces.navigator.strip
    assert title in strip.describe(strip.x_of(45))


def test_ears_own_montages_old_names_and_clock_time(user, tmp_path, qtbot):
    # In millivolts without a unit, which must be assumed for the ears as it is for the scalp.
    data = np.vstack([eeg(), eeg(2)[:2]])
    labels, start = [*TEN_TWENTY, "A1", "A2"], datetime.time(14, 3, 7)
    path = write_edf(tmp_path / "a.edf", data / 1000, labels, unit="", starttime=start)
    traces = opened(user, path)
    qtbot.keyClicks(traces.montage, "S")
    expected = (data[7] - data[19])[:1282]
    np.testing.assert_allclose(shown(traces, "T7–A1"), expected - expected.mean(), atol=0.05)
    traces.filters.choose("lowpass", 15)
    user.settle()
    power = np.abs(np.fft.rfft(shown(traces, "T7–A1") * np.hanning(1282)))
    assert power[400:].mean() < 0.1 * np.abs(np.fft.rfft(data[19, :1282]))[400:].mean()
    traces.options.menu().actions()[1].trigger()
    dialog = dialog_of(user, MontagesDialog)
    dialog.traces.setPlainText("F7-T3, T3-T9")
    for name, problem in (("average", "already a montage"), ("Left", "no channel called T9")):
        user.type_into(dialog.name, name)
        assert problem in dialog.problem.text()
    dialog.traces.setPlainText("F7-T3, T3-A1")
    dialog.accept()
    assert own_montages() == {"Left": "F7-T3, T3-A1"}
    assert traces.canvas.page.names == ["F7–T7", "T7–A1"]
    user.window.menus.actions["T3, T4, T5 and T6"].trigger()
    assert traces.canvas.page.names == ["F7–T3", "T3–A1"]
    assert traces.canvas.page.time_text(60) == "1:00"
    traces.clock_time.trigger()
    assert traces.canvas.page.time_text(60) == "14:04:07"
    saved = b"".join(path.read_bytes() for path in user.workspace.study.folder.rglob("*.json"))
    assert b"14:03:07" not in saved
    assert b'"T3"' not in saved
    assert user.step("Preprocess").traces.montage.findText("Left") == -1
    preferences().setValue("montages", "[damaged")
    assert own_montages() == {}


def test_a_dense_cap_opens_on_few_traces_with_the_ecg_at_a_true_scale(user, tmp_path, qtbot):
    beats = 800.0 * (np.arange(30 * 128) % 100 == 50)
    scalp = np.vstack([eeg(seed) for seed in range(4)])[: len(TEN_TEN)]
    traces = opened(user, write_edf(tmp_path / "a.edf", [*scalp, beats], [*TEN_TEN, "ECG"]))
    assert traces.canvas.page.names == [*TEN_TWENTY, "ECG"]
    traces.sensitivity.setCurrentText("10 µV/mm")
    qtbot.keyClick(traces.canvas, Key.Key_Up)
    pixels_per_mm = traces.screen().physicalDotsPerInchY() / 25.4
    for height in (900, 700):
        user.window.resize(1366, height)
        user.settle()
        row_mm = traces.canvas._row_height() / pixels_per_mm
        assert traces.canvas.page.per_row / row_mm == pytest.approx(7)
    qtbot.keyClicks(traces.density, "A")
    assert traces.canvas._row_height() >= 15
    for _ in range(30):
        qtbot.keyClick(traces.canvas, Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    assert traces.canvas.page.names[-3:] == ["O2", "PO8", "ECG"]
    cleaned = user.step("Preprocess").traces
    page = cleaned.canvas.page
    first_second = shown(cleaned, "ECG")[: int(page.samples.sfreq)]
    assert first_second.argmax() / page.samples.sfreq == pytest.approx(50 / 128, abs=0.01)
    assert page.before is not None
    user.click(cleaned.before, QPoint(8, cleaned.before.height() // 2))
    assert cleaned.canvas.page.before is None


def test_an_unbelievable_screen_size_is_not_used():
    sizes = [(141, 142), (0, 0), (3048, 3048), (96, 130), (np.inf, np.inf), (20, 20)]
    assert [believable_dpi(*dpi) for dpi in sizes] == [142, None, None, None, None, None]


def test_the_window_stays_on_a_small_screen(researcher, qtbot):
    for step in researcher.window.STEPS:
        researcher.step(step)
    # A 1366 x 768 screen at 150%, less a task bar and a title bar.
    least = researcher.window.minimumSizeHint()
    assert least.width() <= 910
    assert least.height() <= 430
    room = QApplication.primaryScreen().availableGeometry()
    researcher.window.setGeometry(2000, 900, 2400, 1300)
    preferences().setValue("geometry", researcher.window.saveGeometry())
    window = MainWindow()
    qtbot.addWidget(window)
    assert room.contains(window.geometry())
    fit_to_screen(window, QRect(700, -50, 760, 500))
    assert room.contains(window.geometry())
