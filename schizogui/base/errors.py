"""Errors whose text is written for the user."""

from pathlib import Path

from .grouping import grouped


class SchizoGUIError(Exception):
    """A failure with a message that names its cause and, where there is one, the fix."""


class InputError(SchizoGUIError):
    """A file, table or setting that cannot be used."""


class Unanswered(InputError):
    """A file that can be read once the user has said what it does not."""


class NotApplicable(SchizoGUIError):
    """A sound recording that lacks what one step needs. `code` and `remedy` are its flag's."""

    def __init__(self, text: str, code: str = "does-not-apply", remedy: str = "") -> None:
        super().__init__(text, code, remedy)
        self.text, self.code, self.remedy = text, code, remedy

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".strip()


class Incomplete(SchizoGUIError):
    """An export was written, but lacks these subjects, each for its reason."""

    def __init__(self, path: Path, missing: dict[str, str]) -> None:
        super().__init__(path, missing)
        self.path, self.missing = path, missing

    def __str__(self) -> str:
        names = grouped(self.missing, lambda name: self.missing[name])
        lines = [f"{', '.join(affected)}: {reason}" for reason, affected in names.items()]
        return "\n".join([f"{self.path.name} was written, but lacks all or part of:", *lines])


class StorageError(SchizoGUIError):
    """Something could not be saved, or what was saved cannot be read back."""
