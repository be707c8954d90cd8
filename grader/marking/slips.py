"""Slips in the model and its numbers, which change the answer to any kind of task."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial, reduce
from itertools import groupby

import numpy as np

from grader.assignments import Assignment, AssignmentError, Problem, draw_variant, pose_problem, tasks
from grader.marking.report import Diagnosis
from grader.marking.verdict import Slip
from grader.marking.wording import listed
from reference import Body, Chain
from reference.amounts import Amount, Values, parse_amount
from reference.batch import Array
from reference.bodies import evaluate_bodies

MILLIMETRES = Diagnosis("millimetres", "Your lengths are in millimetres. Work in metres.")
_TAKEN_AS_DEGREES = Diagnosis(
    "degrees", "Your joint angles were taken as degrees, but they are radians. Use sin, not sind, and no deg2rad."
)
_TURNED_INTO_DEGREES = Diagnosis(
    "degrees", "Your joint angles were turned into degrees and then used as radians. Do not convert them."
)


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
    revolute = np.array(problem.chain.revolute)
    yield Slip(_TAKEN_AS_DEGREES, lambda own: _with_joints_scaled(own, np.where(revolute, np.pi / 180, 1)))
    yield Slip(_TURNED_INTO_DEGREES, lambda own: _with_joints_scaled(own, np.where(revolute, 180 / np.pi, 1)))
    yield Slip(MILLIMETRES, _in_millimetres)


def geometry_slips(task: tasks.ValueTask, problem: Problem) -> Iterator[Slip]:
    chain = problem.chain
    if (shorter := chain.without_tool_offset()) != chain:
        offset = " ".join(map(str, Counter(chain.transforms) - Counter(shorter.transforms)))
        message = f"This is the answer for an arm that ends at its last joint. Add the offset to the tool, {offset}."
        yield Slip(Diagnosis("tool_offset_missing", message), lambda own: own.changed(shorter))
    for joints in [*([joint] for joint in chain.joints), *_joints_about_one_axis(chain)]:
        yield Slip(joint_sign(chain, joints), partial(_with_joints_reversed, joints))
        # With a wrong sign in a rotation matrix, an axis that is read from the frames still points the right way.
        if not isinstance(task, tasks.Pose | tasks.Position):
            signs = np.where(np.isin(chain.joints, joints), -1, 1)
            yield Slip(joint_sign(chain, joints), partial(_with_joints_scaled, factors=signs), "in the transform only")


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


def _in_millimetres(problem: Problem) -> Problem:
    chain = problem.chain.with_named_numbers()
    scaled = chain.with_parameters(**{name: 1000 * chain.parameters[name] for name in length_names(chain)})
    if chain.bodies:
        masses, centres, tensors = evaluate_bodies(chain.bodies, Values(chain.parameters))
        scaled = scaled.with_bodies(list(map(Body, masses, 1000 * centres, tensors)))
    return _with_joints_scaled(problem.changed(scaled), np.where(chain.revolute, 1, 1000))


def _with_joints_reversed(joints: Sequence[str], problem: Problem) -> Problem:
    return problem.changed(reduce(Chain.with_joint_reversed, joints, problem.chain))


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
