"""What a column's heading says that it holds, and where a sheet's headings and rows are."""

from dataclasses import dataclass, field

from ..base.errors import InputError
from .groups import group_words, known_group
from .sheets import Sheet
from .words import any_of, phrase

_NUMBERED = r"( ?(id|code|no|nr|num|number|label))?"
ANY_DATE = r"date|datum|fecha|дата|日期|日付|날짜"
_OF_RECORDING = (
    r"eeg|meg|recording|recorded|rec|exam(ination)?|visit|session|scan|acq(uisition)?|ableitung"
    r"|untersuchung|aufnahme eeg|examen|enregistrement|registro|badania|ээг|записи|исследования"
)
_AGE = r"age|alter|wiek|edad|idade|età|leeftijd|ålder|yaş|kor|věk|возраст|вік|年龄|年齢|나이|연령"
AGE_UNITS = {
    "years": r"y|yr|yrs|years?|jahren?|ans|años|anni|lata?|лет|岁",
    "months": r"mos?|mons?|mths?|months?|monaten?|mois|meses|mesi"
    r"|maanden|miesiąc\w*|мес\w*|月[龄齢]?|개월",
    "weeks": r"wks?|weeks?|wochen|semaines|semanas",
    "days": r"days?|tagen?|jours|días|giorni|dni|дн(и|ей|ях)",
}
_AGE_UNIT = rf"( (in |en |w |в )?({'|'.join(AGE_UNITS.values())}))?"
_AGE_WHEN = r"eeg|meg|scan|recording|visit|interview|assessment"
# REDCap's heading for the occasion of a row.
EVENT = any_of(r"(redcap )?event name")
# For each role, the headings that may hold it, best first.
_HEADINGS = {
    "file": (
        r"((eeg|meg|edf|data|recording) )?(file|filename|path|filepath|datei\w*|fichier|archivo"
        r"|arquivo|plik|файл|имя файла|文件名?|ファイル名?)( (name|path|id))?"
        r"|recording( (name|id))?",
    ),
    "id": (
        rf"(participant|subject|subj|sub|proband|teilnehmer|vp|sujet|sujeto|participante){_NUMBERED}",
        r"id|code|(patient|study|eeg|case) ?(id|code)|pid|sid|kod|código|codice|identifiant|kennung"
        r"|identyfikator|код|шифр|испытуемый|участник|(被试|受试者)?编号|被试|被験者|번호",
        r"src subject id|record id",
    ),
    "group": (
        r"((study|subject|participant|diagnostic) )?(group|gruppe|groupe|grupa|grupo|gruppo"
        r"|groep|grup|grupp|csoport|skupina|группа|група|组别|分组|群|グループ|그룹|집단)"
        r"( (name|label|code|id))?",
    ),
    "diagnosis": (
        r"((main|primary) )?(dia?gn[oó][sz]\w*|dx|rozpoznanie|диагноз|诊断|診断名?|진단)",
    ),
    "person": (r"person( id)?",),
    "visit": (
        r"(session|ses|visit|visite|visita|besuch|wizyta|визит|time ?point|messzeitpunkt|wave)"
        rf"{_NUMBERED}",
        EVENT.pattern,
    ),
    "date": (
        rf"({_OF_RECORDING}) ?s?({ANY_DATE}|time|on)( time)?|检查日期|検査日"
        rf"|({ANY_DATE}|data)( (of|of the|der|des|de|del|du|d|de l))? ({_OF_RECORDING})",
        ANY_DATE,
    ),
    "site": (
        r"(study |recording )?(site|cent(re|er|ro)|zentrum|standort|ośrodek|центр)( (id|name))?",
        r"(redcap )?data access group",
    ),
    "age": (
        rf"({_AGE})( (in )?({AGE_UNITS['years']}))?( at (eeg|scan|recording|visit))?",
        rf"(({_AGE_WHEN}) )?({_AGE}){_AGE_UNIT}( at ({_AGE_WHEN}))?{_AGE_UNIT}|月龄|月齢",
    ),
    "sex": (
        r"(sex|gender|geschlecht|sexe|sexo|sesso|geslacht|kön|płeć|cinsiyet|pohlaví|пол|стать"
        r"|性别|性別|성별)( (mf|fm|mw|m f))?",
    ),
    "education": (r"education( (years|level))?|years of education",),
}
_PATTERNS = {role: list(map(any_of, patterns)) for role, patterns in _HEADINGS.items()}
# These hold groups only where no other column does.
VAGUE_GROUP = any_of(r"class|label|status|category|(is )?(patient|case|sz|schizophrenia|control)")
_SUMMARY_ROW = any_of(
    r"(grand |sub ?)?totale?s?|sum(me|a|ma)?|mean|average|avg|median|sd|std( dev)?|min|max|n|gesamt"
    r"|mittelwert|moyenne|media|promedio|razem|średnia|итого|всего|среднее|合计|总计|平均|合計|합계"
)
_SEARCHED_ROWS = 30


