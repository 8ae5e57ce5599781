"""From a sheet's cells to participants: which column is which, the groups, and what is kept."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ..base.errors import InputError
from ..base.text import listed
from ..io import text
from .ages import in_years, stated_unit, unit_by_size
from .date_columns import recording_dates
from .groups import HC, SZ, group_words, is_code, known_group, misspelt_group, signs
from .headings import VAGUE_GROUP, Grid, grid_of, roles_of
from .merging import merged
from .plan import Answers, Doubt, Participant
from .privacy import ages_from_dates, reason_to_leave_out
from .sheets import Sheet
from .value_labels import as_categories, labels_by_number
from .values import Value, means_missing, sexes, values_of
from .words import column_name, phrase

# For a list of ids, the recordings that each fits.
Fit = Callable[[list[str]], dict[str, set[object]]]
_STRUCTURAL = ("id", "file", "group", "person", "visit", "site", "date")
_NAMED_BY_ROLE = ("age", "sex", "education")
_USUAL_CODES = {"p": SZ, "s": SZ, "c": HC, "h": HC, "n": HC, "k": HC}
_MOST_GROUPS = 12
_LONGEST_GROUP = 40
_NO_IDS = "No column holds the ids. Head it participant_id, subject, id or file."


class NoIds(InputError):
    """No heading or cell of a sheet points to a recording."""


@dataclass
class ParticipantTable:
    sheet: Sheet
    rows: list[Participant] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # What each heading was taken for.
    columns: dict[str, str] = field(default_factory=dict)


def read_table(sheet: Sheet, answers: Answers, fit: Fit = lambda ids: {}) -> ParticipantTable:
    grid = grid_of(sheet)
    roles = _roles(grid, sheet, answers)
    grid = merged(grid, roles)
    table = ParticipantTable(sheet, notes=[*sheet.notes, *grid.notes])
    _settle_ids(grid, roles, answers, fit, table)
    _settle_group(grid, roles, answers, table)
    ids, files, people, visits, sites = (
        _cells(grid, roles.get(role), sheet if role in ("visit", "site") else None)
        for role in ("id", "file", "person", "visit", "site")
    )
    dates = _dates(grid, roles, answers, table)
    groups = _groups(grid, roles, answers, table)
    keys = [person or id_ or file for person, id_, file in zip(people, ids, files, strict=True)]
    clinical = _clinical(grid, roles, answers, table, keys)
    name_of = {grid.headings[at]: role for role, at in roles.items() if role in _NAMED_BY_ROLE}
    lasting = {name_of.get(heading, column_name(heading)) for heading in grid.lasting}
    for n, (id_, file) in enumerate(zip(ids, files, strict=True)):
        values = {name: cells[n] for name, cells in clinical.items() if cells[n] != ""}
        person = people[n] or (id_ if file else "")
        if file or id_:
            about = (groups[n], person, sites[n], values, visits[n])
            row = Participant(file or id_, *about, names_file=bool(file), date=dates[n])
            shared = tuple(name for name in values if name in lasting and visits[n])
            table.rows.append(replace(row, lasting=shared))
    if lacking := len(grid.rows) - len(table.rows):
        table.notes.append(f"{lacking} of its rows had no id, and were left out.")
    table.columns |= {grid.headings[at]: role for role, at in roles.items() if role in _STRUCTURAL}
    return table


def _cells(grid: Grid, at: int | None, labelled_by: Sheet | None = None) -> list[str]:
    cells = ["" if text.is_missing(cell) else cell for cell in grid.column(at)]
    labels = labelled_by.labels.get(grid.headings[at], {}) if labelled_by and at is not None else {}
    # A label stands in for a bare code only. Of a word it is a gloss, and often a sentence.
    return [labels.get(cell) or cell if is_code(cell) else cell for cell in cells]


def _dates(
    grid: Grid, roles: dict[str, int], answers: Answers, table: ParticipantTable
) -> list[str]:
    """A column that turns out to hold no dates of recording loses that role."""
    if "date" in roles:
        heading, cells = grid.headings[roles["date"]], _cells(grid, roles["date"])
        about = f"{heading} {table.sheet.descriptions.get(heading, '')}".strip()
        if dates := recording_dates(about, cells, answers.column(heading) == "date"):
            if unread := sum(
                bool(cell) and not day for cell, day in zip(cells, dates, strict=True)
            ):
                table.notes.append(f"In the column {heading}, {unread} of the cells held no date.")
            return dates
        del roles["date"]
    return [""] * len(grid.rows)


def _roles(grid: Grid, sheet: Sheet, answers: Answers) -> dict[str, int]:
    told = [answers.column(heading) for heading in grid.headings]
    free = [heading if told[at] == "auto" else "" for at, heading in enumerate(grid.headings)]
    by_heading = roles_of(free)
    described = roles_of([sheet.descriptions.get(heading, "") for heading in free])
    roles = {role: at for role, at in described.items() if at not in by_heading.values()}
    roles |= by_heading
    roles |= {role: at for at, role in enumerate(told) if role not in ("auto", "keep", "ignore")}
    if "id" in told and "file" not in told:
        roles.pop("file", None)
    return roles


def _settle_ids(
    grid: Grid, roles: dict[str, int], answers: Answers, fit: Fit, table: ParticipantTable
) -> None:
    """Headings propose the column of ids, and the recordings' names have the last word."""
    if {"id", "file"} & {answers.column(heading) for heading in grid.headings}:
        return
    if not {"id", "file", "person"} & set(roles) or len(fit(grid.headings)) > 2:
        _require_headings(grid, fit)
    fits = {}
    for at, heading in enumerate(grid.headings):
        cells = _cells(grid, at)
        is_free = at not in roles.values() and answers.column(heading) == "auto"
        may_be_ids = is_free and len(set(cells)) > len(cells) / 2
        if may_be_ids or at in (roles.get("id"), roles.get("file"), roles.get("person")):
            found = fit(cells)
            fits[at] = {(n, path) for n, cell in enumerate(cells) for path in found.get(cell, ())}
    if "file" in roles and "id" in roles and not fits[roles["file"]] and fits[roles["id"]]:
        del roles["file"]
    headed = roles.get("file", roles.get("id"))
    covered = {at: len({row for row, _ in pairs}) for at, pairs in fits.items()}
    best = max(covered, key=lambda at: covered[at], default=None)
    if headed is not None and (best is None or covered[headed] >= covered[best] / 2):
        return
    reached = len({person for _, person in fits[best]}) if best is not None else 0
    is_weak = best is not None and covered[best] < len(grid.rows) / 2 and _is_numeric(grid, best)
    if best is None or not reached or is_weak:
        if headed is None and "person" not in roles:
            raise NoIds(_NO_IDS)
        roles.setdefault("id", roles.get("person", 0))
        return
    rivals = [at for at in fits if covered[at] == covered[best] and fits[at] != fits[best]]
    # Row numbers fit numbered files by chance.
    if rivals or (headed is not None and _is_numeric(grid, best)):
        candidates = dict.fromkeys([best, *rivals, *([] if headed is None else [headed])])
        names = listed(grid.headings[at] for at in candidates)
        text = f"The ids could be in any of the columns {names}."
        flag = "Say which, as in --columns HEADING=id"
        table.doubts.append(Doubt("id-column", text, flag, blocks=True))
    elif roles.get("person") != best:
        heading = grid.headings[best]
        table.notes.append(f"The column {heading} names the recordings, so it was taken for ids.")
    roles["file" if "id" in roles else "id"] = best


