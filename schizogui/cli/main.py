"""schizogui-cli. Results go to standard output, and progress to standard error."""

import importlib
import io
import json
import multiprocessing
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..base.errors import InputError, StorageError
from ..base.log import Unexpected, explained, log_path
from ..base.progress import listeners
from ..base.text import DISCLAIMER, natural_order

SOME_FAILED, REFUSED, INTERRUPTED = 1, 2, 130


def main(argv: list[str] | None = None) -> int:
    multiprocessing.freeze_support()
    from .arguments import parser

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    given = vars(parser().parse_args(argv))
    try:
        return _run(given.pop("command"), given.pop("json", False), given)
    except KeyboardInterrupt:
        _say("Stopped. What was finished is saved; run the same command to go on.")
        return INTERRUPTED
    except Exception as raised:
        error = explained(raised)
        _say(f"{error} ({log_path()})" if isinstance(error, Unexpected) else str(error))
        return REFUSED if isinstance(error, InputError | StorageError) else SOME_FAILED


def _run(command: str, as_json: bool, given: dict[str, Any]) -> int:
    from .arguments import ANATOMY_FLAGS, COMPARE_FLAGS, PARTICULAR_FLAGS, READING_FLAGS

    if command == "download-warsaw":
        return _download(Path(given["folder"]))
    if command == "record" and given.pop("list"):
        return _list_streams(as_json)
    if command == "record" and None in (given["stream"], given["seconds"], given["out"]):
        raise InputError("Give --stream NAME, --seconds N and --out FILE.edf; or --list.")
    bundles = {"reading": READING_FLAGS, "anatomy": ANATOMY_FLAGS, "settings": COMPARE_FLAGS}
    bundles["particulars"] = PARTICULAR_FLAGS
    for name, flags in bundles.items():
        if flags[0] in given:
            values = {flag: given.pop(flag, None) for flag in flags}
            given[name] = {flag: value for flag, value in values.items() if value is not None}
    if command != "info":
        given["progress"] = _say
    if command == "export":
        given["strict"] = True
    if command == "analyze" and given["study"] is None:
        if not given["dry_run"]:
            raise InputError("Name the study's folder with --study DIR.")
        given["study"] = os.devnull
    api = importlib.import_module("schizogui")
    function = "write_reports" if command == "report" else command.replace("-", "_")
    result = getattr(api, function)(**given)
    if isinstance(result, api.Outcome):
        print(*(_plan_lines(result.plan) if given.get("dry_run") else result.files), sep="\n")
        for name, reason in result.failed.items():
            _say(f"Failed: {reason}" if name in reason else f"Failed: {name}: {reason}")
        return SOME_FAILED if result.failed else 0
    print(json.dumps(result, indent=1) if as_json else _as_text(result))
    failures = [entry for entry in result if entry["failed"]] if command == "predict" else []
    for entry in failures:
        _say(f"Failed: {entry['warnings'][0]}")
    return SOME_FAILED if failures else 0


def _plan_lines(plan: list[dict[str, Any]]) -> list[str]:
    """Separated by tabs."""
    names = ("subject", "person", "visit", "group", "site", "why_person", "why_group", "file")
    columns = list(dict.fromkeys(name for entry in plan for name in entry["clinical"]))
    rows = [[*names, *columns]]
    for entry in sorted(plan, key=lambda entry: natural_order(entry["subject"])):
        clinical = [entry["clinical"].get(column, "") for column in columns]
        rows.append([*(entry[name] for name in names), *clinical])
    return [_tabbed(map(str, row)) for row in rows]


def _tabbed(cells: Iterable[str]) -> str:
    """One line, whatever tabs and line breaks the cells hold."""
    return "\t".join(re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", cell) for cell in cells)


def _list_streams(as_json: bool) -> int:
    from ..api.streams import list_streams

    found = list_streams(progress=_say)
    if as_json:
        print(json.dumps(found, indent=1))
    elif found:
        rows = [list(found[0]), *(entry.values() for entry in found)]
        print(*(_tabbed(map(_plain, row)) for row in rows), sep="\n")
    return 0


def _download(folder: Path) -> int:
    from ..io.datasets.warsaw import download_cohort, warsaw_files

    listeners.append(lambda text: _say(text) if text.endswith("0%") else None)
    print(download_cohort(folder, warsaw_files()))
    return 0


def _as_text(result: Any) -> str:
    if isinstance(result, dict):
        # The warnings say in words what the flags say.
        shown = {name: value for name, value in result.items() if value not in ([], {})}
        shown.pop("flags", None)
        if "summary" in shown:
            shown = {name: value for name, value in shown.items() if value is not None}
            shown.pop("warnings", None)
        if "blocks" in shown:
            spell = "{state} {start_s:g}–{stop_s:g} s".format_map
            shown["blocks"] = ", ".join(map(spell, shown["blocks"]))
        return "\n".join(f"{name}: {_plain(value)}" for name, value in shown.items())
    if not isinstance(result, list):
        return str(result)
    lines = []
    for entry in result:
        line = f"{entry['subject']}: {entry['label']}"
        if interval := entry["interval"]:
            number = f"{entry['probability']:.2f} ({_plain(interval)})"
            line += f", probability {number} of {entry['probability_of']}"
        lines += [line, *(f"  {text}" for text in [*entry["warnings"], entry["checked"]] if text)]
    return "\n".join([*lines, *dict.fromkeys(entry["record"] for entry in result), DISCLAIMER])


def _plain(value: Any) -> str:
    if isinstance(value, dict) and all(isinstance(part, dict) for part in value.values()):
        return "".join(f"\n  {name}: {_plain(part)}" for name, part in value.items())
    if isinstance(value, dict):
        plain = {name: part for name, part in value.items() if not isinstance(part, dict | None)}
        return "; ".join(f"{name} {_plain(part)}" for name, part in plain.items())
    if isinstance(value, list):
        return (" to " if isinstance(value[0], float) else " ").join(map(_plain, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
