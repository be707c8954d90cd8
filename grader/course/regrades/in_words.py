"""A regrade's preview as plain text, for the command line."""

from collections.abc import Iterator

from grader.course.regrades.changes import Change
from grader.course.regrades.preview import Preview, Remark


def lines_of(found: Preview) -> Iterator[str]:
    """Each mark that moves with its reasons, and then whatever else staff should know."""
    for change in found.changes:
        yield f"{_who(change)}: {_marks(change)}{' (override)' if change.new.is_overridden else ''}"
        for one in change.rescores:
            scores = f"{_points(one.before)} → {_points(one.after)}{', withheld' if one.withheld else ''}"
            yield f"    submission {one.submission_id}, {scores}: {one.reason}"
    for failure in found.failures:
        yield f"{_who(failure)}: submission {failure.submission_id} keeps what it had. {failure.reason}"
    for student in found.waiting:
        yield f"{_who(student)}: has just handed in. That work will be graded in the same way."
    for student in found.new_numbers:
        yield f"{_who(student)}: these numbers no longer fit, and are drawn again: {student.reason}"
    if found.new_numbers:
        yield "Work that was made for the old numbers is still checked against them."
    yield from found.notes


def _who(row: Change | Remark) -> str:
    return f"{row.name} ({row.login}), {row.homework_title}"


def _marks(change: Change) -> str:
    before, after = _points(change.before), _points(change.after)
    if change.old.out_of == change.new.out_of:
        return f"{before} → {after}"
    return f"{before} of {change.old.out_of:g} → {after} of {change.new.out_of:g}"


def _points(score: float | None) -> str:
    return "none" if score is None else f"{score:g}"
