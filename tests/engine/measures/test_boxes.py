import antropy
import numpy as np
import pytest

from schizogui.measures.fractal import boxes
from tests import slow


def counted(active, cells):
    activity = boxes.pack_activity(active.astype(float), np.full(len(active), 0.5), active.shape[1])
    in_space, in_space_time = boxes.count_boxes(activity, cells, np.arange(len(cells)))
    return in_space[:, 0], in_space_time[:, 0]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_line_plane_and_solid(dimension):
    cells = np.indices([32] * dimension + [1] * (3 - dimension)).reshape(3, -1).T * 4
    in_space, in_space_time = counted(np.ones((len(cells), 128), bool), cells)
    np.testing.assert_allclose(boxes.box_dimension(in_space), dimension)
    assert boxes.box_dimension(in_space_time) == pytest.approx(dimension + 1)


def test_menger_sponge():
    cells = np.indices((81,) * 3).reshape(3, -1).T
    for digit in range(4):
        cells = cells[(cells // 3**digit % 3 == 1).sum(axis=1) < 2]
    # The sponge divides by three and the boxes by two, so the fit is only close.
    counts = counted(np.ones((len(cells), 1), bool), boxes.grid_cells(cells * 1.0))[0]
    assert boxes.box_dimension(counts)[0] == pytest.approx(np.log(20) / np.log(3), abs=0.15)


@pytest.mark.parametrize("window", [100, 250])
def test_counts_equal_a_dense_grid(rng, window):
    cells, active = rng.integers(0, 128, (700, 3)), rng.random((700, window)) < 0.03
    active[:, 5] = False
    for ours, theirs in zip(
        counted(active, cells), slow.box_counts(active, cells, boxes.SIDES), strict=True
    ):
        np.testing.assert_array_equal(ours, theirs)
    assert boxes.box_dimension(counted(active, cells)[0])[5] == 0


def test_higuchi_equals_antropy(rng):
    rows = np.array([rng.standard_normal(500), np.cumsum(rng.standard_normal(500))])
    np.testing.assert_allclose(
        boxes.higuchi(rows, 10), [antropy.higuchi_fd(row, 10) for row in rows], atol=1e-6
    )
