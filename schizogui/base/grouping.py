"""Sort things into groups."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Label = TypeVar("Label")


def grouped(items: Iterable[Item], label_of: Callable[[Item], Label]) -> dict[Label, list[Item]]:
    """The groups, and the items within each, keep the order in which they came."""
    groups: dict[Label, list[Item]] = {}
    for item in items:
        groups.setdefault(label_of(item), []).append(item)
    return groups
