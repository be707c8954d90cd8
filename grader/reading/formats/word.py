"""A Word document: its text, tables and equations."""

from xml.etree.ElementTree import Element

from grader.reading.errors import NoResultsError
from grader.reading.file import File, Format, Priority
from grader.reading.formulas import omml
from grader.reading.limits import check_brackets
from grader.reading.markup import local_name, parse_xml
from grader.reading.printed.text import read_text
from grader.reading.values import Found, Unreadable, named_value

_DOCUMENT_PART = "word/document.xml"
_CHARACTERS = {"br": "\n", "cr": "\n", "tab": "  ", "noBreakHyphen": "-"}
# Settings, deleted text, and the second copy of a text box that is kept for older programs.
_NOT_SHOWN = ("pPr", "rPr", "del", "moveFrom", "Fallback")
_PICTURES = (
    "This document holds pictures, which are not read. "
    "If an answer is in a picture, type it or paste it as text, or hand in a saved file too."
)


def _read(file: File) -> list[Found]:
    root = parse_xml(file.members[_DOCUMENT_PART](), "Word document")
    has_pictures = any(local_name(element) in ("pic", "imagedata") for element in root.iter())
    try:
        values = read_text(_text(root, 0))
    except NoResultsError:
        if has_pictures:
            raise NoResultsError(_PICTURES) from None
        raise
    return [*values, named_value("", Unreadable(_PICTURES))] if has_pictures else values


def _text(element: Element, depth: int) -> str:
    check_brackets(depth)
    tag = local_name(element)
    if tag in _NOT_SHOWN:
        return ""
    if tag == "t":
        return element.text or ""
    if tag == "oMath":
        return f"${omml.to_latex(element)}$"
    if tag == "tbl":
        return _table(element, depth)
    text = "".join(_text(child, depth + 1) for child in element)
    if tag == "r" and _is_raised(element) and text.strip():
        return f"^{text}" if text.strip().isalnum() else f"^({text})"
    return text + "\n" if tag == "p" else _CHARACTERS.get(tag, text)


def _is_raised(run: Element) -> bool:
    position = run.find("{*}rPr/{*}vertAlign")
    return position is not None and "superscript" in position.attrib.values()


def _table(table: Element, depth: int) -> str:
    """A table with a frame round it, unless it only lays out listings or equations."""
    rows = [[_text(cell, depth + 1).strip() for cell in row.iterfind("{*}tc")] for row in table.iterfind("{*}tr")]
    cells = [cell for row in rows for cell in row]
    is_layout = any("\n" in cell or "\\begin" in cell or "=" in cell[:-1] for cell in cells)
    if is_layout or all(len(row) < 2 for row in rows):
        return "\n".join(cells) + "\n"
    return "+--+\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows) + "\n"


def _recognises(file: File) -> bool:
    return _DOCUMENT_PART in file.members


FORMAT = Format("Word", (".docx",), _read, _recognises, priority=Priority.SIGNATURE, is_document=True)
