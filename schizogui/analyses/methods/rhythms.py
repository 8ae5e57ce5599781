"""Band power and its ratios, the alpha peak and band covariances, all within 1-30 Hz."""

from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.errors import NotApplicable
from ...base.frozen import Frozen, option
from ...electrodes.nearest import rows_at_sites
from ...electrodes.sites import TEN_TWENTY
from ...io.units import MICROVOLTS
from ...measures.margins import consecutive_parts, jackknife_margin
from ...preprocess.clean import Clean
from ...preprocess.quality import usable_windows
from ...preprocess.timeline import mask_of
from ..declaration import Analysis, Feature, Needs
from ..places import layout_of, places_of, time_used
from ..result import GLOBAL, Key, Result

NAME = "rhythms"
BANDS = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha1": (8.0, 10.0),
    "alpha2": (10.0, 13.0),
    "beta1": (13.0, 20.0),
    "beta2": (20.0, 30.0),
}
# Each ratio's numerator and denominator, in Hz.
RATIOS = {"log_theta_alpha": ((4, 8), (8, 13)), "log_slow_fast": ((1, 8), (8, 30))}
MIRRORED = (
    ("Fp1", "Fp2"), ("F7", "F8"), ("F3", "F4"), ("T7", "T8"),
    ("C3", "C4"), ("P7", "P8"), ("P3", "P4"), ("O1", "O2"),
)  # fmt: skip
_TOP_HZ = 30
_PEAK_RANGE = (7.0, 13.0)
_POSTERIOR_Y = -0.2
# Keeps the logarithm of a rank-deficient covariance finite.
_SHRINKAGE = 0.01


class RhythmSettings(Frozen):
    window_s: float = option(2.0, "Window (s)", "Of Welch's spectrum.", ge=1, le=10)


def compute(clean: Clean, settings: RhythmSettings) -> Result:
    from scipy import fft, signal

    windows = usable_windows(clean, settings.window_s)
    if not windows:
        raise NotApplicable(
            f"No {settings.window_s:g} s of it is free of rejected spans.", "too-short"
        )
    data, taper = clean.data(), signal.get_window("hann", windows[0].stop - windows[0].start)
    freqs = fft.rfftfreq(len(taper), 1 / clean.sfreq)
    inside = (freqs >= 1) & (freqs < _TOP_HZ)
    freqs = freqs[inside]
    spectra = np.array([fft.rfft(data[:, window] * taper)[:, inside] for window in windows])
    # By Parseval's theorem, each bin's part of the signal's variance.
    variances = 2 * np.abs(spectra) ** 2 / (len(taper) * (taper**2).sum())
    result = _from_power(clean, freqs, variances.mean(axis=0), places_of(clean))
    _add_covariances(result, clean, spectra)
    result.margins = _margins(clean, freqs, variances)
    result.flags = clean.filter_flags(1, _TOP_HZ, "Band power")
    covered = mask_of(((window.start, window.stop) for window in windows), data.shape[1])
    result.facts = layout_of(clean) | time_used(clean, clean.timeline.runs(covered))
    return result


def _from_power(
    clean: Clean, freqs: Array, variance: Array, places: dict[str, list[int]]
) -> Result:
    """All that follows from `variance` (channels, frequencies)."""
    with np.errstate(invalid="ignore"):
        shares = variance / variance.sum(axis=1, keepdims=True)
    result = Result(arrays={"freqs": freqs, "shares": shares})
    for band, (low, high) in BANDS.items():
        share = shares[:, (freqs >= low) & (freqs < high)].sum(axis=1)
        result.add_with_means(Key(NAME, "log_power", band), np.log10(share), places)
    back = [row for row, c in enumerate(clean.channels) if c.xy and c.xy[1] < _POSTERIOR_Y]
    posterior = np.nan_to_num(shares[back or slice(None)]).mean(axis=0)
    result.features[Key(NAME, "alpha_peak")] = _alpha_peak(freqs, posterior)
    _add_secondary(result, clean, variance, places)
    return result


def _add_covariances(result: Result, clean: Clean, spectra: Array) -> None:
    """`spectra` are complex (windows, channels, frequencies)."""
    freqs = result.arrays["freqs"]
    nodes = rows_at_sites(clean.channels, clean.harmonisation.sites or TEN_TWENTY)
    if len(nodes) < 2:
        return
    names, at_nodes = list(nodes), spectra[:, list(nodes.values())]
    for band, (low, high) in BANDS.items():
        logs = _log_covariance(at_nodes[..., (freqs >= low) & (freqs < high)])
        for a, b in zip(*np.triu_indices(len(names)), strict=True):
            key = Key(NAME, "log_covariance", band, names[a], partner=names[b])
            result.features[key] = float(logs[a, b])


