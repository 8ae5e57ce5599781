"""What every user waits on, beside version 1.0 or the libraries, in one run."""

import os
import subprocess
import sys
from pathlib import Path

from schizogui.analyses.presets import PAPERS
from schizogui.io.reading import read_recording
from tests.peers import for_ica, mnes_ica, our_ica

from .measuring import shared_folder, show, timed

ROOT, RELEASE = Path(__file__).parents[1], "b4c819d"
COMMAND = "from schizogui.cli.main import main; raise SystemExit(main())"


def checked_out(commit, folder):
    """Its packages under the names that they are installed as."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    for name in ("app", "resources"):
        (folder / name).rename(folder / f"schizogui_{name}")
    return folder


def versions(given):
    return [checked_out(commit, given.inside / commit) for commit in (RELEASE, "HEAD")]


def environment_of(version):
    folders = {"SCHIZOGUI_HOME": version / "home", "NUMBA_CACHE_DIR": version / "compiled"}
    return os.environ | {"PYTHONPATH": str(version)} | {k: str(v) for k, v in folders.items()}


def python(version, *arguments):
    command, variables = [sys.executable, *arguments], environment_of(version)
    return subprocess.check_output(
        command, cwd=version, env=variables, stderr=subprocess.DEVNULL, text=True
    )


def analysed(version, recordings, study, *flags):
    words = ["analyze", recordings, "--study", version / study, *flags]
    return timed(lambda: python(version, "-c", COMMAND, *words))


def compared(work, theirs, ours):
    show(work, f"{ours:.1f} s against {theirs:.1f} s; {theirs / ours:.1f} times faster")


def irasa_cohort(given):
    kyiv = shared_folder(given, "IRASA on Kyiv") / "cohorts/kyiv"
    seconds = []
    for version in versions(given):
        # One file first, so that neither version pays for its bytecode.
        analysed(version, kyiv / "Subject31_1.edf", "first", "--analyses", "irasa")
        seconds.append(analysed(version, kyiv, "study", "--analyses", "irasa"))
    compared("IRASA on Kyiv, default cleaning, against version 1.0", *seconds)


def five_papers(given):
    moscow = shared_folder(given, "The five papers") / "cohorts/moscow"
    totals = []
    for version in versions(given):
        # One file first, so that neither version pays for compiling.
        analysed(version, min(moscow.glob("norm/*")), "first", "--analyses", "all")
        each = {paper: analysed(version, moscow, "study", "--preset", paper) for paper in PAPERS}
        show(version.name, ", ".join(f"{paper} {seconds:.0f} s" for paper, seconds in each.items()))
        totals.append(sum(each.values()))
    compared("All five papers' presets on Moscow, against version 1.0", *totals)


def window_then_and_now(given):
    """Each version's own benchmarks of the window, which need a screen."""
    from .window import seconds_to_launch

    for version in versions(given):
        show(version.name, "")
        print(python(version, "-m", "benchmarks", "drop", "drop", *["playback"] * 3), flush=True)
        place = {"cwd": version, "env": environment_of(version)}
        show("Launch", f"{seconds_to_launch(sys.executable, 'schizogui_app.main', **place):.2f} s")


def ica(given):
    shared = shared_folder(given, "ICA")
    for name in ("cohorts/kyiv/Subject31_1.edf", "formats/edf/S002R02.edf"):
        prepared = for_ica(read_recording(shared / name))
        count = min(len(prepared[0]) - 1, 30)
        ours, theirs = (
            timed(lambda fit=fit, inputs=prepared, count=count: fit(*inputs, count), 2)
            for fit in (our_ica, mnes_ica)
        )
        compared(f"ICA and its labels on {Path(name).name}, against MNE's", theirs, ours)


def first_sources(given):
    """In a fresh install, and again once all is compiled and the montage is known."""
    path = shared_folder(given, "The first sources") / "cohorts/kyiv/Subject31_1.edf"
    version = checked_out("HEAD", given.inside / "fresh")
    analysed(version, path, "bytecode", "--analyses", "rhythms", "--preset", "none")
    flags = ("--analyses", "criticality")
    first, again = (analysed(version, path, study, *flags) for study in ("first", "again"))
    show("Criticality at the sources of a new montage", f"{first:.1f} s, then {again:.1f} s")
    unused = checked_out("HEAD", given.inside / "fresh window")
    print(python(unused, "-m", "benchmarks", "new_montage"), flush=True)
