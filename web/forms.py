"""The portal's forms."""

from datetime import datetime
from typing import Any

from flask import g
from flask_wtf import FlaskForm
from wtforms import (
    BooleanField,
    DateTimeLocalField,
    FloatField,
    IntegerField,
    PasswordField,
    SelectChoice,
    SelectField,
    StringField,
    TextAreaField,
)
from wtforms.validators import DataRequired, EqualTo, InputRequired, Length, NumberRange, Optional
from wtforms.widgets import NumberInput

from grader.course.accounts import MAX_NAME_LENGTH, MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH
from grader.course.deadlines import from_wall_clock
from grader.course.errors import CourseError
from grader.course.models import Counted, Feedback, Role

_NAME = (DataRequired(), Length(max=MAX_NAME_LENGTH))
_REMARK = (DataRequired(), Length(max=2000))
_DECIMAL = NumberInput(step="any")
ROLE_CHOICES = [SelectChoice(role.value, role.value.capitalize()) for role in Role]


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


class Form(FlaskForm):  # type: ignore[misc]
    """CSRF is checked for the whole application, so that no form can forget it."""

    class Meta:
        csrf = False


class CourseTimeField(DateTimeLocalField):  # type: ignore[misc]
    """Shown and typed on the course's clock; its data is an instant."""

    data: datetime | None

    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label, [Optional()], format=["%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M"], **options)

    def process_data(self, value: datetime | None) -> None:
        self.data = value and value.astimezone(g.course.zone)

    def process_formdata(self, valuelist: list[str]) -> None:
        self.data = None
        super().process_formdata(valuelist)
        try:
            self.data = self.data and from_wall_clock(self.data, g.course.zone)
        except CourseError as error:
            raise ValueError(str(error)) from error


class LoginForm(Form):
    login = StringField("Login or email", _NAME, render_kw={"autocomplete": "username", "autocapitalize": "none"})


class SignInForm(LoginForm):
    password = PasswordField(
        "Password", [InputRequired(), Length(max=MAX_PASSWORD_LENGTH)], render_kw={"autocomplete": "current-password"}
    )


class NewPasswordForm(Form):
    password = PasswordField(
        "New password",
        [InputRequired(), Length(MIN_PASSWORD_LENGTH, MAX_PASSWORD_LENGTH)],
        description=f"At least {MIN_PASSWORD_LENGTH} characters.",
        render_kw={"autocomplete": "new-password"},
    )
    again = PasswordField(
        "Type it again", [EqualTo("password", "The two passwords differ.")], render_kw={"autocomplete": "new-password"}
    )


class ChangePasswordForm(NewPasswordForm):
    current = PasswordField("Current password", [InputRequired()], render_kw={"autocomplete": "current-password"})


class TokenForm(Form):
    name = StringField("What is it for?", _NAME, filters=[_one_line])


class CourseForm(Form):
    title = StringField("Title", _NAME, filters=[_one_line])
    time_zone = StringField(
        "Time zone", _NAME, filters=[_one_line], description="Deadlines are set and shown in it, such as Europe/Paris."
    )


class MemberForm(Form):
    login = StringField("Login or email", _NAME)
    name = StringField("Name", [Length(max=MAX_NAME_LENGTH)], filters=[_one_line])
    email = StringField("Email", filters=[_one_line], description="If the login is not an email address. Optional.")
    role = SelectField("Role", choices=ROLE_CHOICES, default=Role.STUDENT.value)


class MembershipForm(Form):
    role = SelectField("Role", choices=ROLE_CHOICES)
    active = BooleanField("Enrolled", description="Untick to drop them. Their work is kept.")


class RulesForm(Form):
    published = BooleanField("Published", description="Students see it from the opening time.")
    opens_at = CourseTimeField("Opens", description="Empty: as soon as it is published.")
    due_at = CourseTimeField("Due", description="That minute still counts. Empty: no deadline.")
    late_days = IntegerField("Days for which late work is taken", [InputRequired(), NumberRange(0, 365)])
    late_percent_per_day = FloatField(
        "Penalty for each day begun (%)", [InputRequired(), NumberRange(0, 100)], widget=_DECIMAL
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
    solutions_released = BooleanField(
        "Release the worked solutions", description="This closes the assignment, except for running extensions."
    )


class ExtensionForm(Form):
    due_at = CourseTimeField("Own due time", description="Empty: the class's.")
    extra_attempts = IntegerField("Extra attempts", [InputRequired(), NumberRange(0, 1000)], default=0)


class OverrideForm(Form):
    score = FloatField("Final mark", [Optional()], widget=_DECIMAL, description="Empty: back to the computed mark.")
    reason = TextAreaField("Reason", _REMARK, description="The student sees it.")


class QuestionForm(Form):
    question = TextAreaField("Which task, and why do you think its mark is wrong?", _REMARK)


class ReplyForm(Form):
    reply = TextAreaField("Your answer", _REMARK)
    score = FloatField("New final mark", [Optional()], widget=_DECIMAL, description="Empty: the mark stands.")
