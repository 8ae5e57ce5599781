"""The words and figures for a model's test at a site."""

import numpy as np

from ..base.text import counted, listed
from ..classify.confounds import TOGETHER
from ..classify.metrics import Estimate
from ..classify.site_check import Performance, SiteCheck
from ..people.groups import group_title, spoken
from .charts.spec import Cell, Figure, Table
from .score_charts import calibration_chart, roc_chart


def check_sentences(check: SiteCheck) -> list[str]:
    """The answer first."""
    overall, (first, second) = check.overall, map(spoken, check.groups)
    said = [f"The model was tested on {check.who} whom it had never seen."]
    if overall.auc and overall.sensitivity and overall.specificity:
        said.append(
            f"The probability was on the right side of 50% for {overall.sensitivity.value:.0%} of "
            f"{second} and {overall.specificity.value:.0%} of {first}; AUC {overall.auc.text()}, "
            "where guessing gives 0.50."
        )
    elif check.false_alarms:
        said.append(
            f"For {check.false_alarms.text(True)} of them the probability was 50% or more, which "
            f"leans towards {second}. Without any {second}, nothing else can be measured."
        )
    elif overall.sensitivity:
        said.append(
            f"For {overall.sensitivity.text(True)} of them the probability was 50% or more, which "
            f"leans towards {second}. Without any {first}, its false alarms are unknown."
        )
    right, labelled = sum(check.right), sum(check.right) + sum(check.wrong)
    # These count labels as if the model were trusted here, which it is not once it has failed.
    got = "would have got" if check.failure else "got"
    firm_labels = f"{labelled} {got} a firm label, {right} of them rightly."
    said.append(firm_labels if labelled else "No one got a firm label: all were inconclusive.")
    if check.failure:
        said.append(f"As {check.failure}, it gives such recordings no label.")
    return said + check_warnings(check)


def check_warnings(check: SiteCheck) -> list[str]:
    warnings = []
    if check.simulated:
        warnings.append("These data are simulated, and say nothing about people.")
    if check.n_trained_on:
        recordings = counted(check.n_trained_on, "recording")
        warnings.append(f"Left out, as the model was trained on those people: {recordings}.")
    if check.n_unscored:
        recordings = counted(check.n_unscored, "recording")
        warnings.append(f"Left out, with no probability or no group: {recordings}.")
    telling = [name for name, confound in check.confounds.items() if confound.low > 0.5]
    if single := [name for name in telling if name != TOGETHER] or telling:
        warnings.append(f"With no EEG, the groups can be told apart by {listed(single)}.")
    warnings += [
        f"It does not know {group}. For {share.text(True)} of those {size} the probability leant "
        f"towards {spoken(check.groups[1])}."
        for group, (size, share) in check.other_groups.items()
    ]
    return warnings


def check_figures(check: SiteCheck) -> list[Figure]:
    first, second = map(np.array, check.probabilities)
    figures: list[Figure] = []
    if check.overall.auc:
        figures.append(roc_chart(first, second, "Each person's mean probability."))
    if reliability := check.reliability:
        slope, intercept = reliability.slope, reliability.intercept
        caption = f"Slope {slope:.2f} and intercept {intercept:.2f}; 1 and 0 are ideal."
        figures.append(calibration_chart(first, second, spoken(check.groups[1]), caption))
    rows = [_row("Everyone", check.overall)]
    rows += [
        _row(f"{kind.capitalize()} {name}", performance)
        for kind, strata in check.strata.items()
        for name, performance in strata.items()
    ]
    people = " + ".join(map(group_title, check.groups))
    headings = ("Who", people, "AUC", "Sensitivity at 50%", "Specificity at 50%")
    figures.append(Table("By site, sex and age, with 95% intervals", headings, rows))
    if check.confounds and check.overall.auc:
        beside = [["The model", check.overall.auc.text()]]
        beside += [[f"{name.capitalize()} alone", e.text()] for name, e in check.confounds.items()]
        figures.append(Table("Beside what needs no EEG", ("From", "AUC (95% interval)"), beside))
    return figures


def _row(name: str, performance: Performance) -> list[Cell]:
    def text(estimate: Estimate | None, percent: bool) -> str:
        return estimate.text(percent) if estimate else "–"

    shares = text(performance.sensitivity, True), text(performance.specificity, True)
    return [name, "{} + {}".format(*performance.sizes), text(performance.auc, False), *shares]