def _require_headings(grid: Grid, fit: Fit) -> None:
    if named := [heading for heading in fit(grid.headings) if not heading.isdigit()]:
        raise NoIds(
            f"Its first row names the recording {named[0]}. Give it one row of headings, and "
            "below that one row a person."
        )


def _is_numeric(grid: Grid, at: int) -> bool:
    return all(text.to_number(cell) is not None for cell in _cells(grid, at) if cell)


def _settle_group(
    grid: Grid, roles: dict[str, int], answers: Answers, table: ParticipantTable
) -> None:
    if "group" in roles:
        return
    if "diagnosis" in roles:
        roles["group"] = roles.pop("diagnosis")
        return
    unassigned = [at for at in range(len(grid.headings)) if at not in roles.values()]
    free = [at for at in unassigned if answers.column(grid.headings[at]) == "auto"]
    levels = {at: set(filter(None, _cells(grid, at, table.sheet))) for at in free}
    few = [at for at in free if 0 < len(levels[at]) <= _MOST_GROUPS]
    worded = [at for at in few if _are_groups(grid.headings[at], levels[at])]
    vague = [at for at in few if _may_be_groups(phrase(grid.headings[at]), levels[at])]
    if len(worded) > 1:
        names = listed(grid.headings[at] for at in worded)
        text = f"The groups could be in any of the columns {names}."
        table.doubts.append(Doubt("group-column", text, "Say which, as in --columns HEADING=group"))
    elif worded or vague:
        roles["group"] = (worded or vague)[0]
        table.notes.append(f"The column {grid.headings[roles['group']]} was taken for the groups.")


