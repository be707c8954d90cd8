"""Small assignments that a test writes itself."""

import json

from grader.assignments import draw_variant, parse_assignment
from grader.marking import grade
from tests.marking.handing_in import saved


def marked_on(sheet, answers, form=saved, seed=1):
    """The results by name."""
    assignment = parse_assignment(json.dumps({"format": 1, "id": "one", "title": "One"} | sheet))
    report = grade(assignment, draw_variant(assignment, seed), [form(answers)])
    return {result.name: result for result in report.tasks}


def formulas(**values):
    return [{"name": name, "kind": "formula", "value": value} for name, value in values.items()]


def said(result):
    return " ".join([*(diagnosis.message for diagnosis in result.diagnoses), result.message])
