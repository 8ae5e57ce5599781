"""Ear references, the user's own montages, and a dense cap's readable few."""

from itertools import pairwise

import numpy as np
import pytest

from schizogui.base.errors import InputError
from schizogui.electrodes import montages
from schizogui.electrodes.own_montages import fits, own_traces
from schizogui.electrodes.sites import (
    TEN_TEN,
    TEN_TWENTY,
    map_position,
    standard_positions,
    with_old_names,
)
from schizogui.electrodes.sparse import TEN_TWENTY_XY, sparse_rows
from schizogui.io.recording import ReadOptions, Stored
from schizogui.io.standardise import standardise


def channels_of(labels, **options):
    data = np.random.default_rng(0).normal(0, 20, (len(labels), 256))
    stored = Stored("EDF", 128, 256, labels, ["uV"] * len(labels), lambda a, b: data[:, a:b])
    return standardise(stored, ReadOptions(**options)).header.channels, data


def by_name(traces, data):
    values = montages.derived(data, traces, ())
    return {trace.name: row for trace, row in zip(traces, values, strict=True)}


def assert_same(shown, expected):
    np.testing.assert_allclose(shown, expected - expected.mean(), atol=1e-9)


@pytest.mark.parametrize(
    ("form", "ears", "left", "right"),
    [
        ("{}", ("A1", "A2"), "A1", "A2"),
        ("EEG {}-Ref", ("EEG A1-Ref", "EEG A2-Ref"), "A1", "A2"),
        ("EEG {}-LE", ("EEG A1-LE", "EEG A2-LE"), "A1", "A2"),
        ("{}", ("m1.", "m2."), "M1", "M2"),
        ("{}", ("А1", "А2"), "A1", "A2"),
        ("{}", ("TP9", "TP10"), "TP9", "TP10"),
        ("{}", ("M1/TP9", "M2/TP10"), "TP9", "TP10"),
        ("{}", ("Left mastoid", "Right mastoid"), "M1", "M2"),
        ("{}-AV", ("A1-AV", "A2-AV"), "A1", "A2"),
    ],
)
def test_each_side_goes_against_its_own_ear(form, ears, left, right):
    channels, data = channels_of([*map(form.format, TEN_TWENTY), *ears])
    assert {montages.SAME_SIDE_EAR, montages.LINKED_EARS} <= set(montages.montages_for(channels))
    same_side = by_name(montages.traces_of(channels, montages.SAME_SIDE_EAR), data)
    linked = by_name(montages.traces_of(channels, montages.LINKED_EARS), data)
    assert len(same_side) == len(linked) == 19
    assert_same(same_side[f"Fp1–{left}"], data[0] - data[19])
    assert_same(same_side[f"O2–{right}"], data[18] - data[20])
    assert_same(same_side[f"Cz–{left}+{right}"], data[9] - data[19:].mean(axis=0))
    assert_same(linked[f"Fp1–{left}+{right}"], data[0] - data[19:].mean(axis=0))


@pytest.mark.parametrize(
    "labels",
    [
        [*TEN_TWENTY, "A1"],
        [*TEN_TWENTY, "EEG A2-A1"],
        [*TEN_TWENTY, "A1-A2", "A2-A1"],
        [*TEN_TWENTY, "POL $A1", "POL $A2"],
        ["Fp1-A1", "Fp2-A2", "C3-A1", "C4-A2", "A1", "A2"],
        [f"{bank}{n}" for bank in "AB" for n in range(1, 33)],
    ],
)
def test_ears_are_not_offered_where_the_difference_would_be_wrong(labels):
    assert montages.LINKED_EARS not in montages.montages_for(channels_of(labels)[0])


def test_an_own_montage_takes_pairs_old_names_the_average_and_single_channels():
    channels, data = channels_of([*TEN_TWENTY, "EEG A1-Ref", "EEG A2-Ref", "ECG"])
    traces = own_traces(channels, "fp1 - t3, T4–a2\nCz-avg\n \nO1-A1+A2; ECG,")
    shown = by_name(traces, data)
    assert list(shown) == ["Fp1–T7", "T8–A2", "Cz–Avg", "O1–A1+A2", "ECG"]
    assert [trace.starts_chain for trace in traces] == [True, False, False, True, False]
    assert [trace.to_scale for trace in traces] == [True] * 4 + [False]
    assert_same(shown["Fp1–T7"], data[0] - data[7])
    assert_same(shown["Cz–Avg"], data[9] - data[:19].mean(axis=0))
    assert not fits(channels_of(TEN_TWENTY)[0], "T4-A2")


def test_an_own_montage_picks_a_bipolar_files_channels():
    channels, data = channels_of(["FP1-F7", "F7-T3", "T3-T5", "T5-O1"])
    assert_same(by_name(own_traces(channels, "T3-T5, Fp1-F7"), data)["T7-P7"], data[2])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n,", "at least one trace"),
        ("Fp1-F7, Fp1-X9", "no channel called X9, in “Fp1-X9”"),
        ("Fp1-", "is not a trace"),
        ("Fp1-F7-T7", "is not a trace"),
        ("T3-T7", "from itself"),
        ("Avg-Cz", "only come after the dash"),
    ],
)
def test_a_mistake_in_an_own_montage_is_named(text, words):
    with pytest.raises(InputError, match=words):
        own_traces(channels_of(TEN_TWENTY)[0], text)


def test_a_dense_cap_is_thinned_to_the_ten_twenty_sites_or_their_nearest():
    named, _ = channels_of(TEN_TEN)
    assert {named[row].name for row in sparse_rows(named)} == set(TEN_TWENTY)
    net, _ = channels_of([f"E{n}" for n in range(1, 129)], layout="GSN-HydroCel-129")
    assert {"E36", "E104", "E70", "E83"} <= {net[row].name for row in sparse_rows(net)}
    assert len(sparse_rows(channels_of([f"Ch{n}" for n in range(70)])[0])) == 19
    assert len(sparse_rows(channels_of(TEN_TEN[:32])[0])) == 32
    assert len(sparse_rows(channels_of([f"{a}-{b}" for a, b in pairwise(TEN_TEN[:50])])[0])) == 49
    for site, xy in TEN_TWENTY_XY.items():
        assert xy == pytest.approx(map_position(site, standard_positions()[site]), abs=0.03)


def test_only_the_four_temporal_sites_have_old_names():
    assert with_old_names("F7–T7, TP7, FT8, P8-O2, P70") == "F7–T3, TP7, FT8, T6-O2, P70"
