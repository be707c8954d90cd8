"""`workspace`: a cloud of tool positions. Every point must be reachable, and together they must cover the region."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.checking.coverage import Region, gaps, region_of_grid, region_of_samples, thinned
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.follow_through import follows_from
from grader.diagnosis.slips.inverse_kinematics import POINTS_OUTSIDE_LIMITS
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.diagnosis.slips.units import other_length_unit
from grader.kinds.arm.pose import earlier_formulas
from grader.kinds.base import FileErrors, PointSpace, Task, limit_errors
from grader.problem.problem import Problem, reach
from grader.problem.setting import Setting
from grader.rendering import plots
from grader.rendering.blocks import figure, prose
from grader.rendering.worksheet import Working, Worksheet
from reference import Chain, joint_grid, reachable, tool_coordinates, workspace
from reference.batch import Array
from reference.reach import joint_samples

MAX_POINTS = 1_000_000
# With more points than this in its grid, an arm's workspace is sampled at random.
MAX_GRID_POINTS = 20_000
# A student may still hand in the grid, up to this size.
_LARGEST_SOUND_GRID = 300_000
_TRIED_FIRST = 50
# Of a sampled workspace, so many points are tested that are spread over the cloud, and so many that stand out.
_MOST_TESTED, _OUTLIERS = 2000, 200
# With many joints, the search for a configuration misses now and then at the very edge of the workspace.
_UNCONFIRMED = 0.005
_MOST_PLOTTED = 2500


class Workspace(Task):
    """Asks for points that fill the arm's workspace.

    The solver's own cloud has `grid` values of each joint, or, if those are too many, `samples` random points."""

    kind: Literal["workspace"]
    space: PointSpace = "xy"
    grid: Annotated[int, Field(ge=5, le=100)] = 40
    samples: Annotated[int, Field(ge=500, le=MAX_GRID_POINTS)] = 5000

    def file_errors(self, setting: Setting) -> FileErrors:
        """A joint that turns without limits runs through a whole turn."""
        is_bounded = np.isfinite(setting.chain.limits).all(axis=0) | np.array(setting.chain.revolute)
        if not is_bounded.all():
            yield from limit_errors(setting)

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return ArraySpec((None, len(self.space)), lengths=1, sample_axis=0)

    def compute(self, problem: Problem) -> Array:
        return tool_coordinates(problem.chain, self._configurations(problem.chain), self.space)

    def _is_sampled(self, chain: Chain) -> bool:
        return bool(self.grid**chain.n > MAX_GRID_POINTS)

    def _configurations(self, chain: Chain) -> Array:
        return joint_samples(chain, self.samples) if self._is_sampled(chain) else joint_grid(chain, self.grid)

    def _method(self, chain: Chain) -> str:
        if self._is_sampled(chain):
            return f"{self.samples:,} configurations at random, with each joint spread evenly over its whole range"
        return f"{self.grid} values of each joint from its lower to its upper limit, in every combination"

    def _points(self, submitted: ArrayAnswer) -> Array:
        given, size = submitted.values[0], len(self.space)
        return np.asarray(given if given.shape[-1] == size else given.T).reshape(-1, size)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        problem, size = submitted.problem, len(self.space)
        if not submitted.shape or size not in (submitted.shape[0], submitted.shape[-1]):
            return wrong_shape(f"a table of {size} columns, with a point in each row", submitted.shape)
        points = self._points(submitted)
        if len(points) > MAX_POINTS:
            return Verdict(message=f"Hand in at most {MAX_POINTS:,} points. Use a coarser grid.", settled=True)
        if self._is_the_usual_grid(problem, points):
            return CORRECT
        if not self._all_reachable(problem, problem.chain, points):
            return Verdict(message="Some of your points are out of the arm's reach.")
        if self._region(problem).is_covered_by(points):
            return CORRECT
        uncovered = "Every point can be reached, but part of the workspace has no point near it."
        return Verdict(message=f"{uncovered} Take at least {self._method(problem.chain)}.")

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        problem, points = submitted.problem, self._points(submitted)
        wrong_unit, factor = other_length_unit(problem.assignment.conventions)
        if self._passes(problem, points / factor, 0.0):
            return Verdict(diagnoses=(wrong_unit,))
        is_only_thin = self._all_reachable(problem, problem.chain, points)
        if is_only_thin:
            return next(self._with_another_length(problem, points), seen)
        found = explain_property(submitted, points, self._passes, history, joints=False)
        return found or next(self._explanations(problem, points, history), seen)

    def _explanations(self, problem: Problem, points: Array, history: History) -> Iterator[Verdict]:
        if not self._is_sampled(problem.chain):
            for name, position in earlier_formulas(history, problem, self.space):
                if _fills(self._as_grid(problem, position(joint_grid(problem.chain, self.grid))), points):
                    yield follows_from(name)
        yield from self._with_another_length(problem, points)
        is_covered = self._region(problem).is_covered_by(points)
        if is_covered and self._all_reachable(problem, _turning_freely(problem.chain), points):
            yield Verdict(diagnoses=(POINTS_OUTSIDE_LIMITS,))

    def _with_another_length(self, problem: Problem, points: Array) -> Iterator[Verdict]:
        """The usual grid on an arm with one length changed. The points are linear in it, which gives its value."""
        right = self.solve(problem)
        if self._is_sampled(problem.chain) or points.shape != right.shape:
            return
        for name, value in problem.chain.parameters.items():
            if not problem.assignment.givens.is_length(name):
                continue
            slope = self.compute(problem.changed(problem.chain.with_parameters(**{name: value + 1}))) - right
            for ordered in self._in_either_order(problem, points):
                change = np.vdot(slope, ordered - right) / max(np.vdot(slope, slope), 1e-300)
                if self._is_same_grid(ordered, right + change * slope):
                    finding = f"You have {name} = {round(value + change, 4):g}"
                    yield Verdict(diagnoses=(WRONG_LENGTH.diagnosis(finding=finding),))

    def _passes(self, problem: Problem, points: Array, slack: float) -> bool:
        is_covered = self._region(problem).is_covered_by(points)
        return is_covered and self._all_reachable(problem, problem.chain, points, slack)

    def _is_the_usual_grid(self, problem: Problem, points: Array) -> bool:
        """Most students hand in the grid that the task suggests, which saves the search for each point's joints."""
        right = self.solve(problem)
        if points.shape != right.shape:
            return False
        return any(self._is_same_grid(ordered, right) for ordered in self._in_either_order(problem, points))

    def _in_either_order(self, problem: Problem, points: Array) -> Iterator[Array]:
        """A grid's points as they are, and as if the first joint ran fastest."""
        yield points
        if not self._is_sampled(problem.chain):
            yield np.moveaxis(self._as_grid(problem, points).T, 0, -1).reshape(points.shape)

    def _is_same_grid(self, points: Array, right: Array) -> bool:
        return bool(np.abs(points - right).max() <= self.tolerance * np.abs(right).max() / 2)

    def _as_grid(self, problem: Problem, points: Array) -> Array:
        return points.reshape(*[self.grid] * problem.chain.n, -1)

    def _all_reachable(self, problem: Problem, chain: Chain, points: Array, slack: float = 0.0) -> bool:
        tolerance = self.tolerance * np.abs(self.solve(problem)).max() + 2 * slack
        if np.linalg.norm(points, axis=1).max() > reach(chain) + tolerance:
            return False
        # Failing is slow and most wrong clouds fail everywhere, so a few points go first.
        first = reachable(chain, _spread(points, _TRIED_FIRST), self.space, tolerance)
        if not self._is_sampled(chain):
            return bool(first.all() and reachable(chain, points, self.space, tolerance).all())
        return bool((~first).sum() <= 2) and self._nearly_all_reachable(problem, chain, points, tolerance)

    def _nearly_all_reachable(self, problem: Problem, chain: Chain, points: Array, tolerance: float) -> bool:
        """A few points may stay unconfirmed, if the tool comes close to them."""
        radius = self._region(problem).radius
        apart = thinned(points, radius / 4)
        outliers = apart[np.argsort(gaps(apart, self.solve(problem)))[-_OUTLIERS:]]
        tested = np.vstack([_spread(points, _MOST_TESTED), outliers])
        missed = tested[~reachable(chain, tested, self.space, tolerance)]
        if not len(missed):
            return True
        return len(missed) <= _UNCONFIRMED * len(tested) and bool(
            reachable(chain, missed, self.space, radius / 4).all()
        )

    def _region(self, problem: Problem) -> Region:
        return problem.remember(("region", self.name), lambda: self._find_region(problem))

    def _find_region(self, problem: Problem) -> Region:
        chain = problem.chain
        if not self._is_sampled(chain):
            return region_of_grid(self._as_grid(problem, self.solve(problem)))
        # Half as many points as are asked for would just do, so that bad luck fails nobody.
        sound = [self.solve(problem)[::2]]
        if self.grid**chain.n <= _LARGEST_SOUND_GRID:
            sound.append(workspace(chain, self.grid, self.space))
        dense = tool_coordinates(chain, joint_samples(chain, 2 * self.samples, seed=1), self.space)
        return region_of_samples(dense, sound)

    def working(self, sheet: Worksheet) -> Working:
        chain, points = sheet.chain, self.solve(sheet.problem)
        yield prose(f"""
Take {self._method(chain)}, and put them through the forward kinematics. Any other points that are reachable and cover
the region are right too.""")
        shown = np.random.default_rng(0).permutation(len(points))[:_MOST_PLOTTED]
        panels = []
        if chain.n in (2, 3):
            panels.append(plots.scatter("Joint space", chain.joints, {"": self._configurations(chain)[shown]}))
        panels.append(plots.scatter("Workspace", self.space, {"": points[shown]}, equal=True))
        yield figure("Each configuration gives one point of the workspace.", *panels)


def _spread(points: Array, count: int) -> Array:
    """About so many of the points, from all over the list."""
    return points[:: len(points) // count + 1]


def _turning_freely(chain: Chain) -> Chain:
    low, high = chain.limits
    return chain.with_limits(np.where(chain.revolute, -np.inf, low), np.where(chain.revolute, np.inf, high))


def _fills(grid: Array, points: Array) -> bool:
    """Whether the points and the grid take up the same region."""
    if not np.isfinite(grid).all():
        return False
    region = region_of_grid(grid)
    theirs = Region(thinned(points, region.radius / 1.5), region.radius)
    return region.radius > 0 and region.is_covered_by(points) and theirs.is_covered_by(grid.reshape(-1, grid.shape[-1]))
