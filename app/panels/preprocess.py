"""Preprocess: the settings, the signal before and after, and every decision."""

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.presets import PRESETS, preset, preset_title
from schizogui.analyses.result import Result
from schizogui.base.frozen import Frozen
from schizogui.figures.cleaning_figures import spectrum_chart
from schizogui.figures.heart_figures import NO_BEATS, heart_charts
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections, Harmonisation

from ..plots.figure_grid import FigureGrid
from ..plots.traces import Traces
from ..state.workspace import UNDER_WAY, Workspace
from ..widgets.basics import button, choice, column, frame, label, row
from ..widgets.notice import Notice
from ..widgets.settings_form import SettingsForm
from .applying import settings_not_in_use, settings_that_do_not_apply
from .awaited import Awaited
from .cohort_quality import CohortQuality
from .components import Components
from .decisions import ChannelsAndSpans, Overruling
from .panel import Panel

_PAGES = ("Traces", "Spectrum", "Components", "Channels and spans", "Heart", "Whole cohort")
_HINT = (
    "Drag to reject a span, click a shaded one to keep it, and click a name to reject or keep a "
    "channel."
)


class PreprocessPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._overrule, self._cleaning = Overruling(workspace), Result()
        self.quality, self.notes = label(), Notice(most=1)
        self.traces, self.spectrum = Traces(workspace, "both"), FigureGrid(workspace)
        self.components, self.decisions = Components(workspace), ChannelsAndSpans(workspace)
        self.heart, self.cohort = FigureGrid(workspace), CohortQuality(workspace)
        self.traces.canvas.marks_spans = True
        self.traces.canvas.name_clicked.connect(self._toggle_channel)
        self.traces.canvas.time_clicked.connect(self._keep_span_at)
        self.traces.canvas.dragged.connect(
            lambda start, stop: self._overrule.span(start, stop, True)
        )
        hint = label(_HINT, "muted")
        below = row(self.traces.before, hint, grow=hint, spacing=12)
        traces = frame(column(self.traces, below, grow=self.traces, spacing=4))
        self._awaited_traces = Awaited(workspace, traces)
        self._standbys = [
            Awaited(workspace, page) for page in (self.spectrum, self.components, self.decisions)
        ]
        self._awaited_heart = Awaited(workspace, self.heart)
        pages = [self._awaited_traces, *self._standbys, self._awaited_heart, self.cohort]
        self.pages = self.tabs(dict(zip(_PAGES, pages, strict=True)))
        self.preset = choice("Preset", [preset_title(name) for name in PRESETS], self._use_preset)
        self.form, self.harmonisation, self.corrections = (
            SettingsForm(CleaningSettings),
            SettingsForm(Harmonisation),
            SettingsForm(Corrections),
        )
        self.form.edited.connect(lambda cleaning: self._change(cleaning=cleaning))
        self.harmonisation.edited.connect(
            lambda harmonisation: self._change(harmonisation=harmonisation)
        )
        self.corrections.edited.connect(self._correct)
        self.arrange(
            column(self.quality, self.notes, self.pages, grow=self.pages, spacing=4),
            row(label("Preset", "heading"), self.preset),
            self.form,
            label("This recording", "heading"),
            self.corrections,
            button("Undo all my corrections", lambda: self._correct(Corrections())),
            label("Shared by the study", "heading"),
            self.harmonisation,
            button(
                "Propose again",
                lambda: self._change(harmonisation=Harmonisation()),
                meaning="From all recordings now in the study.",
            ),
        )

    def refresh(self) -> None:
        snapshot, subject = self.workspace.snapshot, self.workspace.subject
        if snapshot is None:
            return
        self.preset.setCurrentText(preset_title(snapshot.settings.preset))
        self.form.show_value(snapshot.settings.cleaning)
        # One that is set stays in sight, as it may be why this recording has no result.
        is_set = snapshot.settings.cleaning.sensors != "auto"
        idle = settings_that_do_not_apply(subject) + settings_not_in_use(snapshot.settings.cleaning)
        self.form.hide_only([name for name in idle if not (is_set and name == "sensors")])
        self.harmonisation.show_value(snapshot.settings.harmonisation)
        self.corrections.show_value(subject.corrections if subject else Corrections())
        if self.is_new(self.traces, self.result_state(CLEANING)):
            self._show(self.workspace.result(CLEANING))
        self.cohort.refresh()
        state = (self.result_state(CLEANING), self.workspace.channel)
        if self._cleaning.facts and self.spectrum.isVisible() and self.is_new(self.spectrum, state):
            self.spectrum.show_figures([spectrum_chart(self._cleaning, self.workspace.channel)])
        has_beats = "beats_s" in self._cleaning.facts
        if has_beats and self.heart.isVisible() and self.is_new(self.heart, state):
            self.heart.show_figures(heart_charts(self._cleaning, self.workspace.channel))
        for page in (self.components, self.decisions):
            if self._cleaning.facts and page.isVisible() and self.is_new(page, state[0]):
                page.show_cleaning(self._cleaning)

    def _show(self, cleaning: Result | str) -> None:
        self._cleaning = cleaning if isinstance(cleaning, Result) else Result()
        self._awaited_traces.explain(UNDER_WAY if cleaning == UNDER_WAY else "")
        self.traces.follow_subject(cleaning)
        for standby in self._standbys:
            standby.explain(cleaning if isinstance(cleaning, str) else "")
        no_beats = "" if "beats_s" in self._cleaning.facts else NO_BEATS
        self._awaited_heart.explain(cleaning if isinstance(cleaning, str) else no_beats)
        quality = self._cleaning.facts.get("quality")
        self.quality.setText(
            f"Quality: {quality['verdict']}. {' '.join(quality['reasons'])}"
            if quality
            else "Quality: not known yet."
        )
        self.notes.show_flags(self._cleaning.flags)

    def _toggle_channel(self, name: str) -> None:
        if name in self._cleaning.facts.get("all_channels", ()):
            self._overrule.channel(name, name not in self._cleaning.facts["bad_channels"])

    def _keep_span_at(self, time_s: float) -> None:
        for start_s, stop_s in self._cleaning.facts.get("rejected", ()):
            if start_s <= time_s <= stop_s:
                self._overrule.span(start_s, stop_s, False)

    def _use_preset(self, _: str) -> None:
        self.workspace.use_settings(preset(PRESETS[self.preset.currentIndex()]))

    def _change(self, **parts: Frozen) -> None:
        if snapshot := self.workspace.snapshot:
            self.workspace.describe("settings", settings=snapshot.settings.changed(**parts))

    def _correct(self, corrections: Frozen) -> None:
        if subject := self.workspace.subject:
            self.workspace.edit("corrections", subject, corrections=corrections)
