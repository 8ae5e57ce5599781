"""The pages that make a subject's short report: the overview, the measures, and any follow-up."""

from ..analyses.result import Result
from ..base.text import NO_DIAGNOSIS
from ..classify.prediction import Prediction
from ..figures import model_figures
from ..figures.cleaning_figures import removed_table
from ..figures.deviation_words import MEASURES_NOTE
from ..figures.follow_up import DAY_TO_DAY, FollowUp
from ..figures.overview import Overview
from ..figures.part_figures import timeline_chart
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .document import Document

_NOTE_CHARACTERS, _NOTE_LINES = 900, 8


def add_first_pages(
    document: Document,
    snapshot: Snapshot,
    subject: Subject,
    cleaning: Result,
    overview: Overview | None,
    prediction: Prediction,
) -> None:
    document.heading("Summary")
    if overview:
        _overview(document, overview)
    else:
        document.paragraph(cleaning.skipped, "Not analysed.")
        document.flags(snapshot.cautions_before_analyses(subject))
    model = snapshot.model_for(subject)
    lines = model_figures.prediction_lines(model, prediction, snapshot.description.prevalence)
    title = f"Classifier: {model_figures.headline(prediction)}"
    document.add("verdict", title=title, lines=[*lines, NO_DIAGNOSIS])
    said = {flag.code for flag in overview.flags} if overview else set()
    unsaid = (flag for flag in prediction.flags if flag.code not in said)
    document.flags([flag for flag in unsaid if flag.severity != "no result"])
    opening = "\n".join(subject.note[:_NOTE_CHARACTERS].split("\n")[:_NOTE_LINES])
    is_cut = opening != subject.note
    document.heading("Clinician's note", 2)
    document.add("note", text=opening + (" … (in full after the summary pages)" if is_cut else ""))
    document.fit_on_a_page()
    if overview:
        _measures(document, subject, cleaning, overview)
    if overview and overview.follow_up:
        _follow_up(document, overview.follow_up)
    if is_cut:
        document.heading("Clinician's note, in full")
        document.add("note", text=subject.note)


def _overview(document: Document, overview: Overview) -> None:
    document.add("points", items=overview.sentences)
    if overview.reference:
        document.aside(overview.reference)
    document.paragraph(overview.minutes, "Minutes used.")
    document.paragraph(overview.quality, f"Quality: {overview.verdict}.")
    document.flags(overview.flags)
    document.charts(overview.charts, max(2, len(overview.charts)), 2.4)
    if overview.bands:
        document.charts([overview.bands], 1, 1.3)


def _measures(document: Document, subject: Subject, cleaning: Result, overview: Overview) -> None:
    if overview.measures.rows:
        document.heading("Measures")
        document.aside(MEASURES_NOTE)
        document.table_here(overview.measures)
        document.flags(overview.measure_flags)
    document.heading("What was analysed")
    if "pieces" in cleaning.facts:
        document.charts([timeline_chart(subject, cleaning)], 1, 0.95)
    document.table(removed_table(cleaning))
    document.fit_on_a_page()


def _follow_up(document: Document, follow_up: FollowUp) -> None:
    document.heading("Follow-up")
    document.paragraph(follow_up.sentence)
    document.aside(DAY_TO_DAY)
    document.flags(follow_up.flags)
    document.charts(follow_up.signals, 3, 1.9)
    document.charts(follow_up.band_maps, 1, 1.15)
    document.table_here(follow_up.values)
    document.charts(follow_up.scores, 4, 1.0)
    document.fit_on_a_page()
    if follow_up.n_visits > 2 and follow_up.measures:
        document.heading("Follow-up, over all visits")
        document.charts(follow_up.measures, 3, 1.4)
        document.fit_on_a_page()
