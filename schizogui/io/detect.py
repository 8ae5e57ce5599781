"""Which format a file has, judged by its content wherever the format has a signature."""

import gzip
import re
from pathlib import Path

from ..base.errors import InputError
from .companions import missing_main, sibling

_SIGNATURES = {
    "edf": rb"0 {7}|0\0{7}[ -~]|\xffBIOSEMI",
    "gdf": rb"GDF \d",
    "brainvision": rb"(\xef\xbb\xbf)?Brain ?Vision.{0,30}Header File",
    "fif": rb"\0\0\0\x64\0\0\0\x1f",
    "eeglab": rb"MATLAB \d",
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
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
    ".asc": "text",
}
_NO_READER = {".trc": "Micromed", ".e": "Nicolet .e", ".erd": "Natus", ".nxe": "Nexstim"}
RECORDING_ENDINGS = (
    *(".edf", ".bdf", ".rec", ".gdf", ".vhdr", ".eeg", ".set", ".fif", ".fif.gz", ".cnt", ".xdf"),
    *(ending for ending, name in _BY_ENDING.items() if name != "text"),
    *_NO_READER,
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
    if name := format_by_signature(path):
        return name
    if ending == ".dat" and sibling(path, ".dap"):
        return "curry"
    if ending in _BY_ENDING:
        return _BY_ENDING[ending]
    if main := missing_main(path):
        raise InputError(f"It is one part of a recording whose main file, {main}, is missing.")
    if ending in _NO_READER:
        raise InputError(f"{_NO_READER[ending]} files cannot be read. Export it as EDF.")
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
                return "fif" if re.match(_SIGNATURES["fif"], packed.read(8)) else None
        except (OSError, EOFError):
            return None
    name = next((n for n, sign in _SIGNATURES.items() if re.match(sign, start, re.DOTALL)), None)
    # Nihon Kohden's side files share its signature, any MATLAB file shares EEGLAB's, and a
    # padded column of numbers can begin like an EDF header.
    lookalike = (
        (name == "nihon_kohden" and path.suffix.lower() in (".pnt", ".log"))
        or (name == "eeglab" and path.suffix.lower() != ".set")
        or (name == "edf" and b"\n" in start)
    )
    return None if lookalike else name
