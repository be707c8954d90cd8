"""Tasks with one right answer: compare with it, and failing that with what each slip would give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking import dynamics, kinematics
from grader.marking.attempt import Attempt
from grader.marking.comparison import Expected
from grader.marking.fitting import fitted_slips
from grader.marking.layout import View, oriented, views
from grader.marking.report import Diagnosis
from grader.marking.slips import example_slips, geometry_slips, unit_slips
from grader.marking.verdict import CORRECT, History, Slip, Verdict
from grader.marking.wording import a_shape, numbered, places, positions, wrong_shape
from reference.batch import Array


def mark(task: tasks.ValueTask, attempt: Attempt, history: History) -> Verdict:
    right = _expected(attempt, attempt.problem, solve_task(task, attempt.problem))
    shape = right.answers.shape[1:]
    attempt = replace(attempt, values=_as_asked(task, attempt.values, shape))
    has_right_shape = attempt.shape == tuple(side for side in shape if side != 1)
    if has_right_shape and not right.misses(attempt.values.reshape(right.answers.shape)).any():
        return CORRECT
    verdict = _what_is_off(attempt, right) if has_right_shape else wrong_shape(a_shape(shape), attempt.shape)
    if not attempt.values.any():
        return replace(verdict, message="This is all zeros, and the answer is not.")
    if not (readings := views(attempt, shape)):
        return verdict
    diagnoses, slip = _diagnose(task, attempt, right, readings, history)
    if diagnoses or not (isinstance(task, tasks.MassMatrix) and len(attempt.shape) == 2):
        return replace(verdict, diagnoses=diagnoses, slip=slip)
    return replace(verdict, diagnoses=tuple(dynamics.impossible_mass_matrix(attempt.values, right)))


def _expected(attempt: Attempt, problem: Problem, answers: Array) -> Expected:
    return Expected(attempt.task, problem, answers if len(attempt.values) > 1 else answers[None])


def _as_asked(task: tasks.ValueTask, values: Array, shape: tuple[int, ...]) -> Array:
    """Undo the layouts that are just as right."""
    if isinstance(task, tasks.Twist):
        return oriented(values, shape)
    if isinstance(task, tasks.SingularValues) and values.ndim == 3:
        off_diagonal = values * (1 - np.eye(*values.shape[1:]))
        if np.abs(off_diagonal).max(initial=0) <= task.tolerance * np.abs(values).max(initial=0):
            return values.diagonal(axis1=1, axis2=2)
    return values


def _what_is_off(attempt: Attempt, right: Expected) -> Verdict:
    task, values = attempt.task, attempt.values.reshape(right.answers.shape)
    misses = right.misses(values).reshape(attempt.values.shape)
    wrong = misses.any(axis=0)
    message = f"Check {places(wrong)}." if wrong.ndim else "The value is off."
    if isinstance(task, tasks.Coriolis) and wrong.ndim:
        if not task.christoffel:
            message = f"The product with {task.velocity} is off in {numbered('row', wrong.any(axis=1))}."
        elif not right.torque_misses(task, values).any():
            message = "This gives the right torque, but the matrix of the Christoffel symbols is asked for."
    if not misses[0].any():
        message = f"Your formula is right at your own numbers, but not at other joint values. {message}"
    # Singular values are compared in order of size, which need not be the student's.
    return Verdict(message=message, wrong_entries=() if isinstance(task, tasks.SingularValues) else positions(wrong))


def _diagnose(
    task: tasks.ValueTask, attempt: Attempt, right: Expected, readings: Sequence[View], history: History
) -> tuple[tuple[Diagnosis, ...], Slip | None]:
    problem = attempt.problem
    if layout := right.layout_slips(readings, is_right_answer=True):
        return layout, None
    diagnoses: tuple[Diagnosis, ...] = ()
    slip = None
    for guess, expected in _guesses(task, attempt, right, readings, history):
        if (layout := expected.layout_slips(readings)) is not None:
            slip = guess if isinstance(guess, Slip) else None
            diagnoses = (*(history.diagnoses_for(guess) if isinstance(guess, Slip) else [guess]), *layout)
            break
    if not {"follow_through", "example_inputs"} & {diagnosis.code for diagnosis in diagnoses}:
        for diagnosis, answers in _follow_ons(task, problem, history):
            if (
                np.isfinite(answers).all()
                and (layout := _expected(attempt, problem, answers).layout_slips(readings)) is not None
            ):
                return ((*diagnoses, diagnosis) if diagnoses else (*layout, diagnosis)), slip
    return diagnoses, slip


def _follow_ons(task: tasks.ValueTask, problem: Problem, history: History) -> kinematics.Guesses:
    if isinstance(task, tasks.DynamicsTask):
        return dynamics.follow_ons(task, problem, history)
    return kinematics.follow_ons(task, problem, history)


def _guesses(
    task: tasks.ValueTask, attempt: Attempt, right: Expected, readings: Sequence[View], history: History
) -> Iterator[tuple[Slip | Diagnosis, Expected]]:
    """The likeliest and cheapest first, each computed only if those before it fail."""
    problem = attempt.problem

    def tried(*slips: Iterator[Slip] | list[Slip]) -> Iterator[tuple[Slip, Expected]]:
        for slip in chain(*slips):
            changed = slip.apply(problem)
            yield slip, _expected(attempt, changed, solve_task(task, changed))

    yield from tried(history.known_slips)
    is_dynamics = isinstance(task, tasks.DynamicsTask)
    own = (
        dynamics.own_slips(task, problem)
        if isinstance(task, tasks.DynamicsTask)
        else kinematics.own_slips(task, problem)
    )
    yield from ((diagnosis, _expected(attempt, problem, answers)) for diagnosis, answers in own)
    yield from tried([dynamics.ROTATION_ENERGY_MISSING] * is_dynamics, example_slips(problem), unit_slips(problem))
    # Many slips of the geometry give one and the same determinant, so it cannot tell them apart.
    if not isinstance(task, tasks.Determinant):
        yield from tried(geometry_slips(problem), fitted_slips(right, readings))
