"""The real window. It needs a screen; a virtual one will do."""

import multiprocessing
import subprocess
import sys
import time

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

from schizogui.electrodes.sites import layout_positions
from schizogui_app.application import start
from tests.support import eeg, write_edf

from .measuring import peak_memory, show, timed

# Each program leaves as soon as its event loop first falls idle with the window shown. It
# imports Qt itself, in its own order.
LEAVE_WHEN_UP = """
import os, sys
class Watch:
    def find_spec(self, *_):
        if application := getattr(sys.modules.get("PySide6.QtWidgets"), "QApplication", None):
            application.exec = lambda *_: (application.processEvents(), os._exit(0))
sys.meta_path.insert(0, Watch())
"""


def spin(seconds=0.0, until=lambda: True):
    deadline, loop, timer = time.monotonic() + seconds, QEventLoop(), QTimer(interval=5)
    timer.timeout.connect(lambda: loop.quit() if time.monotonic() > deadline and until() else None)
    timer.start()
    loop.exec()


def opened():
    _, window = start()
    window.showNormal()
    window.resize(1366, 740)
    spin(4)
    return window


def dropped(window, *paths):
    """Seconds until traces are on the screen."""
    began = time.perf_counter()
    window.intake.add(list(paths))
    spin(until=lambda: window.workspace.subject and window.panel("Load").traces.canvas.page.samples)
    window.repaint()
    return time.perf_counter() - began


class Stalls:
    """The longest wait of a 5 ms timer."""

    def __init__(self):
        self.longest, self._last = 0.0, time.perf_counter()
        self._timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self):
        last, self._last = self._last, time.perf_counter()
        self.longest = max(self.longest, self._last - last)


def seconds_to_launch(python, module, **place):
    command = [python, "-c", f"{LEAVE_WHEN_UP}from {module} import main; main()"]
    # Pipes would also wait for the workers, which inherit them.
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    times = []
    for _ in range(5):
        # Until the last launch's workers have gone.
        time.sleep(2)
        times.append(timed(lambda: subprocess.run(command, check=True, **quiet, **place)))
    return min(times)


def launch(given):
    ours = seconds_to_launch(sys.executable, "schizogui_app.main")
    peer = seconds_to_launch(given.mnelab, "mnelab") if given.mnelab else None
    beside = f"; MNELAB {peer:.2f} s; {peer / ours:.1f} times faster" if peer else ""
    show("Launch to a usable window", f"{ours:.2f} s{beside}")


def drop(given):
    path, window = write_edf(given.inside / "a.edf", eeg(0, 900, 250), sfreq=250), opened()
    workspace, began = window.workspace, time.perf_counter()
    show("Drop a 15-minute, 19-channel EDF, to traces", f"{dropped(window, path):.2f} s")
    spin(until=lambda: workspace.snapshot.prediction(workspace.subject))
    predicted = time.perf_counter() - began
    spin(until=lambda: not workspace.run.is_busy)
    show(
        "That EDF, to its prediction; to every default result",
        f"{predicted:.1f} s; {time.perf_counter() - began:.1f} s",
    )
    window.close()


def new_montage(given):
    """From asking for each source analysis to its result, once the default ones are there."""
    cap = list(layout_positions("biosemi32"))
    data = np.random.default_rng(0).standard_normal((32, 19)) @ eeg(0, 180, 256)
    window = opened()
    workspace = window.workspace
    dropped(window, write_edf(given.inside / "a.edf", data, cap, 256))

    def result(name):
        return workspace.snapshot.brief_result(workspace.subject, name)

    spin(until=lambda: result("connectivity") and not workspace.run.is_busy)
    for name in ("criticality", "fractal-dimension"):
        settings = workspace.snapshot.settings
        workspace.use_settings(settings.changed(analyses=[*settings.analyses, name]))
        seconds = timed(lambda name=name: spin(until=lambda: result(name)))
        assert not result(name).skipped
        show(f"The window's first {name} of 32 electrodes, 3 minutes", f"{seconds:.1f} s")
    window.close()


def playback(given):
    mixing, cap = (
        np.random.default_rng(0).standard_normal((64, 19)),
        list(layout_positions("biosemi64")),
    )
    paths = [
        write_edf(given.inside / f"{n}.edf", mixing @ eeg(n, 120, 512), cap, 512) for n in range(8)
    ]
    window = opened()
    window.resize(1920, 1040)
    dropped(window, *paths)
    traces, frames = window.panel("Load").traces, []
    paint = traces.canvas.paintEvent
    traces.canvas.paintEvent = lambda event: (
        paint(event),
        frames.append(traces.canvas.page.start_s),
    )
    traces.play.setChecked(True)
    stalls = Stalls()
    spin(12)
    assert window.workspace.run.is_busy
    assert len(traces.canvas.page.traces) == 64
    show(
        "Playback of 64 channels at 512 Hz, 1920 × 1040, during a run",
        f"{len(set(frames)) / 12:.0f} frames a second; longest stall "
        f"{1000 * stalls.longest:.0f} ms",
    )
    jobs, alive = window.workspace.jobs, multiprocessing.active_children
    others = len(alive()) - jobs.analysers.size
    jobs.cancel_all()
    seconds = timed(lambda: spin(until=lambda: len(alive()) <= others))
    show("Cancel, until the workers have ended", f"{seconds:.2f} s")
    window.close()


def long_recording(given):
    mixing, cap = (
        np.random.default_rng(0).standard_normal((32, 19)),
        list(layout_positions("biosemi32")),
    )
    content = write_edf(given.inside / "day.edf", mixing @ eeg(0, 600, 256), cap, 256).read_bytes()
    with (given.inside / "day.edf").open("wb") as file:
        file.write(content[:236] + b"86400   " + content[244:])
        for _ in range(143):
            file.write(content[256 * 33 :])
    window = opened()
    workspace = window.workspace
    with peak_memory() as peak:
        seconds = dropped(window, given.inside / "day.edf")
        traces = window.panel("Load").traces
        for hour in range(24):
            traces.go_to(3600 * hour)
            spin(until=lambda: traces.canvas.page.samples)
    workspace.edit("start", workspace.subject, corrections={"start_s": 12 * 3600})
    analysed = timed(lambda: spin(until=lambda: not workspace.run.is_busy))
    assert workspace.result("irasa").facts["used"][0][0] >= 12 * 3600
    show(
        "A 24-hour, 32-channel EDF",
        f"traces in {seconds:.2f} s; scrolls in {peak[0]:.0f} MB, workers included; analysed from "
        f"hour 12 in {analysed:.0f} s more",
    )
    window.close()
