"""One subject's PDF, made from stored results. Its first page stands alone."""

from datetime import date
from pathlib import Path

import numpy as np

from ..analyses.cleaning import CLEANING
from ..analyses.registry import analyses
from ..analyses.result import Result
from ..base.errors import InputError
from ..base.text import counted, duration
from ..classify.prediction import no_prediction
from ..figures import cleaning_figures, heart_figures, model_figures, part_figures
from ..figures.overview import overview_of
from ..figures.view import views_of
from ..io.recording import Header
from ..people.groups import spoken
from ..screening.words import NOT_VALIDATED, SCREEN_METHOD
from ..study.store.coding import for_export
from .document import Document, Paper
from .first_pages import Case, add_second_page, add_signed_page
from .letterhead import Letterhead
from .provenance import add_provenance, command, methods, provenance

_COMPONENTS_SHOWN = 6


def describe_recording(header: Header) -> str:
    kind = {"mag": "magnetometer", "grad": "gradiometer", "bipolar": "bipolar channel"}
    channels = counted(
        len(header.rows(header.main_kind)), kind.get(header.main_kind, "EEG channel")
    )
    simulated = "Simulated " if header.simulated else ""
    return (
        f"{simulated}{header.format}, {channels}, {header.sfreq:g} "
        f"Hz, {duration(header.duration_s)}"
    )


def write_subject_report(
    folder: Path,
    subject_id: str,
    path: Path,
    paper: Paper = "a4",
    coded: bool = False,
    letterhead: Letterhead | None = None,
    short: bool = False,
) -> Path:
    """The short one has two pages."""
    snapshot = for_export(folder, coded)
    subject = snapshot.subjects[subject_id]
    cleaning = snapshot.result(subject, CLEANING)
    if subject.summary is None or cleaning is None:
        raise InputError(
            f"{subject.name}: {subject.problem or 'It has no result yet; Preprocess says why.'}"
        )
    header = subject.summary.header
    about = [
        describe_recording(header),
        subject.group and f"group: {spoken(subject.group)}",
        subject.visit and f"visit {subject.visit}",
        f"report of {date.today()}",
    ]
    subtitle = " · ".join(filter(None, about))
    document = Document(f"Report on {subject.name}", subtitle, paper, header.simulated, letterhead)
    prediction = snapshot.prediction(subject) or no_prediction(
        "The model has not been run on it yet."
    )
    case = Case(snapshot, subject, cleaning, overview_of(snapshot, subject), prediction)
    add_signed_page(document, case)
    add_second_page(document, case, short)
    arguments = ["--out", ".", "--subject", subject.name, "--paper", paper]
    if short:
        arguments.append("--short")
    made_by = command(snapshot, "report", *arguments)
    if not short:
        _details(document, case)
        add_provenance(document, made_by, [("File checksum (SHA-256)", subject.summary.checksum)])
    return document.save(path, provenance(snapshot, [subject], made_by))


def _details(document: Document, case: Case) -> None:
    snapshot, subject, cleaning = case.snapshot, case.subject, case.cleaning
    prediction = case.prediction
    model = snapshot.model_for(subject)
    if prediction.probability is not None:
        document.heading("The prediction")
        document.charts([model_figures.probability_chart(model, prediction)], 1, 1.35)
        document.heading("What pushed it", 2)
        how = "Strongest first. Boxes hold the middle half of each training group, and lines 90%."
        document.add("aside", text=how)
        document.charts(
            [model_figures.contribution_chart(model, p) for p in prediction.contributions], 3, 1.0
        )
    document.append(case.overview.by_electrode)
    document.heading("Recording and cleaning")
    document.flags([*snapshot.reading_flags(subject), *cleaning.flags])
    _cleaning(document, cleaning)
    results = {name: snapshot.result(subject, name) for name in snapshot.settings.analyses}
    for name, result in results.items():
        _analysis(document, name, result)
    document.heading("Methods")
    done = [name for name, result in results.items() if result and not result.skipped]
    document.paragraphs(methods(snapshot.settings, done, snapshot.pipeline.signature(subject)))
    document.paragraph(f"{SCREEN_METHOD} {NOT_VALIDATED}", "The screen.")
    document.heading(model.card.name, 2)
    document.paragraphs(model_figures.card_sections(model))
    document.paragraph("The model runs its own cleaning, whatever the settings above.")


def _cleaning(document: Document, cleaning: Result) -> None:
    if cleaning.skipped:
        return document.paragraph(cleaning.skipped)
    facts = cleaning.facts
    document.charts(
        [cleaning_figures.sample_traces(cleaning, w) for w in ("before", "after")], 1, 2.6
    )
    if "beats_s" in facts:
        document.charts(heart_figures.heart_charts(cleaning), 1, 1.7)
    maps = [
        cleaning_figures.component_map(cleaning, n) for n in facts["removed"][:_COMPONENTS_SHOWN]
    ]
    return document.figures([cleaning_figures.spectrum_chart(cleaning), *maps])


def _analysis(document: Document, name: str, result: Result | None) -> None:
    document.heading(analyses()[name].title)
    if result is None or result.skipped:
        return document.paragraph(
            result.skipped if result else "It failed, or has not run yet.", "No result."
        )
    if "used" in result.facts:
        document.add("aside", text=part_figures.time_behind(result))
    document.flags(result.flags)
    for view in views_of(name):
        choices = view.settled(result, {})
        shown = ", ".join(
            f"{c.label.lower()}: {c.spelled(choices[c.name])}" for c in view.controls(result)
        )
        document.heading(view.title, 2)
        document.add("aside", text=view.how_to_read + (f" Shown for {shown}." if shown else ""))
        figures = list(view.draw(result, choices))
        if view.motion:
            figures.append(
                view.motion.frame(result, choices, float(np.mean(view.motion.span_s(result))))
            )
        document.figures(figures)
    return None
