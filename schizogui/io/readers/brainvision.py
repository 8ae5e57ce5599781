"""BrainVision, including trios whose files were renamed after recording."""

import re
import tempfile
from pathlib import Path

import mne

from ...base.errors import InputError
from ...base.flags import Flag, caution
from ..companions import brainvision_parts
from ..events import Mark
from ..recording import Stored
from ..vocabulary import decoded
from .vendor import from_mne

_SAMPLE_BYTES = {b"INT_16": 2, b"INT_32": 4, b"IEEE_FLOAT_32": 4}
# Type, description, position from 1, size, and channel from 1 or 0 for all.
_MARKER = re.compile(
    rb"(?mi)^Mk\d+ *=([^,\r\n]*),([^,\r\n]*), *(\d+) *(?:, *(\d*) *(?:, *(\d*))?)?"
)


def read_brainvision(path: Path) -> Stored:
    data, markers = brainvision_parts(path)
    if data is None:
        raise InputError(f"Its data file {path.stem}.eeg is missing. Put the two in one folder.")
    header = path.read_bytes()
    flags = _check_length(header, data.stat().st_size)
    # MNE follows the names inside the header, so it gets a copy that names the files as they are.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "recording.vhdr")
        copy.write_bytes(_pointing_at(header, data, Path(folder)))
        raw = mne.io.read_raw_brainvision(copy, eog=())
    stored = from_mne(raw, "BrainVision")
    stated = re.findall(rb"(?m)^Ch\d+=[^,\n]*,[^,\n]*(?:,[^,\n]*(?:,([^,\r\n]*))?)?", header)
    stored.units = [
        unit or own.decode(errors="replace")
        for unit, own in zip(stored.units, stated, strict=False)
    ]
    # MNE's only ground for a type here is the unit, which is judged with the label later.
    stored.kinds = {}
    stored.flags += flags
    if markers is None:
        text = "The marker file (.vmrk) is missing, so pauses and states cannot be seen."
        stored.flags.append(caution("markers-missing", text, "Put it beside the header."))
    else:
        stored.marks = _marks(markers.read_bytes(), stored)
    return stored


def _marks(content: bytes, stored: Stored) -> list[Mark]:
    entries = _MARKER.findall(content)
    words = decoded([word.replace(b"\\1", b",").strip() for entry in entries for word in entry[:2]])
    marks = []
    for entry, kind, text in zip(entries, words[::2], words[1::2], strict=True):
        position, size, channel = (int(number or 0) for number in entry[2:])
        if kind.lower() in ("new segment", "bad interval", "dc correction"):
            text = f"{kind} {text}".strip()
        length_s = size / stored.sfreq if size > 1 else 0.0
        channels = tuple(stored.labels[channel - 1 : channel]) if channel else ()
        marks.append(Mark((position - 1) / stored.sfreq, length_s, text or kind, channels, kind))
    return marks


def _pointing_at(header: bytes, data: Path, folder: Path) -> bytes:
    try:
        text = header.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = header.decode("latin-1")
    # MNE drops the channel that a marker applies to, so the markers are read here instead.
    markers = folder / "none.vmrk"
    markers.write_text("Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n")
    text = re.sub(r"(?mi)^(Codepage|MarkerFile)\s*=.*\n", "", text)
    names = f"Codepage=UTF-8\nDataFile={data.absolute()}\nMarkerFile={markers.absolute()}"
    return re.sub(r"(?mi)^DataFile\s*=.*$", lambda _: names, text).encode()


def _check_length(header: bytes, size: int) -> list[Flag]:
    fields = dict(re.findall(rb"(?m)^(\w+)=(\S+)", header))
    width = _SAMPLE_BYTES.get(fields.get(b"BinaryFormat", b""))
    if width is None or fields.get(b"DataFormat") != b"BINARY":
        return []
    held, spare = divmod(size, width * int(fields[b"NumberOfChannels"]))
    claimed = int(fields.get(b"DataPoints", 1))
    by_channel = fields.get(b"DataOrientation") == b"VECTORIZED"
    if spare or not held or (held < claimed and by_channel):
        raise InputError("Its data file is cut short. Copy or export it again.")
    # Editors trim the data and leave this optional count as it was.
    text = f"It may be cut short: the header counts {claimed:,} samples and the file has {held:,}."
    return [caution("length-mismatch", text)] if held < claimed else []
