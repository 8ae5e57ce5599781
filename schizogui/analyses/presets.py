"""The default settings, none at all, and each paper's."""

from typing import Any

from ..base.errors import InputError
from .settings import Settings

# A paper's cleaning is that paper's. What these steps find is flagged, and left in.
_AS_IN_PAPERS = {
    "components_by": "ica",
    **dict.fromkeys(("heartbeat", "narrow_lines", "mend_electrodes"), False),
}
_OFF = dict.fromkeys(("bad_channels", "bad_spans", "file_marks", "ica", "compensation"), False)
_CHANGES: dict[str, dict[str, Any]] = {
    "auto": {},
    "none": {
        "wanted_sfreq": None,
        "cleaning": dict.fromkeys(("highpass_hz", "lowpass_hz", "longest_s"))
        | {"part": "everything", "mains": "off", "reference": "as-recorded", **_OFF},
        "options": {"irasa": {"segment_s": None}},
    },
    "olejarczyk-2017": {
        "wanted_sfreq": 250,
        "analyses": ["connectivity"],
        "cleaning": {"ica": False, "reference": "as-recorded"},
        "options": {
            "connectivity": {
                "references": ["as-recorded", "average", "rest", "csd"],
                "surrogates": 100,
                "trials": 3,
                "threshold_of": "significant",
            }
        },
    },
    "racz-2020": {
        "wanted_sfreq": 250,
        "analyses": ["dynamic"],
        "cleaning": {"lowpass_hz": 45, "wavelet_ica": True},
    },
    "racz-2021": {
        "wanted_sfreq": 250,
        "analyses": ["irasa"],
        "cleaning": {"lowpass_hz": 45, "reference": "csd"},
        "options": {"irasa": {"checks": True}},
    },
    "alamian-2022": {
        "wanted_sfreq": 600,
        "analyses": ["criticality"],
        "cleaning": {"highpass_hz": 0.1, "lowpass_hz": 150},
    },
    "ruiz-de-miras-2023": {
        "wanted_sfreq": 500,
        "analyses": ["fractal-dimension"],
        "cleaning": {"highpass_hz": 1, "lowpass_hz": 30},
    },
}
PRESETS = tuple(_CHANGES)
PAPERS = PRESETS[2:]


def preset(name: str) -> Settings:
    if name not in _CHANGES:
        raise InputError(f"There is no preset {name}. Choose from {', '.join(PRESETS)}.")
    start = Settings(preset=name, cleaning={} if name == "auto" else _AS_IN_PAPERS)
    return start.updated(_CHANGES[name])


def preset_title(name: str) -> str:
    if name not in PAPERS:
        return {"auto": "Automatic", "none": "None (as read)"}.get(name, name)
    return name.replace("-", " ").title().replace(" De ", " de ")
