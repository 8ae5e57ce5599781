import numpy as np
import pytest

from schizogui.live.sample_clock import SampleClock
from schizogui.live.stream import Chunk


def clocked(stated, sfreq, size, lost=(), jitter_s=0.0, shared=False, stall=(0, 0), seconds=30):
    """Each sample holds its own number. Packets are stamped on arrival, as most senders do."""
    rng, clock, runs, arrival_s = np.random.default_rng(1), SampleClock(stated), [], 0.0
    for packet, start in enumerate(range(0, seconds * sfreq, size)):
        numbers = np.arange(start, start + size)
        due_s = numbers[-1] / sfreq
        held_until = stall[1] if stall[0] <= due_s < stall[1] else 0
        arrival_s = max(arrival_s + 1e-5, due_s + rng.exponential(jitter_s), held_until)
        if packet not in lost:
            stamps = arrival_s - (0 if shared else numbers[-1] - numbers) / stated + 0 * numbers
            clock.add(Chunk(numbers[None], 5000 + stamps), arrival_s)
        if packet % max(1, sfreq // size // 5) == 0:
            runs += clock.settled(arrival_s)
    runs += clock.settled(np.inf)
    assert sum(run.data.size for run in runs) == clock.n_received
    return clock, [(int(run.data[0, 0]), run.missing) for run in runs if run.missing]


@pytest.mark.parametrize(("sfreq", "size"), [(1000, 1), (256, 12), (500, 50)])
def test_exact_stamps_give_each_loss_to_the_sample(sfreq, size):
    first = 7 * sfreq // size
    _, gaps = clocked(sfreq, sfreq, size, {first, 2 * first, 2 * first + 1, 2 * first + 2})
    assert gaps == [((first + 1) * size, size), ((2 * first + 3) * size, 3 * size)]


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("jitter_s", [0.001, 0.01, 0.03])
def test_late_packets_are_no_gap_and_lost_ones_are(jitter_s, shared):
    clock, gaps = clocked(250, 250, 10, jitter_s=jitter_s, shared=shared, stall=(12, 13.2))
    assert (gaps, clock.other_rate) == ([], None)
    ((at, missing),) = clocked(250, 250, 10, range(300, 315), jitter_s, shared)[1]
    assert (at, missing) == (pytest.approx(3150, abs=20), pytest.approx(150, abs=15))


@pytest.mark.parametrize(("stated", "true"), [(250, 256), (500, 250), (128, 256)])
def test_a_wrong_rate_is_told_and_makes_no_gap(stated, true):
    clock, gaps = clocked(stated, true, 8, jitter_s=0.002)
    assert (gaps, clock.other_rate) == ([], pytest.approx(true, rel=0.002))


@pytest.mark.parametrize("new_clock", [4.0, -900.0, 1e9])
def test_a_stream_that_returns_with_any_clock_is_never_joined(new_clock):
    clock, stamps = SampleClock(100), np.arange(100) / 100
    clock.add(Chunk(np.zeros((1, 100)), stamps), 1)
    clock.add(Chunk(np.ones((1, 100)), new_clock + stamps, resumes=True), 5)
    assert [run.missing for run in clock.settled(np.inf)] == [0, pytest.approx(300, abs=1)]
