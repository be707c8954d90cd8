"""Ranks and singular configurations."""

from dataclasses import replace

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking.attempt import Attempt
from grader.marking.earlier import earlier_jacobians
from grader.marking.properties import explain
from grader.marking.report import Diagnosis
from grader.marking.verdict import CORRECT, History, Verdict, follows_from
from grader.marking.wording import a_shape, listed, wrong_shape
from reference import Chain, rank_tests, singular_rows, singularities_at, singularity_kinds
from reference.batch import Array, wrap_angle
from reference.singularities import close_distance

NEAR = 0.1
NOT_SINGULAR = Diagnosis(
    "not_singular", "The Jacobian has full rank here. Check its smallest singular value: at a singularity it is zero."
)


def mark_rank(task: tasks.Rank, attempt: Attempt, history: History) -> Verdict:
    problem, ranks = attempt.problem, solve_task(task, attempt.problem)
    if attempt.shape != ranks.squeeze().shape:
        return wrong_shape(f"{a_shape(ranks.shape)}, a rank for each configuration in {task.at}", attempt.shape)

    def agrees(expected: Array) -> bool:
        return bool(np.abs(attempt.values[0] - expected).max() < 1e-6)

    if agrees(ranks):
        return CORRECT
    # A rank has so few likely values that saying which one is wrong would give it away.
    message = "At least one rank is wrong. Look at the singular values, with the configuration entered exactly."
    # For the same reason, ranks are no evidence of a slip that no other answer has shown.
    for slip in history.slips:
        if agrees(solve_task(task, slip.apply(problem))):
            return replace(history.verdict_for(slip), message=message)
    for name, jacobians in earlier_jacobians(history, problem, problem.inputs[task.at], task.at, task.row_numbers):
        if agrees(rank_tests(jacobians[..., task.row_numbers, :]).rank):
            return replace(follows_from(name), message=message)
    return Verdict(message=message)


def mark_configuration(task: tasks.Singularity, attempt: Attempt, history: History) -> Verdict:
    chain = attempt.problem.chain
    if attempt.values[0].size != chain.n or len(attempt.shape) > 1:
        return wrong_shape(f"one configuration, {a_shape([chain.n])}", attempt.shape)

    def passes(problem: Problem, q: Array, slack: float) -> bool:
        q = _within_a_turn(chain, q)
        if task.type == "any":
            return _distance(task, problem.chain, q) <= task.tolerance + slack
        return task.type in singularities_at(problem.chain, q, task.tolerance + slack)

    # A formula such as [q1, q2, q3, q4, 0, q6] must be singular whatever its joint variables are.
    for given in attempt.values.reshape(-1, chain.n):
        q = _within_a_turn(chain, given)
        if (distance := _distance(task, chain, q)) <= task.tolerance:
            continue
        seen = _what_it_is(task, attempt.problem, q, distance)
        verdict = Verdict(diagnoses=seen, one_error=seen)
        cause = None if attempt.varies else explain(attempt, given, passes, history)
        if verdict.has("other_singularity"):
            # On the example's arm two kinds may coincide, which is no sign that the student used that arm.
            cause = None if cause and cause.has("example_inputs") else cause
        else:
            cause = cause or _carried_over(task, attempt.problem, q, history)
        if cause is None:
            return verdict
        diagnoses = (*cause.diagnoses, *(found for found in seen if found.code == "near_singular"))
        return replace(cause, diagnoses=diagnoses, one_error=diagnoses)
    return CORRECT


def _distance(task: tasks.Singularity, chain: Chain, q: Array) -> float:
    return close_distance(chain, q, task.type, task.row_numbers, max(NEAR, task.tolerance))


def _within_a_turn(chain: Chain, q: Array) -> Array:
    return np.where(chain.revolute, wrap_angle(q), q)


def _carried_over(task: tasks.Singularity, problem: Problem, q: Array, history: History) -> Verdict | None:
    """Whether the student's own formula for the Jacobian loses rank here, and is far from doing so close by."""
    rows = task.row_numbers or singular_rows(problem.chain)
    around = q + NEAR * np.outer([0, 1, -1], np.sqrt(np.arange(len(q)) + 1) / 2)
    for name, jacobians in earlier_jacobians(history, problem, around, None, rows):
        here, *nearby = np.linalg.svd(jacobians[:, rows], compute_uv=False)[:, -1]
        if min(nearby) > 1e-6 and here < min(nearby) * task.tolerance / NEAR:
            return follows_from(name)
    return None


def _what_it_is(task: tasks.Singularity, problem: Problem, q: Array, distance: float) -> tuple[Diagnosis, ...]:
    chain, found = problem.chain, []
    asked = "a singularity" if task.type == "any" else f"the {task.type} singularity"
    if distance <= NEAR:
        # One digit only: an exact distance would lead straight to a right answer.
        message = (
            f"This is about {distance:.1g} rad from {asked}, and must be within {task.tolerance:g}. Work out the exact "
            "condition, with every offset of the arm in it."
        )
        found.append(Diagnosis("near_singular", message))
    if task.type != "any":
        kinds = singularities_at(chain, q, task.tolerance)
        if kinds:
            why = listed(singularity_kinds(chain)[kind] for kind in kinds)
            message = f"This is singular, but it is the {listed(kinds)} singularity: {why}. Look for {asked}."
            found.append(Diagnosis("other_singularity", message))
        elif not found and rank_tests(chain.jacobian(q)[singular_rows(chain)]).singular:
            found.append(Diagnosis("other_singularity", f"This is singular, but it is not {asked}."))
    return tuple(found) or (NOT_SINGULAR,)
