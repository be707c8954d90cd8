"""Any text that no other format has read: a pasted window, a diary or a report."""

from grader.reading.file import File, Format, Priority
from grader.reading.printed.text import read_text
from grader.reading.values import Found


def _read(file: File) -> list[Found]:
    return read_text(file.text, counts_lines=True)


FORMAT = Format("Text", (".txt", ".log", ".md"), _read, lambda file: True, Priority.ANY_TEXT)
