"""Finds the lengths or masses that a student seems to have used, by fitting as few of them as will do."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking.comparison import Expected
from grader.marking.layout import View
from grader.marking.report import Diagnosis
from grader.marking.slips import length_names, names_in
from grader.marking.verdict import Slip
from grader.marking.wording import listed
from reference import Chain
from reference.batch import Array

_STEP = 1e-6
_MOST_KNOBS = 32
# A set of parameters is fitted in earnest if, to first order, it leaves less than this share of the error.
_PROMISING = 0.35
# A fit must be this much closer than the tolerance, or as close as the student's digits allow.
_CLOSE = 0.1


@dataclass(frozen=True, eq=False)
class Knob:
    """Parameters that the answer feels only by their sum, such as masses at one point."""

    code: str
    given: dict[str, float]
    slope: Array

    @property
    def total(self) -> float:
        return sum(self.given.values())

    def set_to(self, total: float) -> dict[str, float]:
        return {name: value + (total - self.total) / len(self.given) for name, value in self.given.items()}

    def describe(self, total: float) -> str:
        change = total - self.total
        text = f"{' + '.join(map(_spoken, self.given))} = {total:.5g} instead of {self.total:.5g}"
        alone = [f"{_spoken(name)} = {x + change:.5g}" for name, x in self.given.items() if x * (x + change) > -1e-9]
        return f"{text} (such as {' or '.join(alone)})" if len(self.given) > 1 and alone else text


def _spoken(name: str) -> str:
    """Words for a length or mass that the assignment gives as a bare number, and so has no name that students know."""
    if not (parts := re.fullmatch(r"(?:link(\d+)|tool)_(x|y|z|mass)_*", name)):
        return name
    owner = f"link {parts[1]}" if parts[1] else "the tool"
    return f"{owner}'s mass" if parts[2] == "mass" else f"{owner}'s {parts[2]} offset"


class Fit:
    """Of one view of an answer, over the entries that it has."""

    def __init__(self, right: Expected, view: View) -> None:
        self.right, self.view = right, view
        self.present = np.isfinite(view.values)
        self.unit = np.maximum(_CLOSE * right.allowed, 0.6 * np.minimum(view.rounding, right.answers.std()))
        self.error = self.weighted(right.errors(view.values))

    def weighted(self, entries: Array) -> Array:
        return np.asarray((entries / self.unit)[self.present])

    def residual(self, parameters: dict[str, float]) -> Array:
        answers = _answers(self.right, parameters)
        return self.weighted(Expected(self.right.task, self.right.problem, answers).errors(self.view.values))

    def left_over(self, knobs: Sequence[Knob]) -> float:
        """The share of the error that these parameters cannot explain, to first order."""
        slopes = np.column_stack([self.weighted(knob.slope) for knob in knobs])
        change = np.linalg.lstsq(slopes, self.error)[0]
        return float(np.linalg.norm(self.error - slopes @ change) / np.linalg.norm(self.error))

    def solve(self, knobs: Sequence[Knob]) -> Array | None:
        """Gauss-Newton: a Jacobian is linear in the lengths, but a mass matrix is not."""

        def residual(totals: Array) -> Array:
            return self.residual(_parameters(knobs, totals))

        totals, error = np.array([knob.total for knob in knobs]), self.error
        slopes = np.column_stack([self.weighted(knob.slope) for knob in knobs])
        for attempt in range(7):
            totals = totals + np.linalg.lstsq(slopes, error)[0]
            if not np.abs(totals).max() < 1e6:
                return None
            error, before = residual(totals), np.linalg.norm(error)
            if np.abs(error).max() <= 1:
                return self._as_typed(knobs, totals, slopes)
            if attempt and not np.linalg.norm(error) < 0.7 * before:
                return None
            slopes = np.column_stack([(error - residual(totals + step)) / _STEP for step in _STEP * np.eye(len(knobs))])
        return None

    def _as_typed(self, knobs: Sequence[Knob], totals: Array, slopes: Array) -> Array | None:
        """With few entries to go by, nearly anything can be fitted. Then only round values count as evidence."""
        spare = int((np.abs(slopes) > 1e-3).any(axis=1).sum()) - len(knobs)
        is_precise = self.view.coarsest < 1e-7
        strict = self.weighted(0.6 * self.view.rounding + 1e-6 * self.right.allowed)
        for decimals in range(1, 6 if is_precise else 4 if spare or len(knobs) == 1 else 3):
            typed = np.round(totals, decimals)
            is_near = np.abs(slopes @ (typed - totals)).max() < 10
            if is_near and (np.abs(self.residual(_parameters(knobs, typed))) <= strict).all():
                return typed + 0.0
        return totals if spare >= len(knobs) else None


def fitted_slips(right: Expected, views: Sequence[View]) -> Iterator[Slip]:
    views = [view for view in views if _has_the_right_directions(right, view)]
    knobs = _knobs(right) if views else []
    for view in views if knobs else ():
        fit = Fit(right, view)
        if not fit.error.any() or fit.left_over(knobs) > _PROMISING:
            continue
        yield from _one_mass_for_all(fit, [knob for knob in knobs if knob.code == "wrong_mass"])
        for chosen in _promising_sets(fit, knobs):
            totals = fit.solve(chosen)
            if totals is not None and _is_plausible(chosen, totals, knobs):
                changed = [(k, total) for k, total in zip(chosen, totals, strict=True) if abs(total - k.total) > 1e-4]
                if changed:
                    used = listed(knob.describe(total) for knob, total in changed)
                    yield _slip(chosen[0].code, f"You seem to have used {used}.", _parameters(chosen, totals))


def _has_the_right_directions(right: Expected, view: View) -> bool:
    """No length changes a pose's rotation or a Jacobian's angular rows, so a fit cannot mend those."""
    errors = np.abs(right.errors(view.values))
    if isinstance(right.task, tasks.Pose):
        errors = errors[..., :3]
    elif isinstance(right.task, tasks.Jacobian):
        errors = errors[..., np.array(right.task.row_numbers) >= 3, :]
    else:
        return True
    return not (errors > right.task.tolerance + view.coarsest).any()


def _slip(code: str, finding: str, parameters: dict[str, float]) -> Slip:
    diagnosis = Diagnosis(code, f"{finding} Check your values against the numbers that you were given.")
    return Slip(diagnosis, partial(_with_parameters, parameters))


def _named_arm(problem: Problem) -> Chain:
    return problem.remember("named arm", problem.chain.with_named_numbers)


def _with_parameters(parameters: dict[str, float], problem: Problem) -> Problem:
    key = tuple(parameters.items())
    return problem.remember(key, lambda: problem.changed(_named_arm(problem).with_parameters(**parameters)))


def _parameters(knobs: Sequence[Knob], totals: Array) -> dict[str, float]:
    return {name: x for knob, total in zip(knobs, totals, strict=True) for name, x in knob.set_to(total).items()}


def _answers(right: Expected, parameters: dict[str, float]) -> Array:
    return solve_task(right.task, _with_parameters(parameters, right.problem)).reshape(right.answers.shape)


def _knobs(right: Expected) -> list[Knob]:
    chain = _named_arm(right.problem)
    given, codes = chain.parameters, dict.fromkeys(length_names(chain), "wrong_length")
    if isinstance(right.task, tasks.DynamicsTask):
        masses = names_in([body.mass for body in chain.bodies])
        codes |= {name: "wrong_mass" for name in given if name in masses}
        codes |= dict.fromkeys(names_in([right.problem.assignment.robot.gravity]), "wrong_gravity")
    knobs: list[Knob] = []
    for name, code in list(codes.items())[:_MOST_KNOBS]:
        slope = right.errors(_answers(right, {name: given[name] + _STEP})) / _STEP
        size = np.abs(slope).max()
        if twins := [k for k in knobs if k.code == code and np.abs(k.slope - slope).max() < 1e-4 * size]:
            twins[0].given[name] = given[name]
        elif size > 1e-6:
            knobs.append(Knob(code, {name: given[name]}, slope))
    return knobs


def _promising_sets(fit: Fit, knobs: Sequence[Knob]) -> list[Sequence[Knob]]:
    """The best single parameters, the best pairs, and all of one kind."""
    kinds = [[knob for knob in knobs if knob.code == code] for code in dict.fromkeys(knob.code for knob in knobs)]
    by_size: list[list[Sequence[Knob]]] = [
        [[knob] for knob in knobs],
        [pair for kind in kinds for pair in combinations(kind, 2)],
        [kind for kind in kinds if 2 < len(kind) < fit.error.size - 2],
    ]
    chosen = []
    for sets in by_size:
        ranked = sorted((fit.left_over(knobs), index) for index, knobs in enumerate(sets))
        chosen += [sets[index] for share, index in ranked[:2] if share < _PROMISING]
    return chosen


def _is_plausible(chosen: Sequence[Knob], totals: Array, knobs: Sequence[Knob]) -> bool:
    size = sum(abs(knob.total) for knob in knobs if knob.code == chosen[0].code)
    may_be_negative = chosen[0].code == "wrong_length"
    return bool(np.abs(totals).max() <= 10 * size and (may_be_negative or totals.min() > -1e-3))


def _one_mass_for_all(fit: Fit, masses: Sequence[Knob]) -> Iterator[Slip]:
    if len(masses) < 2:
        return
    slope = np.sum([len(knob.given) * fit.weighted(knob.slope) for knob in masses], axis=0)
    wanted = fit.error + np.sum([knob.total * fit.weighted(knob.slope) for knob in masses], axis=0)
    mass = float(slope @ wanted / (slope @ slope))
    if mass > 1e-3 and np.abs(wanted - mass * slope).max() <= 1.5:
        names = sorted(names_in([body.mass for body in _named_arm(fit.right.problem).bodies]))
        finding = f"You seem to have used one mass, {mass:.4g}, for every link ({', '.join(map(_spoken, names))})."
        yield _slip("wrong_mass", finding, dict.fromkeys(names, mass))
