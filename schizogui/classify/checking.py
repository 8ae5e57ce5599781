"""Score a finished model on labelled people whom it never saw, and adapt it to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..analyses.table import FINGERPRINT_LENGTH, Row, with_copies_as_one_person
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.frozen import digest
from ..base.text import counted, listed
from .confounds import confound_aucs
from .decision_thresholds import LabelRecord, decision_margin
from .fitted import Calibration
from .folds import permuted_labels, person_folds
from .metrics import Estimate, auc, auc_of_fixed_scores, estimates, share_of
from .model import Model, Validation
from .prediction import Prediction
from .site_check import Performance, Reliability, SiteCheck, setups_of
from .training import people_of
from .validation import FEWEST_PEOPLE

_FOLDS, _REPEATS, _PERMUTATIONS = 10, 5, 1000


@dataclass(frozen=True)
class Unseen:
    """A study's recordings that can test a model, with their predictions."""

    # The study's names for the model's two groups.
    groups: tuple[str, str]
    rows: list[Row]
    predictions: list[Prediction]
    # By name: those left out because the model learnt from their person, and for other reasons.
    trained_on: list[str]
    unscored: dict[str, str]

    def of(self, *groups: str) -> "Unseen":
        kept = [n for n, row in enumerate(self.rows) if row.group in groups]
        rows, predictions = [self.rows[n] for n in kept], [self.predictions[n] for n in kept]
        return Unseen(self.groups, rows, predictions, self.trained_on, self.unscored)

    @property
    def labels(self) -> Array:
        return np.array([row.group == self.groups[1] for row in self.rows], bool)

    @property
    def people(self) -> Array:
        return people_of(self.rows, self.labels)

    @property
    def first_rows(self) -> Array:
        """Of each person."""
        return np.unique(self.people, return_index=True)[1]

    def by_person(self, values: Sequence[float | None] | Array) -> Array:
        person_of = np.unique(self.people, return_inverse=True)[1]
        return np.asarray(np.bincount(person_of, np.array(values, float)) / np.bincount(person_of))

    @property
    def probabilities(self) -> Array:
        """Each person's mean."""
        return self.by_person([prediction.probability for prediction in self.predictions])


def matching_groups(
    model: Model, present: Sequence[str], pair: Sequence[str] | None = None
) -> tuple[str, str]:
    """The study's names for the model's groups. Nothing is guessed beyond letter case."""
    known = model.card.groups
    spelled = {group.casefold(): group for group in present}
    first, second = (
        group if group in present else spelled.get(group.casefold(), group) for group in known
    )
    if pair is None or set(pair) == {first, second}:
        if first not in present and second not in present:
            remedy = f"Say which stand for them (--pair {','.join(known)} with your names)."
            has = f"has {listed(present)}. {remedy}" if present else "has no groups."
            raise InputError(f"The model tells {listed(known)} apart, and the study {has}")
        return first, second
    if len(set(pair)) != 2 or not set(pair) <= {*present, first, second}:
        raise InputError(f"Name two of the study's groups: {listed(present) or 'it has none'}.")
    if pair[0] == second or pair[1] == first:
        raise InputError(f"Name first the group that stands for {first}, then that for {second}.")
    return pair[0], pair[1]


def unseen_among(
    model: Model, scored: Sequence[tuple[Row, Prediction]], groups: tuple[str, str]
) -> Unseen:
    """Another recording of someone whom the model learnt from would flatter it too."""
    rows = with_copies_as_one_person([row for row, _ in scored])
    seen = {row.person for row in rows if row.fingerprint[:FINGERPRINT_LENGTH] in model.trained_on}
    found = Unseen(groups, [], [], [], {})
    for row, (_, prediction) in zip(rows, scored, strict=True):
        if row.person in seen:
            found.trained_on.append(row.name)
        elif prediction.probability is None:
            found.unscored[row.name] = " ".join(prediction.warnings)
        elif not row.group:
            found.unscored[row.name] = "It has no group."
        else:
            found.rows.append(row)
            found.predictions.append(prediction)
    if not found.of(*groups).rows:
        count, reasons = len(found.trained_on), dict.fromkeys(found.unscored.values())
        learnt = [f"It was trained on {counted(count, 'recording')} here."] if count else []
        why = " ".join([*learnt, *list(reasons)[:3]])
        raise InputError(f"No one in {listed(groups)} is left to validate the model on. {why}")
    return found


