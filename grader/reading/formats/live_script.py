"""A MATLAB live script: a zip that holds its code and its stored outputs as XML."""

from xml.etree.ElementTree import Element

from grader.reading.file import File, Format, Priority
from grader.reading.markup import local_name, parse_xml
from grader.reading.printed.live_outputs import read_output
from grader.reading.printed.notebook_cells import Cells
from grader.reading.values import Found

_DOCUMENT_PART = "matlab/document.xml"
_OUTPUT_PART = "matlab/output.xml"
_KIND = "live script"


def _read(file: File) -> list[Found]:
    cells, code = Cells(), _code(_part(file, _DOCUMENT_PART))
    cells.code(code)
    lines = {str(number): line for number, line in enumerate(code.split("\n"), 1)}
    for output in _part(file, _OUTPUT_PART).iterfind("outputArray/element"):
        fields = {field.tag: field.text or "" for field in output.iterfind("outputData//*")}
        commands = [lines.get(number.text or "", "") for number in output.iterfind("lineNumbers/element")]
        read_output(cells, output.findtext("type", ""), fields, commands[0] if len(commands) == 1 else "")
    return cells.entries(_KIND)


def _part(file: File, path: str) -> Element:
    """One XML part of the zip. A script that was never run has no outputs, so a missing part counts as empty."""
    source = file.members[path]() if path in file.members else b""
    return parse_xml(source or b"<empty/>", _KIND)


def _code(document: Element) -> str:
    pieces = []
    for paragraph in (element for element in document.iter() if local_name(element) == "p"):
        if any("code" in style.attrib.values() for style in paragraph.iterfind("{*}pPr/{*}pStyle")):
            pieces.append("".join(run.text or "" for run in paragraph.iterfind("{*}r/{*}t")))
    return "\n".join(pieces)


def _recognises(file: File) -> bool:
    return _DOCUMENT_PART in file.members or _OUTPUT_PART in file.members


FORMAT = Format("Live script", (".mlx",), _read, _recognises, Priority.SIGNATURE, is_document=True)
