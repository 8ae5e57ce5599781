"""Where a subject's headline measures stand among controls."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analyses.registry import is_headline
from ..analyses.result import Key
from ..people.groups import HC
from .snapshot import Snapshot
from .subject import Subject

_FEWEST_CONTROLS = 10
_MOST_CONTROLS = 200


class Standing(NamedTuple):
    key: Key
    value: float
    percentile: float
    # The controls' 5th, 50th and 95th percentiles.
    usual: tuple[float, ...]


def standings_in_study(folder: Path, subject_id: str) -> tuple[list[Standing], str]:
    now = Snapshot.load(folder)
    return standings(now, now.subjects[subject_id])


def standings(now: Snapshot, subject: Subject) -> tuple[list[Standing], str]:
    """The most unusual first, and who the controls are. The subject is never among the study's."""
    levels = np.linspace(0, 100, 21)
    own_person = subject.person or subject.name
    controls = [
        other
        for other in now.subjects.values()
        if other.group == HC and (other.person or other.name) != own_person
        if other.is_earlier == subject.is_earlier and not other.excluded
    ][:_MOST_CONTROLS]
    table = (
        now.table(among=controls, wanted=is_headline).by_person()
        if len(controls) >= _FEWEST_CONTROLS
        else None
    )
    if table and len(table.rows) >= _FEWEST_CONTROLS:
        own = now.features(subject, now.settings.analyses)
        known = (column[np.isfinite(column)] for column in table.values.T)
        reference = [
            (key, tuple(np.percentile(column, levels)))
            for key, column in zip(table.keys, known, strict=True)
            if len(column) >= _FEWEST_CONTROLS
        ]
        who = f"this study's {len(table.rows)} controls"
    else:
        model, prediction = now.model_for(subject), now.prediction(subject)
        card, version = model.card, subject.survey.version if subject.survey else None
        # Where the model does not apply, neither do its controls.
        applies = prediction is not None and prediction.probability is not None
        applies = applies and card.methods_version == version
        own = (
            now.features(subject, now.model.settings.analyses, now.model_pipeline)
            if applies
            else {}
        )
        reference = list(model.reference)
        who = f"the model's {len(card.validation.held_out[0])} {card.groups[0]} subjects"
    found = [
        Standing(key, own[key], float(np.interp(own[key], q, levels)), (q[1], q[10], q[19]))
        for key, q in reference
        if np.isfinite(own.get(key, np.nan)) and q[0] < q[-1]
    ]
    return sorted(found, key=lambda standing: -abs(standing.percentile - 50)), who
