"""Print the tables of docs/replication.md.

python docs/replication.py COHORTS STUDIES
"""

import csv
import sys
from pathlib import Path

import schizogui
from schizogui.analyses.presets import PAPERS, preset_title

COHORTS = ("moscow", "semmelweis")
USUAL_SIZE = "Hedges' "


def contrasts(cohort, study, paper):
    outcome = schizogui.analyze(cohort, study, preset=paper)
    if outcome.failed:
        sys.exit(str(outcome.failed))
    table = schizogui.compare(study, paper=paper).files[-1]
    return list(csv.reader(table.read_text("utf-8").splitlines()))[1:]


if __name__ == "__main__":
    cohorts, studies = map(Path, sys.argv[1:])
    for paper in PAPERS:
        print(f"\n## {preset_title(paper)}\n")
        print("| Reported in patients (size) | Moscow | Semmelweis |\n|---|---|---|")
        for rows in zip(
            *(contrasts(cohorts / own, studies / own, paper) for own in COHORTS), strict=True
        ):
            cells = [
                f"{size.removeprefix(USUAL_SIZE)}, p {p}: {verdict}" if size != "–" else verdict
                for _, size, p, verdict in rows
            ]
            print(f"| {rows[0][0]} | {' | '.join(cells)} |", flush=True)
