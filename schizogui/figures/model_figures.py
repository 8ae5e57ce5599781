"""A model's validation and card, and the words and figures for one prediction."""

import re

import numpy as np

from ..analyses.registry import describe_key
from ..base.text import listed
from ..classify.checking import labels_given
from ..classify.decision_thresholds import decision_margin, label_record
from ..classify.metrics import at_prevalence
from ..classify.model import Model
from ..classify.prediction import INCONCLUSIVE, Contribution, Prediction
from ..people.groups import HC, SZ, group_title, spoken
from .charts.scales import bar, marker, named_axis
from .charts.spec import Axis, Cell, Chart, Figure, Layer, Line, Points, Table, p_text
from .check_figures import check_sentences
from .score_charts import UNIT, calibration_chart, learning_chart, learning_text, roc_chart
from .units import axis_label, in_units, percent_text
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
_PEOPLE = {SZ: "people with schizophrenia", HC: "healthy people"}


def headline(prediction: Prediction) -> str:
    if prediction.probability is None:
        return "No prediction"
    if prediction.label == INCONCLUSIVE:
        return "Inconclusive"
    return f"More like {spoken(prediction.label)}"


def short_verdict(model: Model, prediction: Prediction) -> list[str]:
    """At most three sentences, for the first page."""
    of_schizophrenia = SZ in model.card.groups
    first, second = (_PEOPLE.get(group, f"the group {group}") for group in model.card.groups)
    limit = (
        f"It cannot diagnose, or rule out, {'schizophrenia' if of_schizophrenia else 'anything'}."
    )
    if prediction.probability is None:
        reasons = [flag.text for flag in prediction.flags if flag.severity == "no result"]
        about = " about schizophrenia" if of_schizophrenia else ""
        why = re.split(r"(?<=\.) (?=[A-Z])", reasons[0])[:2] if reasons else []
        return [f"There is no prediction{about}.", *why]
    if prediction.label == INCONCLUSIVE:
        verdict = f"The model cannot say whether this is more like {second} or {first}."
    else:
        like, other = (second, first) if prediction.probability > 0.5 else (first, second)
        verdict = f"The model finds this more like {like} than {other}."
    right = model.card.validation.figures["balanced_accuracy"].value
    return [verdict, f"In tests it was right {right:.0%} of the time; guessing gives 50%.", limit]


def probability_text(model: Model, prediction: Prediction) -> str:
    if prediction.probability is None:
        return "There is too little to go on."
    first, second = map(spoken, model.card.groups)
    return (
        f"Among equally many {second} and {first}, {prediction.probability:.0%} of those with this "
        f"result would be {second}. This estimate is rough."
    )


def prevalence_text(model: Model, probability: float, prevalence: float) -> str:
    chance = at_prevalence(probability, prevalence)
    return (
        f"Where {100 * prevalence:.3g}% of those tested are {spoken(model.card.groups[1])}, it "
        f"would be {percent_text(chance)}."
    )


def record_text(model: Model) -> str:
    """Its accuracy without a specialist's terms."""
    validation, right = model.card.validation, model.card.validation.figures["balanced_accuracy"]
    text = (
        f"On {model.card.n_people} people it had not seen, this model was right {right.value:.0%} "
        "of the time, where guessing gives 50%."
    )
    by_site = validation.across_sites | validation.stand_in
    better = [site for site, auc in by_site.items() if auc.low > 0.5]
    if failed := [site for site in by_site if site not in better]:
        only_stand_in = set(failed).issubset(validation.stand_in)
        stand_in = ", where a simpler stand-in was tried" if only_stand_in else ""
        if not better:
            return f"{text} It did not beat guessing in {listed(failed)}{stand_in}."
        return (
            f"{text} It beat guessing in {listed(better)}, but not in {listed(failed)}{stand_in}."
        )
    return f"{text} It beat guessing in {listed(better)}, each unseen." if better else text


def prediction_lines(model: Model, prediction: Prediction, prevalence: float) -> list[str]:
    """What the number means, and then the model's record."""
    if prediction.probability is None:
        return [str(flag) for flag in prediction.flags if flag.severity == "no result"]
    meaning = probability_text(model, prediction)
    elsewhere = prevalence_text(model, prediction.probability, prevalence)
    return [f"{meaning} {elsewhere}", f"{record_text(model)} {prediction.checked}"]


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
    return " ".join(filter(None, [accuracy_text(model), warnings, label_record_text(model)]))


