"""Fills a sheet from an upload: finds the values away from the database, and then writes them in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from grader.assignments import Task
from grader.course.models.sheets import AnswerState, SheetAnswer, SheetCandidate, SheetUpload, UploadState
from grader.course.sheets.entries import Draft, LockedSheet, draft_of_offer, entry_of
from grader.course.sheets.opening import NUMBERS_CHANGED
from grader.marking.finding import configurations_among
from grader.marking.student import Student, size_of
from grader.marking.understanding import units_of, wanted_for
from grader.reading import ReadError, Upload, read
from grader.reading.matching.offers import Offer, Offers, offers_for
from grader.reading.writing.as_latex import value_as_latex
from grader.reading.writing.as_text import value_as_text

# The entries and steps in all the candidates of one upload. Beyond it, only each answer's best value is kept.
MAX_CANDIDATE_SIZE = 500_000
_PREVIEW_LENGTH = 200
_FOR_A_MARKER = "A drawing or a report for staff to mark belongs with its task. Add it there."


@dataclass
class Effect:
    """What an upload did to the sheet. The first three are names of answers."""

    changed: list[str] = field(default_factory=list)
    # It held these, but they were on the sheet already.
    unchanged: list[str] = field(default_factory=list)
    # It holds other values for these, and the student is asked whether to take them.
    asked: list[str] = field(default_factory=list)
    # What could not be read, each with its cause and fix.
    notes: list[str] = field(default_factory=list)
    # As in `StoredSheet`.
    configurations: dict[str, list[float]] = field(default_factory=dict)


class FoundForTask(NamedTuple):
    """What an upload holds for one task."""

    # Not stored yet. If there is a draft, the first of them is its candidate.
    candidates: list[SheetCandidate]
    draft: Draft | None
    # Why something that has the answer's name could not be read.
    problem: str
    # The draft was taken for its shape, since nothing had the answer's name.
    is_guess: bool


class Findings(NamedTuple):
    """What an upload holds, by the names of the tasks."""

    tasks: Mapping[str, FoundForTask]
    notes: Sequence[str]
    configurations: dict[str, list[float]]


@np.errstate(all="ignore")
def find(student: Student, uploads: Sequence[Upload], remembered: Mapping[str, str]) -> Findings:
    """Read the files. `remembered` has the key of the value that the student last chose for each task."""
    assignment = student.assignment
    try:
        reading = read(uploads, units_of(assignment), takes_words=any(want.is_text for want in student.wanted))
    except ReadError as error:
        advice = [_FOR_A_MARKER] if any(task.marked_by_hand for task in assignment.tasks) else []
        return Findings({}, [*str(error).splitlines(), *advice], {})
    offers = offers_for(reading, student.wanted, student.variant.inputs.keys(), student.scope, remembered)
    share = MAX_CANDIDATE_SIZE // max(1, len(offers))
    tasks = [task for task in assignment.judged_tasks if task.name in offers]
    found_for = {task.name: _for_task(student, task, offers[task.name], share) for task in tasks}
    taken = {one.best.label for one in offers.values() if one.best}
    spare = configurations_among([found for found in reading.found if found.name not in taken], student.problem)
    finite = {name: values.tolist() for name, values in spare.items() if np.isfinite(values).all()}
    return Findings(found_for, reading.notes, finite)


def _for_task(student: Student, task: Task, offers: Offers, room: int) -> FoundForTask:
    candidates, draft, problem = [], None, offers.problem
    if offers.best:
        try:
            draft = draft_of_offer(student, task, offers.best)
            candidates.append(_candidate(student, task, offers.best))
        except ReadError as error:
            problem = str(error)
    for offer in offers.all:
        size = len(offer.value) if isinstance(offer.value, str) else size_of(offer.value)
        if offer is not offers.best and size <= room:
            try:
                candidates.append(_candidate(student, task, offer))
            except ReadError:
                continue  # too large to be stored
            room -= size
    return FoundForTask(candidates, draft, problem, is_guess=bool(offers.best and offers.best.is_guess))


def _candidate(student: Student, task: Task, offer: Offer) -> SheetCandidate:
    value, want = offer.value, wanted_for(student, task)
    text = value_as_text(value) or ""
    summary: dict[str, Any] = {
        "label": offer.label,
        "description": offer.description,
        "doubt": offer.doubt,
        "place": offer.place.to_json(),
        "tex": None if isinstance(value, str) else value_as_latex(value),
        "preview": text if len(text) <= _PREVIEW_LENGTH else f"{text[:_PREVIEW_LENGTH]}…",
        "fits": want.is_text if isinstance(value, str) else want.could_be(value),
    }
    return SheetCandidate(task=task.name, summary=summary, offer=offer.to_json())


def fill(locked: LockedSheet, upload: SheetUpload, findings: Findings) -> None:
    """Write in every answer that the upload can fill, and note what happened."""
    effect, replaced = Effect(notes=list(findings.notes), configurations=findings.configurations), {}
    candidates = [candidate for found in findings.tasks.values() for candidate in found.candidates]
    for candidate in candidates:
        candidate.upload_id = upload.id
    locked.session.add_all(candidates)
    locked.session.flush()
    for name, found in findings.tasks.items():
        if found.draft is None:
            effect.notes += [f"{name}: {found.problem}"] if found.problem else []
            continue
        answer, candidate_id = locked.answers.get(name), found.candidates[0].id
        if found.is_guess and answer and (answer.state == AnswerState.READ or entry_of(answer).typed):
            continue
        draft = _as_part_of(found.draft, locked, upload).with_entry(
            candidate_id=candidate_id, chosen_key=entry_of(answer).chosen_key
        )
        if answer and answer.digest and answer.digest == draft.understanding.digest and not _settles(draft, answer):
            answer.offer_id = None
            effect.unchanged.append(name)
        elif answer and answer.digest and draft.state == AnswerState.UNREADABLE:
            effect.notes.append(f"{name} was left as it is. {draft.understanding.problem}")
        elif answer and _must_ask(answer, draft, upload):
            answer.offer_id = candidate_id
            effect.asked.append(name)
        else:
            value = answer.value if answer else None
            replaced[name] = {"entry": dict(vars(entry_of(answer))), "value": value, "candidate_id": candidate_id}
            locked.write(name, draft, upload.created_at)
            effect.changed.append(name)
    upload.state, upload.effect, upload.replaced = UploadState.READ, vars(effect), replaced
    locked.session.flush()


def _as_part_of(draft: Draft, locked: LockedSheet, upload: SheetUpload) -> Draft:
    numbers_changed_at = locked.row.numbers_changed_at
    if numbers_changed_at and numbers_changed_at > upload.created_at:
        draft = draft.with_entry(doubt=NUMBERS_CHANGED)
    return draft.with_entry(upload_id=upload.id)


def _settles(draft: Draft, answer: SheetAnswer) -> bool:
    """Whether the upload is sure of a value that the sheet was unsure of."""
    return answer.state == AnswerState.UNSURE and draft.state == AnswerState.READ and not entry_of(answer).typed


def _must_ask(answer: SheetAnswer, draft: Draft, upload: SheetUpload) -> bool:
    """An upload replaces nothing that was typed or is newer than itself, nor a sure value with an unsure one."""
    if answer.state == AnswerState.EMPTY:
        return False
    is_less_sure = draft.state == AnswerState.UNSURE and answer.state == AnswerState.READ
    return bool(entry_of(answer).typed) or answer.changed_at > upload.created_at or is_less_sure
