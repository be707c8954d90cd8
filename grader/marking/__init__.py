"""A submission and a student's variant in, a report out. The rules are described in docs/marking.md."""

from grader.marking.grading import grade, inspect
from grader.marking.publishing import self_check
from grader.marking.telltales import telltale_answers

# Stored with every grade. Raise it whenever a change to reading or marking could change a score.
GRADER_VERSION = "1"

__all__ = ["GRADER_VERSION", "grade", "inspect", "self_check", "telltale_answers"]