def check(model: Model, unseen: Unseen) -> SiteCheck:
    tested = unseen.of(*unseen.groups)
    rows = [tested.rows[n] for n in tested.first_rows]
    labels, probabilities = tested.labels[tested.first_rows], tested.probabilities
    # A person has a firm label where all of their recordings have it.
    given = [prediction.label_on_trust for prediction in tested.predictions]
    called = [tested.by_person(np.array(given) == group) == 1 for group in model.card.groups]
    ages = np.array([row.number("age") for row in rows])
    is_enough = min(labels.sum(), (~labels).sum()) >= FEWEST_PEOPLE
    others = sorted({row.group for row in unseen.rows} - set(unseen.groups))
    return SiteCheck(
        fit=model.fit_digest,
        recordings=digest(sorted(row.fingerprint for row in tested.rows)),
        date=date.today().isoformat(),
        groups=unseen.groups,
        setups=setups_of(tested.rows),
        age_range=(np.nanmin(ages), np.nanmax(ages)) if np.isfinite(ages).any() else None,
        simulated=any(row.simulated for row in rows),
        probabilities=_by_group(labels, probabilities),
        overall=_performance(labels, probabilities),
        strata={
            kind: {
                name: _performance(labels[at], probabilities[at]) for name, at in stratum.items()
            }
            for kind, stratum in _strata(rows).items()
        },
        reliability=_reliability(labels, probabilities) if is_enough else None,
        confounds=confound_aucs(tested.rows, tested.labels, together=True) if is_enough else {},
        right=(called[0][~labels].sum(), called[1][labels].sum()),
        wrong=(called[1][~labels].sum(), called[0][labels].sum()),
        other_groups={group: _called_second(unseen.of(group).probabilities) for group in others},
        n_trained_on=len(unseen.trained_on),
        n_unscored=len(unseen.unscored),
    )


def labels_given(model: Model) -> LabelRecord:
    """Among its own held-out people, by the margin and the interval that `predict` asks for."""
    held_out = model.card.validation.held_out
    margin, saved = decision_margin(*held_out), np.reshape(list(model.trained_on.values()), (-1, 3))
    labelled = right = 0
    for side, probabilities in enumerate(held_out):
        for probability in probabilities:
            # Intervals are saved by recording, with the probability that leads back to them.
            nearest = saved[np.argsort(np.abs(saved[:, 0] - probability))[:1]]
            is_unsure = any(low <= 0.5 <= high for _, low, high in nearest)
            if abs(probability - 0.5) >= margin and not is_unsure:
                labelled += 1
                right += int((probability > 0.5) == side)
    return LabelRecord(sum(map(len, held_out)), labelled, right)


def _by_group(labels: Array, probabilities: Array) -> list[list[float]]:
    return [sorted(probabilities[labels == side].round(6).tolist()) for side in (False, True)]


def _called_second(probabilities: Array) -> tuple[int, Estimate]:
    return len(probabilities), share_of(int((probabilities >= 0.5).sum()), len(probabilities))


def _performance(labels: Array, probabilities: Array) -> Performance:
    first, second = probabilities[~labels], probabilities[labels]
    return Performance(
        sizes=(len(first), len(second)),
        auc=auc_of_fixed_scores(labels, probabilities) if first.size and second.size else None,
        sensitivity=_called_second(second)[1] if second.size else None,
        specificity=share_of(int((first < 0.5).sum()), len(first)) if first.size else None,
    )


