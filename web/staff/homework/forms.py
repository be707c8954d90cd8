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
        description="Deadlines are set and shown in it.",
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
        description="Every date moves by as many days, and keeps its hour. The same weekday keeps all weekdays.",
    )
    with_staff = BooleanField("Bring the other staff along", default=True)
    archive = BooleanField("Archive this course")

    def validate_first_day(self, field: DateField) -> None:
        """A year typed with two digits is taken as it stands, and would move the course into antiquity."""
        if field.data and not date(2000, 1, 1) <= field.data < date(2200, 1, 1):
            raise ValidationError(f"The year {field.data.year} looks like a slip. Give one from 2000 to 2199.")


class RulesForm(EditingForm):
    """A field for each of `Rules`."""

    published = BooleanField("Published", description="Students see it from the opening time.")
    opens_at = CourseTimeField("Opens", description="Empty: as soon as it is published.")
    due_at = CourseTimeField("Due", description="That minute still counts. Empty: no deadline.")
    late_days = IntegerField("Days for which late work is taken", [InputRequired(), NumberRange(0, 365)])
    late_percent_per_day = FloatField(
        "Penalty for each day begun (%)", [InputRequired(), NumberRange(0, 100)], widget=DECIMAL
    )
    max_attempts = IntegerField("Attempts", [Optional(), NumberRange(1, 1000)], description="Empty: no limit.")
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
            SelectChoice(Feedback.NONE.value, "Only what was read"),
        ],
    )
    feedback_after_close = BooleanField(
        "Hold feedback until it closes", description="What was read is always shown at once."
    )
    allows_practice = BooleanField(
        "Allow practice on fresh numbers",
        description="For no marks. Until it closes, only if students see full feedback at once, and never on an "
        "answer that would fit their own numbers too.",
    )
    solutions_released = BooleanField(
        "Release the worked solutions", description="This closes the assignment, except for running extensions."
    )


class ExtensionForm(EditingForm):
    """One student's extension."""

    due_at = CourseTimeField("Own due time", description="Empty: the class's.")
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class ManyExtensionsForm(Form):
    """The students who are ticked come beside it."""

    listed = TextAreaField("Or paste a list", description="Logins, emails or student numbers, one to a line.")
    due_at = CourseTimeField("Their due time", description="Empty: it stays as it is.")
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class AccommodationForm(EditingForm):
    """One student's standing accommodation."""

    extra_days = IntegerField("Extra days", [InputRequired(), NumberRange(0, 365)], default=0)
    extra_attempts = IntegerField("Extra attempts", _EXTRA_ATTEMPTS, default=0)


class UploadForm(Form):
    """For one student's files, which come beside it."""

    received_at = CourseTimeField("Handed in at", description="This decides whether it is late. Empty: now.")


class ImportForm(Form):
    """For a zip of submissions. The student of each sender comes beside it."""

    received_at = CourseTimeField(
        "Work that was on time was handed in at",
        description="A zip does not record the times. Leave it empty for the present time.",
    )
    late_at = CourseTimeField(
        "Late work was handed in at",
        description="Canvas does not say how late. This applies unless you give a time in the student's row.",
    )
