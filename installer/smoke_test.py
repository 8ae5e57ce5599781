"""Check a packaged app: every analysis and learner, a PDF, and a window that leaves no worker.

build/app/venv/bin/python installer/smoke_test.py build/app/dist/schizogui
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from schizogui.classify.learner import learners
from schizogui.io.datasets.example import write_example


def main(app: Path, folder: Path) -> None:
    os.environ |= {"SCHIZOGUI_HOME": str(folder / "home"), "QT_QPA_PLATFORM": "offscreen"}
    recording, study = write_example(folder / "example") / "simulated-01.edf", folder / "study"
    command = app / "schizogui-cli"
    subprocess.run(
        [command, "analyze", recording, "--study", study, "--analyses", "all"], check=True
    )
    subprocess.run([command, "report", study, "--out", folder], check=True)
    cohort = folder / "cohort"
    subprocess.run(
        [command, "analyze", recording.parent, "--study", cohort, "--analyses", "rhythms"],
        check=True,
    )
    for name in learners():
        options = ["--model", f"{folder / name}.json", "--method", name, "--permutations", "2"]
        subprocess.run([command, "train", cohort, *options], check=True)
    window = psutil.Popen([app / "schizogui", recording])
    time.sleep(30)
    workers = window.children()
    results = list(folder.glob("home/data/unsaved/*/results/*/*.npz"))
    window.kill()
    if not results or psutil.wait_procs(workers, 10)[1] or list(folder.glob("home/data/*.log")):
        sys.exit("The window analysed nothing, logged an error, or left a worker behind.")
    print("The packaged app works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        main(Path(sys.argv[1]).resolve(), Path(temporary))
