"""The routes that change a sheet or hand it in.

Without scripts, every button posts the whole form: typed answers and chosen files are saved, and then the button's own
action is done. The script posts to the same routes, one change at a time, and is answered in JSON.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from flask import abort, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter, ValidationError

from grader.course.errors import CourseError
from grader.course.models import Submission
from grader.course.sheets import editing, files, handing_in, uploading, viewing
from grader.course.sheets.cost import cost_of
from grader.course.sheets.opening import OpenSheet
from grader.reading import Upload
from web.common import limits, uploads
from web.common.security import is_script_request
from web.common.services import db, services
from web.student.sheet import pages, panels
from web.student.sheet.routes import blueprint, check_is_same_sheet, page_url_of, requested_sheet
from web.student.sheet.shown import ShownSheet, answer_state, state_of
from web.student.sheet.typesetting import fingerprint, price_tag

_GRID = TypeAdapter(list[list[str]])
_LARGEST_ID = 2**31 - 1


@dataclass
class _Outcome:
    """What came of a posted form. One part of it may be refused while the others are saved."""

    has_changed: bool = False
    refusals: list[str] = field(default_factory=list)
    # The typed texts that were refused, by the answer's name.
    unsaved: dict[str, str] = field(default_factory=dict)
    # What a screen reader says, and the `url_for` values of where a browser without scripts goes next.
    message: str = ""
    next_place: dict[str, str] = field(default_factory=lambda: {"_anchor": "answers"})

    @contextmanager
    def step(self) -> Iterator[None]:
        try:
            yield
            db().commit()
        except CourseError as error:
            db().rollback()
            self.refusals.append(str(error))


@blueprint.post("/answers/<name>")
@limits.typing
def type_answer(homework_id: int, name: str) -> ResponseReturnValue:
    """Save one answer's `text`, or the `cells` of its grid, and say how it was read."""
    sheet, form = requested_sheet(homework_id), request.form
    check_is_same_sheet(sheet)
    try:
        typed = _GRID.validate_json(form["cells"]) if "cells" in form else form.get("text")
    except ValidationError:
        typed = None
    if typed is None:
        raise CourseError("Send the answer as `text`, or its grid as `cells`.")
    tab: dict[str, Any] = {"writer": form.get("writer", ""), "sequence": form.get("sequence", 0, type=int)}
    try:
        saved = editing.type_answer(db(), sheet, name, typed, based_on=form.get("based_on", type=int), **tab)
    except editing.StaleAnswer:
        saved = None
    # Before the commit, so that another tab's save cannot pass for the reading of this one.
    answer = viewing.answer(db(), sheet, name, saved)
    db().commit()
    shown = ShownSheet(sheet)
    shown.is_open = True  # the student is typing, so their box stays until the page next asks for the whole sheet
    return {"is_conflict": saved is None, "answer": answer_state(shown, answer, in_full=False)}


@blueprint.post("")
@limits.typing
def save(homework_id: int) -> ResponseReturnValue:
    """Save what the form holds, and do what the button `do` says."""
    sheet = requested_sheet(homework_id)
    outcome = _save_form(sheet)
    if not outcome.refusals:
        with outcome.step():
            _press(sheet, request.form.get("do", "save"), outcome)
    if outcome.refusals:
        return _refused(sheet, outcome)
    if is_script_request():
        return state_of(ShownSheet(sheet)) | {"message": outcome.message}
    return redirect(page_url_of(sheet, **outcome.next_place), 303)


@blueprint.post("/hand-in")
@limits.uploads
def hand_in(homework_id: int) -> ResponseReturnValue:
    """Hand in the sheet, if its answers and its cost are as the page showed them."""
    sheet = requested_sheet(homework_id)
    outcome = _save_form(sheet)
    if outcome.has_changed and not outcome.refusals:
        outcome.refusals.append(
            "Your changes are saved, but not handed in. Check how we read your answers, then hand in."
        )
    if not outcome.refusals:
        with outcome.step():
            submission = _hand_in_as_shown(sheet)
            uploads.commit_and_publish([submission.id])
            url = url_for("submissions.show", submission_id=submission.id)
            return {"url": url} if is_script_request() else redirect(url, 303)
    return _refused(sheet, outcome)


def _hand_in_as_shown(sheet: OpenSheet) -> Submission:
    locked = handing_in.lock_to_hand_in(db(), sheet)
    if any(_revision_shown(name) not in (None, answer.revision) for name, answer in locked.answers.items()):
        raise handing_in.StaleSheet
    cost = cost_of(db(), sheet, g.arrived_at, locked)
    if price_tag(cost) not in ("", request.form.get("cost", price_tag(cost))):
        raise CourseError(
            "Nothing was handed in, because the cost of handing in has just changed. "
            "Read the line beside the Hand in button, and press Hand in again to go ahead."
        )
    request_key = request.form.get("request_key")
    return handing_in.hand_in_locked(locked, sheet, received_at=g.arrived_at, request_key=request_key)


