"""The links in an LMS's course: making one by deep linking, and learning which homework one opens."""

from typing import Any

from pylti1p3.deep_link import DeepLink
from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.lms import outbox
from grader.course.lms.connection import registration_of
from grader.course.lms.messages import Launch, LineItem
from grader.course.models import Homework, now
from grader.course.models.lms import LmsActivity, LmsCourse
from grader.course.storage.database import insert_if_absent

# A link carries its homework's number in this custom parameter, and its column in a tag that begins like this.
_PARAMETER = "kinegrade_assignment"
_TAG = "kinegrade-"
_DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
_MOODLES_MOST_POINTS = 100


def deep_link_answer(session: Session, link: LmsCourse, launch: Launch, homework: Homework, launch_url: str) -> str:
    """The signed message that asks the LMS to make a link to `homework`, with a column in its gradebook."""
    assert launch.deep_linking is not None
    is_moodle = launch.product.get("product_family_code") == "moodle"
    points = _points_in_moodle(homework.max_score) if is_moodle else homework.max_score
    item: dict[str, Any] = {
        "type": "ltiResourceLink",
        "title": homework.title,
        "custom": {_PARAMETER: str(homework.id)},
        "lineItem": {"label": homework.title, "scoreMaximum": points, "tag": f"{_TAG}{homework.id}"},
        # In a tab of its own, the portal needs no third-party cookie.
        "window": {"targetName": "_blank"},
    }
    # Given an address, Moodle forgets which tool was asked and guesses it from the domain.
    if not is_moodle:
        item["url"] = launch_url
    request: Any = launch.deep_linking.model_dump()
    answer = DeepLink(registration_of(session, link.platform), launch.deployment_id, request)
    message = answer.get_message_jwt([])
    message[f"{_DEEP_LINKING}content_items"] = [item]
    if launch.deep_linking.data is None:
        del message[f"{_DEEP_LINKING}data"]
    signed: str = answer.encode_jwt(message)  # type: ignore[no-untyped-call]
    return signed


def _points_in_moodle(points: float) -> int:
    """Moodle's form for an activity takes only a whole number up to 100. It scales each mark to that."""
    fits = points == round(points) and 1 <= points <= _MOODLES_MOST_POINTS
    return round(points) if fits else _MOODLES_MOST_POINTS


def of_launch(session: Session, link: LmsCourse, launch: Launch) -> LmsActivity | None:
    """The activity that was clicked. None while nobody has said what it opens, as after a course is copied."""
    assert launch.link is not None
    homework = _homework_numbered(session, link.course_id, str(launch.custom.get(_PARAMETER, "")))
    if homework is None:
        known = _find(session, link, launch.link.id)
        if known is None:
            return None
        homework = known.homework
    return point(session, link, launch, homework)


def point(session: Session, link: LmsCourse, launch: Launch, homework: Homework | None) -> LmsActivity:
    """Let the clicked activity open `homework`, or the course as a whole."""
    assert launch.link is not None
    activity = _found_or_made(session, link, launch.link.id)
    activity.title = launch.link.title or activity.title
    if activity.homework is not None and activity.homework is not homework:
        link.sync_due_at = now()  # to learn the column's new tag, so that the next change of it is noticed
    _set_homework(session, activity, homework, launch.grades.column_url or activity.column_url)
    return activity


def adopt(session: Session, link: LmsCourse, column: LineItem) -> None:
    """Learn an activity's column from the gradebook, so that marks go back even if nobody has clicked it."""
    if not column.resource_link_id:
        return
    activity = _find(session, link, column.resource_link_id)
    if activity is None:
        if _homework_tagged(session, link.course_id, column) is None:
            return
        activity = _found_or_made(session, link, column.resource_link_id)
        activity.title = column.label
    if not activity.column_url:
        _set_homework(session, activity, activity.homework, column.url)
    follow_tag(session, activity, column)


def follow_tag(session: Session, activity: LmsActivity, column: LineItem) -> None:
    """“Select content” on an existing activity changes its column's tag, and no launch tells us.

    Only a tag that has changed is followed. One that the LMS has left as it was must not overrule a later launch.
    """
    if column.tag == activity.column_tag:
        return
    homework = _homework_tagged(session, activity.course_id, column)
    if homework is None and activity.column_tag.startswith(_TAG) and column.tag.startswith(_TAG):
        # It was pointed at something that this course does not have, so the old homework's marks must stop.
        _set_homework(session, activity, None, activity.column_url)
    elif homework and homework is not activity.homework:
        activity.title = column.label or activity.title
        _set_homework(session, activity, homework, activity.column_url)
    activity.column_tag = column.tag


def _set_homework(session: Session, activity: LmsActivity, homework: Homework | None, column_url: str) -> None:
    if activity.homework is not homework:
        outbox.withdraw_all(session, activity)
    elif activity.column_url != column_url:
        outbox.send_again(session, activity)
    activity.homework, activity.column_url = homework, column_url


def _homework_tagged(session: Session, course_id: int, column: LineItem) -> Homework | None:
    if not column.tag.startswith(_TAG):
        return None
    return _homework_numbered(session, course_id, column.tag.removeprefix(_TAG))


def _homework_numbered(session: Session, course_id: int, number: str) -> Homework | None:
    """Anyone who edits the link can write any number, so only the linked course's own homework counts."""
    in_course = session.scalars(select(Homework).where(Homework.course_id == course_id))
    return next((homework for homework in in_course if str(homework.id) == number), None)


def _find(session: Session, link: LmsCourse, resource_link_id: str) -> LmsActivity | None:
    named = (LmsActivity.course_id == link.course_id, LmsActivity.resource_link_id == resource_link_id)
    return session.scalar(select(LmsActivity).where(*named))


def _found_or_made(session: Session, link: LmsCourse, resource_link_id: str) -> LmsActivity:
    if known := _find(session, link, resource_link_id):
        return known
    # A whole class may click a new activity in the same second.
    insert_if_absent(session, LmsActivity, course_id=link.course_id, resource_link_id=resource_link_id, title="")
    activity = _find(session, link, resource_link_id)
    assert activity is not None
    return activity
