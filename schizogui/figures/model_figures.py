"""A model's validation and card, and the words and figures for one prediction."""

import numpy as np

from ..analyses.registry import describe_key, feature_of
from ..base.text import listed
from ..classify.firm_zones import firm_margin, firm_record
from ..classify.metrics import at_prevalence
from ..classify.model import Model
from ..classify.prediction import INCONCLUSIVE, Prediction, Push
from ..study.standing import Standing
from .charts.scales import bar, named_axis
from .charts.spec import Axis, Cell, Chart, Figure, Layer, Line, Points, Table, cell_text, p_text
from .check_figures import check_sentences
from .score_charts import UNIT, calibration_chart, learning_chart, learning_text, roc_chart
from .views.shared import GROUP_COLOURS

_FIGURE_NAMES = {
    "auc": "AUC",
    "balanced_accuracy": "Balanced accuracy",
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
}


def headline(prediction: Prediction) -> str:
    if prediction.probability is None:
        return "No prediction"
    if prediction.label == INCONCLUSIVE:
        return "Inconclusive"
    return f"More like the {prediction.label} group"


def probability_text(model: Model, prediction: Prediction) -> str:
    if prediction.probability is None or prediction.interval is None:
        return "There is too little to go on."
    (low, high), (first, second) = prediction.interval, model.card.groups
    return (
        f"Probability of {second}: {prediction.probability:.0%}, among equally many {second} and "
        f"{first}. Its calibration alone allows {low:.0%}–{high:.0%}; the whole doubt is wider."
    )


def prevalence_text(model: Model, probability: float, prevalence: float) -> str:
    chance = at_prevalence(probability, prevalence)
    return (
        f"Where {100 * prevalence:.3g}% of those tested are {model.card.groups[1]}, this result "
        f"would mean a probability of {100 * chance:.2g}%."
    )


def accuracy_text(model: Model) -> str:
    validation = model.card.validation
    text = (
        f"On people it had not seen, this model was right "
        f"{validation.figures['balanced_accuracy'].text(percent=True)} of the time, where guessing "
        f"gives 50%; AUC {validation.figures['auc'].text()}, {model.card.n_people} people."
    )
    if aucs := [estimate.value for estimate in validation.across_sites.values()]:
        text += f" At a site it had not seen, AUC was {' and '.join(f'{auc:.2f}' for auc in aucs)}."
    if outside := validation.stand_in:
        record = listed([f"{estimate.value:.2f} in {site}" for site, estimate in outside.items()])
        is_chance = all(estimate.low <= 0.5 for estimate in outside.values())
        verdict = ", no better than guessing" if is_chance else ""
        text += f" A four-band stand-in for it scored {record}{verdict}."
    return text


def verdict_text(model: Model) -> str:
    """What the validation comes to."""
    validation = model.card.validation
    warnings = " ".join([validation.doubt, *model.card.confound_warnings]).strip()
    return " ".join(filter(None, [accuracy_text(model), warnings, firm_text(model)]))


def firm_text(model: Model) -> str:
    validation = model.card.validation
    margin = firm_margin(*validation.held_out)
    if validation.doubt or np.isinf(margin):
        return "The model has not been right often enough to give anyone a label."
    people, labelled, right = firm_record(*validation.held_out)
    return (
        f"A label takes a probability under {0.5 - margin:.0%} or over {0.5 + margin:.0%}. "
        f"{labelled} of {people} people would get one, {right} of them rightly."
    )


def probability_chart(model: Model, prediction: Prediction) -> Chart:
    """This subject above the held-out probabilities of both training groups."""
    layers: list[Layer] = [Line([0.5, 0.5], [-0.6, 2.6], "faint", width=1)]
    for row, (own, colour) in enumerate(
        zip(model.card.validation.held_out, GROUP_COLOURS[:2], strict=True)
    ):
        jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(own))
        layers.append(
            Points(own, row + jitter, colour, size=6, shape="triangle" if row else "circle")
        )
    if prediction.interval and prediction.probability is not None:
        layers += [
            Line(prediction.interval, [2, 2], "ink", width=3),
            Points([prediction.probability], [2], size=13),
        ]
    y = named_axis("", [*model.card.groups, "This subject"])
    x = Axis(f"Probability of {model.card.groups[1]}", UNIT)
    return Chart(
        "Among the training groups",
        x,
        y,
        layers,
        caption=f"Each small point is a held-out person. {firm_text(model)}",
    )