def _margins(clean: Clean, freqs: Array, variances: Array) -> dict[Key, float]:
    """`variances` are (windows, channels, frequencies)."""
    if len(variances) < 2:
        return {}
    head = {GLOBAL: list(range(len(clean.channels)))}
    others = (np.delete(variances, part, axis=0) for part in consecutive_parts(len(variances)))
    each = [
        _from_power(clean, freqs, other_parts.mean(axis=0), head).features for other_parts in others
    ]
    keys = [key for key in each[0] if key.location == GLOBAL]
    return {key: jackknife_margin(np.array([features[key] for features in each])) for key in keys}


def _add_secondary(
    result: Result, clean: Clean, variance: Array, places: dict[str, list[int]]
) -> None:
    """Absolute power, ratios and asymmetry, from `variance` (channels, frequencies)."""
    freqs = result.arrays["freqs"]

    def within(low: float, high: float) -> Array:
        total = variance[:, (freqs >= low) & (freqs < high)].sum(axis=1)
        return np.where(total > 0, total, np.nan)

    for name, (slow, fast) in RATIOS.items():
        result.add_with_means(Key(NAME, name), np.log10(within(*slow) / within(*fast)), places)
    at_site = rows_at_sites(clean.channels, TEN_TWENTY) if clean.kind == "eeg" else {}
    pairs = [(left, right) for left, right in MIRRORED if {left, right} <= set(at_site)]
    for band, edges in BANDS.items():
        power = within(*edges)
        if clean.unit == MICROVOLTS:
            result.add_with_means(Key(NAME, "log_absolute_power", band), np.log10(power), places)
        key, asymmetries = Key(NAME, "power_asymmetry", band), []
        for left, right in pairs:
            on_left, on_right = power[at_site[left]], power[at_site[right]]
            asymmetries.append(float((on_left - on_right) / (on_left + on_right)))
            result.features[key._replace(location=left, partner=right)] = asymmetries[-1]
        if pairs:
            result.features[key] = float(np.mean(asymmetries))


def _alpha_peak(freqs: Array, power: Array) -> float:
    """Weighted by squared power, which finds a clear peak and stays steady without one."""
    inside = (freqs >= _PEAK_RANGE[0]) & (freqs <= _PEAK_RANGE[1])
    weights = power[inside] ** 2
    return float(freqs[inside] @ weights / weights.sum()) if weights.any() else np.nan


def _log_covariance(spectra: Array) -> Array:
    covariance = np.einsum("waf,wbf->ab", spectra, spectra.conj()).real
    covariance *= len(covariance) / (np.trace(covariance) or 1)
    values, vectors = np.linalg.eigh(covariance + _SHRINKAGE * np.eye(len(covariance)))
    return np.asarray(vectors * np.log(values) @ vectors.T)


def describe(settings: RhythmSettings) -> str:
    return (
        f"Welch spectra were taken from all clean, half-overlapping {settings.window_s:g} s "
        "windows. Power in six bands was expressed as the logarithm of its share of 1–30 Hz. The "
        "alpha peak is the mean of 7–13 Hz weighted by squared posterior power. Band covariances "
        "were normalised by their trace and mapped by the matrix logarithm. Absolute power and the "
        "theta/alpha and slow/fast ratios were averaged over electrodes as logarithms. Asymmetry "
        "is (left − right) / (left + right) of the power at mirrored electrodes."
    )


_everywhere = partial(Feature, is_headline=True, is_mapped=True, highest_hz=_TOP_HZ)
ANALYSIS = Analysis(
    name=NAME,
    title="Rhythms",
    order=0,
    version=2,
    comparable_versions=(1, 2),
    settings=RhythmSettings,
    needs=Needs(),
    features={
        "log_power": _everywhere(
            "Relative power",
            "log10",
            "A band's share of all power between 1 and 30 Hz.",
            is_portable=True,
            is_log_share=True,
        ),
        "alpha_peak": Feature(
            "Alpha peak frequency",
            "Hz",
            "How fast the alpha rhythm is at the back of the head.",
            is_headline=True,
            highest_hz=_TOP_HZ,
            is_portable=True,
        ),
        "log_covariance": Feature(
            "Band covariance", "log", "How two electrodes vary together within a band.", "pairs"
        ),
        "log_theta_alpha": _everywhere(
            "Theta/alpha ratio",
            "log10",
            "Power at 4–8 Hz over that at 8–13 Hz. It rises with slowing and drowsiness.",
            "secondary",
            is_portable=True,
        ),
        "log_slow_fast": _everywhere(
            "Slow/fast ratio",
            "log10",
            "Power at 1–8 Hz over that at 8–30 Hz. It rises with slowing and drowsiness.",
            "secondary",
            is_portable=True,
        ),
        "log_absolute_power": _everywhere(
            "Absolute power",
            "log10 µV²",
            "A band's power. It depends on the amplifier, the reference and the skull.",
            "secondary",
            is_absolute=True,
        ),
        "power_asymmetry": Feature(
            "Left-right asymmetry",
            "share",
            "Left minus right power, over their sum. Positive means more on the left.",
            "secondary",
            is_mapped=True,
        ),
    },
    compute=compute,
    describe=describe,
    citation="",
    bands=BANDS,
)
