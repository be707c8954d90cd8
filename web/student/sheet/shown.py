"""A sheet as the templates see it, and the parts of the page that the script is sent when it changes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flask import g, get_template_attribute
from flask_wtf.csrf import generate_csrf

from grader.course.homework.terms import terms_of
from grader.course.marks import documents
from grader.course.models import State, Submission, now
from grader.course.models.sheets import AnswerState, SheetFile
from grader.course.sheets import unsent, verdicts, viewing
from grader.course.sheets.cost import Cost, cost_of
from grader.course.sheets.files import files_of
from grader.course.sheets.opening import OpenSheet, row_of
from grader.course.sheets.viewing import AnswerView, SheetView
from web.common.security import me
from web.common.services import db
from web.student.marks_shown import practice_verdict
from web.student.problem import upload_rules
from web.student.sheet.routes import key_of, page_url_of, url_of

# Each is opened to list its pages while the student waits.
_MOST_DOCUMENTS = 12


class ShownSheet:
    """Each fact is loaded when a template first asks for it, so that the reply to typing loads little."""

    def __init__(self, opened: OpenSheet) -> None:
        self.opened = opened
        self.owner = opened.user
        self.is_own = opened.user.id == me().id
        self.is_practice = opened.is_practice
        self.key = key_of(opened)

    def url(self, view: str, **values: Any) -> str:
        return url_of(self.opened, view, **values)

    @property
    def page_url(self) -> str:
        return page_url_of(self.opened)

    @property
    def upload_rules(self) -> dict[str, Any]:
        return upload_rules(self.opened.assignment)

    @cached_property
    def view(self) -> SheetView:
        return viewing.view(db(), self.opened)

    @cached_property
    def cost(self) -> Cost:
        return cost_of(db(), self.opened, now())

    @cached_property
    def latest(self) -> Submission | None:
        return verdicts.latest(db(), self.opened)

    @cached_property
    def verdicts(self) -> dict[str, dict[str, Any]]:
        found = verdicts.verdicts_of(db(), self.opened, now(), even_if_changed=True)
        return {name: practice_verdict(task) for name, task in found.items()} if self.is_practice else found

    @cached_property
    def is_open(self) -> bool:
        """Whether the page offers to change the sheet and to hand it in."""
        if not self.is_own or g.course.archived_at:
            return False
        if self.is_practice or self.opened.is_staff:
            return True
        return not terms_of(db(), self.opened.homework, self.owner.id).has_closed(now())

    @cached_property
    def is_unsent(self) -> bool:
        return not self.is_practice and self.opened.homework.id in unsent.homework_ids(db(), self.owner.id)

    @property
    def is_busy(self) -> bool:
        """Whether a worker is about to change what the page shows."""
        return self.view.is_reading or (self.latest is not None and self.latest.state == State.QUEUED)

    @property
    def has_new_upload(self) -> bool:
        """Whether the newest upload came after the last attempt, so that what it changed is still news."""
        return self.latest is None or self.view.uploads[0].created_at > self.latest.received_at

    @cached_property
    def files(self) -> Sequence[SheetFile]:
        return files_of(db(), row_of(db(), self.opened))

    @cached_property
    def documents(self) -> list[SheetFile]:
        """The uploaded files that may hold pages or pictures: the newest of each name, newest first."""
        newest = {file.name: file for file in self.files if file.upload_id and documents.is_document(file.name)}
        return sorted(newest.values(), key=lambda file: (-(file.upload_id or 0), file.id))[:_MOST_DOCUMENTS]

    def folds(self, answer: AnswerView) -> bool:
        """Whether an answer's text box is hidden until the student asks to edit it."""
        is_from_a_file = answer.state in (AnswerState.READ, AnswerState.UNSURE) and not answer.is_typed
        return not self.is_open or (is_from_a_file and not answer.task.marked_by_hand)


def state_of(sheet: ShownSheet) -> dict[str, Any]:
    """Everything that static/sheet/page.js shows. `parts` holds HTML, by the name in a `data-part`."""
    return {
        # Asked first: an attempt that is marked meanwhile must not count as shown.
        "is_busy": sheet.is_busy,
        "revision": sheet.view.revision,
        "csrf_token": generate_csrf(),
        "answers": {name: answer_state(sheet, one, in_full=True) for name, one in sheet.view.answers.items()},
        "parts": {
            "latest": macro("hand_in", "latest_attempt", sheet),
            "uploads": macro("uploads", "uploads", sheet),
            "hand-in": macro("hand_in", "hand_in", sheet),
        },
    }


def answer_state(sheet: ShownSheet, answer: AnswerView, *, in_full: bool) -> dict[str, Any]:
    """One answer, for static/sheet/answer.js. The reply to typing has only its reading, to be quick."""
    verdict = sheet.verdicts.get(answer.name) if in_full else None
    parts = {"reading": macro("answer", "reading", sheet, answer, verdict)}
    if in_full:
        parts["tools"] = macro("answer", "tools", sheet, answer)
        if answer.task.marked_by_hand:
            parts["attached"] = macro("answer", "attached", sheet, answer)
        parts |= {part: macro("question", part, sheet, answer) for part in ("mark", "verdict")}
    return {
        "revision": answer.revision,
        "state": answer.state,
        "text": answer.text,
        "cells": answer.cells,
        "is_folded": sheet.folds(answer),
        "needs_a_look": bool(answer.warnings) or answer.state in (AnswerState.UNSURE, AnswerState.UNREADABLE),
        "spoken": _spoken(answer),
        "parts": parts,
    }


def macro(template: str, name: str, *arguments: Any) -> str:
    """What a macro in one of the sheet's templates draws."""
    return str(get_template_attribute(f"sheet/{template}.html", name)(*arguments)).strip()


def _spoken(answer: AnswerView) -> str:
    """What a screen reader says once an answer is saved."""
    if answer.task.marked_by_hand or answer.state == AnswerState.EMPTY:
        return f"{answer.name} is saved."
    if answer.state == AnswerState.UNREADABLE:
        return f"{answer.name} is saved, but we cannot read it yet. {answer.message}"
    return " ".join([f"{answer.name} is saved, and read as: {answer.description}.", answer.message, *answer.warnings])
