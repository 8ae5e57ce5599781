"""The cohort's PDF: who is in it, what differs, how well a model does, and the methods."""

from datetime import date
from pathlib import Path

from ..analyses.presets import preset_title
from ..analyses.registry import analyses
from ..analyses.table import FeatureTable
from ..base.errors import InputError
from ..base.text import counted, listed
from ..figures import group_figures, model_figures
from ..figures.charts.spec import Chart, Table, p_text
from ..figures.cleaning_figures import quality_table
from ..figures.group_figures import effect_text, finding_title
from ..figures.summary_figures import (
    listed_measures,
    summary_figures,
    summary_method,
    summary_sentences,
)
from ..people.groups import spoken
from ..stats.finding import Comparison, Finding
from ..stats.papers import CLAIMS, replicate
from ..study.running.group_jobs import compare_cohort, exclusions, first_findings, summarise_cohort
from ..study.store.coding import for_export
from ..study.store.snapshot import Snapshot
from ..study.viewing.quality import cohort_quality
from .document import Document, Paper
from .letterhead import Letterhead
from .provenance import add_provenance, command, methods, provenance

_LISTED, _DRAWN = 8, 6


def write_cohort_report(
    folder: Path,
    path: Path,
    paper: Paper = "a4",
    coded: bool = False,
    letterhead: Letterhead | None = None,
) -> Path:
    snapshot = for_export(folder, coded)
    cohort = snapshot.cohort()
    table = snapshot.table(cohort)
    recordings = counted(len(snapshot.subjects), "recording")
    subtitle = f"{recordings}, {len(table.rows)} analysed · report of {date.today()}"
    simulated = any(row.simulated for row in table.rows)
    document = Document("Cohort report", subtitle, paper, simulated, letterhead)
    comparison = None
    try:
        # Without a chosen pair, all groups go into one model.
        has_pair = len(snapshot.groups()) <= 2 or snapshot.description.pair is not None
        told = set[str]()
        if has_pair:
            _summary(document, summary := summarise_cohort(snapshot, table))
            told = {flag.code for flag in summary.flags}
            comparison = first_findings(snapshot, only_pair=True, table=table)
        else:
            comparison = compare_cohort(snapshot, ["linear"], table=table)
    except InputError as error:
        document.heading("Participants")
        document.paragraph(str(error), "No groups were compared.")
    else:
        document.heading("Participants")
        document.flags([flag for flag in comparison.flags if flag.code not in told])
        document.table(group_figures.demographics_table(comparison))
    document.heading("Exclusions", 2)
    left_out = exclusions(snapshot)
    document.table(Table("", ("Subject", "Reason"), list(left_out.items())))
    if not left_out:
        document.paragraph("No subject was left out of any analysis.")
    document.heading("Quality", 2)
    document.table(quality_table(cohort_quality(snapshot)))
    if comparison:
        _findings(document, snapshot, table, comparison)
    document.heading(f"Classifier: {snapshot.model.card.name}")
    if not snapshot.description.model:
        document.paragraph(
            "No model has been trained on this cohort. These figures are the bundled model's own."
        )
    document.paragraphs(model_figures.card_sections(snapshot.model))
    figures = model_figures.validation_figures(snapshot.model)
    document.figures(figures)
    document.heading("Methods")
    signature = snapshot.pipeline.signature(next(iter(cohort or snapshot.subjects.values())))
    document.paragraphs(methods(snapshot.settings, snapshot.settings.analyses, signature))
    if comparison:
        document.paragraph(_statistics_text(comparison, snapshot.settings.preset), "Statistics.")
    made_by = command(snapshot, "report", "--out", ".", "--paper", paper)
    add_provenance(document, made_by, [])
    return document.save(path, provenance(snapshot, snapshot.subjects.values(), made_by))


def _summary(document: Document, summary: Comparison) -> None:
    document.heading("Summary")
    document.paragraph(" ".join(summary_sentences(summary)))
    document.aside(summary_method(summary))
    document.flags(summary.flags)
    if primary := [finding for finding in listed_measures(summary) if finding.is_primary]:
        document.table(_findings_table("Primary measures", primary))
    charts = [figure for figure in summary_figures(summary) if isinstance(figure, Chart)]
    document.charts([chart for chart in charts if not chart.is_map], 1, 2.6)
    document.figures([chart for chart in charts if chart.is_map])


def _findings_table(title: str, findings: list[Finding]) -> Table:
    rows = [
        (finding_title(f), f.test, effect_text(f), p_text(f.p), p_text(f.p_corrected))
        for f in findings
    ]
    return Table(title, ("Feature", "Test", "Effect (95%)", "p", "Corrected"), rows)


def _findings(
    document: Document, snapshot: Snapshot, table: FeatureTable, comparison: Comparison
) -> None:
    first, second = map(spoken, comparison.groups[:2])
    direction = "as named" if comparison.groups[2:] else f"{second} minus {first}"
    if (name := snapshot.settings.preset) in CLAIMS and not comparison.groups[2:]:
        document.heading(f"Beside {preset_title(name)}")
        replications = replicate(table, comparison.groups, name)
        document.table(group_figures.replication_table("", replications))
    tested = [finding for finding in comparison.findings if finding.p >= 0]
    for analysis in map(analyses().__getitem__, snapshot.settings.analyses):
        of_analysis = [finding for finding in tested if finding.key.analysis == analysis.name]
        if not of_analysis:
            continue
        document.heading(f"Findings: {analysis.title}")
        significant = sum(finding.p_corrected < 0.05 for finding in of_analysis)
        document.aside(
            f"{significant:,} of {counted(len(of_analysis), 'test')} have a corrected p below "
            f"0.05. Effects are {direction}. The strongest of many tests overstate their size."
        )
        document.table(_findings_table("", of_analysis[:_LISTED]))
        document.aside(f"The first. {group_figures.finding_text(of_analysis[0])}")
        siblings = group_figures.siblings_of(of_analysis[0], of_analysis)
        figures = group_figures.finding_figures(snapshot, table, of_analysis[0], siblings)
        document.figures(figures[:_DRAWN])


def _statistics_text(comparison: Comparison, preset: str) -> str:
    family = {"feature": "each feature", "analysis": "each analysis", "all": "all analyses"}
    correction = next((f.correction for f in comparison.findings if f.correction), "none")
    follows_racz = comparison.settings.test_under(preset) == "racz"
    if any(flag.code == "paired" for flag in comparison.flags):
        tests = "The same people were compared by paired tests, with Cohen's d of the differences."
    elif any(finding.question == "linear" for finding in comparison.findings):
        tests = "Groups were compared by linear models with HC2 errors, with Hedges' g."
        tests += f" They adjusted for {listed(comparison.covariates)}." * bool(
            comparison.covariates
        )
    elif follows_racz:
        tests = (
            "Groups were compared by Student's or Welch's t test, according to an F test, where "
            "both passed Lilliefors' test of normality, and otherwise by the Mann-Whitney U test. "
            "Effect sizes are Hedges' g."
        )
    else:
        tests = "Groups were compared by Welch's t test. Effect sizes are Hedges' g."
    summary = (
        " The summary's measures were corrected by Holm's method. Clusters joined neighbouring "
        "places and bands at p < 0.05, and their summed t was set against "
        f"{comparison.settings.permutations:,} permutations of whole people within site."
    )
    return (
        f"The unit of analysis was the person. {tests} Correction for multiple tests: "
        f"{correction}, within {family[comparison.settings.family]}."
        + ("" if comparison.groups[2:] else summary)
    )
