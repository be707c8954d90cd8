"""`manual`: a drawing, a plot, a derivation or a report, which staff mark in the portal."""

import math
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Verdict
from grader.kinds.base import Task
from grader.problem.problem import Problem
from grader.rendering.blocks import prose, table
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array


class Manual(Task):
    """A task that staff mark. Without `points`, it is worth what its rubric adds up to, leaving out deductions."""

    kind: Literal["manual"]

    marked_by_hand: ClassVar[bool] = True
    needs_robot: ClassVar[bool] = False

    @model_validator(mode="after")
    def _has_distinct_item_ids(self) -> Self:
        ids = [criterion.id for criterion in self.rubric if criterion.id]
        for item_id in ids:
            if ids.count(item_id) > 1:
                raise ValueError(f"Two rubric items have the id “{item_id}”. Give each item an id of its own.")
        return self

    @model_validator(mode="after")
    def _agrees_with_the_rubric(self) -> Self:
        total = round(sum(max(criterion.points, 0) for criterion in self.rubric), 4)
        if self.rubric_start == "full_marks" and "points" in self.model_fields_set:
            return self  # its positive items win back what the deductions take off, so they need not add up
        if not total or math.isclose(total, self.points):
            return self
        if "points" in self.model_fields_set:
            raise ValueError(f"The rubric adds up to {total:g}, and `points` is {self.points:g}. Make them agree.")
        # The model is frozen, but it is still being made.
        object.__setattr__(self, "points", total)
        return self

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return ArraySpec((0,))

    def compute(self, problem: Problem) -> Array:
        return np.empty(0)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        raise TypeError("A task that is marked by hand is never checked.")

    def working(self, sheet: Worksheet) -> Working:
        yield prose("Staff mark this by hand.")
        if self.rubric:
            rows = [(prose(criterion.text), f"{criterion.points:g}") for criterion in self.rubric]
            yield table(["what they look for", "points"], rows)
