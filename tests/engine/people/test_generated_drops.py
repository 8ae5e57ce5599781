"""Over generated trees and tables, a recording gets the truth or a question, never a falsehood."""

import itertools
import random
from dataclasses import dataclass
from pathlib import Path

from schizogui.people.finding import Drop, TableSource
from schizogui.people.plan import Answers, Entry
from schizogui.people.planning import make_plan
from schizogui.people.sheets import Sheet

GROUP_WORDS = [
    ("controls", "patients"), ("HC", "SZ"), ("Healthy_EC", "Patients_EC"), ("norm", "sch"),
    ("Kontrollen", "Patienten"), ("норма", "шизофрения"), ("Témoins", "Schizophrénie"),
    ("A", "B"), ("1", "0"), ("green", "blue"),
]  # fmt: skip
TITLES = ["data", "Schizophrenia", "SZ study 2024", "patients and controls", "EEG"]
ID_FORMS = ["{:02}", "p{}", "sub-{:02}", "S{:03}", "subject_{}", "ID {}"]
VISIT_WORDS = [("visit1", "visit2"), ("pre", "post"), ("ses-1", "ses-2"), ("T1", "T2")]
HEADINGS = {
    "id": ["id", "Subject", "Proband", "Код", "sn", "participant_id"],
    "group": ["group", "Diagnosis", "Gruppe", "type", "Группа"],
    "visit": ["visit", "Session", "timepoint"],
}


@dataclass
class Truth:
    path: Path
    person: tuple
    id: str
    group: int
    visit: str
    score: int


def generated(rng):
    root = Path("/drop", rng.choice(TITLES))
    folder_words, table_words = rng.choice(GROUP_WORDS), rng.choice(GROUP_WORDS)
    form, visits = rng.choice(ID_FORMS), rng.choice([("",), ("",), rng.choice(VISIT_WORDS)])
    sites = rng.choice([[""], [""], ["site1", "site2"], ["Lakeside", "Hilltop"], ["K1", "K2"]])
    has_group_folders = rng.random() < 0.6
    # Groups can count their people from 1 only where folders keep their files apart.
    restarts = has_group_folders and rng.random() < 0.5
    layout = rng.choice(
        [
            "{id}_{visit}",
            "{id}/{visit}/rest",
            "{visit}/{id}",
            "{id}/{id}_{visit}",
            "{id}_{visit}_EC",
        ]
    )
    truths, scores = [], itertools.count(20)
    for site, group in itertools.product(sites, (0, 1)):
        for n in range(1, rng.randint(2, 4)):
            id_ = form.format(n if restarts else n + 10 * group)
            for visit in visits:
                name = layout.format(id=id_, visit=visit).replace("__", "_").strip("_/")
                path = root / site / (folder_words[group] * has_group_folders) / f"{name}.edf"
                truths.append(Truth(path, (site, group, n), id_, group, visit, next(scores)))
    places = rng.choice([[], [root], [root], [root / site for site in sites]])
    sources = [table(rng, truths, place, table_words) for place in places]
    entries = [Entry(own.path, len(own.path.relative_to(root).parts)) for own in truths]
    words = [{("HC", "SZ")[n], folder_words[n], table_words[n]} for n in (0, 1)]
    return Drop(entries, sources), truths, words


def table(rng, truths, folder, words):
    has_groups, by = rng.random() < 0.7, rng.choice(["id", "id", "upper", "path"])
    rows = []
    within = [own for own in truths if own.path.is_relative_to(folder)]
    for own in [own for own in within if rng.random() < 0.9] or within:
        path = own.path.relative_to(folder).as_posix()
        id_ = {"id": own.id, "upper": own.id.upper(), "path": path}[by]
        rows.append([id_, words[own.group] * has_groups, own.visit, str(own.score)])
    rng.shuffle(rows)
    rows.insert(0, [*(rng.choice(own) for own in HEADINGS.values()), "score"])
    kept = [at for at in range(4) if any(row[at] for row in rows[1:])] or [0]
    rng.shuffle(kept)
    return TableSource(
        Sheet(folder / "people.csv", [[row[at] for at in kept] for row in rows]), folder
    )


def is_asked(plan, entry):
    asked = {name for doubt in plan.doubts for name in doubt.asks}
    return entry.why_group.removeprefix("the folder ") in asked


def falsehoods(plan, truths, words):
    entries = {entry.path: entry for entry in plan.entries}
    for own in truths:
        entry = entries[own.path]
        if entry.group and entry.group not in words[own.group] and not is_asked(plan, entry):
            yield f"{own.path} is {entry.group}"
        if entry.clinical.get("score", own.score) != own.score:
            yield f"{own.path} has another's score"
    for first, second in itertools.combinations(truths, 2):
        a, b = (entries[own.path].person or entries[own.path].name for own in (first, second))
        if a == b and first.person != second.person:
            yield f"{first.path} and {second.path} are one person"
        if a != b and first.person == second.person and not plan.doubts:
            yield f"{first.path} and {second.path} are two people"


def is_clear(drop, truths, words):
    """Both groups go by plain words, under a plain title, and no id is used twice."""
    codes = {word for pair in GROUP_WORDS[-3:] for word in pair}
    is_listed = {own.id.upper() for own in truths} <= {
        cell.upper() for source in drop.sources for row in source.sheet.rows for cell in row
    }
    return (
        not codes & (words[0] | words[1])
        and len({own.id for own in truths}) == len({own.person for own in truths})
        and (is_listed or not drop.sources)
        and truths[0].path.parts[2] != "Schizophrenia"
    )


def test_each_recording_gets_the_truth_or_a_question():
    clear = 0
    for seed in range(3000):
        drop, truths, words = generated(random.Random(seed))
        plan = make_plan(drop, Answers())
        assert plan.is_blocked or list(falsehoods(plan, truths, words)) == [], seed
        # Or else asking about everything would pass.
        if is_clear(drop, truths, words):
            assert plan.doubts == [], seed
            clear += 1
    assert clear
