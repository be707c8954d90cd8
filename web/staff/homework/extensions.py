"""Extensions for one student or many, and standing accommodations."""

from collections.abc import Sequence

from flask import flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.homework import disclosures, extensions
from grader.course.homework.choosing import choose_students
from grader.course.homework.deadlines import Terms
from grader.course.homework.terms import ClassTerms, terms_of
from grader.course.models import Course, Enrolment, Homework, User, now
from grader.course.people import courses
from web.common.access import INSTRUCTORS, course_for, homework_for, member_of
from web.common.editing_form import EditingForm
from web.common.responses import form_status, page_of, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.homework import forms
from web.staff.routes import blueprint

_MOST_NAMED = 10


@blueprint.app_template_global()
def extension_form_for(terms: Terms) -> EditingForm:
    """For the card on a student's record."""
    return forms.ExtensionForm.showing(terms.extension)


@blueprint.post("/assignments/<int:homework_id>/students/<int:user_id>/extension")
def extend_one(homework_id: int, user_id: int) -> ResponseReturnValue:
    """Set or take back one student's extension."""
    homework = homework_for(homework_id, INSTRUCTORS)
    member, form = member_of(homework.course_id, user_id), forms.ExtensionForm()
    if form.validate():
        with showing_refusal():
            with extensions.extending(db(), me(), homework, [member.user]):
                stored = extensions.extension_of(db(), homework, member.user)
                extensions.extend(db(), me(), homework, member.user, **form.merged_with(stored))
                _settle_disclosures(homework, [member.user])
            return saved("The extension is saved.", url_for(".record", homework_id=homework_id, user_id=user_id))
    terms = terms_of(db(), homework, user_id)
    return render_template("homework/extension.html", homework=homework, member=member, terms=terms, form=form), 422


@blueprint.route("/assignments/<int:homework_id>/extensions", methods=["GET", "POST"])
def extend_many(homework_id: int) -> ResponseReturnValue:
    """List the students whose terms differ from the class's, and give many an extension at once."""
    homework = homework_for(homework_id, INSTRUCTORS)
    students, form = courses.students(db(), homework.course_id), forms.ManyExtensionsForm()
    ticked_ids = set(request.form.getlist("students", type=int))
    if form.validate_on_submit():
        with showing_refusal():
            chosen = choose_students(students, ticked_ids, request.form.getlist("sections"), form.listed.data or "")
            with extensions.extending(db(), me(), homework, chosen):
                extensions.extend_many(db(), me(), homework, chosen, form.due_at.data, form.extra_attempts.data)
                _settle_disclosures(homework, chosen)
            return saved(f"Extended for {_names(chosen)}.", url_for(".extend_many", homework_id=homework_id))
    class_terms = ClassTerms(db(), [homework])
    everyone = [(student.user, class_terms.of(homework, student.user_id)) for student in students]
    page = render_template(
        "homework/extensions.html",
        homework=homework,
        form=form,
        students=students,
        ticked_ids=ticked_ids,
        page=page_of([(user, terms) for user, terms in everyone if terms.grants_more]),
        disclosed_ids=disclosures.user_ids(db(), homework),
    )
    return page, form_status()


def _settle_disclosures(homework: Homework, students: Sequence[User]) -> None:
    """Let in those who have seen their answers if the instructor said so, and warn of whatever risk is left."""
    disclosed_ids = disclosures.user_ids(db(), homework)
    have_seen = [student for student in students if student.id in disclosed_ids]
    if "despite_answers" in request.form:
        for student in have_seen:
            disclosures.waive(db(), me(), homework, student)
    elif have_seen:
        message = (
            f"The assignment stays closed to {_names(have_seen)}, who saw the answers. "
            "Their late penalty is now counted from the new due time."
        )
        flash(message, "warn")
    class_terms = ClassTerms(db(), [homework])
    is_open_to_some = any(not class_terms.of(homework, student.id).has_closed(now()) for student in students)
    if homework.solutions_released and is_open_to_some:
        flash(
            "The class has its solutions already. The formulas and methods in the solutions hold for anyone's numbers, "
            "so a student with an extension could copy them.",
            "warn",
        )


def _names(students: Sequence[User]) -> str:
    if len(students) > _MOST_NAMED:
        return f"{len(students)} students"
    return ", ".join(student.name for student in students)


def _accommodations_page(course: Course, member: Enrolment | None, form: EditingForm | None) -> ResponseReturnValue:
    granted = extensions.accommodations_in(db(), course.id)
    if member and form is None:
        form = forms.AccommodationForm.showing(granted.get(member.user_id))
    students = courses.students(db(), course.id)
    page = render_template("homework/accommodations.html", students=students, granted=granted, member=member, form=form)
    return page, form_status()


@blueprint.get("/courses/<int:course_id>/accommodations")
def accommodations(course_id: int) -> ResponseReturnValue:
    """List the standing accommodations, with the form for the student named by `?student=`."""
    course = course_for(course_id, INSTRUCTORS)
    user_id = request.args.get("student", 0, type=int)
    member = member_of(course_id, user_id) if 0 < user_id < 2**31 else None
    return _accommodations_page(course, member, None)


@blueprint.post("/courses/<int:course_id>/accommodations/<int:user_id>")
def accommodate(course_id: int, user_id: int) -> ResponseReturnValue:
    """Set or take back one student's accommodation."""
    course = course_for(course_id, INSTRUCTORS)
    member, form = member_of(course_id, user_id), forms.AccommodationForm()
    if form.validate():
        with showing_refusal():
            standing = extensions.locked_accommodation(db(), course, member.user)
            extensions.accommodate(db(), me(), course, member.user, **form.merged_with(standing))
            return saved("The accommodation is saved.", url_for(".accommodations", course_id=course_id))
    return _accommodations_page(course, member, form)
