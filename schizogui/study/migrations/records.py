"""Bring what earlier releases saved into today's form, as it is read. No file is changed."""

from typing import Any

import numpy as np

from ...analyses.settings import Settings
from ...analyses.signatures import signature_of
from ...base.arrays import Array
from ...base.flags import no_result, note
from .releases import BY_READER_VERSION, SETTINGS_BEFORE_1_3

Saved = dict[str, Any]


def upgraded_settings(settings: Any, keeps_its_cleaning: bool = False) -> Any:
    """The preset `auto` moves on to today's cleaning. The others keep what they did."""
    if not isinstance(settings, dict) or not isinstance(settings.get("cleaning"), dict):
        return settings
    preset, then = settings.get("preset", "auto"), dict[str, object]()
    if keeps_its_cleaning or preset != "auto":
        # A paper's cleaning stays that paper's with the steadier count of components.
        then |= SETTINGS_BEFORE_1_3 | {"few_components": not keeps_its_cleaning}
    if preset == "none":
        # Version 1.0 had no choice of part.
        then |= {"part": "everything", "file_marks": False}
    return settings | {"cleaning": then | settings["cleaning"]}


def upgraded_description(saved: Saved) -> Saved:
    return saved | {"settings": upgraded_settings(saved.get("settings", {}))}


def upgraded_subject(saved: Any) -> Any:
    for name in ("survey", "earlier_survey") if isinstance(saved, dict) else ():
        if isinstance(summary := saved.get(name), dict) and not summary.get("method_versions"):
            version = summary.get("version", 1)
            summary = _with_flags(summary, "findings") | {
                "version": version,
                "method_versions": _versions(version),
                "header": _with_flags(summary.get("header"), "notes"),
            }
            saved = saved | {name: summary}
    return saved


def upgraded_model_or_reference(saved: Saved) -> Saved:
    """New recordings are cleaned for a model as those were that it learnt from."""
    saved = saved | {"settings": upgraded_settings(saved.get("settings", {}), True)}
    card = saved.get("card", saved)
    if "signature" in saved or not isinstance(card, dict):
        return saved
    versions = _versions(card.get("methods_version", 1))
    signature = versions and signature_of(Settings.parse(saved["settings"]), versions)
    return saved | {"signature": signature}


def upgraded_result(about: Saved, arrays: dict[str, Array]) -> tuple[Saved, dict[str, Array]]:
    """A signature that is missing follows from the key under which the result was found."""
    if "flags" not in about:
        reasons = [no_result("does-not-apply", about["skipped"])] if about["skipped"] else []
        about = _with_flags(about, "warnings")
        about["flags"] = reasons + about["flags"]
    facts = about["facts"]
    if "frame_hz" in facts and "frames" in arrays and "times" not in arrays:
        count = arrays.get("series", arrays["frames"]).shape[-1]
        arrays = arrays | {"times": facts["start_s"] + np.arange(count) / facts["frame_hz"]}
    if "labels" in facts and "fit" in facts:
        facts["component_keys"] = [f"{facts['fit']}:{n}" for n in range(len(facts["labels"]))]
        arrays = arrays | ({"component_maps": arrays["ica_mixing"].T} if arrays else {})
    return {"margins": (), "signature": None} | about, arrays


def _versions(reader_version: object) -> dict[str, int] | None:
    """None, which no record accepts, for what no release wrote."""
    return BY_READER_VERSION.get(reader_version) if isinstance(reader_version, int) else None


def _with_flags(saved: Any, name: str) -> Any:
    """Version 1.0 saved bare sentences in this field."""
    if not isinstance(saved, dict) or not isinstance(saved.get(name), list):
        return saved
    others = {field: value for field, value in saved.items() if field != name}
    return others | {"flags": [note("earlier-warning", str(text)) for text in saved[name]]}
