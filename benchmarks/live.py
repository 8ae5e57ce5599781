"""A stream from a second process. Each benchmark runs again inside a network of its own."""

import time

import numpy as np
import psutil

from schizogui.electrodes.sites import layout_positions
from schizogui.io.reading import read_recording
from tests.lsl import Network, only_loopback
from tests.support import eeg, write_edf

from .measuring import shared_folder, show


def played(given):
    mixing = np.random.default_rng(0).standard_normal((64, 19))
    cap = list(layout_positions("biosemi64"))
    return write_edf(given.inside / "played.edf", mixing @ eeg(0, 60, 1000), cap, 1000)


def live_view(given):
    if only_loopback() and (given.inside / "played.edf").exists():
        return watch(given)
    network = Network(given.inside)
    try:
        network.sender(played(given), "--chunk-s", 0.02)
        again = ("live_view", "--inside", given.inside, "--shared", given.shared)
        network.python("-m", "benchmarks", *again, stdout=None, stderr=None).wait()
    finally:
        network.close()
    return None


def watch(given):
    from mne_lsl.lsl import local_clock

    from schizogui.live.lsl import stream_named

    from .window import opened, spin

    window = opened()
    window.resize(1920, 1040)
    window.intake.add([shared_folder(given, "The live view") / "cohorts/semmelweis"])
    spin(until=lambda: window.workspace.run.is_busy)
    window.messages.say([])
    window.recording.connect_to(stream_named("Amp"))
    panel, delays = window.recording.panel, []
    spin(until=lambda: panel.traces.canvas.page.samples and panel.grid.figures)
    panel.start.click()
    traces, path = panel.traces, panel.session.path
    paint, draw, drawn = traces.canvas.paintEvent, traces.draw, [np.nan]
    traces.draw = lambda: (draw(), drawn.append(traces.feed.stamp))
    traces.canvas.paintEvent = lambda event: (
        paint(event),
        delays.append(local_clock() - drawn[-1]),
    )
    spin(30)
    assert window.workspace.run.is_busy
    assert len(traces.canvas.page.traces) == 64
    frames, delays_ms = len(delays) / 30, 1000 * np.nanquantile(delays, [0.5, 0.99, 1])
    window.close()
    saved, sent = read_recording(path), read_recording(given.inside / "played.edf")
    data = saved.read(0, 29_000)
    loop = sent.read(0, 60_000)
    first = np.abs(loop - data[:, :1]).sum(axis=0).argmin()
    error = np.abs(data - loop.take(first + np.arange(29_000), 1, mode="wrap")).max()
    show(
        "64 channels at 1,000 Hz, live at 1920 × 1040, while a cohort is analysed",
        f"{frames:.0f} frames a second; newest sample to screen {delays_ms[0]:.0f} ms (99%: "
        f"{delays_ms[1]:.0f}, worst {delays_ms[2]:.0f}); saved within {error:.1g} µV",
    )


def live_hour(given):
    """An hour's samples, sent 30 times as fast."""
    network, out, sizes = Network(given.inside), given.inside / "hour.bdf", []
    try:
        network.sender(played(given), "--speed", 30, "--chunk-s", 0.5)
        recorder = network.cli("record", "--stream", "Amp", "--seconds", 3600, "--out", out)
        watched = psutil.Process(recorder.pid)
        while recorder.poll() is None:
            if out.exists():
                sizes.append(watched.memory_info().rss / 1e6)
            time.sleep(1)
    finally:
        network.close()
    header = read_recording(out).header
    early, late = np.median(sizes[5:15]), np.median(sizes[-25:-15])
    show(
        "An hour of 64 channels at 1,000 Hz",
        f"{early:.0f} MB early and {late:.0f} MB late; {header.duration_s:.0f} s saved, "
        f"{len(header.marked_spans)} gaps",
    )
