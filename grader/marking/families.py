"""Which family marks which task, and the checks that every answer goes through first."""

from dataclasses import replace

import numpy as np

from grader.assignments import Problem, Task, tasks
from grader.marking import inverse, paths, singularities, subspaces, values, workspace
from grader.marking.attempt import Attempt
from grader.marking.verdict import History, Verdict
from grader.marking.wording import places, positions
from reference import space_rows

# An imaginary part below this share of the largest entry is left over from rounding, as in sqrt(eig(J'*J)).
_IMAGINARY = 1e-7
_LARGEST = 1e12


def mark_attempt(attempt: Attempt, history: History) -> Verdict:
    if fault := _not_numbers(attempt):
        return fault
    attempt = replace(attempt, values=attempt.values.real)
    verdict = _by_family(attempt, history)
    history.record(attempt, verdict)
    return verdict


def shown_shape(task: Task, problem: Problem) -> tuple[int | None, ...]:
    """The shape of a right answer, without solving for it. None is a length that the student must find."""
    n = problem.chain.n
    rows = len(task.rows) if isinstance(task, tasks.OnRows) else 6
    match task:
        case tasks.Pose():
            return 4, 4
        case tasks.Position():
            return (len(space_rows(task.space)),)
        case tasks.Jacobian():
            return rows, n
        case tasks.Determinant():
            return ()
        case tasks.SingularValues():
            return (min(rows, n),)
        case tasks.Velocity() | tasks.LinearisationError():
            return (rows,)
        case tasks.Twist():
            return rows, len(problem.inputs[task.times])
        case tasks.MassMatrix() | tasks.Coriolis():
            return n, n
        case tasks.Rank():
            return problem.inputs[task.at].shape[:-1]
        case tasks.Subspace():
            return n if task.of in ("null_space", "row_space") else rows, None
        case tasks.Inverse():
            return *problem.inputs[task.target].shape[:-1], n
        case tasks.AllSolutions():
            return None, n
        case tasks.LineTask():
            return task.steps + 1, n
        case tasks.Workspace():
            return None, len(task.space)
    return (n,)


def _by_family(attempt: Attempt, history: History) -> Verdict:
    match task := attempt.task:
        case tasks.ValueTask():
            return values.mark(task, attempt, history)
        case tasks.Singularity():
            return singularities.mark_configuration(task, attempt, history)
        case _ if attempt.varies:
            return Verdict(message="This answer must not depend on the joint variables. Put in their values.")
        case tasks.Rank():
            return singularities.mark_rank(task, attempt, history)
        case tasks.Subspace():
            return subspaces.mark(task, attempt, history)
        case tasks.Inverse():
            return inverse.mark_each_target(task, attempt, history)
        case tasks.AllSolutions():
            return inverse.mark_all_solutions(task, attempt, history)
        case tasks.LineTask():
            return paths.mark(task, attempt, history)
    assert isinstance(task, tasks.Workspace)
    return workspace.mark(task, attempt, history)


def _not_numbers(attempt: Attempt) -> Verdict | None:
    values = attempt.values
    if not values.size:
        return Verdict(message="This is empty. Fill it in before you save.")
    sizes = np.abs(values)
    unusable = sizes > _LARGEST if isinstance(attempt.task, tasks.Inverse) else ~(sizes <= _LARGEST)
    fault = "NaN, infinity or a huge number in {}. Look for a division by zero or a value that was never set."
    if not unusable.any() and np.iscomplexobj(values):
        unusable = np.abs(values.imag) > _IMAGINARY * np.nan_to_num(sizes).max()
        fault = "an imaginary part in {}. Look for a square root or an inverse cosine outside its domain."
    if not unusable.any():
        return None
    wrong = np.asarray(unusable.any(axis=0))
    if wrong.ndim > 2:
        return Verdict(message="There is " + fault.format("this array"))
    return Verdict(message="There is " + fault.format(places(wrong)), wrong_entries=positions(wrong))
