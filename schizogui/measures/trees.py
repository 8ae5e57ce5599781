"""Decision trees as arrays, and their vote. The window uses this, so nothing here is compiled."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array


class Trees(NamedTuple):
    # All are (trees, nodes). A leaf has -1 for its children, and so has an unused node.
    left: Array
    right: Array
    column: Array
    threshold: Array
    # Of the node's weight, the part in the second class.
    share: Array

    def votes(self, data: Array) -> Array:
        """Each row's mean share over the trees."""
        data = data.astype(np.float32)
        trees, rows = np.ogrid[: len(self.left), : len(data)]
        nodes = np.zeros((len(self.left), len(data)), int)
        while (is_branch := self.left[trees, nodes] >= 0).any():
            is_below = data[rows, self.column[trees, nodes]] <= self.threshold[trees, nodes]
            children = np.where(is_below, self.left[trees, nodes], self.right[trees, nodes])
            nodes = np.where(is_branch, children, nodes)
        return np.asarray(self.share[trees, nodes].mean(axis=0))

    def scores(self, data: Array) -> Array:
        """The log odds of the vote, kept finite where all trees agree."""
        votes = self.votes(data)
        return np.asarray(np.log((votes + 0.02) / (1.02 - votes)))
