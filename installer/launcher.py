"""The packaged app's entry point. The name it was started by says which program it is."""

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
    if Path(sys.executable).stem.endswith("-cli"):
        from schizogui.cli.main import main
    else:
        from schizogui_app.main import main
    sys.exit(main())
