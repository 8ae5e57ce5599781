import numpy as np
from scipy.io import savemat

from schizogui.electrodes.sites import TEN_TWENTY
from schizogui_app.dialogs.reading import ReadingDialog
from tests.support import eeg, write_edf


def asked(user):
    user.wait(lambda: user.window.findChild(ReadingDialog))
    user.settle()
    return user.window.findChild(ReadingDialog)


def uses(editor):
    return [editor.table.item(n, 3).text() for n in range(editor.table.rowCount())]


def test_channels_are_placed_and_left_out_on_the_head_once_for_similar_files(user, tmp_path):
    for n in range(2):
        write_edf(tmp_path / f"{n}.edf", eeg(n)[-4:], [f"EEG {own}" for own in range(1, 5)])
    write_edf(tmp_path / "named.edf")
    user.drop(tmp_path)
    dialog = asked(user)
    editor, head = dialog.electrodes, dialog.electrodes.head
    assert (editor.summary.text(), len(dialog.alike)) == ("0 of 4 channels are placed", 2)
    for site in ("O1", "O2", "Cz"):
        user.click(head, head.point_of(head.free[site]).toPoint())
    user.settle()
    assert uses(editor) == ["EEG", "EEG", "EEG", "EEG, no place"]
    user.click(editor.leave_out_rest)
    user.click(head, head.point_of(head.placed[2][1]).toPoint())
    user.click(editor.leave_out)
    user.settle()
    assert (uses(editor)[2:], "Cz" in head.free) == (["Left out"] * 2, True)
    dialog.accept()
    user.settle()
    sites = [subject.summary.sites for subject in user.workspace.snapshot.subjects.values()]
    assert sites == [("O1", "O2"), ("O1", "O2"), TEN_TWENTY]
    assert user.window.findChild(ReadingDialog) is None


def test_one_dialog_asks_all_that_arrays_in_several_folders_lack(user, tmp_path):
    for n, folder in enumerate(("controls", "patients")):
        (tmp_path / folder).mkdir()
        savemat(tmp_path / folder / f"s{n}.mat", {"opened": eeg(9)[:8], "closed": eeg(n)[:8]})
    user.drop(tmp_path)
    dialog = asked(user)
    dialog.array.setCurrentText("closed")
    dialog.cap.setCurrentText("openbci8")
    dialog.cap.textActivated.emit("openbci8")
    user.settle()
    assert dialog.electrodes.summary.text() == "8 of 8 channels are placed"
    dialog.accept()
    assert "rate" in dialog.problem.text()
    dialog.in_order.setText("Fp1 Fp2")
    user.settle()
    assert "2 channel names" in dialog.problem.text()
    dialog.in_order.clear()
    user.type_into(dialog.rate, "128")
    user.settle()
    for n, subject in enumerate(user.workspace.snapshot.subjects.values()):
        assert (subject.summary.header.sfreq, len(subject.summary.sites)) == (128, 8)
        np.testing.assert_allclose(subject.summary.sd["Fp1"], eeg(n)[0].std())
    assert user.window.findChild(ReadingDialog) is None
