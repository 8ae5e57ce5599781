"""Match the ids of a participant table to subject names, leniently but never by guessing."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence

from .detect import RECORDING_ENDINGS


def match_ids(ids: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """The id of each name that has one. A looser rule applies only where it leaves one answer."""
    matched = {name: name for name in set(names) & set(ids)}
    for key in (_plain, _without_prefix, _without_zeros):
        taken = set(matched.values())
        free_ids = _grouped([id_ for id_ in ids if id_ not in taken], key)
        free_names = _grouped([name for name in names if name not in matched], key)
        for value, found in free_names.items():
            if value and len(found) == 1 and len(free_ids.get(value, ())) == 1:
                matched[found[0]] = free_ids[value][0]
    # One person's several files: 007_rest and 007_task both belong to 007.
    by_start = _grouped(ids, _without_prefix)
    for name in (name for name in names if name not in matched):
        cuts = [match.start() for match in re.finditer(r"[_ .]", name)]
        starts = (by_start.get(_without_prefix(name[:cut]), []) for cut in reversed(cuts))
        if len(found := next(filter(None, starts), [])) == 1:
            matched[name] = found[0]
    return matched


def _grouped(texts: Sequence[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for text in dict.fromkeys(texts):
        groups[key(text)].append(text)
    return groups


def _plain(text: str) -> str:
    name = re.split(r"[/\\]", unicodedata.normalize("NFKC", text).casefold())[-1]
    endings = (*RECORDING_ENDINGS, ".csv", ".txt", ".tsv")
    name = next((name.removesuffix(end) for end in endings if name.endswith(end)), name)
    # Separators count only between digits, where 1-23 and 12-3 would otherwise be one.
    return re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\W_]+", "-", name))


def _without_prefix(text: str) -> str:
    return re.sub(r"^(subject|subj|sub|participant)", "", _plain(text))


def _without_zeros(text: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", _without_prefix(text))
