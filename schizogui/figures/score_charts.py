"""Charts of how well scores tell two groups apart."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..classify.metrics import Estimate
from .charts.scales import between
from .charts.spec import Axis, Chart, Layer, Line, Points

UNIT = (-0.02, 1.02)
_DIAGONAL = Line([0, 1], [0, 1], "muted", dashed=True, width=1)
# A smaller gain in AUC from doubling the people is within the curve's own noise.
_RISE = 0.03


def roc_chart(first: Array, second: Array, caption: str = "") -> Chart:
    cuts = np.append(np.inf, np.unique(np.append(first, second))[::-1])
    x, y = ((probabilities[:, None] >= cuts).mean(axis=0) for probabilities in (first, second))
    axes = Axis("1 − specificity", UNIT), Axis("Sensitivity", UNIT)
    return Chart("ROC curve", *axes, [_DIAGONAL, Line(x, y, width=2)], caption=caption)


def calibration_chart(first: Array, second: Array, group: str, caption: str = "") -> Chart:
    both = np.append(first, second)
    truth = np.append(0 * first, 1 + 0 * second)
    weights = np.where(truth, 1 / len(second), 1 / len(first))
    bins = np.array_split(np.argsort(both), 5)
    x, y = (
        [np.average(values[part], weights=weights[part]) for part in bins]
        for values in (both, truth)
    )
    axes = Axis("Predicted probability", UNIT), Axis(f"Share truly {group}", UNIT)
    layers: list[Layer] = [_DIAGONAL, Line(x, y), Points(x, y, "accent", size=8)]
    caption = f"Fifths of the people; the diagonal is ideal. {caption}".strip()
    return Chart("Calibration", *axes, layers, caption=caption)


def learning_text(curve: Sequence[tuple[int, Estimate]]) -> str:
    if len(curve) < 2:
        return "There are too few people to tell whether more would help."
    people, whole = curve[-1]
    fewer, part = min(curve[:-1], key=lambda point: abs(point[0] - people / 2))
    found = f"AUC was {part.value:.2f} with {fewer} people and {whole.value:.2f} with {people}"
    if whole.low <= 0.5:
        return f"{found}; it has learnt too little to tell whether more would help."
    if whole.value - part.value >= _RISE:
        return f"{found}, so more people would probably help."
    return f"{found}, so more of the same would probably add little."


def learning_chart(curve: Sequence[tuple[int, Estimate]]) -> Chart:
    people = [float(count) for count, _ in curve]
    value, low, high = np.array([(auc.value, auc.low, auc.high) for _, auc in curve]).T
    reach = (0.0, 1.05 * people[-1])
    layers: list[Layer] = [
        Line(reach, [0.5, 0.5], "muted", dashed=True, width=1),
        between(people, low, high, "accent"),
        Line(people, value),
        Points(people, value, "accent", size=8),
    ]
    axes = Axis("People in the study", reach), Axis("Held-out AUC", (min(0.4, low.min()), 1.02))
    return Chart("Learning curve", *axes, layers, caption=learning_text(curve))
