"""Voltage units, however they are spelled."""

import re

MICROVOLTS = "µV"
_PREFIXES = {
    **dict.fromkeys(("n", "nano", "н"), 1e-3),
    # The last five are a micro sign in one encoding, read in another.
    **dict.fromkeys(
        ("u", "µ", "μ", "mu", "micro", "mikro", "мк", "âµ", "î¼", "\x83ê", "æ", "?"), 1.0
    ),
    **dict.fromkeys(("m", "milli", "м"), 1e3),
    "": 1e6,
}


def microvolts_per(unit: str) -> float | None:
    """The factor to µV, or None where `unit` is no voltage."""
    match = re.fullmatch(r"(.*?)[ -]?(v|volts?|в)", unit.strip().lower(), re.DOTALL)
    return _PREFIXES.get(match[1]) if match else None


def is_blank(unit: str) -> bool:
    return unit.strip().lower() in ("", "n/a", "na", "none", "?", "-", "a.u.", "au")


def likeliest_unit(typical_sd: float) -> str:
    """The unit in which a signal of this size would be scalp EEG."""
    if typical_sd == 0 or typical_sd >= 0.2:
        return "uV"
    return "mV" if typical_sd >= 1e-3 else "V"
