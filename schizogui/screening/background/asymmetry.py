"""A lasting difference between the sides, in amplitude or in the posterior rhythm's frequency."""

import numpy as np

from ...base.arrays import Array
from ..findings import Finding, Place, Side
from ..places import place_of
from .epochs import ALPHA, ENOUGH_EPOCHS, Band, Epochs, power_of
from .homologues import homologues
from .posterior_rhythm import Rhythm
from .rhythm_sides import BACK
from .slow_fields import POLE, near_to

# Clear of the eyes below and of muscle above; and above slowing that is already reported.
_BROAD, _ABOVE_SLOWING, _MUSCLE = (3.0, 13.5), (9.0, 18.0), (20.0, 26.0)
# Shares of the other side's amplitude. A region is lower by half, give or take the error of
# measuring it, and so is a whole side. Each electrode in the region is somewhat lower.
_REGION, _SIDE, _SOMEWHAT = 0.5, 0.56, 0.65
# Between the electrodes of one side no reference has a say, and there it must show too.
_CONFIRMED = 0.62
# Against the side's other pairs, a pair that gel joins is as flat as this.
_BRIDGED = 0.16
# Power above 20 Hz over that of alpha.
_TENSE = 0.5
_LOWER_RHYTHM = "lower background rhythm"


def find_asymmetry(epochs: Epochs, rhythm: Rhythm | None, focal: list[Finding]) -> list[Finding]:
    pairs = homologues(epochs.scalp.xy)
    time = epochs.awake if epochs.awake.sum() >= ENOUGH_EPOCHS else np.ones(len(epochs), bool)
    if len(pairs) < 2 or time.sum() < ENOUGH_EPOCHS:
        return []
    slowed = {finding.place.side for finding in focal if finding.is_lasting}
    findings = []
    sides: list[tuple[Side, str, Array]] = [
        ("left", "right", pairs),
        ("right", "left", pairs[:, ::-1]),
    ]
    for side, other, ours_first in sides:
        band = _ABOVE_SLOWING if other in slowed else _BROAD
        found = _lower(epochs, ours_first, band, time, "lower amplitude", side)
        if rhythm and rhythm.is_dominant and not found and other not in slowed:
            found = _lower(epochs, ours_first, rhythm.band, rhythm.best, _LOWER_RHYTHM, side)
        findings += [found] if found else []
    return findings + (_slower(epochs, rhythm, pairs) if rhythm else [])


def _lower(
    epochs: Epochs, pairs: Array, band: Band, time: Array, what: str, side: Side
) -> Finding | None:
    """Where the first of each pair of electrodes has half the amplitude of the second, or less."""
    xy, waves = epochs.scalp.xy[pairs[:, 0]], epochs.waves[..., epochs.bins(band)][:, time]
    is_fair = ~_is_tense(epochs, pairs[:, 1], time)
    links = np.array([(a, b) for a in range(len(xy)) for b in near_to(xy, a)])
    bipolar = _shares(waves[pairs[links[:, 0]]] - waves[pairs[links[:, 1]]])
    usual = np.median(bipolar, axis=1)
    is_fair[links[usual < _BRIDGED * np.quantile(usual, 0.75)]] = False
    kept = is_fair[links].all(axis=1)
    links, bipolar, usual = links[kept], bipolar[kept], usual[kept]
    if not len(links) or is_fair.mean() <= 0.5:
        return None
    # Without any one electrode, which may be faulty.
    spared = [usual[(links != n).all(axis=1)] for n in range(len(xy))]
    if all(len(rest) and np.quantile(rest, 0.55) <= _SIDE for rest in spared):
        low, share, course = is_fair, np.median(usual), np.median(bipolar, axis=0)
    else:
        for view in (waves, epochs.against_median[..., epochs.bins(band)][:, time]):
            shares = _shares(view[pairs])
            low = _low_region(xy, np.where(is_fair, np.median(shares, axis=1), 1))
            within = low[links].all(axis=1)
            if within.any() and np.median(usual[within]) <= _CONFIRMED:
                break
        else:
            return None
        share, course = np.median(shares[low]), np.median(shares[low], axis=0)
    if what == _LOWER_RHYTHM and (xy[low, 1] < BACK).sum() < min(2, (xy[:, 1] < BACK).sum()):
        return None
    sizes, clearness = np.zeros(len(epochs.scalp.names)), np.zeros(len(epochs))
    sizes[pairs[low, 0]], clearness[time] = 1, -course
    place = place_of(epochs.scalp, sizes).changed(side=side)
    if (xy[low, 1] < BACK).all():
        place = place.changed(region="posterior")
    spans, clearest_s = epochs.examples(clearness, time)
    return Finding(
        code="review-asymmetry",
        what=what,
        place=place,
        spans=spans,
        clearest_s=clearest_s,
        remark=f"Its amplitude is about {share:.0%} of that on the other side.",
        is_lasting=True,
    )


def _shares(waves: Array) -> Array:
    """From (pairs, 2, epochs, freqs), the first's amplitude over the second's in each epoch."""
    power = power_of(waves).sum(axis=-1)
    return np.asarray(np.sqrt(power[:, 0] / power[:, 1]))


def _is_tense(epochs: Epochs, rows: Array, time: Array) -> Array:
    """Muscle and an electrode's noise have much power above 20 Hz."""
    power = power_of(epochs.against_median[rows][:, time])
    return np.asarray(
        np.median(epochs.in_band(power, _MUSCLE) / epochs.in_band(power, ALPHA), axis=1) > _TENSE
    )


def _low_region(xy: Array, shares: Array) -> Array:
    """The mask of neighbouring electrodes that are lower by half, which may be of none."""
    is_low = shares <= _SOMEWHAT
    is_low &= [is_low[near_to(xy, row)].any() for row in range(len(xy))]
    fewest = 3 if len(xy) > 5 else 2
    # The lowest may be a faulty electrode, so it does not count.
    is_enough = is_low.sum() >= fewest and np.sort(shares[is_low])[1:fewest].mean() <= _REGION
    # Where the other side is as much lower elsewhere, the map is uneven and no side is low.
    is_uneven = (shares[xy[:, 1] < POLE] >= 1 / _SOMEWHAT).any()
    return np.asarray(is_low & (is_enough and not is_uneven))


def _slower(epochs: Epochs, rhythm: Rhythm, pairs: Array) -> list[Finding]:
    if rhythm.sides_hz is None:
        return []
    left_hz, right_hz = rhythm.sides_hz
    rows = pairs[epochs.scalp.xy[pairs[:, 0], 1] < BACK, int(right_hz < left_hz)]
    names = tuple(epochs.scalp.names[row] for row in rows[::-1])
    clearness = epochs.in_band(epochs.power[rows], rhythm.band).mean(axis=0)
    spans, clearest_s = epochs.examples(clearness, rhythm.best)
    slower = Finding(
        code="review-asymmetry",
        what="slower background rhythm",
        place=Place(
            side="right" if right_hz < left_hz else "left", region="posterior", electrodes=names
        ),
        spans=spans,
        clearest_s=clearest_s,
        hz=min(rhythm.sides_hz),
        remark=f"On the other side it is at {max(rhythm.sides_hz):g} Hz.",
        is_lasting=True,
    )
    return [slower]
