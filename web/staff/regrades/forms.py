"""The choices in a regrade's preview, as its form and its address hold them."""

from collections.abc import Mapping
from typing import Any

from grader.course.marks import rubric_edits
from grader.course.regrades.choices import Choices, HandMarks
from grader.course.regrades.edit_notes import Questions


def choices_in(fields: Mapping[str, str]) -> Choices:
    """What is missing or unknown counts as not asked, so nothing is scaled."""
    hand_marks = fields.get("hand_marks", "")
    return Choices(
        never_lower="never_lower" in fields,
        scale_overrides=fields.get("overrides") == "scale",
        hand_marks=hand_marks if hand_marks in list(HandMarks) else HandMarks.KEEP,
        rubric_answers=rubric_edits.answers_in(fields),
    )


def suggested_choices(questions: Questions) -> Choices:
    """What the form shows at first. Someone who edits only a rubric's points presumably wants marks to follow."""
    follows = questions.about_rubric_points and not questions.about_task_points
    answers = {question.field_name: question.guess for question in questions.rubric_items}
    return Choices(hand_marks=HandMarks.FOLLOW if follows else HandMarks.KEEP, rubric_answers=answers)


def as_query(fields: Mapping[str, str]) -> dict[str, Any]:
    """The form's choices, for the address of the preview that shows their effect."""
    if "previewed" not in fields:
        return {}
    named = {name: fields[name] for name in ("never_lower", "overrides", "hand_marks") if name in fields}
    return {"chosen": 1, **named, **rubric_edits.answers_in(fields)}
