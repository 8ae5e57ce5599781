"""The fractal dimension index of cortical activity (Ruiz de Miras et al. 2023)."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array
from ...base.frozen import Frozen, option
from ...measures.margins import margin_of_series
from ...preprocess import segments
from ...preprocess.clean import Clean
from ...preprocess.timeline import samples_of
from ...sources.inverse import InverseSettings
from ..declaration import Analysis, Feature, Needs
from ..imaging import describe_inverse, imaging_for
from ..places import time_used
from ..result import GLOBAL, Key, Result

if TYPE_CHECKING:
    from ...measures.fractal.boxes import Activity

NAME = "fractal-dimension"
# Desikan-Killiany regions, on both sides unless one is named.
NETWORKS = {
    "DMN": "isthmuscingulate medialorbitofrontal posteriorcingulate precuneus parahippocampal "
    "rostralanteriorcingulate lateralorbitofrontal caudalanteriorcingulate-rh",
    "DAN": "inferiortemporal middletemporal parsopercularis parsorbitalis parstriangularis "
    "caudalanteriorcingulate-lh",
    "SAN": "insula rostralmiddlefrontal caudalmiddlefrontal supramarginal",
    "AUD": "superiortemporal",
    "VIS": "cuneus lateraloccipital fusiform lingual",
}
_BLOCK_VALUES = 2**22
_FRAME_HZ = 32


class FractalDimensionSettings(Frozen):
    inverse: InverseSettings = option(InverseSettings(), "Sources", "How they are estimated.")
    length_s: float = option(150.0, "Length (s)", "The paper's is 150 s.", ge=20, le=600)
    kmax: int = option(10, "Higuchi kmax", "The longest step, in samples.", ge=2, le=25)


def compute(clean: Clean, settings: FractalDimensionSettings) -> Result:
    from ...measures.fractal.boxes import box_dimension, count_boxes, grid_cells, higuchi

    segment, window = segments.pooled(clean, settings.length_s, 2), round(clean.sfreq)
    spans = [(start, stop - (stop - start) % window) for start, stop in segment.spans]
    samples = samples_of(spans)
    head, kernel, flags = imaging_for(clean, settings.inverse)
    data = clean.unreferenced[:, samples]
    # The kernel ignores the reference; taking it off first keeps single precision exact enough.
    data = data - data.mean(axis=0) if clean.kind == "eeg" else data
    data = (data / data.std()).astype(np.float32)
    activity, thresholds = active_sources(kernel, data, window)
    cells = grid_cells(head.points[: len(kernel)])
    result, courses = Result(flags=flags + segment.flags), []
    members = network_sources(head.regions["aparc"][: len(kernel)])
    for network, sources in members.items():
        in_space, in_space_time = count_boxes(activity, cells, sources)
        fd4, hfd = box_dimension(in_space_time), higuchi(box_dimension(in_space), settings.kmax)
        courses.append([fd4 * hfd, fd4, hfd])
        for feature, values in zip(("fdi", "fd4", "hfd"), courses[-1], strict=True):
            known = values[np.isfinite(values)]
            result.features[Key(NAME, feature, "", network)] = (
                known.mean() if known.size else np.nan
            )
        result.margins[Key(NAME, "fdi", "", network)] = margin_of_series(fd4 * hfd)
        result.features[Key(NAME, "silent", "", network)] = float((in_space[0] == 0).mean())
    step = max(1, round(clean.sfreq / _FRAME_HZ))
    result.arrays = {
        "courses": np.array(courses, np.float32),
        # Their product is each source's current over its threshold, for the moving picture.
        "kernel": (kernel / thresholds[:, None]).astype(np.float16),
        "frames": data[:, ::step].astype(np.float16),
        "times": clean.timeline.times(samples[::step]),
        "course_times": clean.timeline.times(samples[window // 2 :: window]),
    }
    result.facts = {"networks": list(members), "head": head.name} | time_used(clean, spans)
    return result


def active_sources(kernel: Array, data: Array, window: int) -> "tuple[Activity, Array]":
    """Where each source's absolute current passes its own mean plus one SD, a block at a time."""
    from ...measures.fractal.boxes import Activity, pack_activity

    step, thresholds = max(1, _BLOCK_VALUES // data.shape[1]), np.empty(len(kernel), np.float32)
    size = (len(kernel), data.shape[1] // window)
    whole = Activity(np.empty((*size, -(-window // 64)), "u8"), np.empty(size, "u4"), window)
    for start in range(0, len(kernel), step):
        rows = slice(start, start + step)
        current = kernel[rows] @ data
        mean = np.abs(current, out=current).mean(axis=1)
        variance = np.vecdot(current, current) / current.shape[1] - mean**2
        thresholds[rows] = mean + np.sqrt(np.maximum(variance, 0))
        part = pack_activity(current, thresholds[rows], window)
        whole.samples[rows], whole.time_boxes[rows] = part.samples, part.time_boxes
    return whole, thresholds


def network_sources(regions: Array) -> dict[str, Array]:
    unsided = np.array([name[:-3] for name in regions])
    return {
        network: np.flatnonzero(np.isin(regions, names.split()) | np.isin(unsided, names.split()))
        for network, names in NETWORKS.items()
    } | {GLOBAL: np.arange(len(regions))}


def describe(settings: FractalDimensionSettings) -> str:
    return (
        f"{describe_inverse(settings.inverse)} Over up to "
        f"{settings.length_s:g} s, a source counted "
        "as active above its mean absolute current plus one SD. In 1 s windows, the index is the "
        "box-counting dimension of the activity in space and time (128 cells a side, boxes of 4 to "
        f"32) times Higuchi's dimension (kmax {settings.kmax}) of its spatial dimension over time."
    )


ANALYSIS = Analysis(
    name=NAME,
    title="Fractal dimension",
    order=5,
    version=2,
    comparable_versions=(1, 2),
    settings=FractalDimensionSettings,
    needs=Needs(channels=8, placed=True),
    features={
        "fdi": Feature(
            "Fractal dimension index", "", "Integration times differentiation.", is_headline=True
        ),
        "fd4": Feature("Space-time dimension", "", "How fully activity fills space and time."),
        "hfd": Feature("Higuchi dimension", "", "How roughly the activity's spread changes."),
        "silent": Feature("Silent samples", "share", "Samples with no active source."),
    },
    compute=compute,
    describe=describe,
    citation="Ruiz de Miras et al. 2023, doi:10.3389/fnhum.2023.1236832",
)
