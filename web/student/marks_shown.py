"""What a submission's page shows of its marks: the result, its history, and the requests about it."""

from collections.abc import Iterable
from typing import Any

from flask import request
from wtforms import BooleanField, FloatField, SelectField, TextAreaField
from wtforms.validators import Optional, ValidationError

from grader.course.homework.editing import assignment_of
from grader.course.homework.practice_marking import WITHHELD
from grader.course.marks import classmates, reviews
from grader.course.marks.results import result_of
from grader.course.marks.standings import Standing
from grader.course.models import Submission, SubmittedFile, now
from grader.course.sheets.editing import MAX_TEXT_LENGTH
from grader.course.submissions.grading import grades_of
from web.common.access import is_staff
from web.common.forms import DECIMAL, REQUIRED_REMARK, Form
from web.common.security import me
from web.common.services import db

# No task has this name. The empty value is taken: it stands for the whole assignment.
_NOT_CHOSEN = "-"


class QuestionForm(Form):
    question = TextAreaField("Which task, and why do you think its mark is wrong?", REQUIRED_REMARK)


class ReplyForm(Form):
    reply = TextAreaField("Your answer", REQUIRED_REMARK)
    score = FloatField(
        "New points",
        [Optional()],
        widget=DECIMAL,
        description="The new points replace the old points, and are not added to them. "
        "Leave this empty to change no mark.",
    )
    task = SelectField("What are the new points for?", default="")
    ends_override = BooleanField(description="Tick this box only if you are setting the whole assignment's mark.")
    _override = ""

    def offer_choices(self, submission: Submission, standing: Standing) -> "ReplyForm":
        """Fill in what the new points may be for, and what they would end."""
        homework = submission.homework
        self.task.choices = [(_NOT_CHOSEN, "Choose…")]
        for task in assignment_of(db(), homework).tasks:
            self.task.choices.append((task.name, f"Task {task.name}, out of {task.points:g} before any late penalty"))
        self.task.choices.append(("", f"The whole assignment, out of {homework.max_score:g}"))
        self._override = reviews.override_in_words(standing)
        if self._override:
            self.ends_override.label.text = f"End this student's {self._override}"
        else:
            del self.ends_override
        return self

    def validate_task(self, field: SelectField) -> None:
        if field.data == _NOT_CHOSEN and self.score.data is not None:
            raise ValidationError("Choose the task that these points are for, or the whole assignment.")

    def validate_ends_override(self, field: BooleanField) -> None:
        sets_whole_mark = self.score.data is not None and self.task.data == ""
        if field.data and not sets_whole_mark:
            raise ValidationError(f"To end the {self._override} without a new mark, use the student's record.")
        # A program that posts here has no such box, and ends an override as it always did.
        if sets_whole_mark and not field.data and "ask_first" in request.form:
            raise ValidationError(f"A new mark would end the {self._override}. Tick this box if you mean to.")


def marks_context(submission: Submission) -> dict[str, Any]:
    """The variables of result.html that concern marks. The author of a request has now seen its answer."""
    staff = is_staff()
    requests = reviews.requests_on(db(), submission)
    if submission.user_id == me().id and reviews.note_read(requests):
        db().commit()
    result = result_of(db(), submission, now(), is_staff=staff)
    return {
        "result": result,
        "standing": result.standing,
        "requests": requests,
        "matches": classmates.matches_in(db(), submission.homework_id, submission.id) if staff else (),
        "grades": grades_of(db(), submission) if staff else (),
        "question_form": QuestionForm(formdata=None),
        "reply_form": ReplyForm(formdata=None, task=_NOT_CHOSEN).offer_choices(submission, result.standing),
    }


def practice_verdict(task: dict[str, Any]) -> dict[str, Any]:
    """Practice shows no points, and a task without a verdict only as read."""
    is_withheld = any(diagnosis["code"] == WITHHELD for diagnosis in task["diagnoses"])
    return task | {"score": None, "status": "read" if is_withheld else task["status"]}


def texts_for_marker(files: Iterable[SubmittedFile]) -> dict[int, str]:
    """What was typed for the tasks that staff mark, by the id of the file that a submission keeps it in."""
    most_bytes = 4 * MAX_TEXT_LENGTH
    typed = [file for file in files if file.task and file.name.endswith(".md") and file.size <= most_bytes]
    return {file.id: file.data.decode(errors="replace") for file in typed}
