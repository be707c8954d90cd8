"""Joins the sheets of two accounts of one person, so that no answer is lost where the other sheet has none."""

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from grader.course.models import Homework
from grader.course.models.sheets import AnswerState, Sheet, SheetAnswer, SheetFile, SheetUpload
from grader.course.sheets.entries import answers_of

_OTHER_NUMBERS = "You gave this answer in your other account, which had other numbers. Check that it is for these."


def combine_sheets(session: Session, homework: Homework, duplicate_id: int, kept_id: int) -> list[str]:
    """The sheet that was changed last stays, and takes what it lacks from the other. Returns what staff are told."""
    of_both = select(Sheet).filter_by(homework_id=homework.id, is_practice=False)
    of_both = of_both.where(Sheet.user_id.in_([duplicate_id, kept_id])).with_for_update()
    found = session.scalars(of_both, execution_options={"populate_existing": True})
    sheets = sorted(found, key=lambda sheet: sheet.changed_at)
    if len(sheets) < 2:
        return []
    older, newer = sheets
    # No page that showed either sheet may take the joined one for it.
    newer.revision = max(older.revision, newer.revision) + 1
    newer_answers = answers_of(session, newer)
    for name, answer in answers_of(session, older).items():
        in_its_place = newer_answers.get(name)
        if answer.state != AnswerState.EMPTY and (in_its_place is None or in_its_place.state == AnswerState.EMPTY):
            _move(session, answer, older, newer)
    session.execute(update(SheetUpload).filter_by(sheet_id=older.id).values(sheet_id=newer.id, replaced={}))
    session.execute(update(SheetFile).filter_by(sheet_id=older.id, task=None).values(sheet_id=newer.id))
    session.flush()
    session.execute(delete(Sheet).filter_by(id=older.id))
    return ["Both accounts have an answer sheet. The newer one stays, and its empty answers are filled from the other."]


def _move(session: Session, answer: SheetAnswer, older: Sheet, newer: Sheet) -> None:
    session.execute(delete(SheetAnswer).filter_by(sheet_id=newer.id, name=answer.name))
    session.execute(update(SheetFile).filter_by(sheet_id=older.id, task=answer.name).values(sheet_id=newer.id))
    answer.sheet_id, answer.revision = newer.id, newer.revision
    if answer.value is not None and older.inputs != newer.inputs:
        answer.entry = answer.entry | {"doubt": _OTHER_NUMBERS}
    # With no version, the sheet is understood again when it is next opened. Until then it counts as changed.
    newer.version, newer.checksum = 0, "merged"
