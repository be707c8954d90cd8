"""A submission and a student's variant in, a report out. The rules are described in docs/marking.md.

`grade` is `judge`, which says what is right and why not, followed by `score`, which says what that is worth.
"""

from grader.marking.copy_fingerprints import fingerprints_of_answers as telltale_answers
from grader.marking.copy_fingerprints import fingerprints_of_formulas as telltale_formulas
from grader.marking.fingerprints import GRADER_VERSION
from grader.marking.pipeline import grade, inspect, judge
from grader.marking.scores import score
from grader.marking.validation import self_check
from grader.marking.verdicts import Verdicts

__all__ = [
    "GRADER_VERSION",
    "Verdicts",
    "grade",
    "inspect",
    "judge",
    "score",
    "self_check",
    "telltale_answers",
    "telltale_formulas",
]
