"""Copy fingerprints: right answers that show whose numbers a submission was worked on."""

import numpy as np

from grader.answers.array_spec import SHOWN_COLUMNS, array_spec_of
from grader.answers.arrays import ArrayAnswer
from grader.answers.base import Question
from grader.assignments import Assignment, Problem, Variant, pose_problem
from grader.assignments.solving import as_handed_in
from grader.assignments.variants import example_problem
from grader.problem.inputs import Fixed
from grader.problem.problem import build_chain
from grader.reading import ReadError
from reference import Chain
from reference.batch import Array

_MOST = 3


def fingerprints_of_answers(assignment: Assignment, variant: Variant) -> dict[str, Array]:
    """Up to three tasks' only right answers, different from one another, laid out as `ShownAnswer.rows` shows them."""
    problem, found = pose_problem(assignment, variant), dict[str, Array]()
    for task in assignment.tasks:
        if not task.traits.has_one_answer or all(isinstance(assignment.inputs[name], Fixed) for name in task.inputs):
            continue
        answer = np.atleast_2d(as_handed_in(task, problem).squeeze())
        if answer.dtype.kind != "f":
            continue
        is_new = not any(np.array_equal(answer, other) for other in found.values())
        # An answer of zeros and ones, such as the angular rows of a planar arm, is everyone's.
        if is_new and answer.shape[1] <= SHOWN_COLUMNS and (np.abs(answer - answer.round()) > 1e-6).sum() >= 2:
            found[task.name] = answer
            if len(found) == _MOST:
                break
    return found


def fingerprints_of_formulas(assignment: Assignment, variant: Variant) -> dict[str, Array]:
    """Up to three tasks' right values on this student's arm, at inputs that are the same for the whole class.

    A classmate who hands in this student's formula, with these lengths in it, gets them as `ShownAnswer.at_probe`.
    """
    return _at_probe_on(build_chain(assignment, variant), assignment)


def fingerprints_of_builds(assignment: Assignment, variant: Variant) -> dict[str, Array]:
    """Fingerprints for a formula whose lengths are symbols. They tell only how the arm is built."""
    example = example_problem(assignment)
    if example is None or not any(variant.arm_choices):
        return {}
    return _at_probe_on(build_chain(assignment, variant).with_parameters(**example.chain.parameters), assignment)


def _at_probe_on(chain: Chain, assignment: Assignment) -> dict[str, Array]:
    """Without the values that the worked example's arm has too."""
    found: dict[str, Array] = {}
    for task in assignment.judged_tasks:
        probe = _probe(task, assignment)
        if probe is None:
            continue
        try:
            entries, of_the_example = np.ravel(task.solve(probe.changed(chain))), np.ravel(task.solve(probe))
        except ValueError:
            continue  # the value is not defined there
        is_new = not any(np.array_equal(entries, other) for other in found.values())
        if is_new and not np.allclose(entries, of_the_example):
            found[task.name] = entries
            if len(found) == _MOST:
                break
    return found


def formula_at_probe(task: Question, submitted: ArrayAnswer) -> list[float] | None:
    """The entries of a student's formula where its symbols have values that are the same for the whole class."""
    assignment = submitted.problem.assignment
    assert isinstance(assignment, Assignment)
    probe = _probe(task, assignment) if submitted.varies else None
    if submitted.formula is None or probe is None:
        return None
    try:
        entries = array_spec_of(task, submitted.problem).evaluate(submitted.formula, task, probe).values[0].real.ravel()
    except (ReadError, ValueError):
        return None
    is_usable = np.isfinite(entries).all() and entries.size <= SHOWN_COLUMNS**2
    return entries.tolist() if is_usable else None


def _probe(task: Question, assignment: Assignment) -> Problem | None:
    """The worked example with arbitrary values, none of them special, for q, dq and ddq; if the task has those."""
    example = example_problem(assignment) if task.traits.has_one_answer and task.states else None
    if example is None:
        return None
    joints = np.arange(1, example.chain.n + 1)
    return example.changed(inputs={name: np.sin(1.7 * joints + part) for part, name in enumerate(task.states)})
