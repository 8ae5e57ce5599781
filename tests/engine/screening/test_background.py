"""The posterior rhythm, slowing and asymmetry, and what only looks like them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from schizogui.io.annotations.events import Block
from schizogui.io.reading import read_recording
from schizogui.screening.background.reading import read_background
from schizogui.screening.findings import Finding, Place
from schizogui.screening.scalp import stretches_of
from tests.abnormal.background import (
    DELTA,
    THETA,
    attenuated,
    diffuse,
    focal,
    on_side,
    slower_side,
    waves,
)
from tests.abnormal.recordings import MONTAGES, Signal

in_each_montage = pytest.mark.parametrize("stored", MONTAGES.values(), ids=MONTAGES)
BLINK = {"Fp1": 1, "Fp2": 0.9, "F7": 0.4, "F8": 0.36, "F3": 0.42, "F4": 0.38, "Fz": 0.38}
GLANCE = {"Fp1": 0.45, "Fp2": -0.45, "F7": 1, "F8": -0.9, "F3": 0.35, "F4": -0.3, "T7": 0.35}


def rng(seed=0):
    return np.random.default_rng(seed)


@cache
def without_rhythm():
    """60 s of 1/f background, with a source under each electrode."""
    signal = Signal.simulated(sfreq=128)
    freqs = np.fft.rfftfreq(len(signal.time), 1 / signal.sfreq)
    spectra = np.fft.rfft(rng(9).standard_normal(signal.data.shape)) / np.maximum(freqs, 1) ** 0.7
    data = np.array([signal.field(name, 0.06) for name in signal.names]) @ np.fft.irfft(spectra)
    return replace(signal, data=10 * data / data.std())


def back_of(signal):
    return signal.field("O1", 0.08) + signal.field("O2", 0.08)


def with_rhythm(hz=10.0):
    signal = without_rhythm()
    return signal.plus(back_of(signal), 2 * waves(signal, (hz - 0.4, hz + 0.4), rng(8)))


def at(signal, shares):
    return np.array([shares.get(name, 0) for name in signal.names])


def sine(signal, hz, size):
    return size * signal.background_sd * np.sin(2 * np.pi * hz * signal.time)


def joined(first, second, at_s):
    return replace(first, data=np.where(first.time < at_s, first.data, second.data))


def read(signal, blocks=(), events=()):
    return read_recorded(signal.recording(), blocks, events)


def read_recorded(recording, blocks=(), events=()):
    return read_background(next(stretches_of(recording, blocks)), list(events))


def told(findings):
    return [
        (f.code.removeprefix("review-"), f.what, f.place.side, f.place.region) for f in findings
    ]


@in_each_montage
@pytest.mark.parametrize("hz", [3.5, 5.1, 7.0, 7.5, 8.3, 10.0, 13.0])
def test_the_rhythm_has_its_true_frequency_and_is_raised_under_8_hz(stored, hz):
    rhythm, findings = read(stored(with_rhythm(hz)))
    assert rhythm.hz == pytest.approx(hz, abs=0.21)
    assert rhythm.left_to_right == pytest.approx(1, abs=0.2)
    slow = [("review-slow-background", rhythm.hz)] if hz < 8 else []
    assert [(finding.code, finding.hz) for finding in findings] == slow


def test_a_slower_rhythm_is_raised_from_a_younger_age():
    assert [read(with_rhythm(hz))[1][0].least_age for hz in (4.5, 5.5, 6.5, 7.5)] == [1, 3, 5, 8]


def test_the_amplitude_is_from_trough_to_peak_against_the_average():
    signal = without_rhythm()
    field = back_of(signal)
    rhythm, _ = read(signal.plus(field, 40 * np.sin(2 * np.pi * 10 * signal.time)))
    assert rhythm.amplitude_uv == pytest.approx(80 * (field.max() - field.mean()), rel=0.1)


RIVALS = {
    "nothing": lambda s: s,
    "mu": lambda s: s.plus(
        s.field("C3", 0.05) + s.field("C4", 0.05), 3 * waves(s, (11, 12), rng())
    ),
    "frontal theta": lambda s: s.plus(s.field("Fz"), 3 * waves(s, (5.5, 6.5), rng())),
    "a machine's line": lambda s: s.plus(rng().uniform(0.2, 2, 19), sine(s, 12.5, 2)),
    "the pulse": lambda s: s.plus(
        at(s, {"O1": 100}), np.exp(-(((s.time % 0.8 - 0.4) / 0.06) ** 2))
    ),
}


@pytest.mark.parametrize("rival", RIVALS.values(), ids=RIVALS)
def test_other_peaks_are_not_taken_for_the_rhythm(rival):
    assert read(rival(without_rhythm()))[0].hz is None
    assert read(rival(with_rhythm(9)))[0].hz == pytest.approx(9, abs=0.21)


def test_a_harmonic_is_not_taken_for_the_rhythm():
    signal = without_rhythm()
    assert read(signal.plus(back_of(signal), sine(signal, 6, 3) + sine(signal, 12, 1.8)))[0].hz == 6


def test_the_rhythm_is_read_when_it_is_best_though_nothing_is_marked():
    drowsy = diffuse(without_rhythm(), 1.5, rng(), THETA)
    for rest in (without_rhythm(), drowsy):
        rhythm, findings = read(joined(with_rhythm(), rest, 25))
        assert (rhythm.hz, findings) == (pytest.approx(10, abs=0.21), [])


def test_attenuation_needs_marks_of_both_states():
    signal = joined(with_rhythm(), without_rhythm(), 30)
    blocks = [Block(0, 30, "eyes-closed"), Block(30, 60, "eyes-open")]
    assert read(signal, blocks)[0].attenuation > 0.6
    assert read(with_rhythm(), blocks)[0].attenuation < 0.25
    assert read(signal)[0].attenuation is None


@pytest.mark.parametrize("state", ["sleep", "hyperventilation", "recovery", "photic"])
def test_slowing_in_a_marked_procedure_is_not_raised(state):
    signal = joined(with_rhythm(), diffuse(with_rhythm(6), 4, rng()), 12)
    rhythm, findings = read(signal, [Block(12, 60, state)])
    assert (rhythm.hz, findings) == (pytest.approx(10, abs=0.3), [])


def test_the_rhythm_is_not_judged_with_open_eyes_or_without_the_back():
    assert read(without_rhythm(), [Block(0, 60, "eyes-open")])[0] is None
    assert read(with_rhythm().only(["F7", "F3", "F4", "F8", "T7", "C3", "C4", "T8"]))[0] is None


@in_each_montage
@pytest.mark.parametrize(("band", "what"), [(DELTA, "irregular delta"), (THETA, "irregular theta")])
def test_diffuse_slowing_is_found_beside_a_remaining_alpha_rhythm(stored, band, what):
    rhythm, findings = read(stored(diffuse(with_rhythm(), 2, rng(), band)))
    assert told(findings) == [("slow-background", what, "both", "general")]
    assert rhythm.hz == pytest.approx(10, abs=0.21)


def test_diffuse_delta_is_found_with_a_wide_field_and_in_bursts():
    signal = with_rhythm()
    wide = signal.plus(signal.field("Fz", 0.2), 6 * waves(signal, DELTA, rng()))
    bursts = np.where(signal.time % 20 > 14, diffuse(signal, 3, rng()).data, signal.data)
    (lasting,), (passing,) = read(wide)[1], read(replace(signal, data=bursts))[1]
    assert told([lasting, passing]) == 2 * [
        ("slow-background", "irregular delta", "both", "general")
    ]
    assert [start for start, _ in passing.spans] == pytest.approx([14, 34, 54], abs=2)


@in_each_montage
@pytest.mark.parametrize(
    ("site", "band", "expected"),
    [
        ("T7", DELTA, ("irregular delta", "left", "temporal")),
        ("T8", THETA, ("irregular theta", "right", "temporal")),
        ("F4", DELTA, ("irregular delta", "right", "frontal")),
    ],
)
def test_lasting_focal_slowing_is_found_once_and_placed(stored, site, band, expected):
    _, findings = read(stored(focal(with_rhythm(), 5, rng(), site, band, 0.08)))
    assert told(findings) == [("focal-slowing", *expected)]
    assert findings[0].is_lasting
    assert any(start <= findings[0].clearest_s <= stop for start, stop in findings[0].spans)


@in_each_montage
def test_intermittent_focal_slowing_has_its_times(stored):
    signal = focal(with_rhythm(), 7, rng(), "T8", DELTA, 0.08, bursts_s=(10, 30, 47))
    (finding,) = read(stored(signal))[1]
    assert (finding.place.side, finding.is_lasting) == ("right", False)
    assert np.mean(finding.spans, axis=1) == pytest.approx([11.5, 31.5, 48.5], abs=1.1)


def test_delta_over_both_frontal_regions_is_told_from_the_eyes():
    signal = with_rhythm()
    signal = signal.plus(signal.field("F3") + signal.field("F4"), 5 * waves(signal, DELTA, rng()))
    assert told(read(signal)[1]) == [("focal-slowing", "irregular delta", "both", "frontal")]


def test_the_time_of_discharges_and_runs_is_no_background():
    signal = focal(with_rhythm(), 7, rng(), bursts_s=(10, 30, 47))
    place = Place(side="left", region="temporal", electrodes=("T7",))
    spans = ((10, 13), (30, 33), (47, 50))
    run = Finding(code="review-rhythmic", what="delta", place=place, spans=spans, clearest_s=11)
    assert read(signal)[1]
    assert not read(signal, events=[run])[1]


@in_each_montage
@pytest.mark.parametrize("side", ["left", "right"])
def test_the_lower_or_slower_side_is_named(stored, side):
    lower = read(stored(attenuated(with_rhythm(), 0.4, side=side)))[1]
    assert told(lower) == [("asymmetry", "lower amplitude", side, "hemisphere")]
    rhythm, slower = read(stored(slower_side(with_rhythm(), 0.85, side=side)))
    assert told(slower) == [("asymmetry", "slower background rhythm", side, "posterior")]
    assert (rhythm.hz, slower[0].hz) == pytest.approx((10, 8.5), abs=0.21)


def test_a_lower_region_is_named():
    signal = attenuated(with_rhythm(), 0.35, sites=["P7", "P3", "O1"])
    assert told(read(signal)[1]) == [("asymmetry", "lower amplitude", "left", "posterior")]


def bridged(signal):
    rows, data = np.isin(signal.names, ["F7", "F3", "T7", "C3"]), signal.data.copy()
    data[rows] = data[rows].mean(axis=0) + 0.1 * rng().standard_normal(data[rows].shape)
    return replace(signal, data=data)


def on_each(signal, field, band):
    noise = np.array([waves(signal, band, rng(n)) for n in range(len(field))])
    return replace(signal, data=signal.data + field[:, None] * noise)


LOOK_ALIKES = {
    "eyes up and down": lambda s: s.plus(at(s, BLINK), 10 * waves(s, (0.5, 3), rng())),
    "eyes sideways": lambda s: s.plus(at(s, GLANCE | {"T8": -0.33}), 8 * waves(s, (0.3, 3), rng())),
    "sweat": lambda s: on_each(s, np.full(19, 15), (0.1, 0.5)),
    "sweat on one side": lambda s: s.plus(s.field("F7"), 25 * waves(s, (0.1, 0.6), rng())),
    "a loose electrode": lambda s: s.plus(at(s, {"T7": 5}), waves(s, (0.5, 4), rng())),
    "a swaying ear": lambda s: s.plus(on_side(s, "left"), 5 * waves(s, (0.5, 4), rng())),
    "a swaying reference": lambda s: s.plus(np.ones(19), 5 * waves(s, (0.5, 4), rng())),
    "a reference on one side": lambda s: replace(s, data=s.data - s.data[s.names.index("P7")]),
    "a faint electrode": lambda s: attenuated(s, 0.2, sites=["O1"]),
    "a bridge": bridged,
    "muscle": lambda s: on_each(s, 6 * s.field("T8", 0.09), (12, 45)),
    "low voltage": lambda s: replace(s, data=0.2 * without_rhythm().data),
    **RIVALS,
}


@in_each_montage
@pytest.mark.parametrize("change", LOOK_ALIKES.values(), ids=LOOK_ALIKES)
def test_look_alikes_are_not_raised(stored, change):
    assert told(read(stored(change(with_rhythm())))[1]) == []


def test_a_lopsided_montage_is_read():
    signal = focal(with_rhythm(), 5, rng()).only(["C3", "C4", "Cz", "P3", "P4", "T7", "T8", "P7"])
    rhythm, findings = read(signal)
    assert told(findings) == [("focal-slowing", "irregular delta", "left", "temporal")]
    assert rhythm.hz == pytest.approx(10, abs=0.21)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "sites", ["Fp1 F7 F3 T7 C3 O1", "Fpz Fz Cz CPz Pz Oz", "P7 P3 P4 P8 O1 O2"]
)
@pytest.mark.parametrize(("seconds", "sfreq"), [(1, 128), (4, 50), (30, 50), (30, 20), (9, 173.61)])
def test_noise_in_odd_shapes_gives_nothing(sites, seconds, sfreq):
    noise = Signal(rng().standard_normal((6, round(seconds * sfreq))), tuple(sites.split()), sfreq)
    scalp = next(stretches_of(noise.recording(), ()))
    for each in (scalp, replace(scalp, data=0 * scalp.data)):
        rhythm, findings = read_background(each, [])
        assert (rhythm and rhythm.hz, findings) == (None, [])


@pytest.mark.parametrize(
    ("name", "hz", "expected"),
    [
        (
            "slow-background",
            5.1,
            [("slow-background", "slow background rhythm", "both", "posterior")],
        ),
        ("focal-delta", 8.5, [("focal-slowing", "irregular delta", "left", "temporal")]),
        *[
            (name, 8.5, [])
            for name in ("right", "heartbeat", "bridge", "railway", "off-scalp", "loose")
        ],
    ],
)
def test_real_signals(shared, name, hz, expected):
    rhythm, findings = read_recorded(read_recording(shared / f"signals/{name}.edf"))
    assert (rhythm.hz, told(findings)) == (pytest.approx(hz, abs=0.15), expected)


@pytest.mark.parametrize(("number", "sides"), [(1, ["left"]), (2, ["right"]), (3, [])])
def test_clinic_pages(shared, number, sides):
    _, findings = read_recorded(read_recording(shared / f"signals/clinic-{number}.edf"))
    assert [(f.code, f.place.side) for f in findings] == [
        ("review-focal-slowing", s) for s in sides
    ]
