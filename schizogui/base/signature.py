"""A signature says how a number was made: by which methods, in which versions and settings."""

from typing import Any, NamedTuple

from pydantic import Field

from .frozen import Frozen


class Method(Frozen):
    version: int
    settings: dict[str, Any] = Field(default_factory=dict)


class Signature(Frozen):
    reader: Method
    # By name, in the order in which they run.
    cleaning: dict[str, Method]
    harmonisation: dict[str, Any]
    analyses: dict[str, Method]


class Contrast(NamedTuple):
    """How one side's numbers were made unlike the other's."""

    # Follows a subject such as "The reference group".
    text: str
    # Whether the numbers cannot be set side by side at all, or only call for a caution.
    misleads: bool
