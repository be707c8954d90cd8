"""The forms that give or correct a mark."""

import hashlib
from typing import Any

from wtforms import BooleanField, FloatField, HiddenField, IntegerField, SelectMultipleField, StringField, TextAreaField
from wtforms.validators import InputRequired, Optional
from wtforms.widgets import HiddenInput

from grader.course.marks.by_hand import Entry
from grader.course.marks.submission_marks import MarkedTask
from web.common.forms import DECIMAL, REQUIRED_REMARK, Form


class OverrideForm(Form):
    """Sets a student's final mark, excuses them, or ends either."""

    score = FloatField("Final mark", [Optional()], widget=DECIMAL)
    may_be_beaten = BooleanField("If the student later earns a better mark, the better mark counts")
    excused = BooleanField("Excuse them: leave this assignment out of their total")
    ends_override = BooleanField(
        description="Unless you type a final mark, the student's calculated mark counts again."
    )
    reason = TextAreaField("Reason", REQUIRED_REMARK, description="The student sees this reason.")
    stamp = HiddenField()

    def offer_to_end(self, in_force: str) -> None:
        """Show the box that ends the excusal or override in force, if there is one."""
        if in_force:
            self.ends_override.label.text = f"End their {in_force}"
        else:
            del self.ends_override


class ItemForm(Form):
    """A rubric item, or what a group of wrong answers is given."""

    task = StringField(validators=[InputRequired()])
    cause = StringField(default="")
    text = StringField(default="")
    points = FloatField("Points", [Optional()])
    based_on = IntegerField(default=0)


class TaskForm(Form):
    """One task on the marking page. Its fields' names begin with the task's."""

    items = SelectMultipleField(coerce=int, validate_choice=False)
    points = FloatField("Points", [Optional()])
    comment = TextAreaField("Comment", default="")
    new_text = StringField(default="")
    new_points = FloatField("Points of the new item", [Optional()])
    work_in = IntegerField(validators=[Optional()])
    based_on = IntegerField(widget=HiddenInput(), default=0)
    # A digest of what the page showed, by which a task that the marker did not touch is left alone.
    shown = StringField(widget=HiddenInput())
    rubric_facts = StringField(default="")
    # The page's script fills this in with the running total.
    total_shown = FloatField(validators=[Optional()])

    @classmethod
    def showing(cls, marked: MarkedTask, work_in: int | None) -> "TaskForm":
        """The form for a task as it is marked now."""
        stored: dict[str, Any] = {
            "items": [item.id for item in marked.given_items],
            "points": marked.typed_points,
            "comment": marked.mark.comment if marked.mark else "",
            "work_in": work_in,
            "based_on": marked.revision,
        }
        form = cls(formdata=None, prefix=marked.task.name, data=stored)
        form.shown.data = form._digest()
        return form

    @property
    def is_edited(self) -> bool:
        """Whether it was sent, and differs from what the page showed."""
        return bool(self.shown.data) and (self.shown.data != self._digest() or bool(self.errors))

    def entry(self, task: str) -> Entry:
        """What the marker gives the task."""
        is_adding = bool((self.new_text.data or "").strip()) or self.new_points.data is not None
        return Entry(
            task=task,
            based_on=self.based_on.data or 0,
            points=self.points.data,
            item_ids=self.items.data or (),
            comment=(self.comment.data or "").replace("\r\n", "\n"),
            new_item=(self.new_text.data or "", self.new_points.data or 0.0) if is_adding else None,
            work_in=self.work_in.data,
            rubric_facts=(self.rubric_facts.data or "").split(),
            total_shown=self.total_shown.data,
        )

    def _digest(self) -> str:
        entry = self.entry("")
        content = (entry.points, sorted(entry.item_ids), entry.comment.split(), entry.new_item, entry.work_in)
        return hashlib.sha256(ascii(content).encode()).hexdigest()[:16]
