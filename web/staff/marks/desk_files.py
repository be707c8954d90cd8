"""Which of a student's files the marking page shows first, and which it opens."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.course.marks import documents, marking_list
from grader.course.models import Submission, SubmittedFile
from web.student.marks_shown import texts_for_marker

_MOST_OPENED = 8


@dataclass(frozen=True)
class DeskFile:
    file: SubmittedFile
    # The submission that first held it, which decides whether it is late.
    held_in: Submission
    is_open: bool
    # The tasks being marked for which it is the student's latest work.
    tasks: Sequence[str] = ()
    # What the student typed for such a task.
    text: str | None = None


def desk_files(submissions: Sequence[Submission], tasks: Sequence[str]) -> list[DeskFile]:
    """The latest work for these tasks comes first, and then every other file. `submissions` are newest first."""
    every_file = marking_list.files_in(submissions)
    first_held_in = {file.sha256: submission for submission, file in every_file}
    work = [file for task in tasks for file in _latest_work(submissions, task)]
    texts, listed = texts_for_marker(work), {}
    for file in work:
        own_tasks = [one.task for one in work if one.task and one.sha256 == file.sha256]
        listed[file.sha256] = DeskFile(file, first_held_in[file.sha256], True, own_tasks, texts.get(file.id))
    # The work for a task that has no file of its own is likely to be in the newest report.
    needs_report = not tasks or bool(set(tasks) - {file.task for file in work if file.id not in texts})
    others = [(held_in, file) for held_in, file in every_file if file.sha256 not in listed]
    unassigned = [(held_in, file) for held_in, file in others if not file.task][:_MOST_OPENED]
    opened = [file for held_in, file in unassigned if held_in is unassigned[0][0] and documents.is_document(file.name)]
    if not work and not opened:
        opened = [file for _, file in others[:1]]
    return [*listed.values(), *(DeskFile(file, held_in, needs_report and file in opened) for held_in, file in others)]


def _latest_work(submissions: Sequence[Submission], task: str) -> list[SubmittedFile]:
    for submission in submissions:
        if work := [file for file in submission.files if file.task == task]:
            return sorted(work, key=lambda file: not file.name.endswith(".md"))
    return []
