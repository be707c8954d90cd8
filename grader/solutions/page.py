"""Puts the worked solution together."""

import math
from functools import cache
from html import escape
from importlib.resources import files

from jinja2 import Environment, Template

from grader.assignments import Assignment, Variant, pose_problem
from grader.assignments.notes import conventions_for, prompts_for
from grader.assignments.solving import as_handed_in
from grader.rendering.blocks import given, inline, name_tex, named_values, prose
from grader.rendering.formulas import legend
from grader.rendering.schematic import draw_chain
from grader.rendering.worksheet import Worksheet
from reference.batch import Array
from reference.transforms import Transform


def render_page(assignment: Assignment, variant: Variant) -> str:
    """The arm and its numbers, and then each task's prompt, working and answer."""
    sheet = Worksheet(pose_problem(assignment, variant))
    prompts = prompts_for(assignment, variant)
    sections = [
        {
            "task": task,
            "prompt": prose(prompts[task.name]),
            "working": "".join(task.working(sheet)),
            "answer": "" if task.marked_by_hand else _answer(task.name, as_handed_in(task, sheet.problem)),
        }
        for task in assignment.tasks
    ]
    numbers = variant.numbers
    return _template().render(
        assignment=assignment,
        seed=variant.seed,
        units=_units(assignment),
        statement=prose(assignment.statement) + prose(conventions_for(assignment, variant)),
        arm=_arm(sheet) if assignment.has_robot else None,
        parameters=[inline(f"{name_tex(name)} = {given(numbers[name])}") for name in assignment.parameters],
        inputs=[named_values(name, numbers[name], given) for name in assignment.inputs],
        sections=sections,
    )


def _answer(name: str, value: Array) -> str:
    if value.dtype.kind == "U":
        return f"<p><code>{escape(name)} = {escape(value.item())}</code></p>"
    return named_values(name, value)


def _units(assignment: Assignment) -> str:
    """A note on units. The numbers and answers follow the assignment's conventions, but the steps may not."""
    conventions = assignment.conventions
    words = f"Units are {conventions.lengths}, {conventions.angles} and kilograms."
    if conventions.angular_first:
        words += " A twist has its angular part first."
    if conventions.in_degrees:
        words += " The given numbers and the answers are in degrees, but the steps between them are in radians."
    if conventions.angular_first and any(task.needs_robot for task in assignment.tasks):
        words += " The steps derive a Jacobian with its linear rows first, and the answer then has them last."
    return words


def _arm(sheet: Worksheet) -> dict[str, object]:
    return {
        "sketch": draw_chain(sheet.chain),
        "factors": [inline("T ={}"), *(inline(_transform_tex(transform)) for transform in sheet.chain.transforms)],
        "legend": legend() if sheet.has_formulas else "",
    }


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
