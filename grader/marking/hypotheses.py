"""Why an answer with one right value is wrong: recompute it with each slip, and keep the slip that reproduces it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking import dynamics, kinematics
from grader.marking.comparison import Expected
from grader.marking.fitting import fitted_slips
from grader.marking.layout import View
from grader.marking.slips import example_slips, geometry_slips, unit_slips
from grader.marking.verdict import History, Slip, Verdict
from reference.batch import Array


class Search:
    """Every hypothesis is tried on each of `views`, so a slip of layout may come on top of any other."""

    def __init__(self, task: tasks.ValueTask, right: Expected, views: Sequence[View], history: History) -> None:
        self.task, self.right, self.views, self.history = task, right, views, history
        self.problem = right.problem

    def diagnose(self) -> Verdict:
        """A verdict with no diagnoses if nothing reproduces the answer."""
        found = next(self._explanations(), Verdict())
        if found.has("follow_through") or found.has("example_inputs"):
            return found
        return next(self._carried_over(found), found)

    def _explanations(self) -> Iterator[Verdict]:
        """The likeliest and cheapest first, each computed only if those before it fail."""
        task, problem = self.task, self.problem
        if layout := self.right.layout_slips(self.views, is_right_answer=True):
            yield Verdict(diagnoses=layout)
        if not any(map(self._could_be_an_arms, self.views)):
            return
        yield from self._of_the_model(self.history.slips)
        yield from self._of_the_method(problem, Verdict())
        for slip in self.history.slips:
            yield from self._of_the_method(slip.apply(problem), self.history.verdict_for(slip))
        if isinstance(task, tasks.DynamicsTask):
            yield from self._of_the_model([dynamics.ROTATION_ENERGY_MISSING])
        yield from self._of_the_model(chain(example_slips(problem), unit_slips(problem)))
        # Many slips of the geometry give one and the same determinant, so it cannot tell them apart.
        if not isinstance(task, tasks.Determinant):
            yield from self._of_the_model(chain(geometry_slips(task, problem), fitted_slips(self.right, self.views)))

    def _could_be_an_arms(self, view: View) -> bool:
        """No slip changes a pose's last row, or the lengths of a Jacobian's joint axes."""
        if isinstance(self.task, tasks.Pose):
            errors = self.right.errors(view.values)[:, 3]
        elif isinstance(self.task, tasks.Jacobian) and len(self.task.rows) == 6:
            errors = np.linalg.norm(view.values[:, 3:], axis=1) - np.linalg.norm(self.right.answers[:, 3:], axis=1)
        else:
            return True
        return not (np.abs(errors) > 2 * self.task.tolerance + view.coarsest).any()

    def _of_the_model(self, slips: Iterable[Slip]) -> Iterator[Verdict]:
        for slip in slips:
            changed = slip.apply(self.problem)
            yield from self._tested(self.history.verdict_for(slip), changed, solve_task(self.task, changed))

    def _of_the_method(self, problem: Problem, besides: Verdict) -> list[Verdict]:
        """Some of these differ only in layout, so the one that needs the fewest slips comes first."""
        if isinstance(self.task, tasks.DynamicsTask):
            guesses = dynamics.own_slips(self.task, problem)
        else:
            guesses = kinematics.own_slips(self.task, problem)
        found: list[Verdict] = []
        for diagnosis, answers in guesses:
            found += self._tested(replace(besides, diagnoses=(diagnosis, *besides.diagnoses)), problem, answers)
        return sorted(found, key=lambda verdict: len(verdict.diagnoses))

    def _carried_over(self, found: Verdict) -> Iterator[Verdict]:
        """Where a wrong earlier answer leads to this one, the slips that it accounts for are not new."""
        if isinstance(self.task, tasks.DynamicsTask):
            guesses = dynamics.follow_ons(self.task, self.problem, self.history)
        else:
            guesses = kinematics.follow_ons(self.task, self.problem, self.history)
        for diagnosis, answers in guesses:
            for verdict in self._tested(Verdict(diagnoses=(diagnosis,)), self.problem, answers):
                new = set(verdict.diagnoses) - {diagnosis}
                if not found.diagnoses:
                    yield verdict
                elif new < set(found.diagnoses):
                    carried = (*(old for old in found.diagnoses if old not in new), diagnosis)
                    yield replace(found, diagnoses=(*found.diagnoses, diagnosis), one_error=carried)

    def _tested(self, verdict: Verdict, problem: Problem, answers: Array) -> list[Verdict]:
        """`verdict`, after any slips of layout, if the student's numbers are these answers; or else nothing."""
        if not np.isfinite(answers).all():
            return []
        layout = Expected(self.task, problem, answers.reshape(self.right.answers.shape)).layout_slips(self.views)
        return [] if layout is None else [replace(verdict, diagnoses=(*layout, *verdict.diagnoses))]
