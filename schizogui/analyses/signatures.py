"""Make signatures, and compare them. Numbers may be set side by side only as this allows."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ..base.signature import Contrast, Method, Signature
from ..base.text import counted
from ..io.recording_summary import LIKE_READERS, READER_VERSION
from ..preprocess.declaration import AnyStep
from ..preprocess.registry import steps
from .declaration import AnyAnalysis
from .registry import analyses
from .screening import SCREEN, SCREEN_VERSION
from .settings import Settings

READING = "reading"
# Of the reader, the screen, each cleaning step and each analysis, by name.
Versions = Mapping[str, int]


class Difference(NamedTuple):
    # Follows a subject such as "The model".
    text: str
    # Whether the numbers cannot be set side by side at all, or only call for a caution.
    misleads: bool
    is_of_version: bool
    # The one analysis that it touches. Reading and cleaning touch all, and leave it empty.
    analysis: str = ""


def present_versions() -> dict[str, int]:
    methods: list[AnyStep | AnyAnalysis] = [*steps().values(), *analyses().values()]
    versions = {method.name: method.version for method in methods}
    return {READING: READER_VERSION, SCREEN: SCREEN_VERSION} | versions


def signature_of(
    settings: Settings, versions: Versions | None = None, names: Collection[str] | None = None
) -> Signature:
    """For the present `versions` and the settings' own analyses, unless others are given."""
    versions = versions or present_versions()
    return Signature(
        reader=Method(version=versions[READING]),
        cleaning={
            name: Method(version=versions[name], settings=step.own(settings.cleaning))
            for name, step in steps().items()
            if name in versions
        },
        harmonisation=settings.harmonisation.model_dump(mode="json"),
        analyses={
            name: Method(
                version=versions[name], settings=settings.options[name].model_dump(mode="json")
            )
            for name in (settings.analyses if names is None else names)
            if name in versions
        },
    )


def differences(ours: Signature, theirs: Signature, sensors: str = "eeg") -> list[Difference]:
    """How `theirs` differs, in reading, in cleaning and in the analyses that both have."""
    readers = ours.reader.version, theirs.reader.version
    found = [] if set(readers) <= LIKE_READERS else list(_in_version("the reader", *readers, ()))
    for name, step in steps().items():
        if sensors == "eeg" or not step.is_for_eeg_only:
            found += _in_step(step, ours.cleaning.get(name), theirs.cleaning.get(name))
    for name in sorted(theirs.cleaning.keys() - steps().keys()):
        found.append(Difference(f"was made with a step, {name}, that is unknown here", True, True))
    for name, analysis in analyses().items():
        if name in ours.analyses and name in theirs.analyses:
            in_analysis = _in_analysis(analysis, ours.analyses[name], theirs.analyses[name])
            found += [difference._replace(analysis=name) for difference in in_analysis]
    return found


def _in_step(step: AnyStep, ours: Method | None, theirs: Method | None) -> Iterator[Difference]:
    """A step that did not exist yet counts as its version 0."""
    settings = [step.settings.parse(side.settings) for side in (ours, theirs) if side]
    if settings and all(map(step.is_on, settings)):
        here, there = (side.version if side else 0 for side in (ours, theirs))
        yield from _in_version(step.title, here, there, step.comparable_versions)
    if len(settings) == 2 and settings[0] != settings[1]:
        plain = Contrast(f"had other settings for {step.title}", False)
        if contrast := step.contrast(*settings) if step.contrast else plain:
            yield Difference(*contrast, is_of_version=False)


def _in_analysis(analysis: AnyAnalysis, ours: Method, theirs: Method) -> Iterator[Difference]:
    title = f"the {analysis.name} analysis"
    yield from _in_version(title, ours.version, theirs.version, analysis.comparable_versions)
    here, there = (
        analysis.settings.parse(side.settings).model_dump(exclude=set(analysis.adding_settings))
        for side in (ours, theirs)
    )
    if here != there:
        yield Difference(f"had other settings for {title}", True, False)


def _in_version(
    title: str, ours: int, theirs: int, comparable: tuple[int, ...]
) -> Iterator[Difference]:
    if ours == theirs:
        return
    text = f"was made with version {theirs} of {title}, not version {ours}"
    if not theirs:
        text = f"was made without {title}"
    elif not ours:
        text = f"was made with {title}, which these results lack"
    yield Difference(text, misleads=not {ours, theirs} <= set(comparable), is_of_version=True)


def in_words(subject: str, found: list[Difference]) -> str:
    """One sentence on the gravest, and one that counts the others."""
    first, *others = sorted(found, key=lambda one: (not one.misleads, not one.analysis))
    more = f" The methods differ in {counted(len(others), 'more way')}." if others else ""
    return f"{subject} {first.text}.{more}"
