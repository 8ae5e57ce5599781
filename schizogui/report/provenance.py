"""What made an export: the files' checksums, the settings, the software and the command."""

import platform
import shlex
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from ..analyses.registry import analyses
from ..analyses.settings import Settings
from ..analyses.signatures import signature_of
from ..base.signature import Signature
from ..base.text import DISCLAIMER
from ..base.version import VERSION
from ..preprocess.registry import steps
from ..study.migrations.releases import EARLIER_SENTENCES, release_of
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .document import Document

LIBRARIES = ("numpy", "scipy", "mne", "mne-icalabel", "numba", "scikit-learn", "statsmodels")


def software() -> dict[str, str]:
    versions = {"SchizoGUI": VERSION, "Python": platform.python_version()}
    return versions | {name: metadata.version(name) for name in LIBRARIES}


def command(snapshot: Snapshot, verb: str, *arguments: str) -> str:
    """To run beside the study. The full path is left out, as it may name people."""
    name = "STUDY" if snapshot.is_coded else snapshot.folder.name
    study = ["--study", name] if verb == "analyze" else [name]
    arguments += ("--codes",) if snapshot.is_coded and verb in ("export", "report") else ()
    return shlex.join(["schizogui-cli", verb, *study, *arguments])


def provenance(snapshot: Snapshot, subjects: Iterable[Subject], made_by: str) -> dict[str, Any]:
    return {
        "notice": DISCLAIMER,
        "command": made_by,
        "software": software(),
        "settings": snapshot.settings.model_dump(mode="json"),
        "signature": signature_of(snapshot.settings).model_dump(),
        "comparison": snapshot.description.compare.model_dump(mode="json"),
        "subjects": {
            subject.name: {
                "sha256": subject.summary.checksum,
                "made_by": release_of(subject.versions)
                if subject.is_earlier
                else f"SchizoGUI {VERSION}",
                "method_versions": subject.versions,
                "excluded": subject.excluded,
                "blocks": subject.summary.header.blocks,
                "simulated": subject.summary.header.simulated,
                "read_options": subject.options.model_dump(exclude_defaults=True),
                "corrections": subject.corrections.model_dump(exclude_defaults=True),
            }
            for subject in subjects
            if subject.summary
        },
    }


def add_provenance(document: Document, made_by: str, more: list[tuple[str, str]]) -> None:
    versions = ", ".join(f"{name} {version}" for name, version in software().items())
    attached = "Every setting and checksum is attached to this PDF as provenance.json."
    document.heading("Provenance", 2)
    document.paragraphs(
        [*more, ("Software", versions), ("Command", made_by), ("Settings", attached)]
    )


def methods(
    settings: Settings, names: Iterable[str], signature: Signature
) -> list[tuple[str, str]]:
    """Headed paragraphs, written from the settings."""
    paragraphs = [("Cleaning", _cleaning_text(settings, signature))]
    for analysis in map(analyses().__getitem__, names):
        source = f" After {analysis.citation}." if analysis.citation else ""
        paragraphs.append(
            (analysis.title, analysis.describe(settings.options[analysis.name]) + source)
        )
    if limit := settings.harmonisation.length_s:
        paragraphs.append(("Length", f"No segment was longer than the study's common {limit:g} s."))
    return paragraphs


def _cleaning_text(settings: Settings, signature: Signature) -> str:
    """Each step as the signature's version of it worked."""
    rate = settings.harmonisation.sfreq
    sentences = [f"Recordings were brought to {rate:g} Hz."] if rate else []
    for name, step in steps().items():
        if method := signature.cleaning.get(name):
            used = step.settings.parse(method.settings)
            sentence = EARLIER_SENTENCES.get((name, method.version), step.describe(used))
            sentences += [sentence] if step.is_on(used) else []
    return " ".join(filter(None, sentences))
