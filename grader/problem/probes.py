"""Inputs that are exactly singular configurations, or that mix those with look-alikes."""

from collections import defaultdict
from itertools import chain as one_after_another
from itertools import zip_longest
from typing import Literal

import numpy as np

from grader.problem.drawn import Count, Drawn
from grader.problem.fields import ROW_NAMES, Rows, row_numbers
from grader.problem.joint_draws import CANDIDATES, CannotDraw, JointDraws, relative_singular_values
from reference import into_limits, singularities_at, within_limits
from reference.batch import Array
from reference.geometry import generic_configuration
from reference.singularities import toward_singularities, usual_rank

# σ_min/σ_max of a probe is above CLEARLY_REGULAR or below EXACTLY_SINGULAR, where MATLAB's and numpy's `rank` agree.
CLEARLY_REGULAR = 1e-3
EXACTLY_SINGULAR = 4e-16
# What is drawn keeps twice as far from an unclear rank as it must.
_GAP = 2 * CLEARLY_REGULAR
# Where the arm allows it, the other singular values of a singular configuration are above this.
_WIDE_GAP = 0.03
_QUARTER_TURN = np.pi / 2
# How far a look-alike is from the singular configuration that it is made from, in radians or metres.
_NUDGE = (0.05, 0.4)
# In each round of the search, how many joints are solved for beyond the fewest that could do.
_MORE_JOINTS = (0, 0, 2, 4, 12)
# So many of the best singular configurations are sorted into kinds.
_SORTED = 24
_NONE_FOUND = (
    "Too few configurations were found that are clearly singular or clearly regular for these rows of the Jacobian. "
    "Say which `rows` lose rank, as in `rows: linear`, or give the configurations as a plain list."
)


class SingularConfiguration(Drawn):
    """Joint values at which `rows` of the Jacobian lose rank exactly. With `mixed`, it is of any of the arm's kinds."""

    kind: Literal["singular_configuration"]
    rows: Rows = ROW_NAMES
    mixed: bool = False

    def draw(self, joints: JointDraws) -> Array:
        """One singular configuration, (n,)."""
        search = _SingularitySearch(joints, row_numbers(self.rows))
        return np.asarray(search.draw(singular=1, regular=0, gap=_WIDE_GAP, mixed=self.mixed)[0])


class Probes(Drawn):
    """Configurations in rows: some exactly singular, the others clearly not. With `mixed`, of different kinds."""

    kind: Literal["probes"]
    rows: Rows = ROW_NAMES
    count: Count = 4
    mixed: bool = False

    def shape(self, joints: int) -> tuple[int, ...]:
        return (self.count, joints)

    def draw(self, joints: JointDraws) -> Array:
        """The configurations, (count, n)."""
        fewest = 2 if self.mixed and self.count > 3 else 1
        singular = int(joints.rng.integers(fewest, max(self.count, 2)))
        search = _SingularitySearch(joints, row_numbers(self.rows))
        return search.draw(singular, self.count - singular, gap=_GAP, mixed=self.mixed)


