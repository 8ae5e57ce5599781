import csv
from itertools import pairwise

import numpy as np
import pytest

from schizogui.analyses.coupling import BANDS, Coupling
from schizogui.analyses.methods.connectivity import thresholded
from schizogui.analyses.presets import PRESETS, preset
from schizogui.analyses.result import Key, Result
from schizogui.analyses.settings import Settings
from schizogui.base.errors import InputError, NotApplicable
from schizogui.electrodes.labels import site_name
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.views.fractal_dimension import group_figures as fdi_group_figures
from schizogui.io.reading import read_recording
from tests.support import cleaning_of, eeg, in_memory, run_analysis


def test_irasa_matches_the_original_toolbox(shared):
    rows = list(
        csv.DictReader((shared / "oracles/irasa.tsv").read_text().splitlines(), delimiter="\t")
    )
    none = preset("none")
    for name in {row["recording"] for row in rows}:
        clean = cleaning_of(read_recording(shared / "cohorts" / name), **dict(none.cleaning)).clean
        found = run_analysis("irasa", clean, **dict(none.options["irasa"])).features
        for row in (row for row in rows if row["recording"] == name):
            for column in list(row)[2:]:
                is_slope = column.startswith("beta")
                key = Key(
                    "irasa",
                    *((column, "") if is_slope else column.split("_")),
                    site_name(row["channel"]),
                )
                assert found[key] == pytest.approx(
                    float(row[column]), abs=0.005 if is_slope else 0.001
                )


def test_irasa_networks_checks_and_filter_warning():
    result = run_analysis("irasa", cleaning_of(in_memory(eeg()), lowpass_hz=35).clean, checks=True)
    slope = {
        key.location: v
        for key, v in result.features.items()
        if (key.feature, key.estimator) == ("beta_lo", "")
    }
    assert slope["SM"] == pytest.approx(np.mean([slope[site] for site in ("C3", "C4", "Cz")]))
    for variant in ("h up to 2", "10 s windows"):
        assert result.features[Key("irasa", "beta_lo", estimator=variant)] == pytest.approx(
            slope["global"], abs=0.25
        )
    assert result.features[Key("irasa", "adf_p", "", "O1")] < 0.01
    assert any("45 Hz" in flag.text for flag in result.flags)


def test_the_alpha_peak_of_a_known_rhythm(rng):
    data = rng.standard_normal((19, 3840)) + np.outer(
        np.linspace(-2, 2, 19), np.sin(2 * np.pi * 9.2 * np.arange(3840) / 128)
    )
    # A pure tone is a machine's, and cleaning would take it out.
    clean = cleaning_of(in_memory(data), bad_channels=False, narrow_lines=False).clean
    features = run_analysis("rhythms", clean).features
    assert features[Key("rhythms", "alpha_peak")] == pytest.approx(9.2, abs=0.1)


def test_surrogates_keep_a_real_edge_and_about_one_chance_edge_in_twenty(rng):
    trials = rng.standard_normal((3, 12, 1280))
    trials[:, 1, 2:] += trials[:, 0, :-2]
    weights = Coupling(trials, 128, BANDS, 5).weights(100)
    assert (weights[:, :, 0, 1][:, 2:4] > 0).all()
    a, b = np.triu_indices(10, 1)
    for by_estimator in weights[..., 2:, 2:][..., a, b]:
        assert 0.01 < (by_estimator > 0).mean() < 0.1


def test_dtf_on_rank_deficient_data_is_flagged(rng):
    coupling = Coupling(
        rng.standard_normal((19, 9)) @ rng.standard_normal((3, 9, 1280)), 128, BANDS, None
    )
    assert np.isfinite(coupling.weights(0)).all()
    assert "9 dimensions" in coupling.flags()[0].text


def test_flow_towards_the_front_gives_a_positive_index(rng):
    data = rng.standard_normal((19, 3840))
    data[:7, 2:] += 2 * data[12:, :-2]
    clean = cleaning_of(in_memory(data), bad_channels=False, reference="as-recorded").clean
    key = Key("connectivity", "i_fp", "alpha", "global", "DTF", "as-recorded", "90")
    assert run_analysis("connectivity", clean).features[key] > 0.05


