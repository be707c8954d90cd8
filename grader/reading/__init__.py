"""Bytes to named values: `read` finds the values in a submission's files, and `match` pairs them with answers."""

from grader.reading.errors import ReadError
from grader.reading.formulas.literal import parse_value
from grader.reading.limits import MAX_FILES, MAX_UPLOAD_BYTES
from grader.reading.matching.candidates import Candidate
from grader.reading.matching.search import Matching, match
from grader.reading.matching.wanted import Wanted
from grader.reading.scope import Scope
from grader.reading.skipped_files import may_hold_answers
from grader.reading.submission import read
from grader.reading.values import Formula, Found, Numbers, Reading, Unreadable, Upload, Value

__all__ = [
    "MAX_FILES",
    "MAX_UPLOAD_BYTES",
    "Candidate",
    "Formula",
    "Found",
    "Matching",
    "Numbers",
    "ReadError",
    "Reading",
    "Scope",
    "Unreadable",
    "Upload",
    "Value",
    "Wanted",
    "match",
    "may_hold_answers",
    "parse_value",
    "read",
]