@dataclass(frozen=True)
class Grid:
    """A sheet's rows under their headings."""

    headings: list[str]
    rows: list[list[str]]
    # For each row, the line that stood alone above it, such as "Controls".
    sections: list[str]
    notes: list[str]
    # In a table of events, the headings of what is the person's at any visit.
    lasting: list[str] = field(default_factory=list)

    def column(self, at: int | None) -> list[str]:
        return [row[at] if at is not None else "" for row in self.rows]


def roles_of(headings: list[str]) -> dict[str, int]:
    """The column of each role that a heading names."""
    phrases = [phrase(heading) for heading in headings]
    roles: dict[str, int] = {}
    for role, patterns in _PATTERNS.items():
        for pattern in patterns:
            if fitting := [n for n, words in enumerate(phrases) if pattern.fullmatch(words)]:
                roles.setdefault(role, fitting[0])
    return roles


def grid_of(sheet: Sheet) -> Grid:
    if not any(map(any, sheet.rows)):
        raise InputError("The table is empty.")
    first = _heading_row(sheet.rows)
    headings, body = sheet.rows[first], sheet.rows[first + 1 :]
    if body and _continues(headings, body[0]):
        pairs = zip(headings, body.pop(0), strict=True)
        headings, first = [" ".join(dict.fromkeys(filter(None, pair))) for pair in pairs], first + 1
    if body and _describes(headings, body[0]):
        body, first = body[1:], first + 1
    above = [row for row in sheet.rows[:first] if any(row)]
    rows, sections, notes, section = [], [], [], _section(above[-1]) if above else ""
    for line, row in enumerate(body, first + 2):
        filled = [cell for cell in row if cell]
        if any(row[len(headings) :]):
            raise InputError(
                f"Row {line} has more cells than there are headings. "
                "A value may hold the separator; put it in quotes."
            )
        if not filled or row == headings or filled[0].startswith("#") or _is_rule(filled):
            continue
        if len(headings) > 1 and (title := _section(row)):
            section = title
        elif _is_summary(filled[0]):
            notes.append(f"Row {line} sums up the others, and was left out.")
        else:
            rows.append((row + [""] * len(headings))[: len(headings)])
            sections.append(section)
    if not rows:
        raise InputError("It has headings but no rows.")
    # A title over the whole table is no section.
    return Grid(headings, rows, sections if len(set(sections)) > 1 else [""] * len(rows), notes)


def _heading_row(rows: list[list[str]]) -> int:
    """The row with most known headings, or else the first that is about as full as any."""
    top = rows[:_SEARCHED_ROWS]
    fullest = max(len(set(filter(None, row))) for row in top)

    def score(at: int) -> tuple[bool, int, int]:
        is_full = len(set(filter(None, top[at]))) > fullest / 2
        return is_full, len(roles_of(top[at])), -at

    return max(range(len(top)), key=score)


def _continues(headings: list[str], row: list[str]) -> bool:
    """Whether `row` is a second line of headings, under merged cells."""
    repeated = [n for n in roles_of(headings).values() if row[n : n + 1] == [headings[n]]]
    return bool(repeated) and len(row) == len(headings)


def _describes(headings: list[str], row: list[str]) -> bool:
    """NIMH's archive explains each column in a second line, where the others have an id."""
    return " " in dict(zip(headings, row, strict=False)).get("subjectkey", "")


def _section(row: list[str]) -> str:
    cells = set(filter(None, row))
    title = cells.pop() if len(cells) == 1 else ""
    is_group = known_group(title) or group_words(title).names_another
    return title if is_group and not any(letter.isdigit() for letter in title) else ""


def _is_rule(cells: list[str]) -> bool:
    return all(len(cell) > 1 and not cell.strip("-=_:`") for cell in cells)


def _is_summary(cell: str) -> bool:
    words = phrase(cell).split()
    rest = [word for word in words[1:] if not word.isdigit()]
    if _SUMMARY_ROW.fullmatch(" ".join(words)):
        return words != ["n"]
    return bool(rest and words[0] != "n" and _SUMMARY_ROW.fullmatch(words[0]))
