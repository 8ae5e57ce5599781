"""The many names of the two groups."""

import re

HC, SZ = "HC", "SZ"
_WORDS = {
    HC: r"hc|hcs|(healthy|normal)( (control|subject|volunteer)s?)?|controls?|ctrl|ctl|con|nc|norms?"
    r"|норма|контроль|здоров\w*|kontrol\w*|zdrow\w*|gesund\w*|contrôles?|témoins?",
    SZ: r"sz|scz|sch|schiz\w*( patients?)?|patient(s|en|in)?|pat|cases?|f20(\.?\d)?"
    r"|шизофрени\w*|пациент\w*|больн\w*|pacjen\w*|chor[yaz]+|esquizofrenia|pacientes?",
}


def known_group(text: str) -> str:
    """HC or SZ where the word plainly means one of them; otherwise an empty string."""
    words = re.sub(r"[\s_-]+", " ", text.casefold()).strip()
    words = re.sub(r"^group | group$", "", words)
    return next((group for group, pattern in _WORDS.items() if re.fullmatch(pattern, words)), "")


def is_ambiguous(text: str) -> bool:
    """Codes such as 0, 1, A or yes, which only the user can explain."""
    return bool(re.fullmatch(r"-?\d+([.,]0+)?|\w|yes|no|true|false", text, re.IGNORECASE))
