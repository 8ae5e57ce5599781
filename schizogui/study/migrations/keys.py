"""The keys by which earlier releases' results and recordings are found."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...analyses.cleaning import CLEANING
from ...analyses.settings import Settings
from ...analyses.signatures import Versions
from ...base.frozen import digest
from ...io.datasets.bids import sidecars
from ...io.discovery.archive import on_disk
from ...io.discovery.companions import main_file, own_parts, sibling
from ...io.recording_summary import checksum_of_parts
from .releases import SETTINGS_BEFORE_1_3, VERSIONS_1_0, VERSIONS_1_2, is_before_1_3


def as_keyed(versions: Versions) -> object:
    """Release 1.2 had one number for the reader and every cleaning step."""
    return 2 if versions.items() <= VERSIONS_1_2.items() else versions


def known_to(versions: Versions, settings: Settings) -> dict[str, Any]:
    """The cleaning's settings as a key holds them, less those that came later."""
    unknown = set(SETTINGS_BEFORE_1_3) if is_before_1_3(versions) else set()
    return settings.cleaning.model_dump(mode="json", exclude_defaults=True, exclude=unknown)


def has_keys_of_1_0(versions: Versions) -> bool:
    """They leave the meanings of marks out, and have digests of their own."""
    return versions == VERSIONS_1_0


def digests_in_1_0(settings: Settings) -> dict[str, str]:
    """Each step's part of a result's key."""
    asked = known_to(VERSIONS_1_0, settings)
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


def checksums(path: Path) -> Iterator[str]:
    """All by which a study may know a recording, today's first. Some took in a system's litter."""
    main = main_file(on_disk(path))
    ways = (
        (*own_parts(main, with_litter), *beside)
        for beside in (sidecars(main), _sidecars_in_1_0(main))
        for with_litter in (False, True)
    )
    # Release 1.2 knew a split FIF by its first part.
    first_only = [(main, *sidecars(main))] if main.name.endswith((".fif", ".fif.gz")) else []
    return map(checksum_of_parts, dict.fromkeys((*ways, *first_only)))


def _sidecars_in_1_0(main: Path) -> list[Path]:
    stem = re.fullmatch(r"(sub-.+)_(eeg|meg)", main.stem)
    is_plain = stem and not main.is_dir() and main.suffix.lower() != ".vhdr"
    table = sibling(main, "_channels.tsv", stem[1]) if stem and is_plain else None
    return [table] if table else []
