"""Which format a file has, judged by its content wherever the format has a signature."""

import gzip
import re
import zlib
from pathlib import Path

from ...base.errors import InputError
from ..readers.text_layout import preview
from .companions import is_litter, missing_main, sibling
from .foreign import FOREIGN_ENDINGS, why_not_read

_SIGNATURES = {
    "edf": rb"0 {7}|0\0{7}[ -~]|\xffBIOSEMI",
    "gdf": rb"GDF \d",
    "brainvision": rb"(?i)(\xef\xbb\xbf)?\s*Brain ?Vision.{0,30}Header File",
    "fif": rb"\0\0\0\x64\0\0\0\x1f",
    "mat": rb"MATLAB \d",
    "npy": rb"\x93NUMPY",
    "neuroscan": rb"Version \d\.\d",
    "ant": rb"RIFF.{4}CNT |RF64.{8}CNT ",
    "nihon_kohden": rb"(EEG-\d{4}|QI-403A|DAE-2100)",
    "xdf": rb"XDF:",
    "egi": rb"\0\0\0[\x02-\x07]\x07[\xc0-\xff]\0[\x01-\x0c]",
}
_BY_ENDING = {
    ".ds": "ctf",
    ".mff": "mff",
    ".eea": "eea",
    ".cdt": "curry",
    ".con": "kit",
    ".sqd": "kit",
    ".data": "nicolet",
    ".lay": "persyst",
    ".vhdr": "brainvision",
    ".ahdr": "brainvision",
    ".easy": "text",
    ".m00": "text",
}
# Files with these endings are recordings only if their content looks it.
TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".asc", ".dat", ".mul")
ARRAY_ENDINGS = (".mat", ".npy", ".npz")
RECORDING_ENDINGS = (
    *(".edf", ".bdf", ".rec", ".gdf", ".eeg", ".set", ".fif", ".fif.gz", ".cnt"),
    *(".xdf", ".xdfz", ".xdf.gz"),
    *_BY_ENDING,
    *FOREIGN_ENDINGS,
)


def detect_format(path: Path) -> str:
    """The reader's name, or an `InputError` that says why there is none."""
    ending = path.suffix.lower()
    if not path.exists():
        raise InputError("There is no such file. If it has moved, relink it.")
    if path.is_dir():
        if ending in (".ds", ".mff"):
            return _BY_ENDING[ending]
        raise InputError("It is a folder, not one recording.")
    if path.stat().st_size == 0:
        raise InputError("The file is empty.")
    if is_litter(path):
        raise InputError("It is a file that macOS or Windows keeps about others, not a recording.")
    if name := format_by_signature(path):
        return name
    if ending == ".dat" and sibling(path, ".dap"):
        return "curry"
    if ending in _BY_ENDING:
        return _BY_ENDING[ending]
    if reason := why_not_read(path):
        raise InputError(reason)
    if ending in ARRAY_ENDINGS:
        return ending[1:]
    if ending in TEXT_ENDINGS and (ending != ".dat" or _is_text(path)):
        return "text"
    if main := missing_main(path):
        text = f"It is one part of a recording whose main file, {main}, is missing."
        if ending == ".eeg":
            text = (
                f"If it is BrainVision data, its main file, {main}, is missing. Other makers use "
                "the ending .eeg too, such as Natus and Mitsar: export their files as EDF."
            )
        raise InputError(text)
    if _is_text(path) and (layout := preview(path)) and layout.looks_like_recording:
        return "text"
    raise InputError(
        "It is not an EEG or MEG recording: its content matches no known format. "
        "If it is one, export it as EDF."
    )


def format_by_signature(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(256)
    if start.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(path) as packed:
                start = packed.read(8)
        except (OSError, EOFError, zlib.error):
            return None
        return next((name for name in ("fif", "xdf") if re.match(_SIGNATURES[name], start)), None)
    name = next((n for n, sign in _SIGNATURES.items() if re.match(sign, start, re.DOTALL)), None)
    if name is None and _has_edf_counts(start):
        return "edf"
    if name == "mat" and path.suffix.lower() == ".set":
        return "eeglab"
    # Nihon Kohden's side files share its signature, and a padded column of numbers can begin
    # like an EDF header.
    is_side_file = name == "nihon_kohden" and path.suffix.lower() in (".pnt", ".log")
    is_column = name == "edf" and b"\n" in start and not _has_edf_counts(start)
    return None if is_side_file or is_column else name


def _has_edf_counts(start: bytes) -> bool:
    """Some writers put anything in the version field. The header's own size still shows EDF."""
    size, n_signals = (field.strip(b" \0") for field in (start[184:192], start[252:256]))
    return size.isdigit() and n_signals.isdigit() and int(size) == 256 * (int(n_signals) + 1)


def _is_text(path: Path) -> bool:
    with path.open("rb") as file:
        return not re.search(rb"[\0-\x08]", file.read(4096))
