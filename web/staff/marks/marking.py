"""Marking by hand: the pile of scripts, and one student's work beside their marks."""

from collections.abc import Sequence

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.marks import by_hand, documents, marking_list
from grader.course.marks.marking_list import Pile
from grader.course.marks.standings import standing_of
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Enrolment, Homework, Submission
from grader.course.people import search
from web.common.access import STAFF, homework_for, member_of
from web.common.responses import form_status, page_of, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks.forms import TaskForm
from web.staff.routes import blueprint

_MARKING = "/assignments/<int:homework_id>/marking"


def _scope() -> dict[str, str]:
    """The one task and the one section that the marker has chosen, if any. They are kept from page to page."""
    return {name: request.args[name] for name in ("task", "section") if request.args.get(name)}


def _pile(homework: Homework) -> Pile:
    return marking_list.pile_of(db(), homework, request.args.get("section", ""))


def _script_url(homework: Homework, user_id: int, submission_id: int | None = None) -> str:
    query = _scope() | {"homework_id": homework.id, "user_id": user_id, "submission": submission_id}
    return url_for("staff.mark_student", **query)  # type: ignore[arg-type]


@blueprint.get(_MARKING)
def marking(homework_id: int) -> str:
    """How far the marking has got, and every script."""
    homework = homework_for(homework_id, STAFF)
    pile, typed = _pile(homework), request.args.get("search", "")
    return render_template(
        "marks/marking.html",
        homework=homework,
        manual_tasks=[task for task in assignment_of(db(), homework).tasks if task.marked_by_hand],
        pile=pile,
        scope=_scope(),
        page=page_of([script for script in pile.scripts if not typed or search.matches(script.member, typed)]),
    )


@blueprint.get(f"{_MARKING}/next")
def next_to_mark(homework_id: int) -> ResponseReturnValue:
    """Go to the first script that waits for a marker."""
    return _go_to_waiting(homework_for(homework_id, STAFF), after=None)


def _go_to_waiting(homework: Homework, after: int | None) -> ResponseReturnValue:
    pile, task = _pile(homework), request.args.get("task", "")
    found = marking_list.take_next(db(), me(), homework, pile.round_from(after), task)
    db().commit()
    if found:
        return redirect(_script_url(homework, found.member.user_id), 303)
    if pile.waiting(task):
        flash("No other script is free: what still waits is the one you left, or is open on a colleague's screen.")
    else:
        flash("Nothing here waits for a marker.", "done")
    return redirect(url_for("staff.marking", homework_id=homework.id, section=request.args.get("section")), 303)


@blueprint.route(f"{_MARKING}/<int:user_id>", methods=["GET", "POST"])
def mark_student(homework_id: int, user_id: int) -> ResponseReturnValue:
    """One student's files, beside a form for each task."""
    homework = homework_for(homework_id, STAFF)
    member = member_of(homework.course_id, user_id)
    submissions = marking_list.submissions_in(db(), homework_id, user_id)
    if not submissions:
        flash(f"{member.user.name} has handed nothing in. To give a mark all the same, override it.")
        return redirect(url_for("staff.record", homework_id=homework_id, user_id=user_id), 303)
    submission = _chosen(homework, submissions)
    edited: dict[str, TaskForm] = {}
    if request.method == "POST":
        edited = _edited_forms(homework)
        with showing_refusal():
            _save(submission, edited)
            db().commit()
            return _move_on(submission, was_edited=bool(edited))
    return _script_page(member, submissions, submission, edited)


def _chosen(homework: Homework, submissions: Sequence[Submission]) -> Submission:
    """The one that the address names, or else the one that counts, or else the newest."""
    wanted_id = request.args.get("submission", type=int)
    if wanted_id is None:
        counted = standing_of(db(), homework, submissions[0].user_id).counted
        wanted_id = counted.submission_id if counted else submissions[0].id
    return next((one for one in submissions if one.id == wanted_id), None) or abort(404)


def _edited_forms(homework: Homework) -> dict[str, TaskForm]:
    forms = {task.name: TaskForm(prefix=task.name) for task in assignment_of(db(), homework).tasks}
    for form in forms.values():
        form.validate()
    return {task: form for task, form in forms.items() if form.is_edited}


def _save(submission: Submission, edited: dict[str, TaskForm]) -> None:
    if request.form.get("version", type=int) != submission.homework.version:
        raise CourseError("Nothing was saved: the assignment was edited meanwhile. Check the points, and save again.")
    for task, form in edited.items():
        if form.errors:
            raise CourseError(f"Nothing was saved: the points for {task} must be a number, such as 1.5.")
    seen_through = request.form.get("seen_through", 0, type=int)
    entries = [form.entry(task) for task, form in edited.items()]
    confirming = request.form.getlist("handed_in_again") if request.form.get("go") == "waiting" else ()
    by_hand.save(db(), me(), submission, entries, seen_through=seen_through, confirming=confirming)


def _move_on(submission: Submission, *, was_edited: bool) -> ResponseReturnValue:
    homework, user_id, direction = submission.homework, submission.user_id, request.form.get("go")
    if was_edited:
        flash(f"Saved the marks of {submission.user.name}.", "done")
    if direction == "waiting":
        return _go_to_waiting(homework, after=user_id)
    if direction in ("previous", "next"):
        beside = _pile(homework).beside(user_id, 1 if direction == "next" else -1)
        if beside:
            return redirect(_script_url(homework, beside.member.user_id), 303)
        flash(f"There is no {direction} student.")
    return redirect(_script_url(homework, user_id, submission.id), 303)


def _script_page(
    member: Enrolment, submissions: Sequence[Submission], submission: Submission, edited: dict[str, TaskForm]
) -> ResponseReturnValue:
    homework, task = submission.homework, request.args.get("task", "")
    colleagues = marking_list.take(db(), me(), homework, member.user_id, task)
    db().commit()
    marks, files = marks_of(db(), submission), marking_list.files_in(submissions)
    lines = [marks.tasks[task]] if task in marks.tasks else list(marks.tasks.values())
    forms, overtaken = {}, set()
    for line in lines:
        name = line.task.name
        work_in = (marking_list.likely_work_in(line, files) or submission.id) if line.task.marked_by_hand else None
        forms[name] = edited.get(name) or TaskForm.showing(line, work_in)
        if forms[name].based_on.data != line.revision:
            overtaken.add(name)
    page = render_template(
        "marks/mark_student.html",
        homework=homework,
        member=member,
        submissions=submissions,
        marks=marks,
        files=files,
        lines=lines,
        forms=forms,
        edited=edited,
        overtaken=overtaken,
        colleagues=colleagues,
        pile=_pile(homework),
        scope=_scope(),
        is_document=documents.is_document,
    )
    return page, form_status()
