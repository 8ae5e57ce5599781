"""Results that version 1.0 stored. They are shown for as long as they cannot be made again."""

from ...analyses.cleaning import CLEANING
from ...analyses.settings import Settings
from ...base.flags import caution
from ...base.frozen import digest

EARLIER_VERSION = "SchizoGUI 1.0"
EARLIER = caution(
    "earlier-version",
    f"These results were made by the earlier version, {EARLIER_VERSION}, which ignored marks and "
    "could read rejected spans.",
    "Relink the recording to analyse it again.",
)


def digests_in_1_0(settings: Settings) -> dict[str, str]:
    """Each step's part of a result's key, as that version computed it."""
    asked = settings.cleaning.model_dump(mode="json", exclude_defaults=True)
    if asked.get("part") == "everything":
        del asked["part"]
    cleaning = digest(1, asked, settings.harmonisation.sfreq)
    digests = {CLEANING: cleaning}
    for name, options in settings.options.items():
        given = options.model_dump(mode="json", exclude_defaults=True)
        # Keys leave defaults out, and this one has changed.
        if given.get("trials") == 3:
            del given["trials"]
        digests[name] = digest(cleaning, settings.harmonisation, 1, given)
    return digests
