"""Read models and references. They are JSON, so they can run no code."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

from ...analyses.signatures import differences
from ...base.errors import InputError
from ...base.files import patiently, resource
from ...base.signature import Signature
from ...classify.model import Model
from ...stats.reference_group import ReferenceGroup
from ..migrations.records import upgraded_model_or_reference

Saved = TypeVar("Saved", Model, ReferenceGroup)


def load_model(path: Path) -> Model:
    return _load(Model, path)


def load_reference(path: Path) -> ReferenceGroup:
    return _load(ReferenceGroup, path)


def bundled_model(like: Signature | None = None) -> Model:
    return _bundled_like("model", _bundled_model, like)


def bundled_reference(like: Signature | None = None) -> ReferenceGroup:
    return _bundled_like("reference", _bundled_reference, like)


_bundled_model, _bundled_reference = cache(load_model), cache(load_reference)


def _bundled_like(noun: str, load: Callable[[Path], Saved], signature: Signature | None) -> Saved:
    """Results of an earlier release keep the one that was fitted on their like."""
    for path in _bundled_files(noun):
        found = differences(signature, load(path).signature) if signature else []
        if not any(difference.is_of_version for difference in found):
            return load(path)
    return load(_bundled_files(noun)[0])


@cache
def _bundled_files(noun: str) -> list[Path]:
    """The present one first."""
    present = resource(f"bundled_{noun}.json")
    return [present, *sorted(present.parent.glob(f"bundled_{noun}_*.json"))]


def _load(kind: type[Saved], path: Path) -> Saved:
    try:
        too_large = path.stat().st_size > kind.LARGEST_BYTES
        content = None if too_large else json.loads(patiently(path.read_bytes))
    except OSError as error:
        raise InputError(f"{path.name}: It cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.pop("kind", None) != kind.mark():
        raise InputError(f"{path.name}: It is not a {kind.mark()}, or it is cut short.")
    version = content.pop("format", None)
    if not isinstance(version, int):
        raise InputError(f"{path.name}: The {kind.NOUN} is damaged. It has no format number.")
    if version > kind.FORMAT:
        newer = f"A newer SchizoGUI saved this {kind.NOUN}. Update to use it."
        raise InputError(f"{path.name}: {newer}")
    try:
        found = kind.parse(upgraded_model_or_reference(content))
        # Comparing reads every setting in it.
        differences(found.signature, found.signature)
    except InputError as error:
        raise InputError(f"{path.name}: The {kind.NOUN} is damaged. {error}") from None
    return found
