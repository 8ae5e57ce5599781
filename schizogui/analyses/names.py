"""Bands, networks and cortical regions as a person would say them."""

import re

from .result import GLOBAL

_BANDS = {"alpha1": "low alpha", "alpha2": "high alpha", "beta1": "low beta", "beta2": "high beta"}
_PLACES = {
    GLOBAL: "whole head",
    "VN": "visual electrodes",
    "SM": "somatomotor electrodes",
    "DA": "dorsal attention electrodes",
    "VAL": "ventral attention and limbic electrodes",
    "FR": "frontal electrodes",
    "DMN": "default mode network",
    "DAN": "dorsal attention network",
    "SAN": "salience network",
    "AUD": "auditory network",
    "VIS": "visual network",
}
# FreeSurfer runs these words together.
_RUN_ON = re.compile(
    "^(?:caudal|rostral|anterior|posterior|middle|inferior|superior|lateral|medial|pars|transverse)"
    "(?=[a-z])"
)
_REGIONS = {
    "bankssts": "banks of the superior temporal sulcus",
    "isthmuscingulate": "isthmus of the cingulate",
    "frontalpole": "frontal pole",
    "temporalpole": "temporal pole",
}
_SIDES = {"lh": "left", "rh": "right"}


def band_name(band: str) -> str:
    return _BANDS.get(band, band)


def place_name(place: str) -> str:
    """An electrode keeps its label."""
    region, _, side = place.rpartition("-")
    if region and side in _SIDES:
        return f"{_SIDES[side]} {_REGIONS.get(region) or _spaced(region)}"
    return _PLACES.get(place, place)


def _spaced(region: str) -> str:
    if first := _RUN_ON.match(region):
        return f"{first[0]} {_spaced(region[first.end() :])}"
    return region.replace("_", " ")
