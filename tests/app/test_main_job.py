import subprocess
import sys

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QPushButton

import schizogui
from schizogui_app.application import listen_to
from schizogui_app.dialogs.plan import PlanDialog
from schizogui_app.dialogs.reading import ReadingDialog
from schizogui_app.handover import Inbox
from tests.support import eeg, write_edf


def test_from_a_drop_to_every_view_and_a_pdf(user, tmp_path, save_to):
    path = write_edf(
        tmp_path / "<b>a.edf" if sys.platform != "win32" else tmp_path / "a.edf", eeg(1, 60)
    )
    user.drop(path)
    user.wait(
        lambda: user.workspace.subject and user.window.panel("Load").traces.canvas.page.samples
    )
    assert user.workspace.run.is_busy
    report = save_to(tmp_path / "a.pdf")
    user.click(user.window.export)
    user.wait(report.exists)
    assert "Low slope" in "".join(page.extract_text() for page in PdfReader(report).pages)
    page = user.step("Preprocess").traces.canvas.page
    assert page.before.values.shape == page.samples.values.shape
    analyze = user.step("Analyze")
    user.tab(analyze.analysis_tabs, "IRASA spectra")
    assert user.titles(analyze.page.grid)[0] == "Spectrum, whole head"
    user.tab(analyze.analysis_tabs, "Connectivity")
    assert user.titles(analyze.page.grid) == ["PLI, alpha", "The strongest 30% of edges"]
    compare = user.step("Compare")
    assert "two groups" in compare.standbys[compare.summary].reason
    (expected,) = schizogui.predict(path)
    assert (
        f"controls, {expected['probability']:.0%} of"
        in user.step("Classify").prediction.probability.text()
    )
    assert user.window.errors.lines == []


def test_bad_files_get_a_sentence_and_the_app_carries_on(user, tmp_path):
    (tmp_path / "a.edf").touch()
    (tmp_path / "b.png").write_bytes(b"\x89PNG" + bytes(400))
    user.drop(tmp_path / "a.edf", tmp_path / "b.png", write_edf(tmp_path / "c.edf"))
    user.wait(lambda: user.workspace.subject)
    user.settle()
    assert "empty" in user.window.panel("Load").traces.standby.reason
    model = user.window.subjects.model
    user.wait(lambda: [model.index(n, 2).data() for n in range(3)] == ["failed", "failed", "good"])


def test_the_rate_and_names_are_asked_once_for_similar_files(user, tmp_path):
    for n in range(2):
        np.savetxt(tmp_path / f"{n}.txt", eeg(n)[-2:].T, "%.3f")
    (tmp_path / "participants.csv").write_text("id,group\n0,a\n1,b")
    user.drop(tmp_path)
    user.wait(lambda: user.window.findChild(PlanDialog))
    codes = user.window.findChild(PlanDialog)
    for code, group in (("a", "control"), ("b", "patient")):
        codes.questions["group", code].setCurrentText(group)
    codes.accept()
    user.wait(lambda: user.window.findChild(ReadingDialog))
    dialog = user.window.findChild(ReadingDialog)
    user.wait(lambda: dialog.electrodes.table.rowCount() == 2)
    dialog.rate.setText("128")
    dialog.unit.setCurrentText("µV")
    for n, name in enumerate(("O1", "O2")):
        dialog.electrodes.table.item(n, 2).setText(name)
    dialog.accept()
    user.settle()
    assert [
        (s.group, s.summary.sites, s.summary.header.sfreq)
        for s in user.workspace.snapshot.subjects.values()
    ] == [(group, ("O1", "O2"), 128) for group in ("HC", "SZ")]
    assert user.window.findChild(ReadingDialog) is None


def test_the_example_is_labelled_and_cancel_pauses_it(user):
    user.click(user.window.welcome.example)
    user.wait(user.window.simulated.isVisible)
    user.click(user.window.status.cancel)
    user.wait(user.window.status.resume.isVisible)
    assert len(user.workspace.snapshot.subjects) == 16
    assert "cancelled" in user.step("Analyze").overview.reason


def test_an_unsaved_study_is_offered_again_and_can_be_saved(user, tmp_path, save_to):
    user.drop(write_edf(tmp_path / "a.edf"))
    user.wait(lambda: user.workspace.subject)
    unsaved = user.workspace.study.folder
    user.window.close()
    user.start()
    user.click(
        next(
            b
            for b in user.window.welcome.findChildren(QPushButton)
            if b.text().startswith("Unsaved")
        )
    )
    user.wait(lambda: user.workspace.subject)
    folder = save_to(tmp_path / "kept")
    user.window.menus.actions["Save the study as…"].trigger()
    user.wait(lambda: user.workspace.study.folder == folder and not unsaved.exists())
    assert (user.workspace.subject.name, user.window.isEnabled()) == ("a", True)


@pytest.mark.parametrize(
    "heavy", ["mne", "numba", "scipy.signal", "pandas", "sklearn", "matplotlib"]
)
def test_the_window_starts_without_the_heavy_libraries(heavy):
    script = f"import sys, schizogui_app.application; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_classify_panel_opens_without_scikit_learn():
    script = "import sys, schizogui_app.panels.classify; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_second_start_hands_its_file_to_the_open_window(user, tmp_path):
    inbox = Inbox()
    assert inbox.claim()
    listen_to(inbox, user.window)
    command = [sys.executable, "-m", "schizogui_app.main", "a.edf"]
    with subprocess.Popen(command, cwd=write_edf(tmp_path / "a.edf").parent) as second:
        user.wait(lambda: user.workspace.subject and second.poll() is not None)
    assert (second.returncode, user.workspace.subject.file) == (0, tmp_path / "a.edf")
    inbox.release()
