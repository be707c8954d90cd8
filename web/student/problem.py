"""What the task page, the practice page and an instructor's preview all show of an assignment."""

import io
import zipfile
from typing import Any

from flask import Response
from markupsafe import Markup

from grader.assignments import Assignment, Variant, build_kit, inputs_as_matlab, inputs_as_python
from grader.assignments.notes import conventions_for, prompts_for
from grader.problem.conventions import Conventions
from grader.reading import MAX_FILES, MAX_UPLOAD_BYTES
from grader.reading.skipped_files import skipped_paths
from grader.solutions import draw_robot
from web.common.responses import download


def problem_context(assignment: Assignment, variant: Variant) -> dict[str, Any]:
    """The variables of problem.html."""
    numbers = {"MATLAB": inputs_as_matlab(variant), "Python": inputs_as_python(variant)}
    return {
        "assignment": assignment,
        "prompts": prompts_for(assignment, variant),
        "conventions": conventions_for(assignment, variant) if assignment.judged_tasks or variant.numbers else "",
        "drawing": Markup(draw_robot(assignment, variant)) if assignment.has_robot else None,
        "unusual_conventions": assignment.conventions.in_brief() if assignment.conventions != Conventions() else "",
        "numbers": numbers if variant.numbers else {},
    }


def upload_rules(assignment: Assignment) -> dict[str, Any]:
    """What static/sheet/filling.js needs to know to sift a folder and keep it within the limits."""
    return {
        "maxBytes": MAX_UPLOAD_BYTES,
        "maxFiles": MAX_FILES,
        "skipped": skipped_paths().pattern,
        "keepsPictures": any(task.marked_by_hand for task in assignment.tasks),
    }


def kit_download(assignment: Assignment, variant: Variant, name: str) -> Response:
    """The starter kit for some numbers, as a zip."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file_name, content in build_kit(assignment, variant).items():
            archive.writestr(file_name, content)
    return download(f"{assignment.id}-{name}.zip", packed.getvalue(), "application/zip")
