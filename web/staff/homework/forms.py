"""The forms for a course, a homework's rules and extensions."""

from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from wtforms import (
    BooleanField,
    DateField,
    FloatField,
    IntegerField,
    SelectChoice,
    SelectField,
    StringField,
    TextAreaField,
    ValidationError,
)
from wtforms.validators import InputRequired, NumberRange, Optional

from grader.course.models import Counted, Feedback
from web.common.editing_form import EditingForm
from web.common.forms import DECIMAL, REQUIRED_NAME, CourseTimeField, Form, one_line

_REGIONS = ("Africa", "America", "Antarctica", "Arctic", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")
_EXTRA_ATTEMPTS = (InputRequired(), NumberRange(0, 1000))


@cache
def _time_zones() -> list[str]:
    """Without the old names, such as EST, which have no summer time or repeat another."""
    return ["UTC", *sorted(name for name in available_timezones() if name.partition("/")[0] in _REGIONS)]


class CourseForm(EditingForm):
    """For a new course, and for its settings."""

    title = StringField("Title", REQUIRED_NAME, filters=[one_line])
    time_zone = SelectField(
        "Time zone",
        REQUIRED_NAME,
        filters=[one_line],
        description="Deadlines are set and shown in this time zone.",
        render_kw={"data-time-zone": True},
        # The course checks the name, and also takes the old ones.
        validate_choice=False,
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        names = dict.fromkeys(["", *_time_zones(), self.time_zone.data])
        self.time_zone.choices = [SelectChoice(name, name.replace("_", " ") or "Choose…") for name in names]


class CopyForm(Form):
    """For next term's course."""

    title = StringField("Title of the copy", REQUIRED_NAME, filters=[one_line])
    first_day = DateField(
        "The first date becomes",
        [InputRequired()],
        description="Every date in the course moves by the same number of days, and keeps its time of day. "
        "To keep every date on its weekday, choose the same weekday as the course's first date.",
    )
    with_staff = BooleanField("Add this course's other staff to the copy", default=True)
    archive = BooleanField("Archive this course")

    def validate_first_day(self, field: DateField) -> None:
        """A year typed with two digits is taken as it stands, and would move the course into antiquity."""
        if field.data and not date(2000, 1, 1) <= field.data < date(2200, 1, 1):
            raise ValidationError(
                f"The year {field.data.year} looks like a typing mistake. Give a year from 2000 to 2199."
            )


class RulesForm(EditingForm):
    """A field for each of `Rules`."""

    published = BooleanField("Published", description="Students see a published assignment from the opening time.")
    opens_at = CourseTimeField(
        "Opens", description="Leave this empty to open the assignment as soon as it is published."
    )
    due_at = CourseTimeField(
        "Due", description="Work handed in during this minute is still on time. Leave this empty for no deadline."
    )
    late_days = IntegerField("Days for which late work is accepted", [InputRequired(), NumberRange(0, 365)])
    late_percent_per_day = FloatField(
        "Penalty for each day late, or part of a day (%)", [InputRequired(), NumberRange(0, 100)], widget=DECIMAL
    )
    max_attempts = IntegerField(
        "Attempts", [Optional(), NumberRange(1, 1000)], description="Leave this empty for unlimited attempts."
    )
    counted = SelectField(
        "Which attempt counts",
        choices=[SelectChoice(Counted.BEST.value, "The best"), SelectChoice(Counted.LAST.value, "The last")],
    )
    feedback = SelectField(
        "Students see",
        choices=[
            SelectChoice(Feedback.FULL.value, "Points, wrong entries and diagnoses"),
            SelectChoice(Feedback.VERDICTS.value, "Points for each task"),
            SelectChoice(Feedback.SCORE.value, "The total only"),
            SelectChoice(Feedback.NONE.value, "Only how their answers were read"),
        ],
    )
    feedback_after_close = BooleanField(
        "Hold feedback until the assignment closes",
        description="Students always see at once how their answers were read.",
    )
    allows_practice = BooleanField(
        "Allow practice on fresh numbers",
        description="Practice earns no marks. While the assignment is open, students can practise only if they see "
        "full feedback at once. While the assignment is open, practice also does not check an answer that would be "
        "right for the student's own numbers too.",
    )
    solutions_released = BooleanField(
        "Release the worked solutions",
        description="Releasing the solutions closes the assignment, except for students whose extension has not ended.",
    )


class ExtensionForm(EditingForm):
    """One student's extension."""

    due_at = CourseTimeField("This student's due time", description="Leave this empty to use the class's due time.")
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class ManyExtensionsForm(Form):
    """The students who are ticked come beside it."""

    listed = TextAreaField(
        "Or paste a list", description="Paste the students' logins, emails or student numbers, one on each line."
    )
    due_at = CourseTimeField("Their due time", description="Leave this empty to keep each student's present due time.")
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class AccommodationForm(EditingForm):
    """One student's standing accommodation."""

    extra_days = IntegerField("Extra days", [InputRequired(), NumberRange(0, 365)], default=0)
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class UploadForm(Form):
    """For one student's files, which come beside it."""

    received_at = CourseTimeField(
        "Handed in at",
        description="This time decides whether the work is late. Leave it empty to use the present time.",
    )


class ImportForm(Form):
    """For a zip of submissions. The student of each sender comes beside it."""

    received_at = CourseTimeField(
        "Work that was on time was handed in at",
        description="A zip does not record when work was handed in. Leave this empty to use the present time.",
    )
    late_at = CourseTimeField(
        "Late work was handed in at",
        description="Canvas does not say how late the work was. "
        "This time is used for each late student, unless you give a time in the student's row.",
    )
