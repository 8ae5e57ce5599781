"""Clocks and gauges."""

import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil


def timed(call, repeats=1):
    """The shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


@contextmanager
def peak_memory():
    """Yields a list whose one entry becomes the peak, in MB, of this process and its workers."""
    peak, over = [0.0], threading.Event()

    def watch():
        process = psutil.Process()
        while not over.wait(0.03):
            with suppress(psutil.Error):
                total = sum(
                    p.memory_info().rss for p in (process, *process.children(recursive=True))
                )
                peak[0] = max(peak[0], total / 1e6)

    threading.Thread(target=watch, daemon=True).start()
    yield peak
    over.set()


def show(work, measured):
    print(f"| {work} | {measured} |", flush=True)


def shared_folder(given, work):
    if not given.shared.is_dir():
        show(work, "skipped: it needs the real recordings (--shared)")
        sys.exit()
    return given.shared
