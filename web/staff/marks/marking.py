"""Marking by hand: the list of students to mark, and one student's work beside their marks."""

from collections.abc import Sequence
from dataclasses import replace

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.actions.recording import effects_so_far
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.locks import lock
from grader.course.marks import by_hand, marking_list
from grader.course.marks.mark import Marks
from grader.course.marks.marking_list import MarkingList
from grader.course.marks.submission_marks import MarkedTask, SubmissionMarks, marks_of
from grader.course.models import Enrolment, Homework, Submission
from grader.course.people import search
from web.common.access import STAFF, homework_for, member_of
from web.common.formatting import points
from web.common.responses import form_status, page_of, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks.desk_files import desk_files
from web.staff.marks.forms import TaskForm
from web.staff.routes import blueprint

_MARKING = "/assignments/<int:homework_id>/marking"
# The values of the `go` buttons that lead to the next student who waits for a marker.
_TO_NEXT_WAITING = ("waiting", "full_marks", "skip")


def _scope() -> dict[str, str]:
    """The one task and the one section that the marker has chosen, if any. They are kept from page to page."""
    return {name: request.args[name] for name in ("task", "section") if request.args.get(name)}


def _list(homework: Homework) -> MarkingList:
    return marking_list.list_of(db(), homework, request.args.get("section", ""))


def _go_to_student(homework: Homework, user_id: int, **more: int) -> ResponseReturnValue:
    query = _scope() | {"homework_id": homework.id, "user_id": user_id, **more}
    return redirect(url_for("staff.mark_student", **query), 303)  # type: ignore[arg-type]


@blueprint.get(_MARKING)
def marking(homework_id: int) -> str:
    """How far the marking has got, and everyone who has handed something in."""
    homework = homework_for(homework_id, STAFF)
    listed, typed = _list(homework), request.args.get("search", "")
    page = page_of([student for student in listed.students if not typed or search.matches(student.member, typed)])
    return render_template(
        "marks/marking.html",
        homework=homework,
        manual_tasks=[task for task in assignment_of(db(), homework).tasks if task.marked_by_hand],
        listed=listed,
        scope=_scope(),
        page=page,
        points_by_hand=marking_list.points_by_hand(db(), homework_id, [row.member.user_id for row in page.rows]),
    )


@blueprint.get(f"{_MARKING}/next")
def next_to_mark(homework_id: int) -> ResponseReturnValue:
    """Go to the first student who waits for a marker."""
    return _go_to_waiting(homework_for(homework_id, STAFF), after=None)


def _go_to_waiting(homework: Homework, after: int | None) -> ResponseReturnValue:
    listed, task = _list(homework), request.args.get("task", "")
    found = marking_list.take_next(db(), me(), homework, listed.others_after(after), task)
    db().commit()
    if found:
        return _go_to_student(homework, found.member.user_id)
    if listed.waiting(task):
        flash(
            "There is nobody else for you to mark. "
            "Any work that is still unmarked is either the work that you just left, or open in a colleague's browser."
        )
    else:
        flash("No work in this list is waiting to be marked by hand.", "done")
    return redirect(url_for("staff.marking", homework_id=homework.id, section=request.args.get("section")), 303)


@blueprint.route(f"{_MARKING}/<int:user_id>", methods=["GET", "POST"])
def mark_student(homework_id: int, user_id: int) -> ResponseReturnValue:
    """One student's files, beside a form for each task."""
    homework = homework_for(homework_id, STAFF)
    member = member_of(homework.course_id, user_id)
    submissions = marking_list.submissions_in(db(), homework_id, user_id)
    if not submissions:
        flash(f"{member.user.name} has handed nothing in. To give a mark anyway, use “Override the mark”.")
        return redirect(url_for("staff.record", homework_id=homework_id, user_id=user_id), 303)
    submission = _chosen(homework, submissions)
    edited: dict[str, TaskForm] = {}
    if request.method == "POST":
        edited = _edited_forms(homework)
        with showing_refusal():
            return _move_on(_save(submission, edited))
    return _marking_page(member, submissions, submission, edited)


def _chosen(homework: Homework, submissions: Sequence[Submission]) -> Submission:
    """The submission that the address names, or else the one that counts, or else the newest."""
    wanted_id, user_id = request.args.get("submission", type=int), submissions[0].user_id
    if wanted_id is None:
        wanted_id = Marks(db(), [homework], [user_id]).of(homework.id, user_id).counted_id or submissions[0].id
    return next((one for one in submissions if one.id == wanted_id), None) or abort(404)


def _edited_forms(homework: Homework) -> dict[str, TaskForm]:
    forms = {task.name: TaskForm(prefix=task.name) for task in assignment_of(db(), homework).tasks}
    for form in forms.values():
        form.validate()
    return {task: form for task, form in forms.items() if form.is_edited}


