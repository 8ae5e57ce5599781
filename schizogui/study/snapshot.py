"""A study at one moment. It never changes, so what is read from it always belongs together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from ..analyses.cleaning import CLEANING
from ..analyses.result import Key, Result
from ..analyses.settings import Settings
from ..analyses.table import FeatureTable, Row
from ..base.errors import InputError, StorageError
from ..base.text import duration, listed
from ..classify.model import Model, bundled_model, load_model
from ..classify.prediction import Prediction, no_prediction, predict
from ..io.groups import HC, SZ
from ..io.sites import TEN_TWENTY
from ..preprocess.quality import Quality
from .layout import Description, read_description, read_subjects, result_path
from .steps import Pipeline, Task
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

    @classmethod
    def of(cls, folder: Path, description: Description, subjects: dict[str, Subject]) -> "Snapshot":
        own = description.model
        model = load_model(folder / "models" / own) if own else bundled_model()
        pipelines = Pipeline(description.settings), Pipeline(model.settings)
        return cls(folder, description, subjects, model, *pipelines)

    @classmethod
    def load(cls, folder: Path) -> "Snapshot":
        """For reading only; it needs no lock, since every write is atomic."""
        return cls.of(folder, read_description(folder), read_subjects(folder)[0])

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
            raise InputError(f"The study has the groups {listed(groups)}. Pick two (--pair A,B).")
        raise InputError(
            "This needs two groups. Add a participant table, keep the recordings in folders named "
            "after their groups, or set the groups by hand."
        )

    def refuse_to_overwrite(self, path: Path) -> None:
        if any(path.resolve() == subject.file.resolve() for subject in self.subjects.values()):
            raise InputError(f"{path.name} is one of the study's recordings. Choose another name.")

    def path_of(self, subject: Subject, step: str, pipeline: Pipeline | None = None) -> Path:
        return result_path(self.folder, subject.id, (pipeline or self.pipeline).key(subject, step))

    def result(
        self, subject: Subject, step: str, pipeline: Pipeline | None = None, arrays: bool = True
    ) -> Result | None:
        """The result for exactly these settings and this content, if there is one yet."""
        try:
            content = self.path_of(subject, step, pipeline).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise StorageError(f"A result of {subject.name} cannot be read.") from error
        try:
            return Result.from_bytes(content, arrays)
        except StorageError:
            raise StorageError(
                f"The stored {step} result of {subject.name} is damaged. Run the analysis again "
                "to replace it."
            ) from None

    def task(self, subject: Subject, step: str, pipeline: Pipeline | None = None) -> Task:
        pipeline = pipeline or self.pipeline
        earlier, own = None, self.path_of(subject, CLEANING, pipeline)
        if pipeline.settings.cleaning.ica or pipeline.settings.cleaning.wavelet_ica:
            others = set(own.parent.glob(f"{CLEANING}-*"))
            others -= {self.path_of(subject, CLEANING, self.model_pipeline)} - {own}
            newest = max(others, key=lambda path: (path == own, path.stat().st_mtime), default=None)
            earlier = newest.read_bytes() if newest else None
        return Task(subject, pipeline.settings, step, earlier)

    def features(
        self, subject: Subject, steps: Iterable[str], pipeline: Pipeline | None = None
    ) -> dict[Key, float]:
        results = (self.result(subject, step, pipeline, arrays=False) for step in steps)
        return {key: value for r in results if r for key, value in r.features.items()}

    def row(self, subject: Subject, pipeline: Pipeline | None = None) -> Row:
        survey, cleaning = subject.survey, self.result(subject, CLEANING, pipeline, arrays=False)
        facts = cleaning.facts if cleaning else {}
        return Row(
            name=subject.name,
            group=subject.group,
            person=subject.person or subject.name,
            site=subject.site,
            clinical=subject.clinical,
            sfreq=survey.header.sfreq if survey else float("nan"),
            sensors=facts.get("kind", survey.header.main_kind if survey else "eeg"),
            quality=Quality.parse(facts["quality"]) if facts else None,
            fingerprint=survey.signal_fingerprint if survey else "",
            simulated=bool(survey and survey.header.simulated),
            shortfalls=shortfalls(subject, (pipeline or self.pipeline).settings),
        )

    def table(
        self, among: Iterable[Subject] | None = None, wanted: Callable[[Key], bool] = bool
    ) -> FeatureTable:
        """Every subject that has a current result."""
        subjects = self.subjects.values() if among is None else among
        own = ((subject, self.features(subject, self.settings.analyses)) for subject in subjects)
        return FeatureTable.of(
            (self.row(subject), {key: found[key] for key in filter(wanted, found)})
            for subject, found in own
            if found
        )

    def prediction(self, subject: Subject) -> Prediction | None:
        """None while the model's own steps have still to run."""
        if subject.survey is None:
            return no_prediction(subject.problem) if subject.problem else None
        pipeline = self.model_pipeline
        features: dict[Key, float] = {}
        sites = list(subject.survey.sites)
        for step in pipeline.steps:
            result = self.result(subject, step, pipeline, arrays=False)
            if result is None:
                return None
            if result.skipped and step == CLEANING and subject.survey.header.main_kind != "eeg":
                break
            if result.skipped and step in (CLEANING, *(key.analysis for key in self.model.keys)):
                return no_prediction(result.skipped)
            features |= result.features
            if step == CLEANING and self.model.settings.cleaning.only_sites:
                sites = result.facts["all_channels"]
        return predict(self.model, self.row(subject, pipeline), features, sites)


def shortfalls(subject: Subject, settings: Settings) -> tuple[str, ...]:
    survey, shape = subject.survey, settings.shape
    if survey is None:
        return ()
    findings = {
        f"It was recorded below the common rate of {shape.sfreq or 0:g} Hz.": (
            survey.header.sfreq < (shape.sfreq or 0)
        ),
        f"It is shorter than the common {duration(shape.length_s or 0)}.": (
            survey.longest_s < (shape.length_s or 0)
        ),
        "It lacks some of the common electrodes.": (
            not settings.cleaning.only_sites
            and set(shape.sites) & set(TEN_TWENTY) - set(survey.sites)
        ),
    }
    return tuple(text for text, applies in findings.items() if applies)
