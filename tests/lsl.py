"""A network of its own for Lab Streaming Layer, whose search is by multicast; and a sender.

python -m tests.lsl FILE [OPTION...] plays a recording, and is to be run only in such a network.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from pathlib import Path

import numpy as np

CONFIGURATION = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""


def only_loopback():
    return [name for _, name in socket.if_nameindex()] == ["lo"]


class Network:
    """Raises OSError where none can be made."""

    def __init__(self, folder):
        if not all(map(shutil.which, ("unshare", "nsenter", "ip"))):
            raise OSError("unshare, nsenter or ip is missing")
        (folder / "lsl_api.cfg").write_text(CONFIGURATION)
        self._environment = os.environ | {"LSLAPICFG": str(folder / "lsl_api.cfg")}
        hold = ["unshare", "-n", "sh", "-c", "ip link set lo up && echo up && exec cat"]
        self._started = [subprocess.Popen(hold, stdin=subprocess.PIPE, stdout=subprocess.PIPE)]
        if not self._started[0].stdout.readline():
            raise OSError("no network namespace can be made")

    def python(self, *arguments, **options):
        enter = ["nsenter", "-n", "-t", str(self._started[0].pid), sys.executable]
        piped = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        root = Path(__file__).parents[1]
        process = subprocess.Popen(
            [*enter, *map(str, arguments)], env=self._environment, cwd=root, **piped | options
        )
        self._started.append(process)
        return process

    def cli(self, *arguments):
        main = "import sys; from schizogui.cli.main import main; sys.exit(main())"
        return self.python("-c", main, *arguments)

    def sender(self, path, *options):
        process = self.python("-m", "tests.lsl", path, *options, stderr=subprocess.DEVNULL)
        assert process.stdout.readline()
        return process

    def close(self):
        for process in reversed(self._started):
            process.kill()
            process.communicate()


def play():
    from mne_lsl.lsl import StreamInfo, StreamOutlet, local_clock

    from schizogui.io.reading import read_recording

    assert only_loopback()
    parser = ArgumentParser()
    parser.add_argument("path", type=Path)
    parser.add_argument("--speed", type=float, default=1, help="of its clock too")
    parser.add_argument("--chunk-s", type=float, default=0.03)
    parser.add_argument("--marker", nargs=2, action="append", default=[], metavar=("S", "TEXT"))
    parser.add_argument("--bare", action="store_true", help="give no labels or units")
    given = parser.parse_args()
    recording = read_recording(given.path)
    header = recording.header
    data = np.ascontiguousarray(recording.read(0, header.n_samples).T, np.float32)
    info = StreamInfo("Amp", "EEG", data.shape[1], header.sfreq, "float32", "serial-7")
    if not given.bare:
        info.set_channel_names([channel.label for channel in header.channels])
        info.set_channel_units("microvolts")
    info.desc.append_child("subject").append_child_value("name", "Zzyzx")
    outlet, markers = (
        StreamOutlet(info),
        StreamOutlet(StreamInfo("Cues", "Markers", 1, 0, "string", "cues")),
    )
    print("ready", flush=True)
    # From its first sample, so that what is saved can be set against the file.
    outlet.wait_for_consumers(600)
    if given.marker:
        markers.wait_for_consumers(600)
    time.sleep(0.6)
    began, size = local_clock(), max(2, round(given.chunk_s * header.sfreq))
    waiting = [(float(at), text) for at, text in given.marker]
    for start in range(0, 10**9, size):
        numbers = np.arange(start, start + size)
        times = numbers / header.sfreq
        time.sleep(max(0, began + times[-1] / given.speed - local_clock()))
        outlet.push_chunk(data.take(numbers, 0, mode="wrap"), began + times)
        while waiting and waiting[0][0] <= times[-1]:
            at, text = waiting.pop(0)
            markers.push_sample([text], began + at)


if __name__ == "__main__":
    play()
