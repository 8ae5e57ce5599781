"""Whether two spellings are one id. Each form is looser than the one before."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from ..io.discovery.detect import RECORDING_ENDINGS
from .words import remembered

_ENDINGS = (*RECORDING_ENDINGS, ".csv", ".txt", ".tsv", ".asc")


def path_parts(text: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", text) if part not in ("", ".")] or [text]


def has_ending(text: str) -> bool:
    return text.casefold().endswith(_ENDINGS)


def may_be_a_name(id_: str) -> bool:
    return " " in id_ and not any(map(str.isdigit, id_))


@remembered
def plain(text: str) -> str:
    name = unicodedata.normalize("NFKC", text).casefold()
    name = next((name.removesuffix(end) for end in _ENDINGS if name.endswith(end)), name)
    # A spreadsheet's 7.0 is 7. Separators count only between digits, where 1-23 is not 12-3.
    name = re.sub(r"^(\d+)\.0$", r"\1", name)
    return re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\W_]+", "-", name))


@remembered
def without_prefix(text: str) -> str:
    return re.sub(r"^(subject|subj|sub|participant)", "", plain(text))


@remembered
def without_zeros(text: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", without_prefix(text))


_FORMS: tuple[Callable[[str], str], ...] = (str, plain, without_prefix, without_zeros)
LOOSEST = len(_FORMS) - 1


class Index:
    def __init__(self, ids: Iterable[str]) -> None:
        self._by_form: list[dict[str, list[str]]] = [{} for _ in _FORMS]
        for id_ in dict.fromkeys(ids):
            for form, found in zip(_FORMS, self._by_form, strict=True):
                found.setdefault(form(path_parts(id_)[-1]), []).append(id_)

    def fitting(self, text: str) -> tuple[int, list[str]]:
        """The strictest form under which any id fits, and all that then do."""
        for looseness, (form, found) in enumerate(zip(_FORMS, self._by_form, strict=True)):
            if (key := form(text)) and key in found:
                return looseness, found[key]
        return len(_FORMS), []
