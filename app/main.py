"""schizogui [PATH...]"""

import gc
import importlib
import multiprocessing
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def _without_collecting() -> Iterator[None]:
    """What the start makes lives for ever, so looking for garbage in it only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def main(argv: list[str] | None = None) -> int:
    # In a packaged app a worker starts as this very program, and must stop here.
    multiprocessing.freeze_support()
    parser = ArgumentParser("schizogui", description="Open the SchizoGUI window.")
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="recordings or a study")
    paths = parser.parse_args(argv).paths

    with _without_collecting():
        from .handover import Inbox

        inbox = Inbox()
        if inbox.hand_over(paths):
            return 0
        # Once Qt is loaded, it reads the source of every module that is imported after it.
        importlib.import_module("schizogui.study.running.runner")
        from .application import listen_to, start

        application, window = start()
    sys.excepthook = lambda _, error, __: window.workspace.report(error)
    listen_to(inbox, window)
    if paths:
        window.intake.add(paths)
    return application.exec()


if __name__ == "__main__":
    sys.exit(main())
