"""Lead fields, computed by MNE and kept on disk for each head and montage."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable, StorageError
from ..base.files import cache_folder, resource, write_atomic
from .head import Head, template_head

# Scalp, skull and brain, in S/m.
CONDUCTIVITIES = (0.3, 0.006, 0.3)
TEMPLATE_BEM = "template_head-bem-sol.fif.gz"
_VERSION = 1


def cached(parts: list[Any], compute: Callable[[], Array]) -> Array:
    """An array that follows from `parts` alone. One that cannot be kept is only computed again."""
    summed = hashlib.sha256()
    for part in [_VERSION, *parts]:
        summed.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    path = cache_folder() / "heads" / f"{summed.hexdigest()[:32]}.npz"
    with suppress(OSError, ValueError, EOFError, BadZipFile), np.load(path) as file:
        return np.asarray(file["array"])
    array, content = compute(), io.BytesIO()
    np.savez(content, array=array)
    with suppress(StorageError):
        write_atomic(path, content.getvalue())
    return array


def geometry(head: Head, info: Any) -> list[Any]:
    """Everything that a lead field depends on."""
    device = info["dev_head_t"]["trans"] if info["dev_head_t"] else None
    sensors = np.array([[*channel["loc"], channel["coil_type"]] for channel in info["chs"]])
    layers = [vertices for vertices, _ in head.layers]
    return [head.points, head.normals, head.head_to_mri, *layers, device, np.nan_to_num(sensors)]


def forward_model(head: Head, info: Any, n_sources: int) -> Any:
    """An `mne.Forward` with free orientations. Sources outside the skull are missing from it."""
    import mne

    is_meg = "eeg" not in info.get_channel_types()
    if is_meg and info["dev_head_t"] is None:
        raise NotApplicable("The file does not say where the head was in the helmet.")
    with mne.use_log_level("error"):
        places = {"rr": head.points[:n_sources], "nn": head.normals[:n_sources]}
        sources = mne.setup_volume_source_space(pos=places)
        transform = mne.transforms.Transform("head", "mri", head.head_to_mri)
        try:
            is_solved = head.layers is template_head().layers and not is_meg
            bem = _template_eeg_bem() if is_solved else solve_bem(head, is_meg)
            # Reference sensors matter only through a compensation, and MNE cannot model KIT's.
            ignore_ref = not info["comps"]
            return mne.make_forward_solution(info, transform, sources, bem, ignore_ref=ignore_ref)
        except RuntimeError as error:
            if "inside" not in str(error):
                raise
    raise NotApplicable(
        f"Some sensors would lie inside {head.name}, so the head position in the file does not "
        "fit it. Give the subject's own MRI and transform."
    )


@cache
def _template_eeg_bem() -> Any:
    """Solving it takes longer than all else in a source analysis, so it comes with the app."""
    import mne

    return mne.read_bem_solution(resource(TEMPLATE_BEM))


def solve_bem(head: Head, is_meg: bool) -> Any:
    """An `mne.bem.ConductorModel`."""
    import mne
    from mne.io.constants import FIFF

    kinds = [FIFF[f"FIFFV_BEM_SURF_ID_{layer}"] for layer in ("HEAD", "SKULL", "BRAIN")]
    surfaces = [
        mne.surface.complete_surface_info(
            {"rr": rr.copy(), "tris": tris.astype(int), "np": len(rr), "ntri": len(tris)}
            | {"id": kind, "sigma": sigma, "coord_frame": FIFF.FIFFV_COORD_MRI}
        )
        for (rr, tris), kind, sigma in zip(head.layers, kinds, CONDUCTIVITIES, strict=True)
    ]
    # Magnetic fields pass the skull unchanged, so MEG needs only its inner surface.
    return mne.make_bem_solution(surfaces[2:] if is_meg else surfaces)
