"""The API's routes for the caller's answer sheet."""

from flask import abort, g, request

from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.sheets import cost, editing, files, handing_in, uploading, viewing
from grader.course.sheets.opening import OpenSheet, open_sheet
from grader.reading import Upload
from web.api import schemas
from web.api.description import FILES_FIELD, RequestForm
from web.api.operations import operation
from web.common import limits, uploads
from web.common.access import ANYONE, homework_for, is_staff
from web.common.security import me
from web.common.services import db, services

_FILLING = RequestForm(
    fields={
        "files": FILES_FIELD,
        "text": {"type": "string", "description": "Pasted output, instead of files or beside them."},
    },
    pattern_fields={
        "^answer:": {"type": "string", "description": "That answer, typed. An empty text empties it."},
        "^choose:": {"type": "integer", "description": "The id of the candidate to take as that answer."},
        "^confirm:": {"type": "boolean", "description": "That answer is unsure, and was read as you meant it."},
        "^revision:": {"type": "integer", "description": "Change that answer only if it still has this revision."},
        "^files:": FILES_FIELD | {"description": "Files for that task, which staff mark."},
    },
    status=200,
    errors={409: "An answer has changed", 413: "Too large", 422: "Unknown answer", 429: "Too many changes"},
    retry="A retry with the same key and files is one upload.",
)
_HANDING_IN = RequestForm(
    fields={"revision": {"type": "integer", "description": "Hand in only if the sheet still has this revision."}},
    errors={409: "The sheet has changed", 422: "Empty, unsure, closed or out of attempts", 429: "Too many uploads"},
    retry="A retry with the same key and sheet returns the first submission.",
    is_required=False,
)
_LARGEST_NUMBER = 2**31 - 1


def _open(assignment_id: int) -> OpenSheet:
    return open_sheet(db(), homework_for(assignment_id, ANYONE), me(), is_staff=is_staff())


@operation("/assignments/<int:assignment_id>/sheet", schemas.Sheet)
def get_sheet(assignment_id: int) -> schemas.Sheet:
    """The caller's answer sheet: each answer as it was understood. It never says what is right."""
    return _described(_open(assignment_id))


@operation("/assignments/<int:assignment_id>/sheet", schemas.Sheet, form=_FILLING)
@limits.filling
def fill_sheet(assignment_id: int) -> schemas.Sheet:
    """Fill in the sheet. It is free. After files or text, ask for the sheet until `reading` is false."""
    sheet = _open(assignment_id)
    try:
        _change_answers(sheet)
    except editing.StaleAnswer as stale:
        abort(409, str(stale))
    sent, key = uploads.sent_files(), request.headers.get("Idempotency-Key")
    upload = uploading.add_upload(db(), sheet, sent, request_key=key) if sent else None
    db().commit()
    if upload:
        services().publisher.sheet_upload(upload.id)
    return _described(sheet)


@operation("/assignments/<int:assignment_id>/sheet/hand-in", schemas.Receipt, form=_HANDING_IN)
@limits.uploads
def hand_in_sheet(assignment_id: int) -> schemas.Receipt:
    """Hand in the sheet. Once this answers, it is stored; ask for the submission until it is no longer queued."""
    sheet, key = _open(assignment_id), request.headers.get("Idempotency-Key")
    try:
        submission = handing_in.hand_in(
            db(), sheet, revision=_number("revision"), received_at=g.arrived_at, request_key=key
        )
    except handing_in.StaleSheet as stale:
        abort(409, str(stale))
    uploads.commit_and_publish([submission.id])
    return schemas.Receipt(**schemas.receipt_fields(submission))


def _change_answers(sheet: OpenSheet) -> None:
    for field, text in request.form.items():
        action, colon, name = field.partition(":")
        if not colon or action == "revision":
            continue
        based_on = _number(f"revision:{name}")
        if action == "answer" and text.strip():
            editing.type_answer(db(), sheet, name, text, based_on=based_on)
        elif action == "answer":
            editing.clear(db(), sheet, name, based_on=based_on)
        elif action == "choose":
            editing.choose(db(), sheet, name, _number(field) or 0, based_on=based_on)
        elif action != "confirm":
            raise CourseError(f"The field {field[:40]} is not known. To type an answer, send answer:NAME.")
        elif text.lower() in ("true", "1"):
            editing.confirm(db(), sheet, name, based_on=based_on)
    for field, sent in request.files.lists():
        if field.startswith("files:"):
            attached = [Upload(file.filename, file.read()) for file in sent if file.filename]
            files.attach(db(), sheet, field.removeprefix("files:"), attached)
        elif field != "files":
            raise CourseError(f"A file was sent as {field[:40]}. Send it in the field files, or files:NAME.")


def _number(field: str) -> int | None:
    if field not in request.form:
        return None
    number = request.form.get(field, type=int)
    if number is None or not 0 <= number <= _LARGEST_NUMBER:
        raise CourseError(f"The field {field[:40]} must be a whole number, as the sheet gave it.")
    return number


def _described(sheet: OpenSheet) -> schemas.Sheet:
    view = viewing.view(db(), sheet)
    described = schemas.Sheet(
        reading=view.is_reading,
        revision=view.revision,
        answers={name: _answer(sheet, answer) for name, answer in view.answers.items()},
        notes=list(view.uploads[0].notes) if view.uploads else [],
        cost=cost.cost_of(db(), sheet, now()).sentence,
    )
    db().commit()
    return described


def _answer(sheet: OpenSheet, answer: viewing.AnswerView) -> schemas.SheetAnswer:
    candidates = viewing.candidates(db(), sheet, answer.name) if answer.candidate_count else []
    return schemas.SheetAnswer(
        state=answer.state.value,
        text=answer.text,
        source=answer.source,
        message=answer.message,
        warnings=list(answer.warnings),
        revision=answer.revision,
        files=[file.name for file in answer.files],
        offered=answer.offer.id if answer.offer else None,
        candidates=[
            schemas.SheetCandidate(
                id=one.id, label=one.label, source=one.source, description=one.description, preview=one.preview
            )
            for one in candidates
        ],
    )
