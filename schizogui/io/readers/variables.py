"""The variables in a .mat, .npy or .npz file, by dotted name. Loading them runs no code."""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ..faults import refusing
from ..limits import MAX_ARRAY_BYTES

_DEEPEST = 6
_VERSIONS = ((1, 0), (2, 0), (3, 0))
_DAMAGED = "Its header, which gives the array's shape and type, is damaged. Save it again."
_PICKLED = "It holds Python objects, and opening those could run code. Save plain arrays instead."


def load_variables(path: Path) -> dict[str, Any]:
    """Arrays, numbers, texts, and lists of those. Structures are opened into their fields."""
    with path.open("rb") as file:
        start = file.read(6)
    if start == b"\x93NUMPY":
        found = {"array": _npy(path)}
    elif start.startswith(b"PK"):
        found = _npz(path)
    elif path.suffix.lower() in (".npy", ".npz"):
        raise InputError("It is not a NumPy file. If it is a pickle, save its signal as .npy.")
    else:
        found = _mat(path)
    return dict(_flattened(found, "", 0))


def _check_bytes(size: int) -> None:
    if size > MAX_ARRAY_BYTES:
        raise InputError(f"Arrays are limited to {MAX_ARRAY_BYTES >> 30} GB. Export it as EDF.")


def _is_pickled(file: Any) -> bool:
    # A header is short, whatever length it claims.
    start, formats = io.BytesIO(file.read(2**16)), np.lib.format
    with refusing(lambda _: _DAMAGED):
        version = formats.read_magic(start)
        is_first = version == (1, 0)
        read_header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, _, dtype = read_header(start, max_header_size=2**16)
    if version not in _VERSIONS or min(shape, default=0) < 0:
        raise InputError(_DAMAGED)
    _check_bytes(math.prod(shape) * max(dtype.itemsize, 8))
    return bool(dtype.hasobject)


def _npy(path: Path) -> Any:
    with path.open("rb") as file:
        if _is_pickled(file):
            raise InputError(_PICKLED)
    try:
        return np.array(np.load(path, "r", allow_pickle=False))
    except ValueError:
        raise InputError("It is cut short: the header promises more than the file holds.") from None


def _npz(path: Path) -> dict[str, Any]:
    """A pickled member is passed over, since the signal beside it is still good."""
    found, has_pickles = {}, False
    with zipfile.ZipFile(path) as packed:
        members = [member for member in packed.infolist() if member.filename.endswith(".npy")]
        _check_bytes(sum(member.file_size for member in members))
        for member in members:
            with packed.open(member) as file:
                if _is_pickled(file):
                    has_pickles = True
                    continue
                file.seek(0)
                found[member.filename.removesuffix(".npy")] = np.lib.format.read_array(file)
    if has_pickles and not any(value.size > 100 for value in found.values()):
        raise InputError(_PICKLED)
    return found


def _mat(path: Path) -> dict[str, Any]:
    import h5py
    import pymatreader
    from scipy.io import loadmat, whosmat

    if not h5py.is_hdf5(path):
        _check_bytes(sum(8 * int(np.prod(variable[1], dtype=float)) for variable in whosmat(path)))
        return dict(loadmat(path, simplify_cells=True))
    sizes: list[int] = []

    def check(name: str, link: Any) -> None:
        item = file[name] if isinstance(link, h5py.HardLink) else None
        if item is None or getattr(item, "external", None) or getattr(item, "is_virtual", False):
            raise InputError("It points at other files. Save it from MATLAB as one file.")
        sizes.append(8 * (getattr(item, "size", 0) or 0))

    with h5py.File(path, "r") as file:
        file.visititems_links(check)
    _check_bytes(sum(sizes))
    return dict(pymatreader.read_mat(path))


def _flattened(value: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    elif isinstance(value, np.ndarray) and value.dtype.kind in "OSU":
        cells = [c.decode(errors="replace") if isinstance(c, bytes) else c for c in value.flat]
        value = cells[0] if value.ndim == 0 else cells
    if isinstance(value, list) and value and all(isinstance(element, Mapping) for element in value):
        # An array of structures, as a structure of lists.
        value = {field: [element.get(field) for element in value] for field in value[0]}
    if not isinstance(value, Mapping):
        yield name, value
    elif depth < _DEEPEST:
        for field, element in value.items():
            if not field.startswith("__"):
                yield from _flattened(element, f"{name}.{field}".lstrip("."), depth + 1)
