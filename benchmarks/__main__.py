"""python -m benchmarks [NAME...] [--shared FOLDER] [--mnelab PYTHON]

Prints one Markdown row a figure. Each benchmark runs in a fresh process with one BLAS thread, an
empty home and bytecode caching on.
"""

import importlib
import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

BENCHMARKS = {
    "kernels": ("irasa", "static", "dynamic", "fdi", "criticality", "decoding"),
    "window": ("launch", "drop", "playback", "new_montage", "long_recording"),
    "side_by_side": ("irasa_cohort", "five_papers", "window_then_and_now", "ica", "first_sources"),
    "cohorts": (
        "training",
        "candidates",
        "forest",
        "halves",
        "report",
        "throughput",
        "thousand",
        "dense_cap",
    ),
    "real_artefacts": ("beside_others", "steadiness", "within_margins", "cleaning_flags"),
    "screen": ("screen_alarms", "screen_sensitivity", "screen_cost"),
    "live": ("live_view", "live_hour"),
    "group_tests": ("false_findings", "two_sites", "source_tests", "summary"),
    "faults": ("fault_alarms", "faults_found", "fault_costs"),
    "cleaning": (
        "artefacts",
        "single_channel",
        "flat_reference",
        "lost_packets",
        "routine",
        "coverage",
    ),
    "heart_and_lines": ("hearts_in_cohorts", "added_hearts", "added_lines", "heart_and_line_cost"),
}
MODULE_OF = {name: module for module, names in BENCHMARKS.items() for name in names}


def main():
    parser = ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(MODULE_OF))
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    parser.add_argument("--mnelab", help="a Python that has MNELAB, which needs all of PySide6")
    parser.add_argument("--inside", type=Path, help="used by the runner itself")
    given = parser.parse_args()
    if given.inside:
        (name,) = given.names
        return getattr(importlib.import_module(f"benchmarks.{MODULE_OF[name]}"), name)(given)
    print("| Work | Measured |\n|---|---|", flush=True)
    for name in given.names or MODULE_OF:
        with tempfile.TemporaryDirectory() as folder:
            variables = {
                "SCHIZOGUI_HOME": folder,
                "OMP_NUM_THREADS": "1",
                "OPENBLAS_NUM_THREADS": "1",
            }
            variables |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONWARNINGS": "ignore"}
            command = [sys.executable, "-m", "benchmarks", name, "--inside", folder]
            command += [
                "--shared",
                given.shared,
                *(["--mnelab", given.mnelab] if given.mnelab else []),
            ]
            subprocess.run(command, env=os.environ | variables, check=False)
    return None


if __name__ == "__main__":
    main()
