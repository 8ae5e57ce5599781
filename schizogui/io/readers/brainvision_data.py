"""The samples of a BrainVision data file: binary or ASCII, multiplexed or vectorized."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import Flag, caution
from .. import text
from ..faults import SHRUNK
from .brainvision_header import BrainVisionHeader

_NUMBER_TYPES = {
    "INT_8": "i1", "UINT_8": "u1", "INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "UINT_32": "u4",
    "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8",
}  # fmt: skip
_CUT_SHORT = "Its data file is cut short. Copy or export it again."
_PROBE_SAMPLES = 2000


@dataclass
class DataFile:
    count: int
    # (start, stop) -> (channels, samples), before each channel's resolution.
    read: Callable[[int, int], Array]
    flags: list[Flag] = field(default_factory=list)


def open_samples(path: Path, header: BrainVisionHeader, n_columns: int) -> DataFile:
    """`n_columns` counts the channels in the file, which may be more than the header's."""
    orientation = header.word("DataOrientation", "MULTIPLEXED")
    # The specification's default is ASCII, but a header that names a number type means binary.
    form = header.word("DataFormat", "BINARY" if header.word("BinaryFormat") else "ASCII")
    if orientation not in ("MULTIPLEXED", "VECTORIZED") or form not in ("BINARY", "ASCII"):
        raise InputError("Its header gives a DataFormat or DataOrientation that is not known.")
    reader = _binary if form == "BINARY" else _ascii
    return reader(path, header, n_columns, orientation == "VECTORIZED")


def _binary(path: Path, header: BrainVisionHeader, n_columns: int, by_channel: bool) -> DataFile:
    code = _NUMBER_TYPES.get(header.word("BinaryFormat", "INT_16"))
    if code is None:
        raise InputError("Its BinaryFormat is not known. Export it as IEEE_FLOAT_32 or INT_16.")
    width, first = int(code[1]), header.count("DataOffset")
    # Each channel of vectorized data may start with bytes of its own.
    lead = header.count("ChannelOffset") if by_channel else 0
    whole_size = path.stat().st_size
    size = whole_size - first - header.count("TrailerSize")
    per_block, block_lead = header.count("SegmentDataPoints"), header.count("SegmentHeaderSize")
    if per_block and block_lead:
        block_size = block_lead + n_columns * (lead + per_block * width)
        n_blocks, spare = divmod(size, block_size)
        count, flags = _length(header, n_blocks * per_block, spare, by_channel=False)
    else:
        held, spare = divmod(size - n_columns * lead, n_columns * width)
        count, flags = _length(header, held, spare, by_channel)
        n_blocks, per_block, block_size, block_lead = 1, count, 0, 0
    steps = (lead + per_block * width, width) if by_channel else (width, n_columns * width)

    def reader(byte_order: str) -> Callable[[int, int], Array]:
        def read(start: int, stop: int) -> Array:
            if path.stat().st_size < whole_size:
                raise InputError(SHRUNK)
            # Mapped anew each time, so that the file is not held open.
            content, offset = np.memmap(path, np.uint8, "r"), first + block_lead + lead
            shape, strides = (n_columns, n_blocks, per_block), (steps[0], block_size, steps[1])
            values: Array = np.ndarray(shape, byte_order + code, content, offset, strides)
            with np.errstate(invalid="ignore"):
                if n_blocks == 1:
                    return values[:, 0, start:stop].astype(float)
                block, within = np.divmod(np.arange(start, stop), per_block)
                return values[:, block, within].astype(float)

        return read

    orders = ">" if header.word("UseBigEndianOrder") in ("YES", "TRUE", "1") else "<"
    if orders == ">" and code[0] == "f":
        # The specification swaps only integers, but some writers swap floats too.
        probe = min(count, _PROBE_SAMPLES)
        orders = min("<>", key=lambda order: _spread_of_exponents(reader(order)(0, probe)))
    return DataFile(count, reader(orders), flags)


def _spread_of_exponents(values: Array) -> float:
    """Floats in the wrong byte order have any size at all, or are all but zero."""
    sizes = np.abs(np.nan_to_num(values[values != 0], nan=1e300))
    return float(np.abs(np.log10(sizes)).mean()) if sizes.size else 0.0


def _length(
    header: BrainVisionHeader, held: int, spare: int, by_channel: bool
) -> tuple[int, list[Flag]]:
    """The samples to read, of those `held` with `spare` bytes left over."""
    claimed = header.count("DataPoints")
    if held <= 0 or (held < claimed and by_channel) or (spare and not 0 < claimed <= held):
        raise InputError(_CUT_SHORT)
    if held < claimed:
        # Editors trim the data and leave this optional count as it was.
        fault = f"It may be cut short: the header counts {claimed:,} samples, the file {held:,}."
        return held, [caution("length-mismatch", fault)]
    if not claimed or (held == claimed and not spare):
        return held, []
    if by_channel and not spare:
        raise InputError(
            f"Its header counts {claimed:,} samples and its data file holds {held:,}, so it is not "
            "known where each channel starts. Export it again, or mend DataPoints."
        )
    fault = f"Its data file is larger than the header's {claimed:,} samples. The rest was not read."
    return claimed, [caution("length-mismatch", fault, "Check that the traces look like EEG.")]


def _ascii(path: Path, header: BrainVisionHeader, n_columns: int, by_channel: bool) -> DataFile:
    lines = text.read_text(path).text.split("\n")[header.count("SkipLines") :]
    skipped, has_commas = header.count("SkipColumns"), header.word("DecimalSymbol") == ","
    labels = [channel.label for channel in header.channels()]
    rows: list[Array] = []
    for line in filter(str.strip, lines):
        if by_channel and skipped and len(rows) < len(labels):
            # A name that is to be skipped may have spaces in it.
            line = line.replace(labels[len(rows)], "name", 1) if " " in labels[len(rows)] else line
        cells = line.replace(",", "." if has_commas else " ").replace(";", " ").split()[skipped:]
        try:
            rows.append(np.array(cells, float))
        except ValueError:
            raise InputError(
                f"Row {len(rows) + 1:,} of its data file is not all numbers. Check SkipLines and "
                "SkipColumns in its header."
            ) from None
    widths = {len(row) for row in rows}
    if len(widths) != 1 or (by_channel and len(rows) < n_columns):
        raise InputError(_CUT_SHORT)
    data = np.array(rows) if by_channel else np.array(rows).T
    if len(data) != n_columns:
        raise InputError(f"Its header counts {n_columns} channels, and its data has {len(data):,}.")
    count, flags = _length(header, data.shape[1], 0, by_channel=False)
    return DataFile(count, lambda start, stop: data[:, start:stop], flags)
