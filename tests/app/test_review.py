"""The screen's findings in the window, and the particulars of a report."""

import datetime

from PySide6.QtWidgets import QLabel, QPushButton

from schizogui_app.dialogs.dismissal import DismissalDialog
from schizogui_app.dialogs.note import NoteDialog
from tests.abnormal.recordings import Signal
from tests.engine.study.test_review import with_bursts
from tests.support import eeg, write_edf


def link(widget, text):
    return next(b for b in widget.findChildren(QPushButton) if b.text() == text and b.isVisible())


def open_overview(user, *paths):
    user.drop(*paths)
    user.wait(lambda: user.workspace.subject)
    user.settle()
    return user.step("Analyze").overview


def test_a_finding_leads_to_its_page_and_can_be_dismissed(user, tmp_path):
    data = with_bursts(Signal.simulated(0, 60, 128), [41]).data
    page = open_overview(user, write_edf(tmp_path / "ann.edf", data))
    assert "no prediction about schizophrenia" in page.story.classifier.text()
    for words in page.story.findChildren(QLabel):
        assert not words.isVisible() or words.height() >= words.heightForWidth(words.width())
    user.click(link(page.story, "Show"))
    user.settle()
    shown = user.window.panel("Load").traces.canvas
    assert shown.isVisible()
    assert shown.page.start_s < 41 < 44 < shown.page.start_s + shown.page.length_s
    user.step("Analyze")
    user.click(link(page.story, "Dismiss…"))
    user.type_into(user.window.findChild(DismissalDialog).reason, "Chewing")
    user.settle()
    assert page.overview.review.dismissed[0][1] == "Chewing"
    assert "no prediction" not in page.story.classifier.text()
    user.click(link(page.story, "Restore"))
    user.settle()
    assert len(page.overview.review.open) == 1


def test_compare_lists_those_up_for_review_and_leaves_them_out(user, tmp_path):
    write_edf(tmp_path / "controls/ann.edf", with_bursts(Signal.simulated(0, 45, 128)).data)
    write_edf(tmp_path / "patients/bob.edf", eeg(1))
    open_overview(user, tmp_path / "controls", tmp_path / "patients")
    line = user.step("Compare").up_for_review
    assert line.text.text().endswith("statistics: ann.")
    user.click(line.leave_out)
    user.settle()
    assert [s.name for s in user.workspace.subjects.values() if s.excluded] == ["ann"]
    assert not line.isVisible()


def test_particulars_are_checked_and_too_few_controls_are_said_at_once(user, tmp_path, qtbot):
    page = open_overview(user, write_edf(tmp_path / "ann.edf"))
    user.click(page.side.edit)
    dialog = user.window.findChild(NoteDialog)
    qtbot.keyClicks(dialog.focusWidget(), "No change seen")
    qtbot.keyClicks(dialog.date, "28.03.2026")
    user.type_into(dialog.age, "340")
    assert "age in years" in dialog.problem.text()
    user.type_into(dialog.age, "34")
    user.settle()
    subject = user.workspace.subject
    assert (subject.note, subject.clinical) == ("No change seen", {"age": 34})
    assert subject.date == datetime.date(2026, 3, 28)
    assert "28 March 2026" in page.side.particulars.text()
    with qtbot.waitSignal(user.workspace.failed) as failure:
        user.click(page.side.save)
    assert "needs 15 people" in str(failure.args[0])
