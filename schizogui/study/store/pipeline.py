"""A study's settings, with the key and the signature that they give to each result."""

from collections.abc import Collection

from ...analyses.cleaning import CLEANING
from ...analyses.registry import analyses
from ...analyses.screening import SCREEN, as_screened
from ...analyses.settings import Settings
from ...analyses.signatures import READING, Difference, Versions, differences, signature_of
from ...base.frozen import digest
from ...base.signature import Signature
from ...preprocess.registry import steps
from ...preprocess.settings import Corrections
from ..migrations.keys import as_keyed, digests_in_1_0, has_keys_of_1_0, known_to
from ..migrations.releases import as_used_under
from .subject import Subject


class Pipeline:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.steps = (CLEANING, *settings.analyses)
        # By the versions of the methods, which nearly all subjects share.
        self._digests: dict[frozenset[object], dict[str, str]] = {}
        self._signatures: dict[frozenset[object], Signature] = {}

    def corrections(self, subject: Subject) -> Corrections:
        corrections = subject.corrections
        is_idle = corrections.components and not self.settings.cleaning.ica
        return corrections.changed(components={}, patterns={}) if is_idle else corrections

    def key(self, subject: Subject, step: str) -> str:
        """Follows from the recording's content, the settings and the methods' versions."""
        versions, summary = subject.versions, subject.summary
        content = summary.checksum if summary else ""
        explained = summary.header.explained if summary else ()
        meanings = {key: subject.meanings.get(key) for key in explained}
        if step == SCREEN:
            heeded = (subject.options, as_screened(subject.corrections), meanings)
            return f"{step}-{digest(versions.get(SCREEN), content, *heeded)}"
        if (shared := frozenset(versions.items())) not in self._digests:
            self._digests[shared] = self._digests_under(versions)
        anatomy = (subject.anatomy, subject.anatomy_stamp) if step != CLEANING else None
        inputs: list[object] = [content, subject.options, self.corrections(subject), anatomy]
        if not has_keys_of_1_0(versions):
            inputs.append(meanings)
        return f"{step}-{digest(self._digests[shared][step], *inputs)}"

    def _digests_under(self, versions: Versions) -> dict[str, str]:
        settings, common = self.settings, self.settings.harmonisation
        if has_keys_of_1_0(versions):
            return digests_in_1_0(settings)
        taken = [
            READING,
            *(name for name, step in steps().items() if step.runs(settings.cleaning)),
        ]
        of_cleaning = {name: versions[name] for name in taken if name in versions}
        cleaning = digest(as_keyed(of_cleaning), known_to(versions, settings), common.sfreq)
        return {CLEANING: cleaning} | {
            name: digest(cleaning, common, versions.get(name), settings.options[name])
            for name in analyses()
        }

    def signature(self, subject: Subject) -> Signature:
        """Of all its results together."""
        if (shared := frozenset(subject.versions.items())) not in self._signatures:
            self._signatures[shared] = self._signature_of(subject, self.settings.analyses)
        return self._signatures[shared]

    def signature_of_step(self, subject: Subject, step: str) -> Signature:
        signature = self._signature_of(subject, [step] if step in analyses() else [])
        answers = subject.options.model_dump(mode="json", exclude_defaults=True)
        return signature.changed(reader=signature.reader.changed(settings=answers))

    def _signature_of(self, subject: Subject, names: Collection[str]) -> Signature:
        versions = subject.versions
        return signature_of(as_used_under(versions, self.settings), versions, names)

    def changes_since(self, subject: Subject) -> list[Difference]:
        """How its stored results differ from what today's methods would give."""
        if not subject.is_earlier:
            return []
        return differences(signature_of(self.settings), self.signature(subject))
