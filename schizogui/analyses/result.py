"""What a step yields, and its form on disk: one NumPy archive with no pickled object."""

import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable, StorageError
from ..base.flags import Flag, from_sentences, no_result, sentences

GLOBAL = "global"


class Key(NamedTuple):
    """Names one number of one subject. Parts that do not apply are empty."""

    analysis: str
    feature: str
    band: str = ""
    location: str = GLOBAL
    estimator: str = ""
    reference: str = ""
    threshold: str = ""
    # The second channel, for a feature of a pair.
    partner: str = ""


@dataclass
class Result:
    features: dict[Key, float] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    # Plain values that JSON can hold.
    facts: dict[str, Any] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    # Half the 95% interval of each headline measure, from the recording's own parts.
    margins: dict[Key, float] = field(default_factory=dict)

    @classmethod
    def none_because(cls, error: NotApplicable) -> "Result":
        return cls(flags=[no_result(error.code, error.text, error.remedy)])

    @property
    def skipped(self) -> str:
        """Why the step does not apply to this recording, if it does not."""
        return " ".join(sentences(flag for flag in self.flags if flag.severity == "no result"))

    def add(self, key: Key, values: Iterable[float], locations: Iterable[str]) -> None:
        for value, location in zip(values, locations, strict=True):
            self.features[key._replace(location=location)] = float(value)

    def add_with_means(self, key: Key, values: Array, places: Mapping[str, Any]) -> None:
        """One feature for each place, as the mean over that place's rows."""
        self.add(key, (np.mean(values[rows]) for rows in places.values()), places)

    def to_bytes(self) -> bytes:
        flags = [flag.model_dump() for flag in self.flags]
        about = {"facts": self.facts, "flags": flags, "margins": list(self.margins.items())}
        entries = {
            "about": _as_bytes(about),
            "keys": _as_bytes(list(self.features)),
            "values": np.array(list(self.features.values()), float),
        } | {f"array.{name}": array for name, array in self.arrays.items()}
        content = io.BytesIO()
        np.savez_compressed(content, allow_pickle=False, **entries)
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, arrays: bool = True, features: bool = True) -> "Result":
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as file:
                about = json.loads(file["about"].tobytes())
                result = cls(facts=about["facts"], flags=_stored_flags(about))
                result.margins = {Key(*key): size for key, size in about.get("margins", ())}
                if features:
                    keys = _stored_keys(file["keys"].tobytes())
                    result.features = dict(zip(keys, file["values"].tolist(), strict=True))
                names = [name for name in file.files if name.startswith("array.") and arrays]
                result.arrays = {name.removeprefix("array."): file[name] for name in names}
        except Exception as error:
            raise StorageError("A stored result is damaged.") from error
        return result


@lru_cache(16)
def _stored_keys(content: bytes) -> tuple[Key, ...]:
    """A cohort's results have the same thousands of keys, which are slow to make."""
    return tuple(map(Key._make, json.loads(content)))


def _stored_flags(about: dict[str, Any]) -> list[Flag]:
    if "flags" in about:
        return [Flag.parse(flag) for flag in about["flags"]]
    reasons = [no_result("does-not-apply", about["skipped"])] if about["skipped"] else []
    return reasons + from_sentences(about["warnings"])


def _as_bytes(value: object) -> Array:
    return np.frombuffer(json.dumps(value, default=lambda item: item.tolist()).encode(), np.uint8)
