"""Behind a firewall that drops LSL's clock probes, with stand-ins for liblsl's objects."""

import sys
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from schizogui.live import lsl


def stream(name, kind, host):
    info = Mock(stype=kind, hostname=host, n_channels=1, sfreq=0, uid=name, source_id=name)
    info.name = name
    info.desc.child().child().empty.return_value = True
    return info


@pytest.mark.parametrize(("host", "start_s"), [("amplifier", 12.5), ("another", np.nan)])
def test_markers_never_wait_for_the_clock(monkeypatch, host, start_s):
    found = [stream("Amp", "EEG", "amplifier"), stream("Cues", "Markers", host)]
    inlet = Mock()
    inlet.get_sinfo.return_value = found[0]
    inlet.pull_chunk.return_value = [["go"]], np.array([12.5])
    inlet.time_correction.side_effect = TimeoutError
    liblsl = SimpleNamespace(StreamInlet=lambda *_, **__: inlet, resolve_streams=lambda _: found)
    monkeypatch.setitem(sys.modules, "mne_lsl.lsl", liblsl)
    source = lsl.LslSource(lsl.stream_named("Amp"), "Cues")
    source.close()
    assert inlet.time_correction.call_count == 2
    (mark,) = source.markers()
    assert (mark.text, mark.start_s) == ("go", pytest.approx(start_s, nan_ok=True))
    assert {call.args for call in inlet.time_correction.call_args_list} == {(0,)}
