"""What to review in one recording, and its background, as a reader of EEG would say them."""

from ..analyses.result import Key
from ..base.flags import Flag, caution
from ..screening.background.epochs import ALPHA_FROM_HZ
from ..screening.findings import PosteriorRhythm
from ..screening.words import ASK_FOR_REVIEW, NOT_VALIDATED, sentence_of
from ..study.normative.profile import Profile
from ..study.store.review import Review
from .units import value_text

_ALPHA_PEAK = Key("rhythms", "alpha_peak")
# The sides are called equal while the smaller has this share of the larger's amplitude.
_EQUAL = 0.7
_LEAST_REACTION = 0.2
_CAUSES = "That can be healthy, or come from open eyes or drowsiness."


def review_sentences(review: Review) -> list[str]:
    """One for each finding, the open ones first, and then what to make of them."""
    said = [sentence_of(finding) for finding in review.open]
    said += [
        f"Dismissed{f' ({reason})' if reason else ''}: {sentence_of(finding)}"
        for finding, reason in review.dismissed
    ]
    return [*said, review_advice(review)]


def review_advice(review: Review) -> str:
    if review.screen is None:
        return review.why_not or "It has not been screened yet."
    if review.open:
        return f"{ASK_FOR_REVIEW} {NOT_VALIDATED}"
    nothing = "nothing else" if review.dismissed else "nothing"
    but = f", but could not judge all of the background, as {review.doubt}" if review.doubt else ""
    return f"The screen found {nothing}{but}. {NOT_VALIDATED}"


def background_sentences(review: Review, profile: Profile) -> list[str]:
    row, rhythm = profile.row, review.screen.rhythm if review.screen else None
    is_weak = bool(row.quality and (row.quality.weak_alpha or row.quality.eyes_open))
    if row.quality and row.quality.not_eeg:
        return []
    if review.doubt:
        as_stated = (
            f" As the file stands, it is at {rhythm.hz:.1f} Hz." if _hz(rhythm) and rhythm else ""
        )
        return [f"The posterior rhythm is in doubt, as {review.doubt}.{as_stated}"]
    if rhythm and rhythm.hz:
        return _described(rhythm, row.has_believable_gain, is_weak)
    if rhythm:
        return ["There is no posterior dominant rhythm.", _CAUSES]
    if is_weak:
        return ["There is no clear alpha rhythm at the back of the head.", _CAUSES]
    if _ALPHA_PEAK in profile.values:
        return [
            f"Alpha activity centres on {value_text(_ALPHA_PEAK, profile.values[_ALPHA_PEAK])}."
        ]
    return ["The posterior rhythm could not be judged."]


def _described(rhythm: PosteriorRhythm, has_microvolts: bool, is_weak: bool) -> list[str]:
    size = rhythm.amplitude_uv if has_microvolts else None
    height = f" and about {max(5 * round(size / 5), round(min(size, 5)))} µV" if size else ""
    said = [f"The posterior dominant rhythm is at {rhythm.hz:.1f} Hz{height}."]
    if is_weak and _hz(rhythm) >= ALPHA_FROM_HZ:
        said.append("It stands out only weakly.")
    if ratio := rhythm.left_to_right:
        smaller, side = (ratio, "left") if ratio < 1 else (1 / ratio, "right")
        unequal = f"It is {1 - smaller:.0%} smaller on the {side}."
        said.append("It is about equal on both sides." if smaller >= _EQUAL else unequal)
    if rhythm.attenuation is None:
        said.append("Its reaction to opening the eyes is not known.")
    elif rhythm.attenuation >= _LEAST_REACTION:
        said.append(f"It falls by {rhythm.attenuation:.0%} when the eyes open.")
    else:
        said.append("It does not clearly fall when the eyes open.")
    return said


def lacks_alpha(review: Review, profile: Profile) -> bool:
    """Whether `background_sentences` say that the rhythm is slow, weak or absent."""
    quality, rhythm = profile.row.quality, review.screen.rhythm if review.screen else None
    is_weak = bool(quality and (quality.weak_alpha or quality.eyes_open))
    return is_weak or (rhythm is not None and _hz(rhythm) < ALPHA_FROM_HZ)


def alpha_peak_flags(review: Review, profile: Profile) -> list[Flag]:
    rhythm = review.screen.rhythm if review.screen else None
    if rhythm is None or _hz(rhythm) >= ALPHA_FROM_HZ or _ALPHA_PEAK not in profile.values:
        return []
    text = (
        "The alpha peak is only the centre of the power at 7–13 Hz. This recording has no "
        "posterior rhythm in the alpha band, so it is not the frequency of one."
    )
    return [caution("no-alpha-rhythm", text)]


def _hz(rhythm: PosteriorRhythm | None) -> float:
    return (rhythm and rhythm.hz) or 0.0
