"""Tells whether a student's later submissions hold anything that a marker has not seen. No database access."""

from collections.abc import Sequence
from typing import Protocol

from grader.reading.formats import all_formats, suffixes


class HandedInFile(Protocol):
    """One file of one submission."""

    submission_id: int
    name: str
    sha256: str


def newest_work_for_a_marker(files: Sequence[HandedInFile]) -> int:
    """The id of the last submission that brought new content for a marker, among one student's files. 0 if none did.

    A file that is sent again is not new, whatever its name. Saved variables count only if they are all that there is.
    """
    saved_variables = suffixes(known for known in all_formats() if known.holds_only_variables)
    for_a_marker = [file for file in files if not file.name.lower().endswith(saved_variables)] or files
    first_sent_in: dict[str, int] = {}
    for file in sorted(for_a_marker, key=lambda file: file.submission_id):
        first_sent_in.setdefault(file.sha256, file.submission_id)
    return max(first_sent_in.values(), default=0)