def _may_be_groups(heading: str, levels: set[str]) -> bool:
    is_telling = heading in ("class", "label") or all(map(is_code, levels))
    return is_telling and bool(VAGUE_GROUP.fullmatch(heading))


def _are_groups(heading: str, levels: set[str]) -> bool:
    """A "normal" MRI or hearing makes no one a control."""
    if re.search(r"famil|relative|mother|father|history|mri|vision|hearing", phrase(heading)):
        return False
    telling = (level for level in levels if not phrase(level).startswith(("norm", "норм")))
    return any(map(known_group, telling))


def _groups(
    grid: Grid, roles: dict[str, int], answers: Answers, table: ParticipantTable
) -> list[str]:
    raw = list(map(_whole_code, _cells(grid, roles.get("group"))))
    cells = list(map(_whole_code, _cells(grid, roles.get("group"), table.sheet)))
    if "group" not in roles:
        title = table.sheet.title
        is_group = known_group(title) or group_words(title).names_another or answers.group_of(title)
        raw = cells = [section or (title if is_group else "") for section in grid.sections]
    diagnoses = _cells(grid, roles.get("diagnosis"), table.sheet)
    spelling: dict[str, str] = {}
    groups = []
    for code, cell, diagnosis in zip(raw, cells, diagnoses, strict=True):
        group = answers.group_of(code) or answers.group_of(cell)
        is_open = not group and group_words(cell).is_generic and not is_code(diagnosis)
        if is_open and (known_group(diagnosis) or _names_an_illness(diagnosis)):
            cell = diagnosis
        group = group or known_group(cell) or (_in_sentence(cell) if cell != code else "")
        if not group and phrase(cell):
            written = cell if len(cell) <= _LONGEST_GROUP else code
            group = spelling.setdefault(phrase(written) + signs(written), written.strip(" .,;:*"))
        groups.append(group)
    _question_groups(cells, groups, answers, table)
    return groups


def _whole_code(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell)


def _names_an_illness(diagnosis: str) -> bool:
    is_icd_code = bool(re.fullmatch(r"[Ff]\d\d(\.\d+)?", diagnosis))
    return is_icd_code or group_words(diagnosis).names_another


def _in_sentence(description: str) -> str:
    """The group in a label such as "Participant diagnosed with schizophrenia"."""
    words = group_words(description)
    is_negated = {"no", "not", "non", "without", "other", "first", "chronic"} & set(words.others)
    return "" if words.names_another or is_negated or words.is_generic else words.group


