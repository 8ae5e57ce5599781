from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from schizogui.io.reading import read_recording
from schizogui.screening.discharges.finding import find_discharges
from schizogui.screening.scalp import stretches_of
from tests import routine
from tests.abnormal import discharges as simulated
from tests.abnormal.recordings import MONTAGES, Signal
from tests.support import in_memory

pytestmark = pytest.mark.filterwarnings("error")
TIMES = (3.2, 8.9, 13.1, 20.6, 25.3)
STORED = MONTAGES | {
    "against Cz": lambda s: replace(s, data=s.data - s.data[s.names.index("Cz")]),
    "with another gain": lambda s: replace(s, data=s.data * 60),
}
montages = pytest.mark.parametrize("montage", STORED)


@cache
def background():
    return Signal.simulated(seconds=30)


def found_in(source, blocks=()):
    recording = source.recording() if isinstance(source, Signal) else source
    return [f for scalp in stretches_of(recording, blocks) for f in find_discharges(scalp)]


def told(findings):
    return {(f.what, f.place.side, f.place.region) for f in findings}


def starts(findings):
    return sorted(start for finding in findings for start, _ in finding.spans)


@montages
@pytest.mark.parametrize(
    ("site", "shape", "expected"),
    [
        ("T7", "spike", ("spikes", "left", "temporal")),
        ("O2", "bare spike", ("spikes", "right", "occipital")),
        ("F4", "sharp wave", ("sharp waves", "right", "frontal")),
        ("C3", "spike and large wave", ("spikes", "left", "central")),
        ("T8", "polyspike", ("polyspikes", "right", "temporal")),
    ],
)
def test_focal_discharges_have_their_times_and_place(site, shape, expected, montage):
    signal = simulated.with_discharges(background(), 16, TIMES, site, shape, 0.07)
    findings = found_in(STORED[montage](signal))
    assert told(findings) == {expected}
    assert starts(findings) == pytest.approx(TIMES, abs=0.3)


def test_frontopolar_spikes_are_found_among_blinks():
    blinking = simulated.LOOK_ALIKES["blinks"](background(), np.add(TIMES, 2), None)
    findings = found_in(simulated.with_discharges(blinking, 14, TIMES, "Fp1"))
    assert told(findings) == {("spikes", "left", "frontal")}
    assert starts(findings) == pytest.approx(TIMES, abs=0.3)


def test_two_foci_are_told_apart():
    signal = simulated.with_discharges(background(), 14, TIMES, "T7")
    signal = simulated.with_discharges(signal, 14, np.add(TIMES, 2), "T8")
    assert {finding.place.side for finding in found_in(signal)} == {"left", "right"}


def test_one_plain_spike_is_enough_and_faint_ones_must_recur():
    def count(size, times):
        return len(found_in(simulated.with_discharges(background(), size, times, "T7")))

    assert (count(20, [10]), count(9, [10]), count(9, TIMES)) == (1, 0, 1)


@montages
@pytest.mark.parametrize(
    ("hz", "seconds", "cycle", "what"),
    [
        (3, 1, "dome", "spike-and-wave"),
        (4.5, 2, "opposite", "spike-and-wave"),
        (3.5, 2, "polyspike", "polyspike-and-wave"),
        (2.5, 26, "dome", "spike-and-wave"),
    ],
)
def test_generalised_bursts_have_their_rate_and_span(hz, seconds, cycle, what, montage):
    signal = simulated.with_bursts(background(), 30, [2], seconds, hz, cycle=cycle)
    (finding,) = found_in(STORED[montage](signal))
    assert told([finding]) == {(what, "both", "general")}
    assert finding.hz == pytest.approx(hz, abs=0.15)
    assert finding.spans[0] == pytest.approx((2, 2 + seconds), abs=0.4)


@montages
def test_focal_spike_and_wave_keeps_its_side(montage):
    signal = simulated.with_bursts(background(), 14, [9], site="T8")
    assert told(found_in(STORED[montage](signal))) == {("spike-and-wave", "right", "temporal")}


