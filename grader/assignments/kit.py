"""The starter kit: a student's numbers, and scripts that write the file to upload."""

import io
import json
import math
import textwrap
from collections.abc import Callable
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from grader.assignments.assignment import Assignment
from grader.assignments.notes import own_notes
from grader.problem.conventions import Conventions
from grader.problem.problem import pose_problem
from grader.problem.setting import Variant


def build_kit(assignment: Assignment, variant: Variant) -> dict[str, bytes]:
    """The files of one student's starter kit, by name."""
    heading = [f"Assignment: {assignment.title}", *own_notes(assignment, variant)]
    if assignment.conventions != Conventions():
        heading.append(assignment.conventions.in_brief())
    problem = pose_problem(assignment, variant)
    tasks = assignment.judged_tasks
    entries = {task.name: task.answer_spec(problem).kit_comment(task.name, task.prompt) for task in tasks}
    return {
        "inputs.mat": _mat_file(variant),
        "inputs.json": inputs_as_json(variant).encode(),
        "answers.m": _script("answers.m", entries, heading, inputs_as_matlab(variant), "%", "[];"),
        "answers.py": _script("answers.py.txt", entries, heading, inputs_as_python(variant), "#", "None"),
    }


def inputs_as_json(variant: Variant) -> str:
    """The student's numbers as a JSON object, with a line for each name."""
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in variant.numbers.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def inputs_as_matlab(variant: Variant) -> str:
    """The student's numbers as statements for MATLAB or Octave."""

    def matrix(value: Any, indent: str) -> str:
        if np.ndim(value) > 2:
            # Entry (i, j, k) is the same here as in the .mat file.
            entries = matrix(np.ravel(value, order="F"), indent)
            return f"reshape({entries}, {matrix(np.shape(value), indent)})"
        rows = [", ".join(_number(entry, "pi") for entry in row) for row in np.atleast_2d(value)]
        return "[" + f";\n{indent} ".join(rows) + "]" if np.ndim(value) else rows[0]

    return _assignments(variant, lambda value, indent: matrix(value, indent) + ";")


def inputs_as_python(variant: Variant) -> str:
    """The student's numbers as statements for Python with numpy."""

    def nested(value: Any, indent: str) -> str:
        if not np.ndim(value):
            return _float(value)
        separator = ", " if np.ndim(value) == 1 else f",\n{indent} "
        return "[" + separator.join(nested(part, indent + " ") for part in value) + "]"

    def literal(value: Any, indent: str) -> str:
        return f"np.array({nested(value, indent + ' ' * len('np.array('))})" if np.ndim(value) else _float(value)

    return "import numpy as np\n\n" + _assignments(variant, literal)


def _assignments(variant: Variant, literal: Callable[[Any, str], str]) -> str:
    return "\n".join(f"{name} = {literal(value, ' ' * (len(name) + 3))}" for name, value in variant.numbers.items())


def _number(value: float, pi: str) -> str:
    """A number with all its digits, as one would type it: 0.35, 2, -pi/2."""
    for divisor in (1, 2, 3, 4, 6):
        multiple = round(value * divisor / math.pi)
        if multiple and math.isclose(value, multiple * math.pi / divisor, rel_tol=1e-15):
            factor = {1: "", -1: "-"}.get(multiple, f"{multiple}*")
            return f"{factor}{pi}/{divisor}".removesuffix("/1")
    return repr(float(value)).removesuffix(".0")


def _float(value: float) -> str:
    """A number as a Python float. An array of integers would silently truncate whatever a student adds to it."""
    text = _number(value, "np.pi")
    return f"{text}.0" if text.lstrip("-").isdigit() else text


def _mat_file(variant: Variant) -> bytes:
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(file, {name: np.array(value, dtype=float) for name, value in variant.numbers.items()})
    return file.getvalue()


def _script(
    template: str, entries: dict[str, str | None], heading: list[str], inputs: str, mark: str, blank: str
) -> bytes:
    comments = {name: _comment(entry, mark) for name, entry in entries.items() if entry is not None}
    places = [f"{comment}\n{name} = {blank}" for name, comment in comments.items()]
    quote = "'" if mark == "%" else '"'
    script = Template((files(__package__) / "templates" / template).read_text(encoding="utf-8")).substitute(
        heading="\n".join(_comment(line, mark) for line in heading),
        inputs=inputs,
        answers="\n\n".join(places),
        names=", ".join(f"{quote}{name}{quote}" for name in comments),
    )
    return script.encode()


def _comment(text: str, mark: str) -> str:
    """An instructor's text as comment lines. No character may end the comment, since the student will run this file."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text.replace("`", "").replace("$", ""))
    return "\n".join(f"{mark} {line}" for line in textwrap.wrap(plain, 110))