class _SingularitySearch:
    """Looks for singular configurations of some rows of the Jacobian, and for regular ones that look like them."""

    def __init__(self, joints: JointDraws, rows: list[int]) -> None:
        self.joints, self.rows = joints, rows
        self.chain, self.rng = joints.chain, joints.rng

    def draw(self, singular: int, regular: int, gap: float, mixed: bool) -> Array:
        """Singular and regular configurations, shuffled. Unless `mixed`, those with few digits are preferred."""
        found = [] if mixed else self._typed(singular, regular, gap)
        for more_joints in _MORE_JOINTS:
            if len(found) < singular + regular:
                found = self._solved(singular, regular, gap, more_joints)
        if len(found) < singular + regular:
            raise CannotDraw(_NONE_FOUND)
        return self.rng.permutation(np.array(found))

    def _typed(self, singular: int, regular: int, gap: float) -> list[Array]:
        """Configurations with few digits: the singular ones have some joints at multiples of π/2."""
        q = self._partly_square(4 * CANDIDATES + 20 * singular, share=0.35)
        is_singular, is_regular = self._clearly(q, gap)
        return [*q[is_singular][:singular], *q[is_regular][:regular]]

    def _solved(self, singular: int, regular: int, gap: float, more_joints: int) -> list[Array]:
        """Configurations in which a few joints are solved for, and keep all their digits."""
        starts = self._partly_square(2 * CANDIDATES + 10 * singular, share=0.15)
        free = self._few_joints(len(starts), more_joints)
        q = self._tidied(toward_singularities(self.chain, starts, free, self.rows), starts)
        is_singular = self._clearly(q, _GAP)[0]
        is_long = (q != starts) & (q != _squared(q))
        # The best come first: within the limits, well clear of a second singularity, and with few long numbers.
        # One long number is as good as none, or else the wrist, which needs none, would crowd out the other kinds.
        long_numbers = is_long.sum(axis=1).clip(min=1)
        order = np.lexsort((long_numbers, ~self._clearly(q, gap)[0], ~within_limits(self.chain, q)))
        order = order[is_singular[order]]
        of_each_kind = self._kinds_in_turn(q, starts, order[: _SORTED + singular])
        look_alikes = self._nudged(q, is_long, np.array([*of_each_kind, *order], dtype=int), starts)
        # A look-alike that is made from a probe that is shown would give both away.
        return [*q[of_each_kind[:singular]], *look_alikes[singular : singular + regular]]

    def _partly_square(self, count: int, share: float) -> Array:
        """Random configurations in which about this share of the joints is at a multiple of π/2, or not slid at all."""
        q = self.joints.candidates(count)
        squared = np.where(self.chain.revolute, _squared(q).clip(-_QUARTER_TURN, _QUARTER_TURN), 0) + 0.0
        return np.where(self.rng.random(q.shape) < share, squared, q)

    def _few_joints(self, count: int, more: int) -> Array:
        """Which joints to solve for, (count, n). Losing rank takes one equation, plus one a spare joint or row."""
        rank = usual_rank(self.chain, self.rows)
        equations = max(self.chain.n, len(self.rows)) - rank + 1
        # An arm of a special build needs fewer than that.
        how_many = self.rng.integers(1, equations + 1, (count, 1)) + (self.rng.random((count, 1)) < 0.2) + more
        return np.asarray(self.rng.random((count, self.chain.n)).argsort(axis=1) < how_many)

    def _tidied(self, q: Array, starts: Array) -> Array:
        """Angles come within the limits or within a turn, and those that all but are multiples of π/2 become so."""
        turned = into_limits(self.chain, q)
        squared = _squared(turned)
        exact = np.where(np.abs(turned - squared) < 1e-13, squared, turned)
        return np.where(np.abs(q - starts) < 1e-13, starts, exact)

    def _kinds_in_turn(self, q: Array, starts: Array, order: Array) -> list[int]:
        """One of each kind of singularity, then a second of each, and so on.

        Where the arm's kinds have no names, the joints that are at a special value tell them apart.
        """
        kinds: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for row in order:
            is_special = (q[row] != starts[row]) | (q[row] == _squared(q[row]))
            kinds[singularities_at(self.chain, q[row], 1e-6) or tuple(is_special)].append(int(row))
        groups = list(kinds.items())
        groups = [groups[index] for index in self.rng.permutation(len(groups))]
        # Those of a single named kind go first.
        groups.sort(key=lambda group: len(group[0]) > 1)
        in_turn = one_after_another(*zip_longest(*(rows for _, rows in groups)))
        return [row for row in in_turn if row is not None]

    def _nudged(self, q: Array, is_long: Array, rows: Array, starts: Array) -> Array:
        """Regular configurations with as many long numbers as the singular ones, so that digits give nothing away."""
        rows = np.array(list(dict.fromkeys(rows.tolist())), dtype=int)
        nudges = self.rng.uniform(*_NUDGE, q.shape) * self.rng.choice([-1, 1], q.shape)
        made = np.where(is_long, q + nudges, starts)[rows]
        candidates = np.vstack([made, starts])
        return np.asarray(candidates[self._clearly(candidates, _GAP)[1]])

    def _clearly(self, q: Array, gap: float) -> tuple[Array, Array]:
        """Which configurations are singular, and which regular, with no singular value between zero and `gap`."""
        with_a_usual_one = np.vstack([q, generic_configuration(self.chain.n)])
        ratios = relative_singular_values(self.chain.jacobian(with_a_usual_one)[:, self.rows])[:-1]
        lost = ratios < EXACTLY_SINGULAR
        clear = (lost | (ratios > gap)).all(axis=1)
        is_singular = np.asarray(lost.any(axis=1))
        return clear & is_singular, clear & ~is_singular


def _squared(q: Array) -> Array:
    """The nearest multiples of π/2."""
    return np.asarray(np.round(q / _QUARTER_TURN) * _QUARTER_TURN + 0.0)
