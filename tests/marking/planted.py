"""Answers with a known slip, each worked out as a student with that slip would, without the marker's help."""

from typing import NamedTuple

import numpy as np

from tests.marking.answers import off_by_ten
from tests.marking.handing_in import student as student_on
from tests.marking.student import rows_of

KINEMATICS = ("pose", "position", "jacobian", "velocity", "linearisation_error", "singular_values", "twist")
DYNAMICS = ("mass_matrix", "coriolis", "gravity", "torque")
# A slip that changes an answer by less than this share of it may pass, and need not be named.
VISIBLE = 0.005


class Planted(NamedTuple):
    codes: tuple[str, ...]
    value: np.ndarray
    # What the diagnosis must mention.
    says: str = ""


def planted_slips(student, task):
    right = student.answer(task)
    if task.kind not in KINEMATICS + DYNAMICS:
        return list(_of_a_property(student, task, right))
    of_content = [*_of_the_model(student, task), *_of_convention(student, task), *_of_dynamics(student, task, right)]
    of_content = [slip for slip in of_content if _shows(slip.value, right, task, student)]
    layouts = _layouts(task, right)
    slips = [*of_content, *(Planted((code,), lay_out(right)) for code, lay_out in layouts.items())]
    for first in of_content:
        if pairs := list(_with_a_layout(first, right, layouts, task, student)):
            slips.append(pairs[student.dice.integers(len(pairs))])
    return [slip for slip in slips if _shows(slip.value, right, task, student)]


def _shows(value, without, task, student):
    if task.kind == "coriolis":
        value, without = (matrix @ student.numbers[task.velocity] for matrix in (value, without))
    if np.abs(value).max() < 1e-3:
        return False
    return value.shape != without.shape or np.abs(value - without).max() > VISIBLE * np.abs(without).max()


def _layouts(task, right):
    layouts = {}
    if task.kind in ("pose", "jacobian", "coriolis"):
        layouts["transposed"] = np.transpose
    if task.kind in ("jacobian", "velocity", "twist") and len(task.rows) == 6:
        layouts["rows_swapped"] = lambda value: np.roll(value, 3, axis=0)
        layouts["linear_rows_only"] = lambda value: value[:3]
    if right.size >= 4:
        # The largest entry keeps one or two digits.
        layouts["too_few_digits"] = lambda value: value.round(max(0, int(np.log10(20 / np.abs(value).max()))))
    return layouts


def _with_a_layout(first, right, layouts, task, student):
    """Only pairs in which each of the two slips can still be seen."""
    if first.codes[0] in ("not_symmetric", "not_positive_definite", "space_twist"):
        return
    for code, lay_out in layouts.items():
        if code == "too_few_digits":
            both, alone, says = first.value.round(2), right.round(2), ""
            if np.abs(both - alone).max() < 0.05 or np.abs(both).max() < 0.1:
                continue
        else:
            both, alone, says = lay_out(first.value), lay_out(right), first.says
        if _shows(both, alone, task, student) and _shows(both, first.value, task, student):
            yield Planted((*first.codes, code), both, says)


def _of_the_model(student, task):
    arm, numbers, dice = student.arm, student.numbers, student.dice

    def planted(code, says="", **habits):
        return Planted((code,), student.but(**habits).answer(task), says)

    yield planted("example_inputs", inputs=student_on(student.assignment.id, 0).inputs)
    millimetres = {name: 1000 * numbers[name] for name in [*arm.lengths, "c1", "c2"] if name in numbers}
    yield planted("millimetres", misread=millimetres, scales=np.where(arm.revolute, 1, 1000))
    if task.kind not in ("twist", "linearisation_error"):
        yield planted("degrees", scales=np.where(arm.revolute, dice.choice([np.pi / 180, 180 / np.pi]), 1))
    joint = dice.integers(arm.n)
    signs = np.where(np.arange(arm.n) == joint, -1, 1)
    yield planted("joint_sign", f"{joint + 1} (", scales=signs, directions=signs)
    if task.kind == "jacobian":
        # A rotation matrix with its sines' signs swapped, and the axis still read from the frame before it.
        yield planted("joint_sign", f"{joint + 1} (", scales=signs)
    if (last := arm.factors[-1]).joint is None and not last.turns:
        yield planted("tool_offset_missing", misread={last.name: 0})
    name = dice.choice(arm.lengths)
    wrong = round(numbers[name] * dice.choice([0.5, 0.8, 1.25, 2]), 3)
    yield planted("wrong_length", f"{abs(wrong):g}", misread={name: wrong})


