"""A MATLAB or Python script. It is never run: only the values that are written out in it are read."""

from grader.reading.file import File, Format, Priority
from grader.reading.printed.text import read_text
from grader.reading.values import Found


def _read(file: File) -> list[Found]:
    return read_text(file.text, is_script=True, counts_lines=True)


FORMAT = Format("Script", (".m", ".py"), _read, priority=Priority.GENERAL)
