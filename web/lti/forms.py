"""The forms for registering an LMS and linking a course."""

from wtforms import StringField
from wtforms.validators import DataRequired, Length

from web.common.editing_form import EditingForm
from web.common.forms import REQUIRED_NAME, Form, one_line

_REQUIRED = (DataRequired(), Length(max=1000))
_OPTIONAL = (Length(max=5000),)


def _spaced(ids: str | None) -> str:
    return one_line((ids or "").replace(",", " "))


class PlatformForm(EditingForm):
    name = StringField("Name", REQUIRED_NAME, filters=[one_line], description="The name that staff see for this LMS.")
    issuer = StringField("Issuer", _REQUIRED, filters=[one_line], description="Moodle calls the issuer “Platform ID”.")
    client_id = StringField("Client ID", _REQUIRED, filters=[one_line])
    deployment_ids = StringField(
        "Deployment IDs", _OPTIONAL, filters=[_spaced], description="Separate the IDs with spaces."
    )
    login_url = StringField("Authentication request URL", _REQUIRED, filters=[one_line])
    token_url = StringField("Access token URL", _REQUIRED, filters=[one_line])
    keys_url = StringField("Public keyset URL", _REQUIRED, filters=[one_line])
    token_audience = StringField(
        "Token audience", _OPTIONAL, filters=[one_line], description="Leave this field empty for Moodle and Canvas."
    )


class CourseCodeForm(Form):
    code = StringField("Course code", _REQUIRED, description="Copy the code from the course's LMS tab in Kinegrade.")
