"""A result on disk: one NumPy archive with no pickled object."""

import io
import json
from functools import lru_cache

import numpy as np

from ...analyses.result import Key, Result
from ...base.arrays import Array
from ...base.errors import StorageError
from ...base.flags import Flag, as_dicts
from ...base.signature import Signature
from ..migrations.records import upgraded_result


def result_bytes(result: Result) -> bytes:
    about = {
        "facts": result.facts,
        "flags": as_dicts(result.flags),
        "margins": list(result.margins.items()),
        "signature": result.signature and result.signature.model_dump(),
    }
    entries = {
        "about": _as_bytes(about),
        "keys": _as_bytes(list(result.features)),
        "values": np.array(list(result.features.values()), float),
    } | {f"array.{name}": array for name, array in result.arrays.items()}
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **entries)
    return content.getvalue()


def read_result(content: bytes, arrays: bool = True, features: bool = True) -> Result:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as file:
            names = [name for name in file.files if name.startswith("array.") and arrays]
            found = {name.removeprefix("array."): file[name] for name in names}
            about = json.loads(file["about"].tobytes())
            keys = _stored_keys(file["keys"].tobytes()) if features else ()
            values = dict(zip(keys, file["values"].tolist() if features else (), strict=True))
    except Exception as error:
        raise StorageError("A stored result is damaged.") from error
    about, found = upgraded_result(about, found)
    return Result(
        features=values,
        arrays=found,
        facts=about["facts"],
        flags=[Flag.parse(flag) for flag in about["flags"]],
        margins={Key(*key): size for key, size in about["margins"]},
        signature=about["signature"] and Signature.parse(about["signature"]),
    )


@lru_cache(16)
def _stored_keys(content: bytes) -> tuple[Key, ...]:
    """A cohort's results have the same thousands of keys, which are slow to make."""
    return tuple(map(Key._make, json.loads(content)))


def _as_bytes(value: object) -> Array:
    return np.frombuffer(json.dumps(value, default=lambda item: item.tolist()).encode(), np.uint8)
