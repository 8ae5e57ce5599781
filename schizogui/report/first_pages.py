"""The two pages of a subject's short report: the one that is signed, and what it rests on."""

from dataclasses import dataclass

from ..analyses.result import Result
from ..base.errors import InputError
from ..base.flags import cautions, gravest_first, sentences
from ..base.text import counted
from ..classify.prediction import Prediction
from ..figures import model_figures
from ..figures.cleaning_figures import removed_table
from ..figures.follow_up import DAY_TO_DAY, FollowUp
from ..figures.overview import TITLES, Overview
from ..figures.part_figures import timeline_chart
from ..figures.particulars import particulars
from ..figures.screen_words import review_sentences
from ..figures.trace_page import pages_wanted, trace_page
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .document import Document

_NOTE_CHARACTERS, _NOTE_LINES = 1200, 10
# What the short report's second page has room for.
_TRACE_PAGES = 2


@dataclass(frozen=True)
class Case:
    """All that a subject's report tells of."""

    snapshot: Snapshot
    subject: Subject
    cleaning: Result
    overview: Overview
    prediction: Prediction

    @property
    def trace_pages(self) -> list[tuple[float, str]]:
        return pages_wanted(self.subject, self.overview.review)


def add_signed_page(document: Document, case: Case) -> None:
    subject, overview = case.subject, case.overview
    about = particulars(subject)
    if case.snapshot.is_coded:
        about |= dict.fromkeys(("Recorded on", "Reason for referral"), "withheld")
    document.add("particulars", items=list(about.items()))
    *findings, advice = review_sentences(overview.review)
    verdict = model_figures.short_verdict(case.snapshot.model_for(subject), case.prediction)
    trust = [*overview.trust, *sentences(gravest_first(overview.flags))]
    told = (findings, trust, [" ".join(overview.background)], overview.sentences)
    asides = (advice, "", "", overview.reference, "")
    parts = [
        {"title": title, "lines": lines, "aside": aside, "urgent": 0}
        for title, lines, aside in zip(TITLES, (*told, [" ".join(verdict)]), asides, strict=True)
        if any(lines) or aside
    ]
    parts[0] |= (
        {"urgent": len(overview.review.open)} if findings else {"lines": [advice], "aside": ""}
    )
    document.heading("Summary", 2)
    document.add("story", parts=parts)
    document.charts(overview.charts, max(2, len(overview.charts)), 2.3)
    document.charts([overview.bands] if overview.bands else [], 1, 1.2)
    document.heading("Clinician's impression", 2)
    rest = " … (in full after the summary pages)" if _opening(subject) != subject.note else ""
    document.add("note", text=_opening(subject) + rest)
    document.add("signature")
    document.fit_on_a_page()


def _opening(subject: Subject) -> str:
    return "\n".join(subject.note[:_NOTE_CHARACTERS].split("\n")[:_NOTE_LINES])


def add_second_page(document: Document, case: Case, is_short: bool) -> None:
    """Traces and a follow-up come first. In a short report they take the place of the tables."""
    overview, pages = case.overview, case.trace_pages
    if pages:
        document.heading("Traces")
        room = len(pages) if not is_short else _TRACE_PAGES + (not overview.follow_up)
        _trace_pages(document, case, pages[:room])
        if more := len(pages[room:]):
            document.aside(f"The full report has {counted(more, 'more page')} of traces.")
    if overview.follow_up:
        _follow_up(document, overview.follow_up, is_short)
    has_room = len(pages) + 2 * bool(overview.follow_up) <= _TRACE_PAGES or not is_short
    if has_room and overview.measures.rows:
        document.heading("Measures")
        document.aside(overview.measures_note)
        document.table_here(overview.measures)
        document.flags(overview.measure_flags)
    if not (case.cleaning.skipped or (is_short and (pages or overview.follow_up))):
        document.heading("What was analysed")
        if "pieces" in case.cleaning.facts:
            document.charts([timeline_chart(case.subject, case.cleaning)], 1, 0.95)
        document.table(removed_table(case.cleaning, overview.review.spans))
    _classifier(document, case)
    if is_short:
        document.fit_on_a_page()
    if _opening(case.subject) != case.subject.note:
        document.heading("Clinician's impression, in full")
        document.add("note", text=case.subject.note)


def _trace_pages(document: Document, case: Case, pages: list[tuple[float, str]]) -> None:
    for middle_s, title in pages:
        try:
            page = trace_page(case.subject, middle_s, title, case.cleaning.facts.get("mains_hz"))
        except InputError as error:
            document.paragraph(f"The traces cannot be shown. {error}", f"{title}.")
        else:
            document.charts([page], 1, 2.6)


def _classifier(document: Document, case: Case) -> None:
    snapshot, prediction = case.snapshot, case.prediction
    model, prevalence = snapshot.model_for(case.subject), snapshot.description.prevalence
    lines = model_figures.prediction_lines(model, prediction, prevalence)
    document.add("verdict", title=f"Classifier: {model_figures.headline(prediction)}", lines=lines)
    overview = case.overview
    said = {
        flag.code for flag in (*overview.flags, *overview.measure_flags, *overview.review.flags)
    }
    document.flags([flag for flag in cautions(prediction.flags) if flag.code not in said])
    document.flags([flag for flag in prediction.flags if flag.code == "held-out"])


def _follow_up(document: Document, follow_up: FollowUp, is_short: bool) -> None:
    document.heading("Follow-up")
    document.paragraph(follow_up.sentence)
    document.aside(DAY_TO_DAY)
    document.flags(follow_up.flags)
    document.charts(follow_up.signals, 3, 1.9)
    document.charts(follow_up.band_maps, 1, 1.15)
    if not is_short:
        document.table_here(follow_up.values)
        document.charts(follow_up.scores, 3, 1.05)
        document.charts(follow_up.measures if follow_up.n_visits > 2 else [], 3, 1.4)
