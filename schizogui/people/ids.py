"""Whether two spellings are one id. Each form is looser than the one before."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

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


@remembered
def unformatted(text: str) -> str:
    """Without a spreadsheet's way of showing a number: 1,001 and 1001.00 and 1.001E+03."""
    number = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"\d([.,]\d+)?[eE][+-]\d\d?", number):
        number = f"{Decimal(number.replace(',', '.')).normalize():f}"
    elif found := re.fullmatch(r"([1-9]\d{0,2}([,.'’ ])\d{3}(?:\2\d{3})*)([.,]0+)?", number):
        number = found[1].replace(found[2], "")
    return without_zeros(re.sub(r"^(\d+)[.,]0+$", r"\1", number))


_FORMS: tuple[Callable[[str], str], ...] = (str, plain, without_prefix, without_zeros, unformatted)
WITHOUT_ZEROS = _FORMS.index(without_zeros)


class Index:
    def __init__(self, ids: Iterable[str]) -> None:
        self._by_form: list[dict[str, list[str]]] = [{} for _ in _FORMS]
        ids = list(dict.fromkeys(ids))
        # Among 999 and 1.001, 1.000 is a thousand. Where every id ends so, those are decimals.
        has_decimals = len(ids) > 1 and all(re.fullmatch(r"\d+[.,]000", id_) for id_ in ids)
        for id_ in ids:
            name = id_.removesuffix("000")[:-1] if has_decimals else path_parts(id_)[-1]
            for form, found in zip(_FORMS, self._by_form, strict=True):
                found.setdefault(form(name), []).append(id_)

    def fitting(self, text: str) -> tuple[int, list[str]]:
        """The strictest form under which any id fits, and all that then do."""
        for looseness, (form, found) in enumerate(zip(_FORMS, self._by_form, strict=True)):
            if (key := form(text)) and key in found:
                return looseness, found[key]
        return len(_FORMS), []