@pytest.mark.parametrize("estimator", ["SL", "PLI", "wPLI"])
def test_dynamic_gives_the_21_features(estimator):
    result = run_analysis(
        "dynamic", cleaning_of(in_memory(eeg())).clean, estimator=estimator, band="alpha"
    )
    areas = [value for key, value in result.features.items() if key.threshold == "area"]
    assert len(areas) == 21
    assert np.isfinite(areas).all()


@pytest.mark.parametrize("name", ["connectivity", "dynamic", "fractal-dimension"])
def test_bipolar_recordings_are_told_why_not(name):
    pairs = [f"{a}-{b}" for a, b in pairwise(TEN_TWENTY)]
    with pytest.raises(NotApplicable, match="bipolar"):
        run_analysis(name, cleaning_of(in_memory(np.diff(eeg(), axis=0), pairs)).clean)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_survive_json(name):
    assert Settings.model_validate_json(preset(name).model_dump_json()) == preset(name)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"cleaning": {"lowpas": 3}}, "lowpas"),
        ({"analyses": ["fft"]}, "fft"),
        ({"options": {"irasa": {"h_max": 9}}}, "h_max"),
    ],
)
def test_a_wrong_setting_is_named(changes, named):
    with pytest.raises(InputError, match=named):
        Settings().updated(changes)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("threshold_of", "weakest_kept"), [("possible", 19), ("significant", 25), ("strongest", 21)]
)
def test_what_a_threshold_is_a_share_of(directed, threshold_of, weakest_kept):
    # Of 45 pairs, 30 are significant, with weights 1 to 30.
    weights = np.zeros((10, 10))
    weights[np.triu_indices(10, 1)] = np.arange(-14, 31).clip(0)
    percent = {"possible": 73, "significant": 80, "strongest": 70}[threshold_of]
    kept = thresholded(weights + weights.T, percent, directed, threshold_of)
    assert kept[kept > 0].min() == weakest_kept


def test_the_groups_fdi_courses_are_their_means_in_each_second():
    def result(level, seconds):
        courses = np.full((2, 3, seconds), np.nan)
        courses[1, 0] = level + np.arange(seconds)
        return Result(arrays={"courses": courses}, facts={"networks": ["DMN", "AUD"]})

    results = {"HC": [result(1, 4), result(3, 4), result(5, 2)], "SZ": [result(0, 9)] * 2}
    (chart,) = fdi_group_figures(results, Key("fractal-dimension", "fdi", "", "AUD"))
    assert {line.label: line.y.tolist() for line in chart.layers if line.label} == {
        "controls": [3, 4, 4, 5],
        "patients": [0, 1, 2, 3],
    }


@pytest.mark.parametrize("sfreq", [128, 500])
def test_absolute_power_ratios_and_asymmetry_of_known_tones(rng, sfreq):
    seconds = np.arange(30 * sfreq) / sfreq
    theta, alpha = (np.sin(2 * np.pi * hz * seconds) for hz in (6, 11))
    data = 10 * theta + 20 * alpha + 0.01 * rng.standard_normal((19, len(seconds)))
    data[TEN_TWENTY.index("O1")] += 20 * alpha
    own = preset("none").cleaning.model_dump()
    found = run_analysis("rhythms", cleaning_of(in_memory(data, sfreq=sfreq), **own).clean).features
    # A sine of amplitude A has the power A² / 2.
    expected = {
        Key("rhythms", "log_absolute_power", "theta"): np.log10(50),
        Key("rhythms", "log_absolute_power", "alpha2", "O1"): np.log10(800),
        Key("rhythms", "log_theta_alpha", location="Cz"): np.log10(50 / 200),
        Key("rhythms", "log_slow_fast", location="O1"): np.log10(50 / 800),
        Key("rhythms", "power_asymmetry", "alpha2", "O1", partner="O2"): 600 / 1000,
        Key("rhythms", "power_asymmetry", "alpha2"): 0.6 / 8,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-3)
