"""One subject's PDF, made from stored results. Its first page stands alone."""

from datetime import date
from pathlib import Path

import numpy as np

from ..analyses.cleaning import CLEANING
from ..analyses.registry import analyses
from ..analyses.result import Result
from ..base.errors import InputError
from ..base.text import counted, duration, listed
from ..classify.prediction import Prediction, no_prediction
from ..figures import cleaning_figures, model_figures, part_figures
from ..figures.charts.spec import Table
from ..figures.view import views_of
from ..io.recording import Header
from ..study.coding import for_export
from ..study.snapshot import Snapshot
from ..study.standing import standings
from ..study.subject import Subject
from .document import Document, Paper
from .provenance import command, methods, provenance, software

_STANDING_OUT = 6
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
    folder: Path, subject_id: str, path: Path, paper: Paper = "a4", coded: bool = False
) -> Path:
    now = for_export(folder, coded)
    subject = now.subjects[subject_id]
    cleaning = now.result(subject, CLEANING)
    if subject.survey is None or cleaning is None:
        raise InputError(
            f"{subject.name}: {subject.problem or 'It has no result yet; Preprocess says why.'}"
        )
    header = subject.survey.header
    group = f" · group {subject.group}" if subject.group else ""
    group += f" · visit {subject.visit}" if subject.visit else ""
    subtitle = f"{describe_recording(header)}{group} · report of {date.today()}"
    document = Document(f"Report on {subject.name}", subtitle, paper, header.simulated)
    model = now.model_for(subject)
    prediction = now.prediction(subject) or no_prediction("The model has not been run on it yet.")
    _first_page(document, now, subject, cleaning, prediction)
    if prediction.pushes:
        document.heading("What pushed the prediction")
        document.add(
            "aside",
            text=(
                "Strongest first. Boxes hold the middle half of each training group, and lines 90%."
            ),
        )
        document.charts([model_figures.push_chart(model, p) for p in prediction.pushes], 3, 1.0)
    document.heading("Recording and cleaning")
    document.flags([*now.reading_flags(subject), *cleaning.flags])
    _cleaning(document, cleaning)
    results = {name: now.result(subject, name) for name in now.settings.analyses}
    for name, result in results.items():
        _analysis(document, name, result)
    document.heading("Methods")
    document.paragraphs(
        methods(
            now.settings, [n for n, r in results.items() if r and not r.skipped], subject.is_earlier
        )
    )
    document.heading(model.card.name, 2)
    document.paragraphs(model_figures.card_sections(model))
    document.paragraph("The model runs its own cleaning, whatever the settings above.")
    made_by = command(now, "report", "--out", ".", "--subject", subject.name, "--paper", paper)
    add_provenance(document, made_by, [("File checksum (SHA-256)", subject.survey.checksum)])
    return document.save(path, provenance(now, [subject], made_by))


def add_provenance(document: Document, made_by: str, more: list[tuple[str, str]]) -> None:
    versions = ", ".join(f"{name} {version}" for name, version in software().items())
    attached = "Every setting and checksum is attached to this PDF as provenance.json."
    document.heading("Provenance", 2)
    document.paragraphs(
        [*more, ("Software", versions), ("Command", made_by), ("Settings", attached)]
    )


def _first_page(
    document: Document, now: Snapshot, subject: Subject, cleaning: Result, prediction: Prediction
) -> None:
    model, quality = now.model_for(subject), cleaning.facts.get("quality")
    document.heading("Summary")
    if quality:
        document.paragraph(" ".join(quality["reasons"]), f"Quality: {quality['verdict']}.")
    else:
        document.paragraph(cleaning.skipped, "Not analysed.")
    if "pieces" in cleaning.facts:
        document.paragraph(part_figures.minutes_used(cleaning), "Minutes used.")
        document.charts([part_figures.timeline_chart(subject, cleaning)], 1, 0.95)
    said = {flag.code for flag in prediction.flags} | {"poor-quality", "eyes-look-open"}
    touching_all = now.cautions_before_analyses(subject)
    document.flags([flag for flag in touching_all if flag.code not in said])
    lines = [model_figures.probability_text(model, prediction)]
    if prediction.probability is not None:
        lines += [
            model_figures.prevalence_text(
                model, prediction.probability, now.description.prevalence
            ),
            model_figures.accuracy_text(model),
            prediction.checked,
        ]
    lines.append("This is a research tool. It cannot diagnose, or rule out, any condition.")
    document.add("verdict", title=model_figures.headline(prediction), lines=lines)
    document.flags(prediction.flags)
    if prediction.probability is not None:
        document.charts([model_figures.probability_chart(model, prediction)], 1, 1.35)
    ranked, who = standings(now, subject)
    if ranked:
        document.heading("Measures that stand out most", 2)
        chance = (
            f"Of {len(ranked)} measures, about one in ten leaves the middle 90% by chance alone."
        )
        document.add("aside", text=chance)
        document.table(model_figures.standing_table(ranked[:_STANDING_OUT], who))
    document.heading("Clinician's note", 2)
    document.add("note", text=subject.note)
    document.add("pagebreak")


def _cleaning(document: Document, cleaning: Result) -> None:
    facts = cleaning.facts
    if cleaning.skipped:
        return document.paragraph(cleaning.skipped)
    document.charts(
        [cleaning_figures.sample_traces(cleaning, w) for w in ("before", "after")], 1, 2.6
    )
    spans = [f"{start:.1f}–{stop:.1f} s" for start, stop in facts["rejected"]]
    removed = [
        ("Line noise", f"{facts['mains_hz']:g} Hz" if facts["mains_hz"] else ""),
        ("Channels", listed(f"{name} ({why})" for name, why in facts["bad_channels"].items())),
        ("Spans", listed(spans, 40)),
        (
            "Components",
            "; ".join(cleaning_figures.component_title(cleaning, n) for n in facts["removed"]),
        ),
    ]
    document.table(
        Table("What cleaning removed", ("Kind", "Removed"), [(k, v or "none") for k, v in removed])
    )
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
        shown = ", ".join(f"{c.label.lower()}: {choices[c.name]}" for c in view.controls(result))
        document.heading(view.title, 2)
        document.add("aside", text=view.how_to_read + (f" Shown for {shown}." if shown else ""))
        figures = list(view.draw(result, choices))
        if view.motion:
            figures.append(
                view.motion.frame(result, choices, float(np.mean(view.motion.span_s(result))))
            )
        document.figures(figures)
    return None
