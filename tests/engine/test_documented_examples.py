"""The examples in docs/architecture.md, added to a copy of the package as a developer would."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import write_cohort

ROOT = Path(__file__).parents[2]
PROGRAM = """
import csv, json, sys
from pathlib import Path
import schizogui
from pypdf import PdfReader

def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))

if __name__ == "__main__":
    recordings, out = map(Path, sys.argv[1:])
    study = out / "study"
    settings = {"cleaning": {"ica": False, "detrend": True, "lowpass_hz": 30}}
    outcome = schizogui.analyze(recordings, study, analyses=["roughness"], settings=settings)
    assert not outcome.failed
    assert all("detrended" in [flag["code"] for flag in flags] for flags in outcome.flags.values())
    summary = schizogui.compare(study, tests=["summary"], jobs=1).files[0]
    assert {row["feature"] for row in rows(summary)} == {"mobility"}
    scores = schizogui.export(study, out / "z.csv", deviations=True)
    assert {row["feature"] for row in rows(scores)} == {"mobility"}
    trained = schizogui.train(study, out / "m.json", method="LEARNER", permutations=0, jobs=1)
    assert trained["auc"] > 0.5
    signature = json.loads((out / "m.json").read_bytes())["signature"]
    assert signature["cleaning"]["detrending"] == {"version": 1, "settings": {"detrend": True}}
    (pdf,) = schizogui.write_reports(study, out, subject="s00", jobs=1).files
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    assert "Linear trends were removed." in text and "mobility was taken" in text
"""


def test_an_analysis_a_cleaning_step_and_a_learner_are_one_module_each(tmp_path):
    shutil.copytree(ROOT / "schizogui", tmp_path / "schizogui")
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    modules = dict(re.findall(r"```python\n# (schizogui/\S+)\n(.*?)```", manual, re.DOTALL))
    for path, source in modules.items():
        (tmp_path / path).write_text(source, "utf-8")
    (learner,) = [Path(path).stem for path in modules if "learners" in path]
    (tmp_path / "program.py").write_text(PROGRAM.replace("LEARNER", learner))
    cohort = write_cohort(tmp_path / "cohort", controls=16, patients=6)
    subprocess.run([sys.executable, tmp_path / "program.py", cohort, tmp_path], check=True)
