"""Bytes to named values: `read` finds the values in a submission's files, and `match` pairs them with answers."""

from grader.reading.errors import ReadError
from grader.reading.formulas.literal import parse_value
from grader.reading.limits import MAX_FILES, MAX_TYPED_LENGTH, MAX_UPLOAD_BYTES
from grader.reading.matching.candidates import Candidate
from grader.reading.matching.offers import Offer, Offers, offers_for
from grader.reading.matching.search import Matching, match
from grader.reading.matching.wanted import Wanted
from grader.reading.places import Place
from grader.reading.scope import Scope
from grader.reading.skipped_files import may_hold_answers
from grader.reading.submission import read
from grader.reading.typed import Typed, read_cells, read_typed
from grader.reading.values import Content, Formula, Found, Numbers, Reading, Unreadable, Upload, Value
from grader.reading.writing.as_json import value_from_json, value_to_json
from grader.reading.writing.as_latex import value_as_latex
from grader.reading.writing.as_text import cells_as_text, value_as_text

__all__ = [
    "MAX_FILES",
    "MAX_TYPED_LENGTH",
    "MAX_UPLOAD_BYTES",
    "Candidate",
    "Content",
    "Formula",
    "Found",
    "Matching",
    "Numbers",
    "Offer",
    "Offers",
    "Place",
    "ReadError",
    "Reading",
    "Scope",
    "Typed",
    "Unreadable",
    "Upload",
    "Value",
    "Wanted",
    "cells_as_text",
    "match",
    "may_hold_answers",
    "offers_for",
    "parse_value",
    "read",
    "read_cells",
    "read_typed",
    "value_as_latex",
    "value_as_text",
    "value_from_json",
    "value_to_json",
]
