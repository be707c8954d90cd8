"""The forms for a course's members."""

from wtforms import (
    BooleanField,
    SelectChoice,
    SelectField,
    StringField,
)
from wtforms.validators import Length

from grader.course.models import Role
from grader.course.people.accounts import MAX_NAME_LENGTH
from web.common.editing_form import EditingForm
from web.common.forms import REQUIRED_NAME, Form, one_line

ROLE_CHOICES = [SelectChoice(role.value, role.value.capitalize()) for role in Role]


class MemberForm(Form):
    login = StringField("Login or email", REQUIRED_NAME)
    name = StringField("Name", [Length(max=MAX_NAME_LENGTH)], filters=[one_line])
    email = StringField(
        "Email", filters=[one_line], description="Optional. Give an email address here if the login is not one."
    )
    role = SelectField("Role", choices=ROLE_CHOICES, default=Role.STUDENT.value)


class MembershipForm(EditingForm):
    role = SelectField("Role", choices=ROLE_CHOICES)
    active = BooleanField(
        "Enrolled", description="Untick to drop this person from the course. A dropped person's work is kept."
    )


def _detail(label: str, description: str = "") -> StringField:
    return StringField(label, [Length(max=MAX_NAME_LENGTH)], filters=[one_line], description=description)


class DetailsForm(EditingForm):
    name = _detail("Name")
    login = _detail("Login")
    email = _detail("Email", "Invitations and reset links for this course go to this address.")
    student_number = _detail("Student number")
    section = _detail("Section")
    lms_id = _detail(
        "ID in the LMS", "Canvas identifies students by this ID, in gradebooks and in zips of submissions."
    )
    lms_login = _detail("Login in the LMS")
