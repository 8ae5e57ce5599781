"""A head for source imaging: the template, or a subject's own FreeSurfer reconstruction."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .template import template

BEM_LAYERS = ("outer_skin", "outer_skull", "inner_skull")
_NO_REGION = ("unknown", "corpuscallosum", "Unknown", "Medial_wall")
_MOST_BEM_VERTICES = 2562


@dataclass(frozen=True)
class Head:
    """Source n lies at the same place on every head, so maps need no further morphing."""

    name: str
    # Metres, in the MRI frame.
    points: Array
    normals: Array
    # By parcellation, each source's region, such as "insula-lh"; empty where it has none.
    regions: dict[str, Array]
    # Vertices and triangles of each of `BEM_LAYERS`.
    layers: list[tuple[Array, Array]]
    head_to_mri: Array


@lru_cache(1)
def template_head() -> Head:
    arrays = template()
    return Head(
        name="the fsaverage template",
        points=arrays["points"].astype(float),
        normals=arrays["normals"].astype(float),
        regions={"aparc": arrays["region_names"][arrays["regions"]]},
        layers=[(arrays[layer].astype(float), arrays["bem_triangles"]) for layer in BEM_LAYERS],
        head_to_mri=arrays["head_to_mri"],
    )


def freesurfer_head(folder: Path, transform: Path | None) -> Head:
    """Each template source is carried to this cortex through the spherical registration."""
    import mne

    transform = transform or folder / "bem" / f"{folder.name}-trans.fif"
    needed = [f"surf/{side}.{name}" for side in ("lh", "rh") for name in ("white", "sphere.reg")]
    needed += [f"bem/{layer}.surf" for layer in BEM_LAYERS] + ["label/lh.aparc.annot"]
    if missing := [name for name in needed if not (folder / name).is_file()]:
        raise InputError(
            f"The FreeSurfer subject lacks {missing[0]}. Run recon-all and mne watershed_bem on it."
        )
    if not transform.is_file():
        raise InputError("The FreeSurfer subject needs its head-to-MRI transform (-trans.fif).")
    try:
        with mne.use_log_level("error"):
            return _read_head(folder, mne.read_trans(transform))
    except (OSError, ValueError, RuntimeError, IndexError) as error:
        cause = type(error).__name__
        raise InputError(f"The FreeSurfer subject or its transform is damaged ({cause}).") from None


def _read_head(folder: Path, transform: Any) -> Head:
    import mne
    from nibabel.freesurfer.io import read_annot
    from scipy.spatial import KDTree

    arrays = template()
    points, normals = np.zeros((2, *arrays["points"].shape))
    regions: dict[str, Array] = {}
    for side, on_side in (("lh", ~arrays["is_right"]), ("rh", arrays["is_right"])):
        sphere = mne.read_surface(folder / "surf" / f"{side}.sphere.reg")[0]
        sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
        vertices = KDTree(sphere).query(arrays["sphere"][on_side])[1]
        white = mne.read_surface(folder / "surf" / f"{side}.white", return_dict=True)[2]
        white = mne.surface.complete_surface_info(white)
        points[on_side], normals[on_side] = white["rr"][vertices] / 1000, white["nn"][vertices]
        for path in (folder / "label").glob(f"{side}.aparc*.annot"):
            labels, _, names = read_annot(path)  # type: ignore[no-untyped-call]
            named = ["" if n.decode() in _NO_REGION else f"{n.decode()}-{side}" for n in names]
            of_source = regions.setdefault(path.stem[3:], np.zeros(len(points), "U64"))
            of_source[on_side] = np.array([*named, ""])[labels[vertices]]
    matrix = transform["trans"]
    from_head = transform["from"] == mne.io.constants.FIFF.FIFFV_COORD_HEAD
    head_to_mri = matrix if from_head else np.linalg.inv(matrix)
    return Head("the subject's own MRI", points, normals, regions, _layers(folder), head_to_mri)


def _layers(folder: Path) -> list[tuple[Array, Array]]:
    import mne

    is_dense = len(mne.read_surface(folder / "bem" / "inner_skull.surf")[0]) > _MOST_BEM_VERTICES
    model = mne.make_bem_model(folder.name, 3 if is_dense else None, subjects_dir=folder.parent)
    return [(surface["rr"], surface["tris"]) for surface in model]
