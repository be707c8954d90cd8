"""Tells whether a student's later submissions hold anything that a marker has not seen. No database access."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

from grader.reading.formats import all_formats, suffixes


class StudentsFile(Protocol):
    """One file, on a sheet or in a submission."""

    @property
    def name(self) -> str: ...
    @property
    def sha256(self) -> str: ...
    @property
    def task(self) -> str | None: ...


class HandedInFile(StudentsFile, Protocol):
    """One file of one submission."""

    @property
    def submission_id(self) -> int: ...


FileT = TypeVar("FileT", bound=HandedInFile)
AnyFileT = TypeVar("AnyFileT", bound=StudentsFile)


def for_task(files: Sequence[FileT], task: str) -> list[FileT]:
    """The files that may hold a task's work. Where a submission has some of the task's own, its others do not count."""
    with_own = {file.submission_id for file in files if file.task == task}
    return [file for file in files if file.task == (task if file.submission_id in with_own else None)]


def has_new_document(files: Sequence[StudentsFile], earlier: Sequence[StudentsFile]) -> bool:
    """Whether some files hold anything for a marker that the earlier ones did not."""
    known = {file.sha256 for file in earlier}
    return any(file.sha256 not in known for file in _for_a_marker(files))


def _for_a_marker(files: Sequence[AnyFileT]) -> list[AnyFileT]:
    saved_variables = suffixes(known for known in all_formats() if known.holds_only_variables)
    return [file for file in files if file.task or not file.name.lower().endswith(saved_variables)]


def newest_work_for_a_marker(files: Sequence[HandedInFile]) -> int:
    """The id of the last submission that brought new content for a marker, among one student's files. 0 if none did.

    A file that is sent again is not new, whatever its name. Saved variables count only if they are all that there is.
    """
    for_a_marker = _for_a_marker(files) or files
    first_sent_in: dict[str, int] = {}
    for file in sorted(for_a_marker, key=lambda file: file.submission_id):
        first_sent_in.setdefault(file.sha256, file.submission_id)
    return max(first_sent_in.values(), default=0)
