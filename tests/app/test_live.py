"""The live view, on the simulated signal, which needs no network."""

from PySide6.QtCore import Qt

from schizogui.io.reading import read_recording
from schizogui_app.dialogs.streams import StreamReadingDialog, StreamsDialog


def live(user):
    user.click(user.window.welcome.simulate)
    panel = user.window.recording.panel
    user.wait(panel.start.isEnabled)
    return panel


def test_a_guided_recording_ends_by_itself_on_the_overview(user, qtbot):
    panel = live(user)
    user.wait(lambda: panel.traces.canvas.page.samples and len(panel.grid.figures) == 3)
    assert (panel.simulated.isVisible(), panel.contacts.text()) == (
        True,
        "All 19 electrodes look good.",
    )
    user.click(panel.names)
    dialog = panel.findChild(StreamReadingDialog)
    user.wait(lambda: dialog.electrodes.table.rowCount() == 19)
    dialog.electrodes.table.item(0, 2).setText("AF7")
    dialog.accept()
    qtbot.keyClicks(panel.wanted, "30")
    user.click(panel.start)
    user.wait(lambda: panel.bar.value() >= 3)
    user.window.activateWindow()
    user.wait(user.window.isActiveWindow)
    qtbot.keyClick(panel.traces.canvas, Qt.Key.Key_E)
    user.wait(lambda: user.workspace.subject)
    user.wait(
        lambda: (
            user.window.steps.currentIndex() == 2 and user.window.panel("Analyze").overview.overview
        )
    )
    subject = user.workspace.subject
    recording = read_recording(subject.file)
    assert [mark.text for mark in recording.marks][:2] == ["Eyes closed", "Event"]
    assert (recording.header.simulated, recording.header.channels[0].name) == (True, "AF7")
    assert user.workspace.result("cleaning").facts["quality"]["usable_s"] > 28


def test_a_recording_outlives_the_window_and_is_offered_again(user):
    panel = live(user)
    user.click(panel.start)
    user.wait(lambda: panel.session.status.recorded_s > 2)
    path = panel.session.path
    user.window.close()
    user.start()
    user.click(user.window.welcome.unfinished)
    user.wait(lambda: user.workspace.subject and user.workspace.subject.summary)
    assert user.workspace.subject.file == path
    assert user.workspace.subject.summary.header.duration_s > 2


def test_a_recorder_that_dies_is_told_of_and_its_file_is_kept(user):
    panel = live(user)
    user.click(panel.start)
    user.wait(lambda: panel.session.status.recorded_s > 3)
    panel.session.process.kill()
    user.wait(lambda: user.workspace.subject and user.workspace.subject.summary)
    assert "stopped unexpectedly" in " ".join(user.window.messages.lines)


def test_with_no_stream_the_list_says_how_to_start_one(user):
    dialog = StreamsDialog(user.window, user.workspace.jobs, print)
    dialog.show_streams([])
    dialog.accept()
    assert ("LSL connector" in dialog.note.text(), dialog.problem.text()) == (
        True,
        "Choose a stream first.",
    )