def label_record_text(model: Model) -> str:
    validation = model.card.validation
    margin = decision_margin(*validation.held_out)
    if validation.doubt or np.isinf(margin):
        return "The model has not been right often enough to give anyone a label."
    people, labelled, right = labels_given(model)
    text = (
        f"A label takes a probability under {0.5 - margin:.0%} or over {0.5 + margin:.0%}, with an "
        "interval that does not include 50%. "
    )
    if not labelled:
        return (
            f"{text}None of the {people} people it learnt from has both, so all are inconclusive."
        )
    text += (
        f"That holds for {labelled} of the {people} people it learnt from, and the label is right "
        f"for {right}. A doubt about a recording can still withhold it."
    )
    fairly = label_record(*validation.held_out)
    if fairly.right * labelled < right * fairly.labelled:
        text += (
            " The limits were chosen on these same people. When chosen without each person, they "
            f"pointed the right way {fairly.right} times in {fairly.labelled}."
        )
    return text


def probability_chart(model: Model, prediction: Prediction) -> Chart:
    """This subject above the held-out probabilities of both training groups."""
    layers: list[Layer] = [Line([0.5, 0.5], [-0.6, 2.6], "faint", width=1)]
    for row, probabilities in enumerate(model.card.validation.held_out):
        jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(probabilities))
        layers.append(Points(probabilities, row + jitter, GROUP_COLOURS[row], shape=marker(row)))
    if prediction.interval and prediction.probability is not None:
        layers += [
            Line(prediction.interval, [2, 2], "ink", width=3),
            Points([prediction.probability], [2], size=13),
        ]
    y = named_axis("", [*_titles(model), "This person"])
    quarters = [(n / 4, f"{25 * n}%") for n in range(5)]
    x = Axis(f"Likeness to {spoken(model.card.groups[1])}", UNIT, quarters)
    caption = (
        "Each small point is a person whom the model had not seen. The bar is only a part of the "
        f"doubt about this person. {label_record_text(model)}"
    )
    return Chart("Among the training groups", x, y, layers, caption=caption)


def _titles(model: Model) -> list[str]:
    return [group_title(group) for group in model.card.groups]


def contribution_text(model: Model, contribution: Contribution) -> str:
    middle = (contribution.spreads[0][2] + contribution.spreads[1][2]) / 2
    side = "high" if contribution.value > middle else "low"
    towards = spoken(model.card.groups[bool(contribution.size > 0)])
    return f"It is on the {side} side, which points towards {towards}."


def contribution_chart(model: Model, contribution: Contribution) -> Chart:
    layers: list[Layer] = []
    spreads = in_units(contribution.key, np.array(contribution.spreads))
    for row, (levels, colour) in enumerate(zip(spreads, GROUP_COLOURS[:2], strict=True)):
        layers.append(Line(levels[::4], [row, row], colour))
        layers.append(bar(levels[1], levels[3], row - 0.25, row + 0.25, colour))
        layers.append(Line([levels[2]] * 2, [row - 0.25, row + 0.25], "paper", width=2))
    value = in_units(contribution.key, contribution.value)
    layers.append(Line([value] * 2, [-0.55, 1.55], "ink", "This person", width=2.5))
    axes = Axis(axis_label(contribution.key)), named_axis("", _titles(model))
    caption = contribution_text(model, contribution)
    return Chart(describe_key(contribution.key), *axes, layers, caption=caption)


def validation_figures(model: Model) -> list[Figure]:
    validation, groups = model.card.validation, [spoken(group) for group in model.card.groups]
    first, second = map(np.array, validation.held_out)
    figures = validation.figures
    rows = [[label, figures[name].text(name != "auc")] for name, label in _FIGURE_NAMES.items()]
    p, count = validation.permutation_p, len(validation.permutation_aucs)
    rows.append(["Permutation p", f"{p_text(p)} ({count:,} shuffles)" if p else "not run"])
    aucs = {
        "Trained without {}, tested there": validation.across_sites,
        "A stand-in, in {}": validation.stand_in,
        "{} alone, with no EEG": {name.capitalize(): e for name, e in validation.confounds.items()},
    }
    others = [[test.format(name), auc.text()] for test in aucs for name, auc in aucs[test].items()]
    confusion: list[list[Cell]] = [
        [f"Truly {group}", int((probabilities < 0.5).sum()), int((probabilities >= 0.5).sum())]
        for group, probabilities in zip(groups, (first, second), strict=True)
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
    kind = model.card.recipe.learner.importance_name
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
        ("Labels", label_record_text(model)),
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
