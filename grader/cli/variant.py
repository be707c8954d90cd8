"""What the commands that work on one student's numbers share."""

from grader.assignments import Assignment, AssignmentError, Variant, assignment_text, draw_variant, parse_assignment
from grader.assignments.loading import with_lines
from grader.cli.errors import Refusal


def load_variant(id_or_path: str, seed: int) -> tuple[Assignment, Variant]:
    try:
        text = assignment_text(id_or_path)
        assignment = parse_assignment(text)
        with with_lines(text):
            return assignment, draw_variant(assignment, seed)
    except AssignmentError as error:
        raise Refusal(str(error)) from None
