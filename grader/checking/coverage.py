"""Whether a cloud of points covers a region, which is itself known only as a cloud."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reference.batch import Array

# Of a grid's region, a place is covered if a point lies within this share of the grid's widest gap.
_RADIUS = 0.6
# So much of a region must be covered, and none of it may be more than so many radii from a point.
_COVERED, _FARTHEST = 0.98, 2.5
# Another random cloud is allowed gaps so many times as wide as those of a sound one.
_LUCK = 1.25
_CELLS_ACROSS = 25
_DIRECTIONS = 60


class Region(NamedTuple):
    """Places that a cloud must come near."""

    # One to a cell, though a cloud crowds where the arm folds. So the share of them that is covered is one of the area.
    probes: Array
    radius: float
    # How far a cloud's outline may lie within that of the probes, on average.
    shortfall: float = np.inf

    def is_covered_by(self, points: Array) -> bool:
        """Whether nearly all of the region has a point within the radius, and none of it is much farther from one."""
        # Clouds of different sizes need no search, and a vast one would make it slow.
        if np.abs(np.ptp(self.probes, axis=0) - np.ptp(points, axis=0)).max() > 5 * self.radius:
            return False
        points = thinned(points, self.radius / 8)
        found = gaps(self.probes, points, within=2 * _FARTHEST * self.radius)
        is_near = (found <= self.radius).mean() >= _COVERED and found.max() <= _FARTHEST * self.radius
        return bool(is_near and _shortfall(self.probes, points) <= self.shortfall)


def region_of_grid(grid: Array) -> Region:
    """`grid` has an axis for each joint, and then the coordinates."""
    steps = (np.linalg.norm(np.diff(grid, axis=joint), axis=-1).max() for joint in range(grid.ndim - 1))
    radius = _RADIUS * float(max(steps))
    return Region(thinned(grid.reshape(-1, grid.shape[-1]), radius / 1.5), radius)


def region_of_samples(dense: Array, sound: Sequence[Array]) -> Region:
    """The region of the points `dense`, which asks for no more than each of the `sound` clouds does with ease."""
    size = float(np.ptp(dense, axis=0).max())
    probes = thinned(dense, size / _CELLS_ACROSS)
    widest = (max(np.quantile(found, _COVERED), found.max() / 2) for found in (gaps(probes, one) for one in sound))
    shortfall = max(0.0, *(_shortfall(probes, cloud) for cloud in sound))
    return Region(probes, max(_LUCK * float(max(widest)), size / 200), _LUCK * shortfall + size / 100)


def gaps(places: Array, points: Array, within: float = np.inf) -> Array:
    """How far each place is from the nearest of the points. Infinite if that is not `within` this distance."""
    # Only this kind of task needs scipy, which is slow to import.
    from scipy.spatial import KDTree

    # The tree is asked only once, so it is not worth balancing.
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    return np.asarray(tree.query(places, distance_upper_bound=within)[0])


def thinned(points: Array, cell: float) -> Array:
    """One of the points in each cell of this size."""
    cells = np.floor((points - points.min(axis=0)) / max(cell, 1e-9))
    keys = cells @ (cells.max() + 1) ** np.arange(points.shape[1])
    return np.asarray(points[np.unique(keys, return_index=True)[1]])


def _shortfall(probes: Array, points: Array) -> float:
    """How much less far the points reach than the probes do, averaged over many directions."""
    directions = np.random.default_rng(0).normal(size=(probes.shape[1], _DIRECTIONS))
    directions /= np.linalg.norm(directions, axis=0)
    return float(np.mean([(probes @ way).max() - (points @ way).max() for way in directions.T]))
