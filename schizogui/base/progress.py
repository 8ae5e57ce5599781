"""Long steps say where they are. A worker process passes that on; elsewhere no one listens."""

from collections.abc import Callable

listeners: list[Callable[[str], None]] = []


def report_progress(text: str) -> None:
    for listener in listeners:
        listener(text)
