"""The measures of one recording that are set against healthy people's."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...analyses.cleaning import CLEANING
from ...analyses.places import SCALP_NETWORKS
from ...analyses.registry import feature_of, headline_keys, is_main_variant
from ...analyses.result import Key, Result
from ...analyses.table import Row
from ...base.arrays import Array
from ...electrodes.nearest import rows_at_sites
from ...electrodes.sites import TEN_TWENTY
from ...stats.reference_group import SPECTRUM
from ..store.snapshot import Snapshot
from ..store.subject import Subject

_POINTS_A_STEP = 4


@dataclass(frozen=True)
class Profile:
    row: Row
    values: dict[Key, float]
    margins: dict[Key, float]
    # The whole head's, as log10 of the percentage of power per Hz.
    spectrum: dict[Key, float]
    # The 10-20 site that each channel is at, where it is at one.
    site_of: dict[str, str]
    # The channels whose signal is only their neighbours'.
    replaced: tuple[str, ...]

    def at_site(self, key: Key) -> Key:
        """Under the names that recordings with other caps share."""
        return key._replace(location=self.site_of.get(key.location, key.location))


def profile_of(snapshot: Snapshot, subject: Subject) -> Profile:
    row = snapshot.row(subject)
    values, margins, spectrum = (dict[Key, float]() for _ in range(3))
    for name in snapshot.settings.analyses:
        result = snapshot.result(subject, name, arrays=name == "irasa") or Result()
        wanted = [*_mapped(tuple(result.features)), *headline_keys(list(result.features))]
        values |= {key: result.features[key] for key in wanted}
        margins |= result.margins
        spectrum |= _spectrum(result) if "mixed" in result.arrays else {}
    cleaning = snapshot.brief_result(subject, CLEANING) or Result()
    channels = subject.summary.header.channels if subject.summary else ()
    analysed = [channel for channel in channels if channel.name in cleaning.facts.get("names", ())]
    # A helmet's sensors have no electrodes' names.
    at_site = rows_at_sites(analysed, TEN_TWENTY) if row.sensors == "eeg" else {}
    return Profile(
        row,
        {key: value for key, value in values.items() if np.isfinite(value)},
        margins,
        spectrum,
        {analysed[at].name: site for site, at in at_site.items()},
        tuple(cleaning.facts.get("bad_channels", ())),
    )


@lru_cache(32)
def _mapped(keys: tuple[Key, ...]) -> list[Key]:
    is_channel = (key for key in keys if key.location not in SCALP_NETWORKS)
    return [key for key in is_channel if feature_of(key).is_mapped and is_main_variant(key)]


def depends_on_equipment(key: Key) -> bool:
    return key.feature != SPECTRUM and not feature_of(key).is_portable


def percent_spectra(irasa: Result) -> tuple[Array, Array, Array]:
    """Hz, and the mixed and fractal spectra as log10 % of power per Hz, averaged over channels."""
    freqs, mixed, fractal = (irasa.arrays[part] for part in ("freqs", "mixed", "fractal"))
    to_percent = 100 / np.trapezoid(mixed, freqs)[:, None]

    def smoothed(rows: Array) -> Array:
        return np.asarray(rows.reshape(len(rows), -1, _POINTS_A_STEP).mean(axis=2))

    logs = [np.log10(smoothed(power * to_percent)).mean(axis=0) for power in (mixed, fractal)]
    return smoothed(freqs[None])[0], logs[0], logs[1]


def _spectrum(irasa: Result) -> dict[Key, float]:
    freqs, mixed, _ = percent_spectra(irasa)
    keys = (Key("irasa", SPECTRUM, f"{hz:.3f}") for hz in freqs)
    return dict(zip(keys, mixed.tolist(), strict=True))