def _question_groups(
    cells: list[str], groups: list[str], answers: Answers, table: ParticipantTable
) -> None:
    told = {answers.group_of(code) for code in answers.groups}
    unknown = sorted(set(groups) - {"", HC, SZ} - told)
    if codes := [group for group in unknown if is_code(group)]:
        free = {HC, SZ} - set(groups)
        usual = _USUAL_CODES.get(phrase(codes[0])) if len(codes) == len(free) == 1 else None
        if usual in free:
            flag = f"Say which group that is, as in --groups {codes[0]}={usual}"
        else:
            example = ",".join(f"{code}=?" for code in codes)
            flag = f'Put HC, SZ or a name for each ? in --groups "{example}"'
        text = f"Its groups are coded as {listed(codes)}."
        table.doubts.append(Doubt("group-codes", text, flag, tuple(codes), blocks=True))
    for group in unknown:
        if likely := misspelt_group(group):
            text = f"The group {group} was kept apart, but may be a slip for {likely}."
            flag = f'Put its group for the ? in --groups "{group}=?"'
            table.doubts.append(Doubt("group-spelling", text, flag, (group,)))
    as_sz = {cell for cell in cells if known_group(cell) == SZ}
    generic = {cell for cell in as_sz if group_words(cell).is_generic}
    if as_sz - generic and (assumed := [cell for cell in generic if not answers.group_of(cell)]):
        table.notes.append(f"{listed(sorted(assumed))} was taken to mean SZ too.")
    if any(groups) and (blank := groups.count("")):
        text = f"{blank} of its rows give no group, where the others do."
        table.doubts.append(Doubt("group-blank", text))


def _clinical(
    grid: Grid, roles: dict[str, int], answers: Answers, table: ParticipantTable, people: list[str]
) -> dict[str, list[Value]]:
    role_of = {at: role for role, at in roles.items()}
    mark = text.decimal_mark(cell for row in grid.rows for cell in row)
    clinical: dict[str, list[Value]] = {}
    for at, heading in enumerate(grid.headings):
        role, told = role_of.get(at, ""), answers.column(heading)
        name = role if role in _NAMED_BY_ROLE else column_name(heading)
        if role in _STRUCTURAL or not name or not any(_cells(grid, at)):
            continue
        if name in clinical:
            raise InputError(f"Two columns are headed {heading}. Rename one.")
        values, notes = _values(grid, at, role, mark, table.sheet)
        about = f"{heading} {table.sheet.descriptions.get(heading, '')}"
        reason = reason_to_leave_out(about, values, people) if told in ("auto", "date") else ""
        kept_as = role if role in ("age", "sex") else "keep"
        table.columns[heading] = "ignore" if reason or told == "ignore" else kept_as
        if reason:
            table.notes.append(f"The column {heading} was left out, as {reason}.")
        elif told != "ignore":
            clinical[name] = values
            table.notes += notes
    columns = [grid.column(at) for at in range(len(grid.headings))]
    if "age" not in clinical and (ages := ages_from_dates(grid.headings, columns)):
        clinical["age"] = ages
        table.notes.append("Ages were worked out from its dates.")
    return clinical


def _values(
    grid: Grid, at: int, role: str, mark: str | None, sheet: Sheet
) -> tuple[list[Value], list[str]]:
    heading = grid.headings[at]
    labels, cells = sheet.labels.get(heading, {}), _cells(grid, at)
    if role == "sex":
        # A letter that is known needs no label, which may be a sentence.
        named = sexes([labels.get(cell, cell) if cell.isdigit() else cell for cell in cells])
        if not any(str(value).isdigit() for value in named):
            return named, []
    if not role and all(text.to_number(cell) is None for cell in cells):
        # Among words such as clozapine it is an answer, and not a missing one.
        typed = grid.column(at)
        cells = [c or t * (t.casefold() == "none") for c, t in zip(cells, typed, strict=True)]
    values, notes = values_of(heading, cells, labels, mark, is_age=False)
    by_number = labels_by_number(labels)
    meant = {code: label for code, label in by_number.items() if not means_missing(label)}
    values = ["" if value in by_number.keys() - meant else value for value in values]
    if role != "age" and (categories := as_categories(values, meant)) != values:
        note = f"The column {heading} has labels for its values, so it is a category."
        return categories, [*notes, note]
    if role != "age" or not any(isinstance(value, float) for value in values):
        return values, notes
    stated = stated_unit(sheet.units.get(heading, ""), heading, sheet.descriptions.get(heading, ""))
    if (unit := stated or unit_by_size(values)) == "years":
        return values_of(heading, cells, labels, mark, is_age=True)
    years, on_unit = in_years(heading, values, unit, bool(stated))
    return years, notes + on_unit
