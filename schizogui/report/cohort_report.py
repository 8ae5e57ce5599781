"""The cohort's PDF: who is in it, what differs, how well a model does, and the methods."""

from datetime import date
from pathlib import Path

from ..analyses.presets import preset_title
from ..analyses.registry import analyses
from ..analyses.table import FeatureTable
from ..base.errors import InputError
from ..base.text import counted
from ..stats.finding import Comparison
from ..stats.papers import CLAIMS, replicate
from ..study.coding import for_export
from ..study.group_jobs import exclusions
from ..study.quality import cohort_quality
from ..study.snapshot import Snapshot
from . import group_figures, model_figures
from .charts.spec import Table, p_text
from .cleaning_figures import quality_table
from .document import Document, Paper
from .provenance import command, methods, provenance
from .subject_report import add_provenance

_LISTED, _DRAWN = 8, 6


def write_cohort_report(folder: Path, path: Path, paper: Paper = "a4", coded: bool = False) -> Path:
    from ..stats.comparison import compare

    now = for_export(folder, coded)
    cohort = now.cohort()
    table = now.table(cohort)
    subtitle = (
        f"{counted(len(now.subjects), 'recording')}, {len(table.rows)} "
        f"analysed · report of {date.today()}"
    )
    document = Document("Cohort report", subtitle, paper, any(row.simulated for row in table.rows))
    document.heading("Participants")
    comparison = None
    try:
        comparison = compare(table, now.pair(), now.description.compare, ["groups"])
        document.flags(comparison.flags)
        document.table(group_figures.demographics_table(comparison))
    except InputError as error:
        document.paragraph(str(error), "No groups were compared.")
    document.heading("Exclusions", 2)
    left_out = exclusions(now)
    document.table(Table("", ("Subject", "Reason"), list(left_out.items())))
    if not left_out:
        document.paragraph("No subject was left out of any analysis.")
    document.heading("Quality", 2)
    document.table(quality_table(cohort_quality(now)))
    if comparison:
        _findings(document, now, table, comparison)
    document.heading(f"Classifier: {now.model.card.name}")
    if not now.description.model:
        document.paragraph(
            "No model has been trained on this cohort. These figures are the bundled model's own."
        )
    document.paragraphs(model_figures.card_sections(now.model))
    figures = model_figures.validation_figures(now.model)
    document.figures(figures)
    document.heading("Methods")
    document.paragraphs(
        methods(now.settings, now.settings.analyses, any(own.is_earlier for own in cohort))
    )
    if comparison:
        document.paragraph(_statistics_text(comparison), "Statistics.")
    made_by = command(now, "report", "--out", ".", "--paper", paper)
    add_provenance(document, made_by, [])
    return document.save(path, provenance(now, now.subjects.values(), made_by))


def _findings(
    document: Document, now: Snapshot, table: FeatureTable, comparison: Comparison
) -> None:
    first, second = comparison.groups
    if (name := now.settings.preset) in CLAIMS:
        document.heading(f"Beside {preset_title(name)}")
        document.table(
            group_figures.replication_table("", replicate(table, comparison.groups, name))
        )
    for analysis in map(analyses().__getitem__, now.settings.analyses):
        own = [f for f in comparison.findings if f.key.analysis == analysis.name and f.p >= 0]
        if not own:
            continue
        document.heading(f"Findings: {analysis.title}")
        significant = sum(finding.p_corrected < 0.05 for finding in own)
        document.add(
            "aside",
            text=f"{significant:,} of {counted(len(own), 'test')} have a corrected p below 0.05. "
            f"Effects are {second} minus {first}. The strongest of "
            "many tests overstate their size.",
        )
        rows = [
            [
                group_figures.finding_title(f),
                f.test,
                group_figures.effect_text(f),
                p_text(f.p),
                p_text(f.p_corrected),
            ]
            for f in own[:_LISTED]
        ]
        document.table(Table("", ("Feature", "Test", "Hedges' g (95%)", "p", "Corrected"), rows))
        document.add("aside", text=f"The strongest. {group_figures.finding_text(own[0])}")
        figures = group_figures.finding_figures(
            now, table, own[0], group_figures.siblings_of(own[0], own)
        )
        document.figures(figures[:_DRAWN])


def _statistics_text(comparison: Comparison) -> str:
    family = {"feature": "each feature", "analysis": "each analysis", "all": "all analyses"}
    correction = next((f.correction for f in comparison.findings if f.correction), "none")
    return (
        "The unit of analysis was the person. Groups were compared by Student's or Welch's t test, "
        "according to an F test, where both passed Lilliefors' test of normality, and otherwise by "
        "the Mann-Whitney U test. Effect sizes are Hedges' g. Correction for multiple tests: "
        f"{correction}, within {family[comparison.settings.family]}."
    )
