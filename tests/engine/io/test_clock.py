import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from schizogui.io.timing.sample_table import SampleTable, evenly_sampled
from schizogui.io.timing.timestamps import seconds_from_numbers, seconds_from_text
from schizogui.measures.signal.hole_filling import bridged
from tests.support import eeg

RATES = st.sampled_from([125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 600, 1000, 1024])
SEEDS = st.integers(0, 10**6)


def timed(seconds, counter=None, stated=None):
    """A ramp that counts the rows, so that their places can be read back."""
    ramp = np.arange(len(seconds), dtype=float)[None]
    return evenly_sampled(SampleTable("Test", ["O1"], ["uV"], ramp, stated, seconds, counter), None)


def codes(stored):
    return {flag.code: flag.severity for flag in stored.flags}


def stamps(kind, numbers, rate, packet, rng):
    """When samples with these numbers are stamped."""
    start = 1_700_000_000 + rng.uniform()
    due, sent = start + numbers / rate, start + (numbers // packet + 1) * packet / rate
    delays = rng.exponential(0.015, numbers.max() // packet + 1)
    arrived = np.maximum.accumulate(sent + delays[numbers // packet])
    return {
        "exact": due,
        "milliseconds": due.round(3),
        "hundredths": due.round(2),
        "packet": sent.round(4),
        "first of packet": np.where(numbers % packet, np.nan, due),
        "seconds": np.floor(due),
        "packet seconds": np.floor(sent),
        "arrival": arrived.round(3),
        "windows ticks": np.floor(sent * 64) / 64,
        "bursts": start + np.ceil(numbers / rate * 2 + 1e-9) / 2 + numbers % (rate // 2) * 1e-4,
        "back-dated": due + delays[numbers // packet],
    }[kind]


PRECISE = ("exact", "milliseconds", "packet", "first of packet")
ROUGH = ("hundredths", "seconds", "packet seconds", "arrival", "windows ticks", "back-dated")


@settings(max_examples=400)
@given(st.sampled_from([*PRECISE, *ROUGH, "bursts"]), RATES, st.sampled_from([1, 4, 8, 12]), SEEDS)
def test_any_clock_without_loss_gives_the_rate_and_no_gap(kind, rate, packet, seed):
    stored = timed(stamps(kind, np.arange(60 * rate), rate, packet, np.random.default_rng(seed)))
    assert (stored.sfreq, stored.n_samples, stored.breaks) == (rate, 60 * rate, [])
    assert codes(stored) == {"rate-from-clock": "note"}


@settings(max_examples=300)
@given(st.sampled_from([*PRECISE, *ROUGH]), RATES, st.sampled_from([3, 45, -20]), SEEDS)
def test_a_pause_or_a_reset_is_one_gap(kind, rate, pause_s, seed):
    rng, numbers = np.random.default_rng(seed), np.arange(60 * rate)
    at = 4 * int(rng.uniform(5, 55) * rate / 4)
    stored = timed(stamps(kind, numbers, rate, 4, rng) + pause_s * (numbers >= at))
    assert (stored.sfreq, stored.n_samples) == (rate, 60 * rate)
    assert stored.breaks == [pytest.approx(at, abs=0 if kind in PRECISE else 0.1 * rate)]


@settings(max_examples=300)
@given(st.sampled_from(PRECISE), RATES, st.sampled_from([2, 4, 12]), st.floats(0.002, 0.12), SEEDS)
def test_lost_packets_leave_the_rate_and_are_counted(kind, rate, packet, share, seed):
    # A loss must last several of the clock's ticks to show.
    assume(kind != "milliseconds" or packet / rate > 0.006)
    rng = np.random.default_rng(seed)
    arrives = rng.uniform(size=60 * rate // packet) > share
    arrives[:3], arrives[40], arrives[-2:] = True, False, True
    numbers = np.flatnonzero(np.repeat(arrives, packet))
    stored = timed(stamps(kind, numbers, rate, packet, rng))
    assert stored.sfreq == rate
    (flag,) = (flag for flag in stored.flags if flag.code == "samples-lost")
    if "%" in flag.text:
        assert float(flag.text.split("%")[0]) == pytest.approx(100 * (1 - arrives.mean()), abs=0.5)
    assert len(stored.breaks) <= (np.diff(numbers) > 0.09 * rate).sum()


@example(256, 0.025390625, 1)
@given(st.sampled_from([128, 160, 256, 500]), st.floats(0.002, 0.05), SEEDS)
def test_lost_packets_under_a_clock_of_whole_seconds_are_never_silent(rate, share, seed):
    rng = np.random.default_rng(seed)
    arrives = rng.uniform(size=120 * rate // 12) > share
    arrives[400:403] = False
    stored = timed(stamps("seconds", np.flatnonzero(np.repeat(arrives, 12)), rate, 12, rng))
    assert (stored.sfreq == rate and stored.breaks) or "caution" in codes(stored).values()


@pytest.mark.parametrize(("step", "top"), [(1, 256), (1, 129), (2, 256), (1, 10**9)])
def test_a_counter_shows_what_a_jittery_clock_hides(rng, step, top):
    numbers = np.delete(np.arange(7500), [300, 301, 302, 2047, 2048, 5000])
    stored = timed(stamps("arrival", numbers, 250, 4, rng), (step * numbers % top).astype(float))
    assert (stored.sfreq, stored.n_samples, stored.breaks) == (250, 7500, [])
    np.testing.assert_array_equal(stored.read(0, 7500)[0, numbers], np.arange(len(numbers)))


def test_a_stall_that_is_made_up_is_no_gap_and_a_stated_rate_is_checked():
    seconds = np.arange(7500) / 250
    seconds[3000:3100] = seconds[3100]
    assert (timed(seconds).breaks, timed(seconds).n_samples) == ([], 7500)
    assert codes(timed(seconds, stated=256)) == {"rate-mismatch": "caution"}


@pytest.mark.parametrize(
    ("name", "start", "per_second"),
    [
        ("Time", 0, 1),
        ("Time", 0, 1e3),
        ("Time", 5, 1e6),
        ("time_ms", 0, 1e3),
        ("Timestamp", 1.7e12, 1e3),
        ("Timestamp", 1.7e18, 1e9),
        ("Time", 45_000.5, 1 / 86_400),
    ],
)
def test_the_unit_of_a_clock(name, start, per_second):
    seconds = np.arange(1000) / 160
    found = seconds_from_numbers(start + per_second * seconds, name, None)
    np.testing.assert_allclose(found, seconds, atol=1e-5)
    assert seconds_from_numbers(np.arange(1000.0), "Time", None) is None


@pytest.mark.parametrize(
    "cells",
    [
        ("23:59:59.5", "00:00:00.0", "00:00:01"),
        ("2024-01-31T23:59:59.500+01:00", "2024-02-01T00:00:00+01:00", "2024-02-01T00:00:01+01:00"),
        ("12.01.2024 23:59:59,5", "13.01.2024 00:00:00,0", "13.01.2024 00:00:01,0"),
        ("11:59:59.5 AM", "12:00:00 PM", "12:00:01 PM"),
        ("10:15:00:500", "10:15:01:000", "10:15:02:000"),
        ("59:59.5", "00:00.0", "00:01.0"),
    ],
)
def test_times_as_text(cells):
    assert np.diff(seconds_from_text(np.array(cells, object))).tolist() == [0.5, 1]


def test_a_bridge_follows_a_rhythm_over_a_drift_and_beats_a_line():
    time = np.arange(5000) / 250
    holes = np.concatenate([np.arange(start, start + 20) for start in range(100, 4900, 400)])
    for truth, most in (
        (60_000 + 30 * time + np.sin(20 * np.pi * time), 0.01),
        (eeg(0, 20, 250)[-1], 0.7),
    ):
        signal = np.where(np.isin(np.arange(5000), holes), np.nan, truth)
        known = np.flatnonzero(np.isfinite(signal))
        line = np.interp(holes, known, truth[known])
        error = bridged(signal, holes, 50) - truth
        assert not error[known].any()
        assert error[holes].std() < most * (line - truth[holes]).std()