def push_text(model: Model, push: Push) -> str:
    middle = (push.spreads[0][2] + push.spreads[1][2]) / 2
    side = "high" if push.value > middle else "low"
    return (
        f"It is on the {side} side, which points towards {model.card.groups[bool(push.size > 0)]}."
    )


def push_chart(model: Model, push: Push) -> Chart:
    layers: list[Layer] = []
    for row, (levels, colour) in enumerate(zip(push.spreads, GROUP_COLOURS[:2], strict=True)):
        layers += [
            Line(levels[::4], [row, row], colour),
            bar(levels[1], levels[3], row - 0.25, row + 0.25, colour),
        ]
        layers.append(Line([levels[2]] * 2, [row - 0.25, row + 0.25], "paper", width=2))
    layers.append(Line([push.value] * 2, [-0.55, 1.55], "ink", "This subject", width=2.5))
    about = feature_of(push.key)
    axes = Axis(about.unit or about.label), named_axis("", list(model.card.groups))
    return Chart(describe_key(push.key), *axes, layers, caption=push_text(model, push))


def standing_table(standings: list[Standing], who: str) -> Table:
    rows = [
        [
            describe_key(s.key),
            f"{cell_text(s.value)} {feature_of(s.key).unit}".strip(),
            f"{cell_text(s.usual[0])} to {cell_text(s.usual[2])}",
            _percentile_text(s.percentile),
        ]
        for s in standings
    ]
    return Table(f"Against {who}", ("Measure", "Value", "Middle 90%", "Percentile"), rows)


def _percentile_text(percentile: float) -> str:
    if percentile in (0, 100):
        return "above all" if percentile else "below all"
    return f"{np.clip(percentile, 1, 99):.0f}"


def validation_figures(model: Model) -> list[Figure]:
    validation, groups = model.card.validation, model.card.groups
    first, second = map(np.array, validation.held_out)
    rows = [
        [label, validation.figures[name].text(name != "auc")]
        for name, label in _FIGURE_NAMES.items()
    ]
    p, count = validation.permutation_p, len(validation.permutation_aucs)
    rows.append(["Permutation p", f"{p_text(p)} ({count:,} shuffles)" if p else "not run"])
    others = [
        [f"Trained without {site}, tested there", e.text()]
        for site, e in validation.across_sites.items()
    ]
    others += [[f"A stand-in, in {site}", e.text()] for site, e in validation.stand_in.items()]
    others += [
        [f"{name.capitalize()} alone, with no EEG", e.text()]
        for name, e in validation.confounds.items()
    ]
    confusion: list[list[Cell]] = [
        [f"Truly {group}", int((own < 0.5).sum()), int((own >= 0.5).sum())]
        for group, own in zip(groups, (first, second), strict=True)
    ]
    return [
        roc_chart(first, second, "Each person's mean held-out probability."),
        calibration_chart(first, second, groups[1]),
        Table(f"Cross-validated, {validation.scheme}", ("Figure", "Value (95% interval)"), rows),
        *([learning_chart(validation.learning_curve)] if validation.learning_curve[1:] else []),
        _importances(model),
        Table(
            "Other sites, and confounds (0.5 or less means no help)",
            ("Test", "AUC (95% interval)"),
            others or [["One site, no confound known", "–"]],
        ),
        Table("Confusion matrix", ("People", *(f"Called {group}" for group in groups)), confusion),
    ]


def _importances(model: Model) -> Table:
    kind = "Gini importance" if model.fitted.trees else "Weight share"
    order = np.argsort(model.fitted.importance)[::-1][:21]
    rows = [(describe_key(model.keys[n]), model.fitted.importance[n]) for n in order]
    return Table("What the final model relies on", ("Feature", kind), rows)


def card_sections(model: Model) -> list[tuple[str, str]]:
    card, curve = model.card, model.card.validation.learning_curve
    chosen = ", ".join(f"{name} in {count}" for name, count in card.validation.chosen.items())
    choice = f" The folds chose: {chosen}." if len(card.validation.chosen) > 1 else ""
    return [
        ("Data", card.data),
        ("Features", card.features + choice),
        ("Validation", f"{card.validation.scheme.capitalize()}. {accuracy_text(model)}"),
        ("Labels", firm_text(model)),
        *([("More people", learning_text(curve))] if curve else []),
        *(
            (f"Validated at {check.where}, {check.date}", " ".join(check_sentences(check)))
            for check in card.checks
            if check.fit == model.fit_digest
        ),
        *(
            (f"Before adapting, at {check.where}", " ".join(check_sentences(check)[:2]))
            for check in card.checks
            if check.fit != model.fit_digest
        ),
        ("Limits", " ".join(card.limits)),
    ]
