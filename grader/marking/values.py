"""Tasks with one right answer: compare with it, and failing that with what each slip would give."""

from dataclasses import replace

import numpy as np

from grader.assignments import solve_task, tasks
from grader.marking import dynamics
from grader.marking.attempt import Attempt, squeezed
from grader.marking.comparison import Expected
from grader.marking.hypotheses import Search
from grader.marking.layout import oriented, views
from grader.marking.verdict import CORRECT, History, Verdict
from grader.marking.wording import a_shape, numbered, places, positions, wrong_shape
from reference.batch import Array


def mark(task: tasks.ValueTask, attempt: Attempt, history: History) -> Verdict:
    answers = solve_task(task, attempt.problem)
    right = Expected(task, attempt.problem, answers if attempt.varies else answers[None])
    shape = right.answers.shape[1:]
    attempt = replace(attempt, values=_as_asked(task, attempt.values, shape))
    has_right_shape = attempt.shape == squeezed(right.answers).shape[1:]
    if has_right_shape and not right.misses(attempt.values.reshape(right.answers.shape)).any():
        return CORRECT
    seen = _what_is_off(attempt, right) if has_right_shape else wrong_shape(a_shape(shape), attempt.shape)
    if not attempt.values.any():
        return replace(seen, message="This is all zeros, and the answer is not.")
    if not (readings := views(attempt, shape)):
        return seen
    if (verdict := Search(task, right, readings, history).diagnose()).diagnoses:
        return replace(verdict, wrong_entries=seen.wrong_entries)
    if isinstance(task, tasks.MassMatrix) and len(attempt.shape) == 2:
        return dynamics.with_impossibilities(seen, attempt.values, right)
    return seen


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
    wrong = np.asarray(misses.any(axis=0))
    message = f"Check {places(wrong)}." if wrong.ndim else "The value is off."
    entries = positions(wrong)
    if isinstance(task, tasks.SingularValues):
        # They are compared in order of size, which need not be the student's.
        message, entries = f"Counted from the largest, check {numbered('value', wrong)}.", ()
    elif isinstance(task, tasks.Coriolis) and wrong.ndim:
        if not task.christoffel:
            message = f"The product with {task.velocity} is off in {numbered('row', wrong.any(axis=1))}."
        elif not right.torque_misses(task, values).any():
            message = "This gives the right torque, but the matrix of the Christoffel symbols is asked for."
    if not misses[0].any():
        message = f"Your formula is right at your own numbers, but not at other joint values. {message}"
    return Verdict(message=message, wrong_entries=entries)
