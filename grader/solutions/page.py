"""Puts the worked solution together."""

import math
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, Template

from grader.assignments import CONVENTIONS, Assignment, Variant, tasks
from grader.assignments.problem import pose_problem
from grader.solutions import dynamics, kinematics, motion, singular
from grader.solutions.blocks import given, inline, name_tex, named_values, prose
from grader.solutions.formulas import legend
from grader.solutions.schematic import draw_chain
from grader.solutions.worksheet import Working, Worksheet
from reference.transforms import Transform

WORKINGS: dict[type[tasks.Task], Callable[[Any, Worksheet], Working]] = {
    tasks.Pose: kinematics.pose,
    tasks.Position: kinematics.position,
    tasks.Jacobian: kinematics.jacobian,
    tasks.Velocity: kinematics.velocity,
    tasks.LinearisationError: kinematics.linearisation_error,
    tasks.Twist: kinematics.twist,
    tasks.Determinant: singular.determinant,
    tasks.SingularValues: singular.singular_values,
    tasks.Rank: singular.rank,
    tasks.Singularity: singular.singularity,
    tasks.Subspace: singular.subspace,
    tasks.Inverse: motion.inverse,
    tasks.AllSolutions: motion.all_solutions,
    tasks.Path: motion.path,
    tasks.CentredPath: motion.path,
    tasks.Workspace: motion.workspace,
    tasks.MassMatrix: dynamics.mass_matrix,
    tasks.Coriolis: dynamics.coriolis,
    tasks.Gravity: dynamics.gravity,
    tasks.Torque: dynamics.torque,
}


def render_page(assignment: Assignment, variant: Variant) -> str:
    sheet = Worksheet(pose_problem(assignment, variant))
    sections = [
        {
            "task": task,
            "prompt": prose(task.prompt),
            "working": "".join(WORKINGS[type(task)](task, sheet)),
            "answer": named_values(task.name, sheet.answer(task)),
        }
        for task in assignment.tasks
    ]
    return _template().render(
        assignment=assignment,
        seed=variant.seed,
        statement=prose(assignment.statement) + prose(CONVENTIONS),
        sketch=draw_chain(sheet.chain),
        factors=[inline("T ={}"), *(inline(_transform_tex(transform)) for transform in sheet.chain.transforms)],
        parameters=[inline(f"{name_tex(name)} = {given(value)}") for name, value in sheet.chain.parameters.items()],
        inputs=[named_values(name, values, given) for name, values in sheet.inputs.items()],
        legend=legend() if sheet.formulas.short else "",
        sections=sections,
    )


def _transform_tex(transform: Transform) -> str:
    factor, name = transform.amount
    if name in (None, "pi"):
        amount = given(factor * math.pi if name else factor)
    else:
        amount = {1.0: "", -1.0: "-"}.get(factor, given(factor)) + name_tex(str(name))
    return f"{'R' if transform.rotates else 'T'}_{'xyz'[transform.axis]}({{{amount}}})"


@cache
def _template() -> Template:
    source = files("grader.solutions").joinpath("page.html").read_text(encoding="utf-8")
    return Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(source)
