"""A study at one moment. It never changes, so what is read from it always belongs together."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from ...analyses.cleaning import CLEANING
from ...analyses.faults import Faults
from ...analyses.result import Key, Result
from ...analyses.screening import SCREEN
from ...analyses.settings import Settings
from ...analyses.signatures import READING, differences, in_words
from ...analyses.table import FeatureTable, Row
from ...base.errors import InputError, StorageError
from ...base.files import read_saved
from ...base.flags import Flag, caution, cautions, no_result
from ...base.study_files import refuse_own_file
from ...base.text import listed
from ...classify.model import Model
from ...classify.prediction import (
    NO_PREDICTION,
    Prediction,
    no_prediction,
    predict,
    refused_for,
    refused_for_review,
)
from ...people.groups import HC, SZ
from ...preprocess.quality import Quality
from ...preprocess.timeline import total
from ..migrations.releases import release_of
from ..running.steps import Task
from .chronology import Visit, visits_of
from .harmonisation import shortfalls
from .layout import Description, read_description, read_subjects, result_path
from .pipeline import Pipeline
from .result_files import read_result
from .review import Review
from .saved_files import bundled_model, load_model
from .sessions import Sessions
from .subject import Subject


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    description: Description
    subjects: dict[str, Subject]
    model: Model
    # The study's own settings, and those that its model was trained with.
    pipeline: Pipeline
    model_pipeline: Pipeline
    # By name, why each subject whose own file is damaged is missing.
    lost: dict[str, str] = field(default_factory=dict)
    # Its names have been replaced by codes.
    is_coded: bool = False
    # Their order is settled before the dates are taken out.
    coded_visits: dict[str, Visit] | None = None

    @classmethod
    def of(
        cls,
        folder: Path,
        description: Description,
        subjects: dict[str, Subject],
        lost: dict[str, str],
    ) -> "Snapshot":
        model_file = description.model
        model = load_model(folder / "models" / model_file) if model_file else bundled_model()
        pipelines = Pipeline(description.settings), Pipeline(model.settings)
        checked = model.with_checks(description.checks)
        return cls(folder, description, subjects, checked, *pipelines, lost)

    def trying(self, model: Model) -> "Snapshot":
        """With another model in place of the study's."""
        return replace(self, model=model, model_pipeline=Pipeline(model.settings))

    @classmethod
    def load(cls, folder: Path) -> "Snapshot":
        """For reading only; it needs no lock, since every write is atomic."""
        description, subjects = read_description(folder), read_subjects(folder)
        return cls.of(folder, description, subjects.by_id, subjects.lost)

    @property
    def settings(self) -> Settings:
        return self.description.settings

    def groups(self) -> list[str]:
        return sorted({subject.group for subject in self.subjects.values()} - {""})

    def pair(self) -> tuple[str, str]:
        """The two groups to set against each other, the reference group first."""
        groups, chosen = self.groups(), self.description.pair
        if chosen and set(chosen) <= set(groups):
            return chosen
        if len(groups) == 2:
            first, second = sorted(groups, key=lambda group: (group != HC, group == SZ))
            return first, second
        if len(groups) > 2:
            raise InputError(
                f"The study has the groups {listed(groups)}. Pick two (--pair A,B), "
                "or ask for the linear model."
            )
        raise InputError(
            "This needs two groups. Add a participant table, keep the recordings in folders named "
            "after their groups, or set the groups by hand."
        )

    def groups_in_order(self) -> tuple[str, ...]:
        """The chosen pair first, or else the controls."""
        pair = self.description.pair or ()
        first = pair if set(pair) <= set(self.groups()) else ()
        others = sorted(
            set(self.groups()) - set(first), key=lambda group: (group != HC, group == SZ, group)
        )
        return (*first, *others)

    def refuse_to_overwrite(self, path: Path) -> None:
        refuse_own_file(path)
        if any(path.resolve() == subject.file.resolve() for subject in self.subjects.values()):
            raise InputError(f"{path.name} is one of the study's recordings. Choose another name.")

    def path_of(self, subject: Subject, step: str, pipeline: Pipeline | None = None) -> Path:
        return result_path(self.folder, subject.id, (pipeline or self.pipeline).key(subject, step))

    def result(
        self,
        subject: Subject,
        step: str,
        pipeline: Pipeline | None = None,
        arrays: bool = True,
        features: bool = True,
    ) -> Result | None:
        """The result for exactly these settings and this content, if there is one yet."""
        try:
            content = read_saved(self.path_of(subject, step, pipeline))
        except FileNotFoundError:
            return None
        try:
            result = read_result(content, arrays, features)
        except StorageError:
            raise StorageError(
                f"The stored {step} result of {subject.name} is damaged. Run the analysis again "
                "to replace it."
            ) from None
        if result.signature is None:
            result.signature = (pipeline or self.pipeline).signature_of_step(subject, step)
        return result

    def brief_result(
        self, subject: Subject, step: str, pipeline: Pipeline | None = None
    ) -> Result | None:
        """Only a result's facts and flags."""
        return self.result(subject, step, pipeline, arrays=False, features=False)

    def flags(self, subject: Subject, pipeline: Pipeline | None = None) -> dict[str, list[Flag]]:
        """By step, from reading on."""
        summaries = {
            s: self.brief_result(subject, s, pipeline) for s in (pipeline or self.pipeline).steps
        }
        by_step = {step: summary.flags for step, summary in summaries.items() if summary}
        as_recorded = [*self.review(subject).flags, *self.reading_flags(subject, pipeline)]
        return {READING: as_recorded} | by_step

    def review(self, subject: Subject) -> Review:
        screen = self.brief_result(subject, SCREEN)
        return Review.of(subject, screen, screen and self.brief_result(subject, CLEANING))

    def reading_flags(self, subject: Subject, pipeline: Pipeline | None = None) -> list[Flag]:
        """Those that touch all of a subject's results, known before any is made."""
        flags = self.version_flags(subject, pipeline)
        if subject.problem:
            flags.append(no_result("unreadable", subject.problem))
        if subject.excluded:
            text = f"It is excluded from statistics and training: {subject.excluded}"
            flags.append(caution("excluded", text))
        if subject.summary:
            flags += subject.summary.all_flags
            flags += self._sessions.flags(subject)
            if subject.summary.header.n_marks and subject.meanings != self.description.meanings:
                text = "It was read before the meanings of marks were changed."
                flags.append(caution("meanings-outdated", text, "Relink it to read it again."))
        return flags + shortfalls(subject, (pipeline or self.pipeline).settings)

    def version_flags(self, subject: Subject, pipeline: Pipeline | None = None) -> list[Flag]:
        if not (changes := (pipeline or self.pipeline).changes_since(subject)):
            return []
        text = (
            f"These results were made by the earlier version, {release_of(subject.versions)}. "
            f"{in_words('Each', changes)}"
        )
        return [caution("earlier-version", text, "Relink the recording to analyse it again.")]

    def cautions_before_analyses(self, subject: Subject) -> list[Flag]:
        """Those of the screen, reading and cleaning, which touch every number."""
        cleaning = self.brief_result(subject, CLEANING) or Result()
        as_recorded = [*self.review(subject).flags, *self.reading_flags(subject)]
        return cautions([*as_recorded, *cleaning.flags])

    @cached_property
    def visits(self) -> dict[str, Visit]:
        """By subject id."""
        return self.coded_visits or visits_of(self.subjects.values())

    @cached_property
    def _sessions(self) -> Sessions:
        return Sessions(self.subjects.values())

    def model_for(self, subject: Subject) -> Model:
        """Earlier results keep the bundled model that was fitted on their like."""
        if subject.is_earlier and self.model.fit_digest == bundled_model().fit_digest:
            like = bundled_model(self.model_pipeline.signature(subject))
            return like if like is not bundled_model() else self.model
        return self.model

    def left_out(self) -> dict[str, str]:
        """By id, why a subject has no part in statistics or training."""
        reasons = {s.id: f"Excluded: {s.excluded}" for s in self.subjects.values() if s.excluded}
        read = [s for s in self.subjects.values() if s.summary and not s.excluded]
        # Those of the commonest versions stay. In a tie, the present ones do.
        kinds = {frozenset(subject.versions.items()): subject for subject in read}
        sizes = Counter(frozenset(subject.versions.items()) for subject in read)
        usual = max(kinds, key=lambda kind: (sizes[kind], not kinds[kind].is_earlier), default=None)
        for subject in read:
            if usual and self.are_unlike(kinds[usual], subject):
                whose = "Its results are" if subject.is_earlier else "Most results here are"
                reasons[subject.id] = (
                    f"{whose} by an earlier version, and it is not like the others. "
                    "Relink the moved recordings to analyse all alike."
                )
        return reasons

    def are_unlike(self, first: Subject, second: Subject) -> bool:
        """Whether two subjects' results are by methods that differ."""
        signatures = self.pipeline.signature(first), self.pipeline.signature(second)
        return first.versions != second.versions and bool(differences(*signatures))

    def lacking_results(self) -> dict[str, str]:
        """By name, why a subject has no numbers, or not yet all that it can have."""
        reasons = dict(self.lost)
        for subject in self.subjects.values():
            results = [self.brief_result(subject, step) for step in self.settings.analyses]
            if subject.problem:
                reasons[subject.name] = subject.problem
            elif None in results:
                reasons[subject.name] = "It has not been analysed with the present settings."
            elif results and all(result and result.skipped for result in results):
                reasons[subject.name] = results[0].skipped if results[0] else ""
        return reasons

    def cohort(self) -> list[Subject]:
        """The subjects that statistics and training rest on."""
        left_out = self.left_out()
        return [subject for subject in self.subjects.values() if subject.id not in left_out]

    def task(self, subject: Subject, step: str, pipeline: Pipeline | None = None) -> Task:
        pipeline = pipeline or self.pipeline
        last, current = None, self.path_of(subject, CLEANING, pipeline)
        settings = pipeline.settings.cleaning
        if step != SCREEN and (settings.ica or settings.wavelet_ica):
            others = set(current.parent.glob(f"{CLEANING}-*"))
            others -= {self.path_of(subject, CLEANING, self.model_pipeline)} - {current}
            newest = max(
                others, key=lambda path: (path == current, path.stat().st_mtime), default=None
            )
            last = read_saved(newest) if newest else None
        return Task(subject, pipeline.settings, step, last)

    def features(
        self, subject: Subject, steps: Iterable[str], pipeline: Pipeline | None = None
    ) -> dict[Key, float]:
        results = (self.result(subject, step, pipeline, arrays=False) for step in steps)
        features: dict[Key, float] = {}
        for result in filter(None, results):
            features |= result.features
        return features

    def identity(self, subject: Subject) -> Row:
        """Only who it is, which takes no result."""
        fingerprint = subject.summary.signal_fingerprint if subject.summary else ""
        who = subject.name, subject.group, subject.person_name
        return Row(*who, fingerprint=fingerprint, session=self._sessions.of(subject))

    def row(self, subject: Subject, pipeline: Pipeline | None = None) -> Row:
        summary, cleaning = subject.summary, self.brief_result(subject, CLEANING, pipeline)
        facts = cleaning.facts if cleaning else {}
        rejected_s = total(facts["rejected"]) + facts.get("dropped_s", 0) if facts else 0.0
        flags, visit = self.flags(subject, pipeline), self.visits.get(subject.id, Visit(0, None))
        return Row(
            name=subject.name,
            group=subject.group,
            person=subject.person_name,
            site=subject.site,
            visit=subject.visit,
            visit_number=visit.number,
            visit_flags=visit.flags,
            rejected_share=rejected_s and rejected_s / (rejected_s + facts["quality"]["usable_s"]),
            clinical=subject.clinical,
            sfreq=summary.header.sfreq if summary else float("nan"),
            sensors=facts.get("kind", summary.header.main_kind if summary else "eeg"),
            quality=Quality.parse(facts["quality"]) if facts else None,
            fingerprint=summary.signal_fingerprint if summary else "",
            simulated=bool(summary and summary.header.simulated),
            shortfalls=tuple(shortfalls(subject, (pipeline or self.pipeline).settings)),
            flags=flags,
            signature=(pipeline or self.pipeline).signature(subject),
            equipment=summary.header.equipment if summary else "",
            heart_rate_bpm=facts.get("heart_rate_bpm", float("nan")),
            session=self._sessions.of(subject),
            channels=tuple(facts.get("names", ())),
            faults=Faults.of([*flags[READING], *flags.get(CLEANING, ())], facts),
        )

    def table(
        self, among: Iterable[Subject] | None = None, wanted: Callable[[Key], bool] | None = None
    ) -> FeatureTable:
        """Every subject that has a current result."""
        subjects = self.subjects.values() if among is None else among
        rows = ((subject, self.features(subject, self.settings.analyses)) for subject in subjects)
        table = FeatureTable.of((self.row(subject), found) for subject, found in rows if found)
        return table.where(wanted) if wanted else table

    def prediction(self, subject: Subject, on_trust: bool = False) -> Prediction | None:
        """None while the screen or the model's own steps have still to run."""
        if subject.summary is None:
            return no_prediction(subject.problem, "unreadable") if subject.problem else None
        if (review := self.review(subject)).is_pending:
            return None
        if review.open:
            return refused_for_review(review.flags)
        pipeline = self.model_pipeline
        features: dict[Key, float] = {}
        sites = list(subject.summary.sites)
        for step in pipeline.steps:
            result = self.result(subject, step, pipeline, arrays=False)
            if result is None:
                return None
            if result.skipped and step == CLEANING and subject.summary.header.main_kind != "eeg":
                break
            if result.skipped and step in (CLEANING, *(key.analysis for key in self.model.keys)):
                return Prediction(NO_PREDICTION, result.flags)
            features |= result.features
            if step == CLEANING and self.model.settings.cleaning.only_sites:
                sites = result.facts["all_channels"]
        # The model may read too few of the electrodes to see a swap that the study's cleaning saw.
        own = self.brief_result(subject, CLEANING)
        if own and (wrong := [flag for flag in own.flags if flag.code == "labels-do-not-fit"]):
            return refused_for(wrong[0])
        row = self.row(subject, pipeline)
        return predict(self.model_for(subject), row, features, sites, on_trust)