def _of_convention(student, task):
    if task.kind not in ("jacobian", "velocity", "twist"):
        return
    flips = np.where((np.arange(6) < 3)[:, None] & student.arm.revolute, -1, 1)
    conventions = {"cross_order": lambda jacobian, pose: flips * jacobian}
    if getattr(task, "frame", 0) == 0:
        conventions["tool_frame"] = lambda jacobian, pose: np.kron(np.eye(2), pose[:3, :3].T) @ jacobian
        if rows_of(task) == list(range(6)):
            conventions["space_twist"] = lambda j, pose: np.vstack([j[3:], j[:3] + np.cross(pose[:3, 3], j[3:].T).T])
    for code, convention in conventions.items():
        yield Planted((code,), student.but(convention=convention).answer(task))


def _of_dynamics(student, task, right):
    if task.kind not in DYNAMICS:
        return
    numbers, dice = student.numbers, student.dice
    name = f"m{dice.integers(student.arm.n) + 1}"
    for code, habits in [
        ("wrong_mass", {"misread": {name: round(numbers[name] * dice.choice([0.5, 1.5, 2]), 1)}}),
        ("wrong_mass", {"misread": {f"m{link + 1}": numbers["m1"] for link in range(student.arm.n)}}),
        ("gravity_sign", {"misread": {"g0": -numbers["g0"]}}),
        ("rotation_energy_missing", {"spin": 0.0}),
        ("christoffel_half_missing", {"christoffel_factor": 1.0}),
    ]:
        yield Planted((code,), student.but(**habits).answer(task))
    if task.kind == "mass_matrix":
        yield Planted(("not_symmetric",), right + np.triu(right, 1) * dice.uniform(0.2, 1))
        yield Planted(("not_positive_definite",), right - 2 * np.diag(right.diagonal() * dice.permutation(len(right))))


def _of_a_property(student, task, right):
    dice, revolute = student.dice, student.arm.revolute
    example = student_on(student.assignment.id, 0)
    if task.kind in ("inverse", "all_solutions", "path", "centred_path"):
        yield Planted(("degrees",), np.where(revolute, np.degrees(right), right))
        yield Planted(("example_inputs",), example.answer(task))
    match task.kind:
        case "singularity":
            yield Planted(("near_singular",), student.near_singularity(task.type, dice.uniform(0.01, 0.05)))
            yield Planted(("near_singular",), off_by_ten(student, task))
            yield Planted(("not_singular",), student.numbers["q"])
            for other in student.assignment.tasks:
                if other.kind == "singularity" and other is not task:
                    yield Planted(("other_singularity",), student.answer(other), other.type)
        case "subspace" if right.shape[1] > 1:
            yield Planted(("transposed",), right.T)
        case "all_solutions" if len(right) > 1:
            yield Planted(("missing_solutions",), right[: len(right) // 2])
            yield Planted(("missing_solutions",), np.vstack([right[1:], right[-1] + 2 * np.pi * revolute]))
        case "inverse" if right.ndim == 2:
            for row, target in enumerate(student.numbers[task.target]):
                for outside in student.solutions(target, inside=False)[:1]:
                    yield Planted(("outside_limits",), np.vstack([right[:row], outside, right[row + 1 :]]))
        case "centred_path":
            yield Planted(("wrong_direction",), student.path(task, gain=0.3))
        case "workspace":
            free = student.but(misread={"q_min": [-np.pi] * 2, "q_max": [np.pi] * 2})
            yield from (Planted(("outside_limits",), free.answer(task)), Planted(("millimetres",), 1000 * right))
