from dataclasses import replace

import numpy as np
import pytest

from schizogui.io.annotations.events import Block
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.screening.rhythmic.runs import find_rhythmic_runs
from schizogui.screening.scalp import stretches_of
from tests.abnormal import rhythmic_runs as simulated
from tests.abnormal.recordings import MONTAGES, Signal
from tests.routine import real_sources

each_montage = pytest.mark.parametrize("stored", MONTAGES.values(), ids=MONTAGES)
LOPSIDED = ("C3", "C4", "Cz", "P3", "P4", "T7", "T8", "P7")


@pytest.fixture(scope="module")
def rest():
    return Signal.simulated(seconds=40)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def runs_of(recording, blocks=()):
    return [run for scalp in stretches_of(recording, blocks) for run in find_rhythmic_runs(scalp)]


def runs_in(signal, blocks=()):
    return runs_of(signal.recording(), blocks)


def where(finding):
    return finding.place.side, finding.place.region


@each_montage
@pytest.mark.parametrize(("site", "side"), [("T7", "left"), ("T8", "right")])
def test_a_focal_run_has_its_time_place_and_evolution(rest, rng, stored, site, side):
    (found,) = runs_in(stored(simulated.focal_seizure(rest, 4, rng, site, hz=(7, 3))))
    assert (found.code, found.what) == ("review-rhythmic", "evolving rhythmic activity")
    assert where(found) == (side, "temporal")
    assert found.spans[0] == pytest.approx((8, 24), abs=2)
    assert 8 < found.clearest_s < 24
    assert "It slows from about 6.5 Hz to 3.5 Hz." in found.remark


@each_montage
def test_brief_temporal_delta_is_steady(rest, rng, stored):
    (found,) = runs_in(stored(simulated.run(rest, 4, rng, rest.field("T8"), 12, 5, [2.5])))
    assert (found.what, *where(found)) == ("rhythmic delta activity", "right", "temporal")
    assert found.hz == pytest.approx(2.5, abs=0.2)
    assert found.spans[0] == pytest.approx((12, 17), abs=1.5)
    assert "do not clearly evolve" in found.remark


@each_montage
def test_frontal_delta_is_not_taken_for_the_eyes(rest, rng, stored):
    (found,) = runs_in(stored(simulated.frontal_delta(rest, 6, rng)))
    assert where(found) == ("both", "frontal")


@pytest.mark.parametrize("share", [0.5, 0.8])
@pytest.mark.parametrize(("site", "side"), [("T7", "left"), ("T8", "right")])
def test_an_untidy_run_that_fills_the_recording_is_one_span(rng, share, site, side):
    signal = Signal.simulated(seconds=300, sfreq=100).only(LOPSIDED)
    (found,) = runs_in(simulated.spreading_seizure(signal, 4, rng, site, share))
    assert found.spans[0] == pytest.approx((300 * (1 - share), 300), abs=8)
    assert where(found) == (side, "temporal")
    assert "It slows" in found.remark


@pytest.mark.parametrize(
    ("site", "hz", "verb"), [("C4", (22, 10), "slows"), ("O1", (6, 13), "speeds up")]
)
def test_a_run_may_sweep_through_the_waking_rhythms(rest, rng, site, hz, verb):
    (found,) = runs_in(simulated.focal_seizure(rest, 4, rng, site, hz=hz))
    assert found.place.electrodes[0] == site
    assert verb in found.remark


def test_an_evolving_run_at_one_electrode_is_reported_with_that_doubt(rest, rng):
    (found,) = runs_in(simulated.run(rest, 5, rng, rest.field("T7", 0.02), 8, 16, [7, 3]))
    assert "only one electrode" in found.remark


def test_delta_that_swings_the_temples_in_turn_is_too_fast_for_roving_eyes(rest, rng):
    field = rest.field("T7") - 0.7 * rest.field("T8")
    (found,) = runs_in(simulated.run(rest, 4, rng, field, 10, 15, [2.2]).only(LOPSIDED))
    assert found.place.region == "temporal"