@montages
def test_periodic_discharges_that_fill_the_recording(montage, rng):
    times = simulated.periodic(background(), 1, rng)
    signal = simulated.with_discharges(background(), 14, times, "T7", "sharp wave", 0.07)
    (finding,) = found_in(STORED[montage](signal))
    assert told([finding]) == {("periodic discharges", "left", "temporal")}
    assert finding.is_lasting
    assert finding.hz == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("montage", MONTAGES)
@pytest.mark.parametrize("name", simulated.LOOK_ALIKES)
def test_look_alikes_are_no_discharges(name, montage, rng):
    signal = simulated.LOOK_ALIKES[name](background(), np.array(TIMES), rng)
    assert found_in(MONTAGES[montage](signal)) == []


def test_spikes_that_fall_on_the_ecgs_beats_are_the_heart(rng):
    times = simulated.periodic(background(), 1.1, rng)
    signal = simulated.with_discharges(background(), 12, times, "T7", "bare spike")

    def with_lead(beats):
        lead = sum(800 * simulated.bump(signal.time - at, 0.012) for at in beats)
        return Signal(np.vstack([signal.data, lead]), (*signal.names, "ECG"), signal.sfreq)

    assert found_in(with_lead(times)) == []
    assert found_in(with_lead(simulated.periodic(signal, 1.35, rng)))


def test_flashes_explain_spikes_at_the_back_but_not_generalised_ones():
    flashes = [(5.0, 15.0, "photic")]
    driven = simulated.with_bursts(background(), 16, [6], 8, site="O1")
    assert found_in(driven)
    assert found_in(driven, flashes) == []
    assert found_in(simulated.with_bursts(background(), 30, [6]), flashes)


def test_a_gap_moves_no_times():
    signal = simulated.with_discharges(background(), 16, TIMES, "T7")
    signal.data[:, 15 * 256 : 19 * 256] = 0
    assert starts(found_in(signal)) == pytest.approx(TIMES, abs=0.3)


@pytest.mark.parametrize(("seconds", "sfreq"), [(1, 256), (2, 100), (20, 50), (20, 1000)])
def test_noise_holds_nothing(seconds, sfreq, rng):
    noise = Signal(20 * rng.standard_normal((19, seconds * sfreq)), background().names, sfreq)
    assert found_in(noise) == found_in(noise.bipolar()) == []


def test_zeros_and_dead_time_hold_nothing():
    scalp = next(stretches_of(background().recording(), ()))
    assert find_discharges(replace(scalp, data=0 * scalp.data)) == []
    assert find_discharges(replace(scalp, data=0 * scalp.data + scalp.data[0])) == []
    assert find_discharges(replace(scalp, live=~scalp.live)) == []


def test_the_shared_spike_and_wave(shared):
    findings = found_in(read_recording(shared / "signals/spike-wave.edf"))
    assert told(findings) == {("spike-and-wave", "both", "general")}
    assert {finding.hz for finding in findings} == {3}
    assert starts(findings) == pytest.approx([12, 45, 75], abs=0.2)


def test_a_childs_recorded_spike_and_wave(shared):
    """Model-labelled from the traces."""
    findings = found_in(read_recording(next((shared / "cohorts/tehran").rglob("C21.*"))))
    bursts = [finding for finding in findings if finding.hz]
    assert told(bursts) == {("spike-and-wave", "both", "general")}
    assert starts(bursts) == pytest.approx([2, 99.4], abs=0.5)


@pytest.mark.parametrize(
    "name",
    [
        *("right", "heartbeat", "heartbeat-with-lead", "loose", "focal-delta", "slow-background"),
        *("clinic-3", "sub-035", "sub-044", "sub-101", "sub-122", "S003R01"),
    ],
)
def test_real_artefacts_are_no_discharges(name, shared):
    assert found_in(read_recording(next(shared.rglob(f"{name}.edf")))) == []


def test_a_routine_eeg_holds_none(shared):
    closed, opened, labels, sfreq = routine.real_sources(shared)
    data, labels, _, _ = routine.assemble(closed, opened, labels, sfreq, 20)
    assert found_in(in_memory(data, labels, sfreq)) == []
