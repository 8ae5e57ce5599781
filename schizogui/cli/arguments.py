"""The command line's grammar."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from ..analyses.presets import PAPERS, PRESETS
from ..analyses.registry import analyses
from ..base.text import DISCLAIMER
from ..base.version import VERSION
from ..classify.learner import learners
from ..electrodes.caps import CAP_LAYOUTS
from ..io.annotations.events import EVENT_KINDS
from ..people.plan import COLUMN_MEANINGS, FOLDER_MEANINGS
from ..preprocess.settings import PARTS
from ..stats.finding import QUESTIONS

READING_FLAGS = ("sfreq", "unit", "channels", "rename", "layout", "variable")
ANATOMY_FLAGS = ("freesurfer", "transform", "empty_room")
PARTICULAR_FLAGS = ("date", "medication", "referral", "impression")
COMPARE_FLAGS = (
    "correction",
    "family",
    "covariates",
    "covariate_kinds",
    "correlation",
    "permutations",
    "test",
    "primary",
)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _pairs(text: str) -> dict[str, str]:
    if not all("=" in pair for pair in _names(text)):
        raise ArgumentTypeError("write it as OLD=NEW,OLD=NEW")
    return {old.strip(): new.strip() for old, new in (pair.split("=", 1) for pair in _names(text))}


def _two(text: str) -> list[str]:
    if len(_names(text)) != 2:
        raise ArgumentTypeError("give two names, with a comma between them")
    return _names(text)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError("give a whole number from 1 up")
    return int(text)


class _Exclusion(Action):
    """One at a time, since a reason may hold commas."""

    def __call__(
        self, parser: ArgumentParser, given: Namespace, text: Any, option_string: str | None = None
    ) -> None:
        name, sign, reason = text.partition("=")
        if not sign:
            parser.error("write --exclude as NAME=REASON")
        given.exclude = (given.exclude or {}) | {name.strip(): reason.strip()}


def parser() -> ArgumentParser:
    of_channels, jobs, as_json, pair = (ArgumentParser(add_help=False) for _ in range(4))
    unsaid = of_channels.add_argument_group("what a file does not say")
    unsaid.add_argument(
        "--sfreq", type=float, metavar="HZ", help="rate of text, arrays and streams"
    )
    unsaid.add_argument("--unit", choices=("nV", "uV", "mV", "V"))
    _list_of(unsaid, "--channels", "channel names, in order")
    unsaid.add_argument("--rename", type=_pairs, metavar="OLD=NEW,...")
    unsaid.add_argument("--layout", choices=CAP_LAYOUTS, metavar="CAP", help=", ".join(CAP_LAYOUTS))
    reading = ArgumentParser(add_help=False, parents=[of_channels])
    reading.add_argument("--variable", metavar="NAME", help="the signal's array in a .mat or .npz")
    kinds = f"what marks or trigger numbers mean: {', '.join(EVENT_KINDS)}"
    reading.add_argument("--marks", type=_pairs, metavar="MARK=KIND,...", help=kinds)
    jobs.add_argument("--jobs", type=_positive, metavar="N", help="worker processes")
    as_json.add_argument("--json", action="store_true", help="print the result as JSON")
    pair.add_argument("--pair", type=_two, metavar="A,B", help="two groups, the reference first")

    about = "Resting EEG and MEG analysis."
    root = ArgumentParser("schizogui-cli", description=about, epilog=DISCLAIMER, allow_abbrev=False)
    root.add_argument("--version", action="version", version=f"SchizoGUI {VERSION}")
    commands = root.add_subparsers(dest="command", required=True)

    def command(name: str, text: str, *parents: ArgumentParser) -> ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        return commands.add_parser(
            name, help=text, description=text, parents=parents, allow_abbrev=False
        )

    info = command("info", "Describe one recording.", reading, as_json)
    info.add_argument("path", metavar="FILE")
    about = "Create or resume a study; write features.csv and quality.csv."
    _analyze(command("analyze", about, reading, jobs))
    _compare(command("compare", "Test the groups, and write statistics.csv.", pair, jobs))
    _train(command("train", "Cross-validate and save a model.", pair, jobs, as_json))

    _validate(command("validate", "Score a model on a study it never saw.", pair, jobs, as_json))
    card = command("model-report", "Write a model's PDF, under the headings of TRIPOD+AI.")
    card.add_argument("--model", metavar="FILE", help="default: the bundled model")
    card.add_argument("--out", required=True, metavar="FILE")
    card.add_argument("--paper", choices=("a4", "letter"), default="a4")

    predict = command("predict", "Give each recording's probability.", reading, jobs, as_json)
    predict.add_argument("paths", nargs="+", metavar="PATH")
    _tasks(predict)
    predict.add_argument("--model", metavar="FILE", help="default: the bundled model")
    predict.add_argument("--participants", metavar="FILE", help="a table that gives ages")

    report = command("report", "Write a PDF for each subject and for the cohort.", jobs)
    report.add_argument("study", metavar="DIR")
    report.add_argument("--out", required=True, metavar="FOLDER")
    report.add_argument("--subject", metavar="NAME", help="only this subject")
    report.add_argument("--paper", choices=("a4", "letter"), default="a4")

    report.add_argument("--short", action="store_true", help="only each subject's summary pages")
    report.add_argument("--clinic", metavar="NAME", help="to head each report")
    report.add_argument("--logo", metavar="FILE", help="a PNG or JPEG picture beside it")
    of_one = report.add_argument_group("for the one subject, kept in the study")
    for flag in PARTICULAR_FLAGS:
        of_one.add_argument(f"--{flag}", metavar="TEXT")

    export = command("export", "Save features (.csv, .xlsx) or a cleaned recording (.edf, .fif).")
    export.add_argument("study", metavar="DIR")
    export.add_argument("--out", required=True, metavar="FILE")
    export.add_argument("--subject", metavar="NAME", help="whose cleaned recording to save")
    export.add_argument("--wide", action="store_true", help="one row a subject")

    export.add_argument("--key", action="store_true", help="save which code stands for whom")
    export.add_argument("--deviations", action="store_true", help="z against healthy people")
    for writer in (report, export):
        writer.add_argument(
            "--reference", metavar="FILE", help="saved controls; the study keeps them"
        )
        writer.add_argument("--codes", action="store_true", help="replace all names with codes")

    controls = command("save-reference", "Save the study's controls, to compare later files with.")
    controls.add_argument("study", metavar="DIR")
    controls.add_argument("--out", required=True, metavar="FILE")
    controls.add_argument("--name", help="default: the file's")

    about = "Save an amplifier's Lab Streaming Layer stream."
    _record(command("record", about, of_channels, as_json))
    command("download-warsaw", "Download the public Warsaw cohort.").add_argument("folder")
    return root


def _tasks(command: ArgumentParser) -> None:
    _list_of(command, "--tasks", "BIDS tasks, or all; default: rest")


def _list_of(group: Any, flag: str, text: str | None = None, **more: Any) -> None:
    """`group` is a command, or a group of its flags."""
    group.add_argument(flag, type=_names, metavar="A,B", help=text, **more)


def _analyze(command: ArgumentParser) -> None:
    command.add_argument("paths", nargs="*", metavar="PATH", help="files, folders or zip archives")
    command.add_argument("--study", metavar="DIR", help="needed, except for a dry run")
    who = command.add_argument_group("who is who")
    who.add_argument("--participants", metavar="FILE")
    who.add_argument("--dry-run", action="store_true", help="print the plan, and change nothing")
    who.add_argument(
        "--groups",
        type=_pairs,
        dest="group_codes",
        metavar="CODE=GROUP,...",
        help="the group of a code, a cell or a folder",
    )
    roles = ", ".join(COLUMN_MEANINGS)
    who.add_argument("--columns", type=_pairs, metavar="HEADING=ROLE,...", help=roles)
    levels = f"each level below the folder that holds all: {', '.join(FOLDER_MEANINGS)}"
    _list_of(who, "--folders", levels)
    who.add_argument("--groups-from", choices=("table", "folders"), help="where the two differ")
    _list_of(command, "--analyses", f"{', '.join(analyses())} or all")
    command.add_argument("--preset", choices=PRESETS, metavar="NAME", help=", ".join(PRESETS))
    command.add_argument("--settings", metavar="FILE", help="JSON changes to the preset")
    command.add_argument("--part", choices=PARTS, help="what to analyse; default: eyes-closed")
    _tasks(command)
    command.add_argument(
        "--exclude",
        action=_Exclusion,
        metavar="NAME=REASON",
        help="keep a subject out of statistics and training; NAME= takes it back",
    )
    command.add_argument(
        "--dismiss",
        type=_pairs,
        metavar="NAME=FLAG,...",
        help="dismiss a subject's findings of that flag, or all; NAME= restores them",
    )
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    anatomy = command.add_argument_group("source imaging, for the recordings given")
    anatomy.add_argument("--freesurfer", metavar="DIR", help="a FreeSurfer subject's folder")
    anatomy.add_argument("--transform", metavar="FILE", help="its head-to-MRI transform")
    anatomy.add_argument("--empty-room", metavar="FILE", help="an MEG noise recording")


def _compare(command: ArgumentParser) -> None:
    command.add_argument("study", metavar="DIR")
    _list_of(command, "--tests", f"{', '.join(QUESTIONS)} or all", default=["groups"])
    command.add_argument("--correction", choices=("fdr", "holm", "bonferroni", "permutation"))
    command.add_argument("--family", choices=("feature", "analysis", "all"))
    _list_of(command, "--covariates", "columns, and site")
    command.add_argument(
        "--covariate-kinds", type=_pairs, metavar="COLUMN=KIND,...", help="number or category"
    )
    command.add_argument(
        "--test", choices=("by-preset", "welch", "racz"), help="for group differences"
    )
    _list_of(command, "--primary", "such as log_power:theta")
    command.add_argument("--correlation", choices=("spearman", "pearson"))
    command.add_argument("--permutations", type=_positive, metavar="N")
    command.add_argument(
        "--exclude-review", action="store_true", help="exclude those who are up for review"
    )
    command.add_argument("--paper", choices=PAPERS, help="run this paper's preset and contrasts")
    command.add_argument(
        "--decode", type=_two, metavar="c1,sources", help="c1 or c2; sensors, regions or sources"
    )


def _train(command: ArgumentParser) -> None:
    command.add_argument("study", metavar="DIR")
    command.add_argument("--model", required=True, metavar="FILE")
    command.add_argument("--permutations", type=int, default=100, metavar="N")
    command.add_argument("--method", choices=list(learners()))
    _list_of(command, "--analyses")
    command.add_argument("--preset", choices=("auto", "racz-2020"))
    command.add_argument("--above-30-hz", action="store_true", help="allow faster features too")


def _record(command: ArgumentParser) -> None:
    command.add_argument("--list", action="store_true", help="name the EEG streams that there are")
    command.add_argument("--stream", metavar="NAME", help="its name or source id")
    command.add_argument("--seconds", type=float, metavar="N")
    command.add_argument("--out", metavar="FILE", help="a new .edf, or .bdf for 24 bits")
    command.add_argument(
        "--marker-stream", metavar="NAME", help="default: those of this computer and the sender's"
    )


def _validate(command: ArgumentParser) -> None:
    command.add_argument("study", metavar="DIR")
    command.add_argument("--model", metavar="FILE", help="default: the bundled model")
    command.add_argument(
        "--adapt", metavar="FILE", help="save the model, recalibrated on these people"
    )
    command.add_argument("--pdf", metavar="FILE", help="write the model's report")
    command.add_argument(
        "--no-keep", dest="keep", action="store_false", help="leave the model's card as it is"
    )