def test_a_rhythm_that_never_stops_is_found(rest, rng):
    (found,) = runs_in(simulated.run(rest, 3, rng, rest.field("T8"), 0, 99, [2]))
    assert where(found) == ("right", "temporal")
    assert found.spans[0] == pytest.approx((0, 40), abs=1)


@pytest.mark.parametrize("gain", [1e-3, 1, 1e3])
def test_only_the_amplitude_depends_on_the_gain(rest, rng, gain):
    signal = simulated.run(rest, 10, rng, rest.field("T7"), 10, 8, [3], 0, 0)
    (found,) = runs_in(replace(signal, data=gain * signal.data))
    trough_to_peak = gain * 10 * rest.background_sd * 2 * np.sqrt(2)
    assert found.amplitude_uv == pytest.approx(trough_to_peak, rel=0.15, abs=0.05)


def test_padding_is_no_background(rest, rng):
    signal = simulated.temporal_delta(rest, 4, rng)
    (found,) = runs_in(replace(signal, data=np.pad(signal.data, ((0, 0), (60 * 256, 0)))))
    assert found.spans[0] == pytest.approx((72, 77), abs=1.5)


@each_montage
@pytest.mark.parametrize("add", simulated.LOOK_ALIKES.values(), ids=simulated.LOOK_ALIKES)
def test_look_alikes_are_no_runs(rest, rng, stored, add):
    assert runs_in(stored(add(rest, rng))) == []


def test_three_cycles_are_no_run(rest, rng):
    assert runs_in(simulated.run(rest, 6, rng, rest.field("T7"), 12, 1.2, [3])) == []


@pytest.mark.parametrize("band", [(1, 3.5), (4, 7)])
def test_lasting_irregular_slowing_is_no_run(rest, rng, band):
    slow = band_pass(rng.standard_normal(len(rest.time)), rest.sfreq, *band, 2)
    assert runs_in(rest.plus(rest.field("T7"), 3 * rest.background_sd * slow / slow.std())) == []


@pytest.mark.parametrize(
    ("state", "site", "width_m", "hz", "is_reported"),
    [
        ("hyperventilation", "Fz", 0.12, (3.5, 2.5), False),
        ("hyperventilation", "Fz", 0.12, (8, 2.5), True),
        ("hyperventilation", "T7", 0.07, (3,), True),
        ("photic", "Oz", 0.08, (3, 6, 9, 12), False),
        ("photic", "T7", 0.07, (3,), True),
    ],
)
def test_activation_excuses_only_its_own_response(rest, rng, state, site, width_m, hz, is_reported):
    signal = simulated.run(rest, 5, rng, rest.field(site, width_m), 10, 18, hz)
    assert runs_in(signal)
    assert bool(runs_in(signal, [Block(8, 30, state)])) == is_reported


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("seconds", "sfreq"), [(1, 256), (4, 100), (5, 173.61), (30, 50)])
def test_noise_has_no_runs(rest, rng, seconds, sfreq):
    noise = rng.standard_normal((len(rest.names), round(seconds * sfreq)))
    (scalp,) = stretches_of(Signal(noise, rest.names, sfreq).recording(), ())
    assert find_rhythmic_runs(scalp) == []
    assert find_rhythmic_runs(replace(scalp, data=0 * scalp.data)) == []


def test_real_temporal_delta_under_muscle(shared):
    (found,) = runs_of(read_recording(shared / "signals/clinic-2.edf"))
    assert (found.what, *where(found)) == ("rhythmic delta activity", "right", "temporal")
    assert found.hz == pytest.approx(1.9, abs=0.2)


def test_real_recordings_without_runs(shared):
    with_runs = ("clinic-2", "spike-wave")
    paths = [path for path in (shared / "signals").glob("*.edf") if path.stem not in with_runs]
    paths += (shared / "cohorts/tehran").rglob("A51.*")
    assert len(paths) > 10
    assert [path.stem for path in paths if runs_of(read_recording(path))] == []


@each_montage
def test_real_alpha_after_minutes_of_open_eyes(shared, stored):
    closed, opened, names, sfreq = real_sources(shared)
    data = np.hstack([opened, opened[:, ::-1], opened, closed])
    assert runs_in(stored(Signal(data, tuple(names), sfreq))) == []
