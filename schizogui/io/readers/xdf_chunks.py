"""The sound chunks of an XDF file. pyxdf trusts any length, and reads a cut chunk as samples."""

import io
import math
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

from ...base.errors import InputError
from ..limits import MAX_ARRAY_BYTES, check_channels

_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER = 2, 3, 4, 6
# A tag and a stream's number lead a chunk; a clock offset then has two doubles.
_LEAD_BYTES, _OFFSET_BYTES = 6, 22
_FORMATS = ("string", "float32", "double64", "int8", "int16", "int32", "int64")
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
    streams: set[bytes] = set()
    is_damaged = not is_whole
    while at < len(content):
        if end := _end_of_chunk(content, at):
            body = content[_number(content, at)[1] : end]
            tag, stream = int.from_bytes(body[:2], "little"), body[2:_LEAD_BYTES]
            if tag == _STREAM_HEADER:
                _check_stream_header(body[_LEAD_BYTES:])
                streams.add(stream)
            # The file's own header and the boundaries say nothing that is used.
            if tag in (_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _FOOTER):
                if stream in streams and _is_sound(tag, body):
                    sound.write(content[at:end])
                else:
                    is_damaged = True
            at = end
        else:
            is_damaged = True
            boundary = content.find(_BOUNDARY, at)
            at = boundary + len(_BOUNDARY) if boundary >= 0 else len(content)
    sound.seek(0)
    return sound, is_damaged


def _check_stream_header(xml: bytes) -> None:
    """Without it, another stream would be taken for the EEG, or the marks be lost."""
    try:
        info = ElementTree.fromstring(xml.decode(errors="replace"))
        count = int(info.findtext("channel_count", ""))
        rate = float(info.findtext("nominal_srate", ""))
        has_fields = info.tag == "info" and info.find("name") is not None
        is_sound = has_fields and info.findtext("channel_format") in _FORMATS
    except (ElementTree.ParseError, ValueError):
        is_sound = False
    if not (is_sound and count >= 0 and 0 <= rate < math.inf):
        raise InputError("The description of one of its streams is damaged. Copy it again.")
    check_channels(count, "A stream has")


def _is_sound(tag: int, body: bytes) -> bool:
    if tag != _FOOTER:
        return tag != _CLOCK_OFFSET or len(body) == _OFFSET_BYTES
    try:
        int(ElementTree.fromstring(body[_LEAD_BYTES:]).findtext("sample_count", "0"))
    except (ElementTree.ParseError, ValueError, LookupError):
        return False
    return True


def _end_of_chunk(content: bytes, at: int) -> int | None:
    length, start = _number(content, at)
    if length < 2 or start + length > len(content):
        return None
    (tag,) = struct.unpack_from("<H", content, start)
    has_room = tag != _SAMPLES or 0 <= _number(content, start + _LEAD_BYTES)[0] <= length
    return start + length if has_room and 0 < tag <= _FOOTER else None


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A number that its own width in bytes leads, or -1; and where it ends."""
    width = content[at] if at < len(content) else 0
    end = at + 1 + width
    return int.from_bytes(content[at + 1 : end], "little") if width in (1, 4, 8) else -1, end
