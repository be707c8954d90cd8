"""What the isolated process can read, and what a student is told when that fails."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["mat4", "mat5", "hdf5", "pdf", "list_parts", "draw_part", "list_pictures", "draw_picture", "crop_page"]


@dataclass(frozen=True)
class Job:
    """A reader from bytes to a tree. It is named, not imported, so that only the isolated process loads it."""

    reader: str
    noun: str
    advice: str


_SAVE_LESS = "Save only the answers, as in save('answers.mat', 'T', 'J'), and upload the new file."

JOBS: dict[Kind, Job] = {
    "mat4": Job("grader.reading.saved.mat:read_mat4", "MAT-file", _SAVE_LESS),
    "mat5": Job("grader.reading.saved.mat:read_mat5", "MAT-file", _SAVE_LESS),
    "hdf5": Job("grader.reading.saved.hdf5:read_hdf5", "MAT-file", _SAVE_LESS),
    "pdf": Job("grader.reading.pdf.document:transcribe", "PDF", "Export only the pages with your answers."),
    "list_parts": Job("grader.reading.file_parts:list_parts", "file", "It cannot be shown here."),
    "draw_part": Job("grader.reading.file_parts:draw_part", "file", "It cannot be shown here."),
    "list_pictures": Job("grader.reading.gallery:list_pictures", "file", "It cannot be shown here."),
    "draw_picture": Job("grader.reading.gallery:draw_picture", "file", "It cannot be shown here."),
    "crop_page": Job("grader.reading.gallery:crop_page", "file", "It cannot be shown here."),
}
