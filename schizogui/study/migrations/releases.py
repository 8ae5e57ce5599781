"""The methods of each earlier release."""

from ...analyses.settings import Settings
from ...analyses.signatures import Versions

_METHODS_IN_1_0 = (
    "reading", "part", "mains", "filters", "bad-channels", "bad-spans", "wavelet-ica", "ica",
    "remaining-blinks", "interpolation", "reference",
    "rhythms", "irasa", "connectivity", "dynamic", "criticality", "fractal-dimension",
)  # fmt: skip
VERSIONS_1_0 = dict.fromkeys(_METHODS_IN_1_0, 1)
VERSIONS_1_2 = dict.fromkeys(_METHODS_IN_1_0, 2) | {"microstates": 1}
# Neither saved a signature. Each saved its reader's version, by which its files are known.
BY_READER_VERSION = {1: VERSIONS_1_0, 2: VERSIONS_1_2}
# The cleaning's settings that came with 1.3, at the values that do what earlier releases did.
SETTINGS_BEFORE_1_3 = {
    "components_by": "ica",
    **dict.fromkeys(("heartbeat", "narrow_lines", "mend_electrodes", "clean_whole_cap"), False),
    "few_components": False,
    # They heeded the marks only while their own search for bad spans and channels was on.
    "file_marks": True,
}
# The sentences for the Methods of earlier versions of steps, where today's would be untrue.
EARLIER_SENTENCES = {
    ("part", 1): "",
    ("bad-spans", 1): (
        "Spans with bursts of movement or muscle activity were avoided where there was room."
    ),
}


def is_before_1_3(versions: Versions) -> bool:
    return versions in (VERSIONS_1_0, VERSIONS_1_2)


def as_used_under(versions: Versions, settings: Settings) -> Settings:
    """The settings as those versions of the methods carried them out."""
    if not is_before_1_3(versions):
        return settings
    return settings.changed(cleaning=settings.cleaning.changed(**SETTINGS_BEFORE_1_3))


def release_of(versions: Versions) -> str:
    known = {"SchizoGUI 1.0": VERSIONS_1_0, "SchizoGUI 1.2": VERSIONS_1_2}
    return next((name for name in known if known[name] == versions), "an earlier SchizoGUI")
