"""Merging two accounts of one person, and erasing a person."""

from flask import flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework.editing import homework_of
from grader.course.people import accounts, erasing, invitations, members, merge_preview, merging, wiping
from grader.course.people.member_list import member_list
from grader.course.people.search import name_words
from web.common.access import INSTRUCTORS, course_for, member_of
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import bearer
from web.common.services import db, services
from web.staff.routes import blueprint


@blueprint.route("/courses/<int:course_id>/people/<int:user_id>/merge", methods=["GET", "POST"])
def merge_member(course_id: int, user_id: int) -> ResponseReturnValue:
    """Choose the account that stays, see both side by side, and merge this one into it."""
    course_for(course_id, INSTRUCTORS)
    duplicate = member_of(course_id, user_id)
    others = [one for one in member_list(db(), course_id) if one.user_id != user_id]
    kept_id = next((one.user_id for one in others if str(one.user_id) == request.values.get("into")), None)
    if request.method == "POST":
        with showing_refusal():
            if kept_id is None:
                raise CourseError("Nothing was merged. Choose the account that stays from the list.")
            kept = member_of(course_id, kept_id)
            message = f"{duplicate.user.login} is merged into {kept.user.login}."
            merging.merge(db(), bearer(), duplicate, kept)
            return saved(message, url_for(".member", course_id=course_id, user_id=kept_id))
        duplicate = member_of(course_id, user_id)
    pair = [duplicate, member_of(course_id, kept_id)] if kept_id else []
    homework = homework_of(db(), course_id)
    own_words = name_words(duplicate.user.name)
    page = render_template(
        "people/merge.html",
        member=duplicate,
        kept=pair[1] if pair else None,
        others=sorted(others, key=lambda one: -len(own_words & name_words(one.user.name))),
        waiting=invitations.waiting(db(), services().settings, pair),
        assignments=homework,
        statuses=[merge_preview.statuses_of(db(), homework, one) for one in pair],
    )
    return page, form_status()


@blueprint.route("/courses/<int:course_id>/people/<int:user_id>/erase", methods=["GET", "POST"])
def erase_member(course_id: int, user_id: int) -> ResponseReturnValue:
    """Erase a person, once their login has been typed."""
    course_for(course_id, INSTRUCTORS, even_if_archived=True)
    member = member_of(course_id, user_id)
    if request.method == "POST":
        with showing_refusal():
            if accounts.normal_login(request.form.get("login", "")) != member.user.login:
                raise CourseError(f"Type {member.user.login} to confirm. Nothing was erased.")
            erasing.erase(db(), bearer(), member)
            db().commit()
            if not wiping.wipe(services().sessions):
                flash(
                    "Traces of the erased data are still on the server's disk. Kinegrade will remove them shortly.",
                    "warn",
                )
            return saved("The person is erased from this course.", url_for(".people", course_id=course_id))
        member = member_of(course_id, user_id)
    is_shared = bool(members.used_elsewhere(db(), course_id, [member.user]))
    return render_template("people/erase.html", member=member, is_shared=is_shared), form_status()