def _save(submission: Submission, edited: dict[str, TaskForm]) -> SubmissionMarks:
    """Commit the marker's form, and tell them what each task now has."""
    lock(db(), submission.homework)
    if request.form.get("version", type=int) != submission.homework.version:
        raise CourseError("Nothing was saved: the assignment was edited meanwhile. Check the points, and save again.")
    for task, form in edited.items():
        if form.errors:
            raise CourseError(f"Nothing was saved: the points for {task} must be a number, such as 1.5.")
    entries = {task: form.entry(task) for task, form in edited.items()}
    if request.form.get("go") == "full_marks":
        entries |= _full_marks(submission.homework)
    confirming = request.form.getlist("handed_in_again") if request.form.get("go") in _TO_NEXT_WAITING else ()
    seen_through = request.form.get("seen_through", 0, type=int)
    by_hand.save(db(), me(), submission, list(entries.values()), seen_through=seen_through, confirming=confirming)
    marks, can_be_undone = marks_of(db(), submission), bool(effects_so_far(db()).action_ids)
    db().commit()
    if entries:
        totals = ", ".join(_total_in_words(marks.tasks[name]) for name in entries)
        flash(f"Saved the marks of {submission.user.name}: {totals}.", "undoable" if can_be_undone else "done")
    return marks


def _full_marks(homework: Homework) -> dict[str, by_hand.Entry]:
    """For the tasks that the page asked about, unless the marker has given them items or points after all."""
    entries = {}
    for task in assignment_of(db(), homework).tasks:
        if task.name in request.form.getlist("unmarked"):
            entry = TaskForm(prefix=task.name).entry(task.name)
            if entry.points is None and not entry.item_ids and not entry.new_item:
                entries[task.name] = replace(entry, points=task.points)
    return entries


def _total_in_words(marked: MarkedTask) -> str:
    total = "no mark yet" if marked.points is None else f"{points(marked.points)} / {points(marked.task.points)}"
    return f"{marked.task.name} {total}"


def _shown_tasks(marks: SubmissionMarks) -> list[MarkedTask]:
    only = request.args.get("task", "")
    return [marks.tasks[only]] if only in marks.tasks else list(marks.tasks.values())


def _unmarked_tasks(marks: SubmissionMarks) -> list[MarkedTask]:
    pending = marks.standing.pending_tasks
    return [marked for marked in _shown_tasks(marks) if marked.points is None and marked.task.name in pending]


def _move_on(marks: SubmissionMarks) -> ResponseReturnValue:
    submission, direction = marks.submission, request.form.get("go")
    homework, user_id = submission.homework, submission.user_id
    unmarked = ", ".join(marked.task.name for marked in _unmarked_tasks(marks))
    if unmarked and direction == "waiting" and "ask_if_unmarked" in request.form:
        # Nothing to tick may mean that the work is faultless, or that the marker wants to come back to it.
        return _go_to_student(homework, user_id, submission=submission.id, unmarked=1)
    if unmarked and direction in (*_TO_NEXT_WAITING, "previous", "next"):
        flash(f"{submission.user.name} has no mark yet for {unmarked}.", "warn")
    if direction in _TO_NEXT_WAITING:
        return _go_to_waiting(homework, after=user_id)
    if direction in ("previous", "next"):
        beside = _list(homework).beside(user_id, 1 if direction == "next" else -1)
        if beside:
            return _go_to_student(homework, beside.member.user_id)
        flash(f"There is no {direction} student.")
    return _go_to_student(homework, user_id, submission=submission.id)


def _marking_page(
    member: Enrolment, submissions: Sequence[Submission], submission: Submission, edited: dict[str, TaskForm]
) -> ResponseReturnValue:
    """`edited` holds the forms that were refused, which are shown again as the marker left them."""
    homework = submission.homework
    colleagues = marking_list.take(db(), me(), homework, member.user_id, request.args.get("task", ""))
    db().commit()
    marks = marks_of(db(), submission)
    # A submission that is still in the queue can be older than one that is done, and its files must not go unseen.
    with_queued = marking_list.submissions_in(db(), homework.id, member.user_id, with_queued=True)
    files = marking_list.files_in(submissions)
    forms, totals, overtaken = {}, {}, set()
    for marked in _shown_tasks(marks):
        name = marked.task.name
        work_in = (marking_list.likely_work_in(marked, files) or submission.id) if marked.task.marked_by_hand else None
        forms[name] = edited.get(name) or TaskForm.showing(marked, work_in)
        totals[name] = by_hand.points_for(marked, edited[name].entry(name)) if name in edited else marked.points
        if forms[name].based_on.data != marked.revision:
            overtaken.add(name)
    page = render_template(
        "marks/mark_student.html",
        homework=homework,
        member=member,
        submissions=submissions,
        numbers={one.id: number for number, one in enumerate(reversed(with_queued), start=1)},
        marks=marks,
        files=desk_files(with_queued, [one.task.name for one in _shown_tasks(marks) if one.task.marked_by_hand]),
        shown_tasks=_shown_tasks(marks),
        unmarked=_unmarked_tasks(marks) if "unmarked" in request.args else (),
        forms=forms,
        totals=totals,
        edited=edited,
        overtaken=overtaken,
        colleagues=colleagues,
        listed=_list(homework),
        scope=_scope(),
    )
    return page, form_status()
