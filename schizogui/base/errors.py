"""Errors whose text is written for the user."""


class SchizoGUIError(Exception):
    """A failure with a message that names its cause and, where there is one, the fix."""


class InputError(SchizoGUIError):
    """A file, table or setting that cannot be used."""


class NotApplicable(SchizoGUIError):
    """A sound recording that lacks what one step needs."""


class StorageError(SchizoGUIError):
    """Something could not be saved, or what was saved cannot be read back."""
