"""Who and what a signed report is about."""

import re

from ..study.store.subject import Subject
from .charts.spec import cell_text

NOT_GIVEN = "not given"
_OF_MEDICATION = re.compile(r"medi[ck]|drug|antipsych|^meds?$|cpz|chlorpromazin|препарат", re.I)
_SEXES = {"F": "female", "M": "male"}


def medication_of(subject: Subject) -> str:
    """As typed, or else from the participant table."""
    columns = {
        name.replace("_", " "): f"{value:g}" if isinstance(value, float) else value
        for name, value in subject.clinical.items()
        if _OF_MEDICATION.search(name)
    }
    cells = (text if name == "medication" else f"{name} {text}" for name, text in columns.items())
    return subject.medication or "; ".join(cells)


def particulars(subject: Subject) -> dict[str, str]:
    day, age, sex = subject.recorded_on, subject.clinical.get("age"), subject.clinical.get("sex")
    known = {
        "Recorded on": f"{day.day} {day:%B %Y}" if day else "",
        "Age": "" if age is None else cell_text(age),
        "Sex": "" if sex is None else _SEXES.get(cell_text(sex), cell_text(sex)),
        "Medication": medication_of(subject),
        "Reason for referral": subject.referral,
    }
    return {name: text or NOT_GIVEN for name, text in known.items()}