def _strata(rows: list[Row]) -> dict[str, dict[str, Array]]:
    """Who is in each. Ages are split at their median."""
    ages = np.array([row.number("age") for row in rows])
    middle = np.nanmedian(ages) if np.isfinite(ages).any() else np.nan
    halves = [f"{middle:g} or under", f"over {middle:g}"]
    names = {
        "site": np.array([row.site for row in rows]),
        "sex": np.array([str(row.clinical.get("sex", "")) for row in rows]),
        "age": np.select([ages <= middle, ages > middle], halves, ""),
    }
    return {
        kind: {str(name) or "unknown": values == name for name in np.unique(values)}
        for kind, values in names.items()
        if any(values.tolist())
    }


def _reliability(labels: Array, probabilities: Array) -> Reliability:
    from sklearn.metrics import brier_score_loss

    from ..measures.logistic import balanced_weights, fit_logistic

    weights, bounded = balanced_weights(labels), np.clip(probabilities, 1e-6, 1 - 1e-6)
    # The slight penalty keeps a perfect separation finite.
    ((slope, intercept),) = fit_logistic(np.log(bounded / (1 - bounded))[:, None], labels, [1e3])
    return Reliability(
        slope=slope,
        intercept=intercept,
        brier=brier_score_loss(labels, probabilities, sample_weight=weights),
        mean_probability=np.average(probabilities, weights=weights),
    )


def adapted(model: Model, unseen: Unseen) -> Model:
    """The same weights, with a calibration and decision thresholds from these people."""
    tested = unseen.of(*unseen.groups)
    first_rows, groups = tested.first_rows, unseen.groups
    labels, people = tested.labels[first_rows], tested.people[first_rows]
    if (fewest := min(labels.sum(), (~labels).sum())) < FEWEST_PEOPLE:
        raise InputError(
            f"Adapting needs {FEWEST_PEOPLE} people whom the model never saw in each of "
            f"{listed(groups)}, and the smaller group has {fewest}."
        )
    scores = tested.by_person([prediction.score for prediction in tested.predictions])
    rng = np.random.default_rng(0)
    held_out = np.empty((_REPEATS, len(labels), 3))
    for run in held_out:
        folds = person_folds(labels, people, _FOLDS, rng)
        for test in (folds == fold for fold in range(folds.max() + 1)):
            run[test] = Calibration.fit(scores[~test], labels[~test]).probability(scores[test])
    sites, mean = np.array([tested.rows[n].site for n in first_rows]), held_out.mean(axis=0)
    shuffled = (permuted_labels(labels, people, sites, rng) for _ in range(_PERMUTATIONS))
    card = model.card
    validation = Validation(
        scheme=f"recalibration in {_REPEATS} × {folds.max() + 1}-fold by person",
        # Calibration leaves the order of the scores alone, and no one here helped to make them.
        figures=estimates(labels, held_out[..., 0]) | {"auc": auc_of_fixed_scores(labels, scores)},
        held_out=_by_group(labels, mean[:, 0]),
        permutation_aucs=[auc(shuffled_labels, scores) for shuffled_labels in shuffled],
        confounds=confound_aucs(tested.rows, tested.labels),
    )
    of_person = dict(zip(people, mean.round(4).tolist(), strict=True))
    learnt = {
        row.fingerprint[:FINGERPRINT_LENGTH]: of_person[person]
        for row, person in zip(tested.rows, tested.people, strict=True)
    }
    here = check(model, unseen)
    ages = [*(card.age_range or ()), *(here.age_range or ())]
    return model.changed(
        card=model.with_checks([here]).card.changed(
            name=card.name if card.before_adapting else f"{card.name}, adapted",
            data=f"{card.data} It was then recalibrated on {here.who}: {here.where}.",
            groups=groups,
            n_subjects=len(tested.rows),
            n_people=len(labels),
            age_range=(min(ages), max(ages)) if card.age_range else None,
            simulated=card.simulated or here.simulated,
            setups=here.setups,
            validation=validation,
            before_adapting=card.before_adapting or card.validation,
        ),
        fitted=model.fitted.changed(calibration=Calibration.fit(scores, labels)),
        trained_on=model.trained_on | learnt,
    )
