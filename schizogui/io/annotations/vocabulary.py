"""What a mark's words mean, in the languages and shorthands of EEG departments."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...base.errors import InputError
from ...base.text import unaccented
from ..text import decode
from .events import EventKind

# Patterns meet text without case or accents, with one space between words and around numbers.
# A word here matches the start of a word; \b closes it. Scripts without spaces match anywhere.


def _words(stems: str, unspaced: str = "") -> re.Pattern[str]:
    anywhere = f"|{unspaced}" if unspaced else ""
    return re.compile(unaccented(rf"\b(?:{stems}){anywhere}"))


_EYES = _words(
    r"eye|auge|lid|yeux|oeil|ojo|occhi|olho|ulls|ogen\b|ogon|øj|øy|silm|ocz|oči|ochi|szem|göz"
    r"|глаз|очі|очей|очи|ματι|ocular|mata\b|mắt"
)
_CLOSED = _words(
    r"clos|shut|zu\b|geschloss|schlu|schlie|ferm|cerra|cierr|chius|chiud|fech|tanca|dicht|geslot"
    r"|sluit|stang|slut[ne]|lukk|kiinni|sulj|zamk|zavr|zatv|inchi|csuk|kapa|закр|заплющ|затвор"
    r"|κλει|tutup|nhắm"
)
_OPEN = _words(
    r"open|opn|auf\b|offen|geoffn|offn|ouv|abier|abr[ie]|apert|apri|abert|obert|geopen|opp[ne]"
    r"|abn|aben|apn|apen|auki|avat|otw|otev|otv|deschi|nyit|aç[ıim]|ac\b|откр|відкр|розплющ"
    r"|отвор|ανοι|buka|mở"
)
_EYES_CLOSED = _words(
    r"ec\b|(rest|resting|rs)(ec|eyesc\w*)\b|eyes?c(l|\b)|closed?eye|(augen|lid)(zu|schlu)|blunda"
    r"|szem(csuk|zar)|ogendicht|yeuxferm",
    "閉眼|闭眼|闭目|閉瞼|눈 ?감|폐안",
)
_EYES_OPEN = _words(
    r"eo\b|(rest|resting|rs)(eo|eyeso\w*)\b|eyes?o(p|\b)|open(ed)?eye|augen(auf|off)|tittar"
    r"|szemnyit|ogenopen|yeuxouv",
    "開眼|睁眼|睜眼|开眼|開瞼|눈 ?[뜨뜸떠뜬]|개안",
)
_HYPERVENTILATION = _words(
    r"(post|nach)?(hvt?(\b|start|stop|end|on\b|off)|hpn\b|hpv\b|hyperv|h?[yi]per ?(vent|went|pne))"
    r"|over ?breath|deep breath|mehratm|(после|пост)?(гв\b|г[иі]первент)|υπεραερ|υπερπνο",
    "過呼吸|過換気|过度换气|過度換氣|过度通气|과호흡",
)
_PHOTIC = _words(
    r"photic|photo(\b|st)|foto(\b|st|ss|es|sz)|fotic|fotik|ips\b|sli\b|strob|flash(es|ing)?\b"
    r"|flimmer|flicker|flacker|blitz(e|licht)?\b|lichtflits|lichtreiz|e?stim\w* lumin|фото ?стим"
    r"|р?фс\b|φωτο|φωτικ",
    "光刺激|闪光|閃光|광자극",
)
_SLEEP = _words(
    r"a?sleep|drows|doz(e|ing)|somnol|sonnol|sonol|n?rem\b|(stage|stadium) (n )?([1-4]\b|i+\b|r\b)"
    r"|spindle|k complex|vertex (wave|sharp)|snor(e|ing)|schlaf(\b|t|r|st|en)|eingeschl"
    r"|mud(e\b|igk)|dos(ig|t\b)|sommeil|endorm|assoup|sueno|dormi|sonno|addorm|sono\b|slaap|somn\b"
    r"|sovn|sennosc|alvas|uyku|сон\b|сна\b|сонлив|дрем|засып|спит\b",
    "睡眠|入眠|傾眠|思睡|困倦|嗜睡|수면|졸음",
)
_AWAKE = _words(
    r"awake|wak(es?\b|ef|ing)|woke|alert\b|(stage|stadium) [w0]\b|wach\b|r?eveil|veille|despiert"
    r"|vigilia|svegli|veglia|risveg|acordad|wakker|vaken|czuwan|бодрств|пробужд|проснул",
    "覚醒|清醒|觉醒|각성",
)
_TASK = _words(
    r"task|odd ?ball|n ?back|\d back|go ?no ?go|stroop|arithm|mental (math|calc)|counting|reading"
    r"|serial 7|p 300|mmn\b|assr\b|target\b|deviant|aufgabe|kopfrechn|rechnen|tache|calcul|tarea"
    r"|compito|tarefa|zadanie|feladat|задач|задани|счет",
    "課題|任务|暗算|心算|과제",
)
_REST = _words(
    r"rest(ing\w*|state)?\b|base ?line|ruhe|repos|riposo|repouso|rust\b|spoczyn|nyugal|поко[йя]"
    r"|фон(\b|ов)",
    "安静|静息|안정",
)
_BAD = _words(
    r"bad\b|art[ei]fa[ck]t|artefatt|reject|move(\b|s\b|ment)|moving|muscle|emg\b|cough|sneez"
    r"|swallow|chew|talk|yawn|jaw|electrode pop|imped|calib|dc correction|seizure|beweg|husten"
    r"|schluck|anfall|mouvement|bouge|toux|crise\b|movim|ruch\b|артефакт|движен|кашель|приступ",
    "体動|アーチファクト|伪差|伪迹|잡파",
)
_JOIN = _words(
    r"(bad |edge )?boundary|^edge\b|new segment|bad acq skip|discontinu|rec start|^paused$"
    r"|^resumed$|(record\w*|acquisition) (paus|resum|gap|restart)|(pause|resume) record"
)
_END = _words(
    r"(hv|ec|eo)?(end(e|ed|s)?\b|stop|off(set)?\b)|finish|done\b|over$|complete|beendet|aus\b"
    r"|fin(e|al)?\b|fim\b|arret|termin|eind|slutt?\b|loppu|kon(iec|ec)|vege\b|bitti"
    r"|конец|оконч|стоп|выкл|заверш|кінець",
    "終了|结束|停止|종료|끝",
)
_START = _words(
    r"start|beg[iy]|on(set)?\b|anfang|an\b|ein\b|debut|ini[cz]i|poczat|нач|старт|вкл|почат",
    "開始|开始|시작",
)
_AFTER = _words(
    r"post|after|recover|nach|erhol|apres|recup|despues|tras\b|dopo|apos|pos\b|na\b|po\b|efter"
    r"|utan\b|после|пост|після",
    "後|后|후",
)
# Remarks about a state, which do not begin it.
_REMARK = _words(
    r"no\b|not\b|without|refus|unable|cannot|can t|contra|omit|skip|pre(\b|h)|before|prior|depriv"
    r"|kein|nicht|ohne|vor\b|entzug|pas\b|sans\b|avant|non\b|sin\b|senza|antes|geen|niet|nie\b"
    r"|bez\b|не\b|нет\b|без\b|до\b"
)
# Too short to trust within a sentence, so these must be all that a mark says.
_SHORTHAND: dict[EventKind, str] = {
    "eyes-closed": "closed|close|e c|ce|az|yf|oc|of|od|oz|zo|gk|гз|зг|zu",
    "eyes-open": "open|opened|e o|oe|aa|ao|yo|oa|oo|ga|го|ог|auf",
    "hyperventilation": "h v|hp|hw|ipn",
    "recovery": "phv|recovery|erholung",
    "photic": "ps|fs|pho|phot|eli|fei|ils|(stim )?\\d+( \\d+)? (hz|гц)",
}
_LEGACY_ENCODINGS = ("cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "cp1253", "cp1254")


class Sense(NamedTuple):
    kind: EventKind
    # It closes a block of its kind rather than opening one.
    ends: bool = False
    # It gives a time or a rate, as the marks within a procedure do: "HV 2 min", "Photic 6 Hz".
    counts: bool = False


@lru_cache(4096)
def sense_of(text: str) -> Sense:
    words = _spaced(text)
    if _JOIN.search(words):
        return Sense("join")
    ends = bool(_END.search(words))
    if words.split()[:1] == ["bad"] or text.startswith("BAD"):
        # MNE's convention, whatever follows.
        return Sense("bad", ends)
    if _REMARK.search(words) or text.rstrip().endswith("?"):
        return Sense("other")
    if _AWAKE.search(words) and not _eye_state(words) and "drows" not in words:
        return Sense("sleep", ends=True)
    kind = _kind(words)
    return Sense(kind, ends and kind != "other", bool(re.search(r"\d", words)))


def _kind(words: str) -> EventKind:
    if _HYPERVENTILATION.search(words):
        return "recovery" if _AFTER.search(words) else "hyperventilation"
    if _PHOTIC.search(words):
        return "rest" if _AFTER.search(words) else "photic"
    if _SLEEP.search(words):
        return "sleep"
    if _TASK.search(words) and not _REST.search(words):
        return "task"
    if _BAD.search(words):
        # Cleaning takes eye movements out, and loses no time by it.
        return "other" if _EYES.search(words) or "eog" in words else "bad"
    if state := _eye_state(words):
        return state
    return _shorthand(words) or ("rest" if _REST.search(words) else "other")


def _eye_state(words: str) -> EventKind | None:
    about_eyes = _EYES.search(words) or _REST.search(words)
    closed = _EYES_CLOSED.search(words) or (about_eyes and _CLOSED.search(words))
    opened = _EYES_OPEN.search(words) or (about_eyes and _OPEN.search(words))
    if closed and opened:
        # A test of reactivity: the eyes are not closed throughout.
        return "task"
    return "eyes-closed" if closed else "eyes-open" if opened else None


def _shorthand(words: str) -> EventKind | None:
    core = [word for word in words.split() if not (_START.match(word) or _END.match(word))]
    without_numbers = " ".join(word for word in core if not word.isdigit())
    for kind, pattern in _SHORTHAND.items():
        if re.fullmatch(pattern, " ".join(core)) or re.fullmatch(pattern, without_numbers):
            return kind
    return None


def _spaced(text: str) -> str:
    """'Comment/instructed_toCloseEyes2' becomes 'instructed to close eyes 2'."""
    text = re.sub(r"^(Stimulus|Comment|Event|Marker)/", "", text[:200].strip())
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(\d+)", r" \1 ", unaccented(text.casefold()))
    return " ".join(re.findall(r"[^\W_]+", text))


def is_rest_task(name: str) -> bool:
    """Whether the name of a BIDS task, or its longer title, stands for rest."""
    if sense_of(name).kind in ("rest", "eyes-closed", "eyes-open"):
        return True
    joined = _spaced(name).replace(" ", "")
    rest = r"(pre|post|eeg|meg|eyes\w*|ec|eo)?(rest(?!r|or|art|au)\w*|rs(eeg|meg)?\d*|spont\w*)"
    return bool(re.fullmatch(rf"{rest}|eyes(open|closed)\w*|eoec|eceo", joined))


def decoded(texts: Sequence[bytes]) -> list[str]:
    """Marks are too short to tell a code page by its letters, so known words settle it."""
    try:
        return [text.decode() for text in texts]
    except UnicodeDecodeError:
        distinct = [text for text in set(texts) if not text.isascii()]

    def understood(encoding: str) -> int:
        return sum(sense_of(text.decode(encoding, "replace")).kind != "other" for text in distinct)

    best = max(_LEGACY_ENCODINGS, key=understood)
    if not understood(best):
        best = _likeliest_encoding(b" ".join(distinct))
    return [text.decode(best, "replace") for text in texts]


def _likeliest_encoding(sample: bytes) -> str:
    try:
        return decode(sample).guessed_encoding or "latin-1"
    except InputError:
        return "latin-1"
