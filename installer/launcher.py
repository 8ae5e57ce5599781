"""The packaged app's entry point. The name it was started by says which program it is."""

import importlib
import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # A windowed build has no standard streams, and libraries write to them regardless.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:
            setattr(sys, stream, Path(os.devnull).open("w"))  # noqa: SIM115
    # A worker starts as this same program, and must never get past this line.
    multiprocessing.freeze_support()
    is_command = Path(sys.executable).stem.endswith("-cli")
    program = importlib.import_module("schizogui.cli.main" if is_command else "schizogui_app.main")
    sys.exit(program.main())
