"""What a platform tells us, as far as we use it."""

import html
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from grader.course.models import Role

_CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
_COURSE_ROLES = "http://purl.imsglobal.org/vocab/lis/v2/membership"
_HTML_ESCAPE = re.compile(r"&(?:amp|lt|gt|quot|apos|#0?39|#x27);")


def _unescaped(text: str) -> str:
    """Moodle sends “R&D” as “R&amp;D”. Our pages escape all text themselves."""
    return _HTML_ESCAPE.sub(lambda escape: html.unescape(escape[0]), text)


_Name = Annotated[str, AfterValidator(_unescaped)]


class Message(BaseModel):
    """Platforms send numbers for ids, and null or an empty list for what they lack."""

    model_config = ConfigDict(coerce_numbers_to_str=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _without_gaps(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: value for name, value in given.items() if value not in (None, [])}


class LmsPerson(Message):
    """An entry of a course's member list."""

    subject: str = Field(validation_alias="user_id", min_length=1, max_length=255)
    roles: list[str] = []
    status: str = "Active"
    name: _Name = ""
    given_name: _Name = ""
    family_name: _Name = ""
    email: str = ""
    student_number: str = Field(default="", validation_alias="lis_person_sourcedid")

    @property
    def full_name(self) -> str:
        """Never empty, although a platform's privacy settings may withhold every name."""
        name = self.name.strip() or f"{self.given_name} {self.family_name}".strip()
        return name or self.email or f"LMS user {self.subject}"

    @property
    def role(self) -> Role | None:
        """Only a role in this course counts. Canvas also lists what someone is anywhere in the university."""
        in_course = [role for role in self.roles if role.startswith(_COURSE_ROLES) or ":" not in role]
        names = {role.rpartition("#")[2] for role in in_course}
        # Canvas calls an assistant an instructor as well.
        if "TeachingAssistant" in names:
            return Role.ASSISTANT
        if "Instructor" in names:
            return Role.INSTRUCTOR
        return Role.STUDENT if "Learner" in names else None


class MemberPage(Message):
    id: str = ""
    members: list[LmsPerson] = []


class LineItem(Message):
    """A column of the platform's gradebook, which LTI calls a line item."""

    url: str = Field(validation_alias="id")
    label: _Name = ""
    tag: str = ""
    resource_link_id: str = Field(default="", validation_alias="resourceLinkId")


class LmsResult(Message):
    """The mark that the platform's gradebook shows for one student."""

    subject: str = Field(validation_alias="userId")
    score: float | None = Field(default=None, validation_alias="resultScore")
    out_of: float = Field(default=1.0, validation_alias="resultMaximum")


class Titled(Message):
    id: str = Field(min_length=1, max_length=255)
    title: _Name = ""


class Presentation(Message):
    document_target: str = ""
    return_url: str = ""


class GradeService(Message):
    column_url: str = Field(default="", validation_alias="lineitem")
    columns_url: str = Field(default="", validation_alias="lineitems")


class MemberService(Message):
    context_memberships_url: str = ""


class DeepLinkRequest(Message):
    deep_link_return_url: str
    data: str | None = None


class Launch(Message):
    """The claims of a launch's token."""

    subject: str = Field(validation_alias="sub", max_length=255)
    name: str = ""
    given_name: str = ""
    family_name: str = ""
    email: str = ""
    roles: list[str] = Field(default=[], validation_alias=f"{_CLAIM}roles")
    student_records: dict[str, Any] = Field(default={}, validation_alias=f"{_CLAIM}lis")
    deployment_id: str = Field(validation_alias=f"{_CLAIM}deployment_id")
    context: Titled | None = Field(default=None, validation_alias=f"{_CLAIM}context")
    link: Titled | None = Field(default=None, validation_alias=f"{_CLAIM}resource_link")
    custom: dict[str, Any] = Field(default={}, validation_alias=f"{_CLAIM}custom")
    product: dict[str, Any] = Field(default={}, validation_alias=f"{_CLAIM}tool_platform")
    presentation: Presentation = Field(Presentation(), validation_alias=f"{_CLAIM}launch_presentation")
    grades: GradeService = Field(
        GradeService(), validation_alias="https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
    )
    members: MemberService = Field(
        MemberService(), validation_alias="https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
    )
    deep_linking: DeepLinkRequest | None = Field(
        None, validation_alias="https://purl.imsglobal.org/spec/lti-dl/claim/deep_linking_settings"
    )

    @property
    def person(self) -> LmsPerson:
        """Who is launching, in the form of the member list."""
        entry = self.model_dump(include={"name", "given_name", "family_name", "email", "roles"})
        entry["user_id"] = self.subject
        entry["lis_person_sourcedid"] = self.student_records.get("person_sourcedid")
        return LmsPerson.model_validate(entry)