def _refused(sheet: OpenSheet, outcome: _Outcome) -> ResponseReturnValue:
    if is_script_request():
        return {"error": " ".join(outcome.refusals)}, 422
    if sheet.is_practice:
        return pages.practice_page(sheet.homework, refusals=outcome.refusals, unsaved=outcome.unsaved)
    return pages.task_page(sheet.homework, sheet.user, refusals=outcome.refusals, unsaved=outcome.unsaved)


def _revision_shown(name: str) -> int | None:
    return request.form.get(f"revision:{name}", type=int)


def _changed_texts(sheet: OpenSheet) -> dict[str, str]:
    """The boxes that the student typed in. The others must not overwrite what another tab has saved since."""
    form = request.form
    texts = {task.name: form[key] for task in sheet.assignment.tasks if (key := f"answer:{task.name}") in form}
    return {name: text for name, text in texts.items() if fingerprint(text) != form.get(f"shown:{name}")}


def _save_form(sheet: OpenSheet) -> _Outcome:
    """Save the typed answers first, so that the files do not replace them unasked."""
    outcome = _Outcome(unsaved=_changed_texts(sheet))
    with outcome.step():
        check_is_same_sheet(sheet)
    if outcome.refusals:
        return outcome
    for name, text in list(outcome.unsaved.items()):
        with outcome.step():
            editing.type_answer(db(), sheet, name, text, based_on=_revision_shown(name))
            del outcome.unsaved[name]
            outcome.has_changed, outcome.next_place = True, {"_anchor": f"task-{name}"}
    for task in sheet.assignment.tasks:
        chosen = request.files.getlist(f"attach:{task.name}")
        if attached := [Upload(file.filename, file.read()) for file in chosen if file.filename]:
            with limits.filling, outcome.step():
                files.attach(db(), sheet, task.name, attached)
                outcome.has_changed, outcome.next_place = True, {"_anchor": f"task-{task.name}"}
                outcome.message = f"Added to {task.name}."
    if sent := uploads.sent_files():
        with limits.filling, outcome.step():
            upload = uploading.add_upload(db(), sheet, sent, request_key=request.form.get("upload_key"))
            db().commit()
            services().publisher.sheet_upload(upload.id)
            g.has_stored_upload = True  # so that a page with a refusal does not show the pasted text again
            outcome.has_changed, outcome.next_place = True, {"_anchor": "uploads"}
    g.received = outcome.has_changed
    return outcome


def _press(sheet: OpenSheet, button: str, outcome: _Outcome) -> None:
    """A button's value is an action and what it acts on, such as `confirm:J` or `undo:12`."""
    match button.split(":"):
        case ["save"]:
            pass
        case ["fill"]:
            outcome.next_place = {"_anchor": "uploads"}
        case ["undo", upload_id]:
            restored = uploading.undo(db(), sheet, _id(upload_id))
            outcome.message = f"The upload is undone. Back as before: {', '.join(restored) or 'nothing'}."
            outcome.next_place = {"_anchor": "uploads"}
        case ["remove", upload_id]:
            uploading.remove(db(), sheet, _id(upload_id))
            outcome.message = "The files are removed. Your answers are as they were."
        case ["detach", file_id]:
            files.detach(db(), sheet, _id(file_id))
            outcome.message = "The file is removed."
        case [action, name, *rest]:
            outcome.next_place = {"_anchor": f"task-{sheet.task(name).name}"}
            _press_on_answer(sheet, name, [action, *rest], outcome)
        case _:
            abort(400)


def _press_on_answer(sheet: OpenSheet, name: str, action: list[str], outcome: _Outcome) -> None:
    based_on = _revision_shown(name)
    match action:
        case ["save"]:
            pass
        case [kind] if kind in panels.KINDS:
            outcome.next_place[kind] = name
        case ["choose", value_id]:
            editing.choose(db(), sheet, name, _id(value_id), based_on=based_on)
            outcome.message = f"{name} now has the value that you chose."
        case ["confirm"]:
            editing.confirm(db(), sheet, name, based_on=based_on)
            outcome.message = f"{name} is confirmed."
        case ["decline"]:
            editing.decline_offer(db(), sheet, name)
            outcome.message = f"{name} stays as you typed it."
        case ["clear"]:
            editing.clear(db(), sheet, name, based_on=based_on)
            outcome.message = f"{name} is empty now."
        case _:
            abort(400)


def _id(text: str) -> int:
    is_number = text.isascii() and text.isdigit() and len(text) <= len(str(_LARGEST_ID))
    return int(text) if is_number and int(text) <= _LARGEST_ID else abort(400)
