"""Make the pictures in docs/pictures/ from the real window. It needs a screen, and pdftoppm.

python docs/pictures.py COHORTS/semmelweis [STUDY]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

import schizogui
from schizogui_app.application import start

PICTURES = Path(__file__).parent / "pictures"
SUBJECT = "sub-045"


def settle(workspace):
    quiet = 0
    while quiet < 8:
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        quiet = quiet + 1 if workspace.subject and workspace.jobs.is_idle else 0


def main(cohort, study):
    schizogui.analyze(cohort, study, analyses=["all"])
    report = schizogui.write_reports(study, study / "pdf", subject=SUBJECT).files[0]
    subprocess.run(
        ["pdftoppm", "-r", "80", "-png", "-singlefile", report, PICTURES / "report"], check=True
    )
    _, window = start()
    window.showNormal()
    window.resize(1366, 800)
    workspace = window.workspace
    window.intake.add([study])
    settle(workspace)
    workspace.select(next(s.id for s in workspace.snapshot.subjects.values() if s.name == SUBJECT))

    def take(name):
        settle(workspace)
        settle(workspace)
        window.grab().save(str(PICTURES / f"{name}.png"))

    for step in window.STEPS:
        window.turn_to(step)
        take(step.lower())
    window.menus.actions["Dark"].trigger()
    window.turn_to("Analyze")
    tabs = window.panel("Analyze").analysis_tabs
    tabs.setCurrentIndex([tabs.tabText(n) for n in range(tabs.count())].index("Fractal dimension"))
    workspace.move_cursor(12)
    take("cortex")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SCHIZOGUI_HOME"] = folder
        PICTURES.mkdir(exist_ok=True)
        main(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else Path(folder, "study"))
