"""schizogui [PATH...]"""

import multiprocessing
import sys
from argparse import ArgumentParser
from pathlib import Path


def main(argv: list[str] | None = None) -> int:
    # In a packaged app a worker starts as this very program, and must stop here.
    multiprocessing.freeze_support()
    parser = ArgumentParser("schizogui", description="Open the SchizoGUI window.")
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="recordings or a study")
    paths = parser.parse_args(argv).paths

    from .handover import Inbox

    inbox = Inbox()
    if inbox.hand_over(paths):
        return 0

    from .application import listen_to, start

    application, window = start()
    sys.excepthook = lambda _, error, __: window.workspace.report(error)
    listen_to(inbox, window)
    if paths:
        window.intake.add(paths)
    return application.exec()


if __name__ == "__main__":
    sys.exit(main())
