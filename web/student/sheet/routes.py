"""The blueprint of the sheet's routes, and which sheet a request is about."""

from typing import Any

from flask import Blueprint, abort, request, url_for

from grader.course.errors import CourseError
from grader.course.homework.deadlines import Terms
from grader.course.homework.terms import terms_of
from grader.course.models import Homework, User, now
from grader.course.sheets.opening import OpenSheet, open_sheet
from web.common.access import ANYONE, homework_for, is_staff, member_of
from web.common.security import me
from web.common.services import db

blueprint = Blueprint("sheet", __name__, url_prefix="/assignments/<int:homework_id>/sheet")


def subject_of(homework: Homework) -> User:
    """Whose page to show: the user's own or, for staff, that of the student named by `?as=`."""
    user_id = request.args.get("as", me().id, type=int)
    if user_id == me().id:
        return me()
    if not is_staff() or not 0 < user_id < 2**31 or request.method == "POST":
        abort(404)
    return member_of(homework.course_id, user_id).user


def practice_terms(homework_id: int) -> Terms:
    """The user's terms, if they may practise. Staff may try it at any time."""
    terms = terms_of(db(), homework_for(homework_id, ANYONE), me().id)
    if not is_staff() and not terms.offers_practice(now()):
        abort(404)
    return terms


def requested_sheet(homework_id: int) -> OpenSheet:
    """The sheet that the address names. With `?practice`, it is the user's practice sheet."""
    if "practice" in request.args:
        return open_sheet(db(), practice_terms(homework_id).homework, me(), practice=True, is_staff=is_staff())
    homework = homework_for(homework_id, ANYONE)
    return open_sheet(db(), homework, subject_of(homework), is_staff=is_staff())


def key_of(sheet: OpenSheet) -> str:
    """What a page sends back, to say which sheet it shows. New practice numbers make a new sheet."""
    draw = sheet.student.variant.seed if sheet.is_practice else "own"
    return f"{sheet.user.id}-{sheet.homework.id}-{draw}"


def check_is_same_sheet(sheet: OpenSheet) -> None:
    """Refuse a request from a page that was opened by another account, or for earlier practice numbers."""
    shown = request.values.get("sheet", key_of(sheet))
    if not shown.startswith(f"{sheet.user.id}-"):
        raise CourseError("Someone else is now signed in, in this browser. Sign in as yourself again to go on.")
    if shown != key_of(sheet):
        raise CourseError(
            "Your practice numbers have changed since you opened that page. Reload to see the new numbers."
        )


def url_of(sheet: OpenSheet, view: str, **values: Any) -> str:
    """The address of one of this blueprint's views, for this sheet."""
    practice = 1 if sheet.is_practice else None
    return url_for(f"sheet.{view}", homework_id=sheet.homework.id, practice=practice, **_whose(sheet), **values)


def page_url_of(sheet: OpenSheet, **values: Any) -> str:
    """The address of the page that holds this sheet."""
    page = "student.practise" if sheet.is_practice else "student.task"
    return url_for(page, homework_id=sheet.homework.id, **_whose(sheet), **values)


def _whose(sheet: OpenSheet) -> dict[str, Any]:
    return {} if sheet.user.id == me().id else {"as": sheet.user.id}
