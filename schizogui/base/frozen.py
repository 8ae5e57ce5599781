"""Immutable, validated records, and the digests that key results."""

import hashlib
import json
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from .errors import InputError


class Frozen(BaseModel):
    """A record that is checked when made and never changes."""

    # A field that has been renamed keeps its old name on disk, as its alias.
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    @classmethod
    def parse(cls, values: object) -> Self:
        """Build from plain values, or raise an `InputError` that names the wrong one."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_explain(error)) from None

    def changed(self, **values: object) -> Self:
        """A checked copy with other values in some fields."""
        return self.parse({**vars(self), **values})


def option(default: Any, label: str, meaning: str, **limits: Any) -> Any:
    """Declare a setting. Forms, tooltips and the report show its label and meaning."""
    return Field(default, title=label, description=meaning, **limits)


def digest(*parts: object) -> str:
    """A fingerprint of records and plain values. A new setting's default does not change it."""
    text = json.dumps(parts, sort_keys=True, default=_without_defaults)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _without_defaults(record: Frozen) -> object:
    return record.model_dump(mode="json", exclude_defaults=True)


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    where = ".".join(str(step) for step in first["loc"])
    if first["type"] == "extra_forbidden":
        return f"There is no setting named {where}."
    cause = first["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{where}: {cause}." if where else f"{cause}."
