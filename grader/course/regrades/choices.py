"""What staff decide when they apply a regrade."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple


class HandMarks(StrEnum):
    """What becomes of marks given by hand when an edit changes a task's points or its rubric."""

    KEEP = "keep"  # they keep their points, up to the task's new maximum
    SCALE = "scale"  # they keep their share of the task's points
    FOLLOW = "follow"  # they are added up again from the new rubric


class Choices(NamedTuple):
    """The defaults are for when nobody can be asked: nothing is scaled."""

    never_lower: bool = False
    # Otherwise overrides keep their points, up to the new maximum.
    scale_overrides: bool = False
    hand_marks: str = HandMarks.KEEP
    # To the questions of `rubric_edits.questions`.
    rubric_answers: Mapping[str, str] | None = None


NOBODY_ASKED = Choices()
