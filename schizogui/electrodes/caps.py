"""Cap layouts: which electrode each numbered input or socket is."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .label_sets import is_socket_set
from .labels import bare_label, input_number, is_vertex_reference
from .sites import layout_positions, onto_standard_head, standard_positions

_ULTRACORTEX = "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
# Each maker's default order of sites.
_BY_SITES = {
    "actiCAP32": (
        "Fp1 Fz F3 F7 FT9 FC5 FC1 C3 T7 TP9 CP5 CP1 Pz P3 P7 O1 "
        "Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 FT10 FC6 FC2 F4 F8 Fp2"
    ),
    "emotiv14": "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4",
    "muse4": "TP9 AF7 AF8 TP10",
    "openbci8": _ULTRACORTEX,
    "openbci16": f"{_ULTRACORTEX} F7 F8 F3 F4 T7 T8 P3 P4",
    "unicorn8": "Fz C3 Cz C4 Pz PO7 Oz PO8",
}
CAP_LAYOUTS = (
    *("biosemi16", "biosemi32", "biosemi64", "biosemi128", "biosemi160", "biosemi256"),
    *("GSN-HydroCel-32", "GSN-HydroCel-65_1.0", "GSN-HydroCel-129", "GSN-HydroCel-257"),
    *("easycap-M10", "easycap-M43", *_BY_SITES),
)
_BANKS, _BANK_SIZE = "ABCDEFGH", 32


@cache
def electrodes_of(layout: str) -> dict[str, Array]:
    """A cap's electrodes in the order of its inputs, on the standard head."""
    if layout not in CAP_LAYOUTS:
        raise InputError(f"There is no layout {layout}. Choose from {', '.join(CAP_LAYOUTS)}.")
    if layout in _BY_SITES:
        return {site: standard_positions()[site] for site in _BY_SITES[layout].split()}
    cap = layout_positions(layout)
    return dict(zip(cap, onto_standard_head(np.array(list(cap.values()))), strict=True))


def vendor_layout(labels: Sequence[str]) -> str | None:
    """The one cap that has exactly these labels, if there is one."""
    names = {bare_label(label).upper() for label in labels}
    if is_socket_set(labels):
        sockets = {name for name in names if re.fullmatch(r"[A-I]\d\d?", name)}
        whole = {_socket(n) for n in range(min(len(sockets), len(_BANKS) * _BANK_SIZE))}
        layout = f"biosemi{len(sockets)}"
        is_whole = sockets == whole and len(sockets) >= _BANK_SIZE
        return layout if is_whole and layout in CAP_LAYOUTS else None
    numbered = sum(bool(re.fullmatch(r"E\d+", name)) for name in names)
    nets = {32: "32", 64: "65_1.0", 128: "129", 256: "257"}
    net = nets.get(numbered) or nets.get(numbered - 1)
    return f"GSN-HydroCel-{net}" if net else None


def electrodes_by_row(layout: str, labels: dict[int, str]) -> dict[int, str]:
    """The cap's electrode for each label that is one of its sockets, or a bare number."""
    names = list(electrodes_of(layout))
    if is_socket_set(list(labels.values())) and layout.startswith("biosemi"):
        by_socket = {_socket(n): name for n, name in enumerate(names)}
        found = {row: by_socket.get(bare_label(label).upper()) for row, label in labels.items()}
        return {row: name for row, name in found.items() if name}
    numbers = {row: n for row, label in labels.items() if (n := input_number(label)) is not None}
    first = 0 if 0 in numbers.values() else 1
    electrodes = {row: names[n - first] for row, n in numbers.items() if n - first < len(names)}
    if names[-1] == "Cz":
        electrodes |= {row: "Cz" for row, label in labels.items() if is_vertex_reference(label)}
    return electrodes


def _socket(n: int) -> str:
    return f"{_BANKS[n // _BANK_SIZE]}{n % _BANK_SIZE + 1}"
