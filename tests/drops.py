"""Folder trees and tables to make plans from. A plan never opens a recording."""

from pathlib import Path

from schizogui.people.finding import look_through
from schizogui.people.plan import Answers
from schizogui.people.planning import make_plan


def tree(root, *recordings, **tables):
    """A table's keyword is its file's name, with _ for the dot before the ending."""
    for name in recordings:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(b"0       " + bytes(300))
    for name, content in tables.items():
        (root / ".".join(name.rsplit("_", 1))).write_text(content, encoding="utf-8")
    return root


def plan_of(root, table=None, **answers):
    return make_plan(look_through([root], table), Answers(**answers))


def told(plan, root, *names):
    """By path without its ending: a field or a column, or a tuple of several."""

    def value(entry, name):
        if name == "person":
            return entry.person or entry.name
        return getattr(entry, name, None) or entry.clinical.get(name, "")

    found = {
        Path(entry.path.relative_to(root)).with_suffix("").as_posix(): tuple(
            value(entry, name) for name in names
        )
        for entry in plan.entries
    }
    return {path: own[0] if len(own) == 1 else own for path, own in found.items()}


def doubts(plan):
    return {doubt.code for doubt in plan.doubts}
