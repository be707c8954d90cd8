"""Slips in the model and its numbers, which change the answer to any kind of task."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import groupby

import numpy as np

from grader.assignments import Assignment, AssignmentError, Problem, draw_variant, pose_problem, tasks
from grader.marking.report import Diagnosis
from grader.marking.verdict import Slip
from grader.marking.wording import listed
from reference import Chain
from reference.amounts import Amount, parse_amount
from reference.batch import Array

MILLIMETRES = Diagnosis("millimetres", "Your lengths are in millimetres. Work in metres.")


def example_slips(problem: Problem) -> Iterator[Slip]:
    example = _example(problem.assignment)
    if example is None:
        return

    def with_example_inputs(own: Problem) -> Problem:
        # A formula's hidden configurations, which have another shape, stay.
        inputs = {name: value for name, value in example.inputs.items() if value.shape == own.inputs[name].shape}
        return own.changed(example.chain, inputs)

    advice = "Every student has their own: take yours from the task page or the starter kit."
    yield Slip(Diagnosis("example_inputs", f"This fits the worked example's numbers. {advice}"), with_example_inputs)
    if example.chain != problem.chain:
        diagnosis = Diagnosis("example_inputs", f"This fits the worked example's arm. {advice}")
        yield Slip(diagnosis, lambda own: own.changed(example.chain))


def unit_slips(problem: Problem) -> Iterator[Slip]:
    chain, revolute = problem.chain, np.array(problem.chain.revolute)
    yield Slip(
        Diagnosis("degrees", "Your joint angles were taken as degrees, but they are radians. Use sin, not sind."),
        lambda own: _with_joints_scaled(own, np.where(revolute, np.pi / 180, 1)),
    )
    yield Slip(
        Diagnosis(
            "degrees", "Your joint angles were turned into degrees and then used as radians. Do not convert them."
        ),
        lambda own: _with_joints_scaled(own, np.where(revolute, 180 / np.pi, 1)),
    )
    if lengths := {name: 1000 * chain.parameters[name] for name in length_names(chain)}:
        scaled = chain.with_parameters(**lengths)
        yield Slip(MILLIMETRES, lambda own: _with_joints_scaled(own.changed(scaled), np.where(revolute, 1, 1000)))


def geometry_slips(problem: Problem) -> Iterator[Slip]:
    chain = problem.chain
    if chain.without_tool_offset() != chain:
        message = "This is the answer for an arm that ends at its last joint. Add the offset from there to the tool."
        yield Slip(Diagnosis("tool_offset_missing", message), lambda own: own.changed(own.chain.without_tool_offset()))
    for joints in [*([joint] for joint in chain.joints), *_joints_about_one_axis(chain)]:
        yield _reversed(chain, joints)


def joint_sign(chain: Chain, joints: Sequence[str]) -> Diagnosis:
    names = listed(f"{chain.joints.index(joint) + 1} ({joint})" for joint in joints)
    subject = f"Joint {names} moves" if len(joints) == 1 else f"Joints {names} move"
    return Diagnosis(
        "joint_sign", f"{subject} the wrong way. Check the direction of the axis, and the signs in its transform."
    )


def length_names(chain: Chain) -> list[str]:
    used = {t.amount.name for t in chain.transforms if not t.rotates}
    used |= names_in([coordinate for body in chain.bodies for coordinate in body.centre])
    return [name for name in chain.parameters if name in used]


def names_in(amounts: Sequence[Amount]) -> set[str]:
    return {term.name for amount in amounts for term in parse_amount(amount) if term.name and term.name != "pi"}


def _reversed(chain: Chain, joints: Sequence[str]) -> Slip:
    return Slip(
        joint_sign(chain, joints), lambda own: own.changed(reduce(Chain.with_joint_reversed, joints, own.chain))
    )


def _joints_about_one_axis(chain: Chain) -> list[list[str]]:
    """One wrong sign in a student's Ry reverses every joint that uses it."""
    turns = sorted(
        (t.axis, t.amount.name or "") for t in chain.transforms if t.rotates and t.amount.name in chain.joints
    )
    groups = [[name for _, name in group] for _, group in groupby(turns, key=lambda turn: turn[0])]
    return [group for group in groups if len(group) > 1]


def _with_joints_scaled(problem: Problem, factors: Array) -> Problem:
    kinds = tasks.AtConfiguration | tasks.Subspace | tasks.Rank
    names = {task.at for task in problem.assignment.tasks if isinstance(task, kinds)}
    return problem.changed(inputs={name: problem.inputs[name] * factors for name in names})


@lru_cache(maxsize=64)
def _example(assignment: Assignment) -> Problem | None:
    try:
        return pose_problem(assignment, draw_variant(assignment, 0))
    except AssignmentError:
        return None
