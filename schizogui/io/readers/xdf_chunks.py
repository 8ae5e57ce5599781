"""The sound chunks of an XDF file. pyxdf trusts any length, and reads a cut chunk as samples."""

import io
import re
import struct
import zlib
from pathlib import Path

from ...base.errors import InputError
from ..limits import MAX_ARRAY_BYTES, check_channels

_STREAM_HEADER, _SAMPLES, _LAST_TAG = 2, 3, 6
_GZIP = 16 + zlib.MAX_WBITS
# Recorders write it every few seconds, so that a reader can find its way again.
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


def _unpacked(path: Path) -> tuple[bytes, bool]:
    """An .xdfz is an XDF file in gzip. What comes before a cut is kept; and whether it is whole."""
    content = path.read_bytes()
    if content.startswith(b"XDF:"):
        return content, True
    unpacker = zlib.decompressobj(_GZIP)
    try:
        content = unpacker.decompress(content, MAX_ARRAY_BYTES)
    except zlib.error:
        raise InputError("It is compressed, and damaged. Copy it again.") from None
    if unpacker.unconsumed_tail:
        raise InputError(f"Unpacked, it is past the limit of {MAX_ARRAY_BYTES >> 30} GB.")
    return content, unpacker.eof and not unpacker.unused_data


def sound_chunks(path: Path) -> tuple[io.BytesIO, bool]:
    """The file without its damaged parts, and whether it had any."""
    (content, is_whole), sound, at = _unpacked(path), io.BytesIO(), 4
    sound.write(content[:at])
    while at < len(content):
        if end := _end_of_chunk(content, at):
            sound.write(content[at:end])
            at = end
        else:
            boundary = content.find(_BOUNDARY, at)
            at = boundary + len(_BOUNDARY) if boundary >= 0 else len(content)
    is_damaged = sound.tell() < len(content) or not is_whole
    sound.seek(0)
    return sound, is_damaged


def _end_of_chunk(content: bytes, at: int) -> int | None:
    length, start = _number(content, at)
    if length < 2 or start + length > len(content):
        return None
    (tag,) = struct.unpack_from("<H", content, start)
    if tag == _STREAM_HEADER:
        count = re.search(rb"<channel_count>\s*(\d{1,30})", content[start : start + length])
        check_channels(int(count[1]) if count else 0, "A stream has")
    has_room = tag != _SAMPLES or 0 <= _number(content, start + 6)[0] <= length
    return start + length if has_room and tag <= _LAST_TAG else None


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A number that its own width in bytes leads, or -1; and where it ends."""
    width = content[at] if at < len(content) else 0
    end = at + 1 + width
    return int.from_bytes(content[at + 1 : end], "little") if width in (1, 4, 8) else -1, end
