"""A live script as MATLAB R2025a and later save it: an .m file, with its outputs as JSON in an appendix."""

import json
import re

from grader.reading.decoding import normalise
from grader.reading.errors import damaged
from grader.reading.file import File, Format
from grader.reading.printed.live_outputs import read_output
from grader.reading.printed.notebook_cells import Cells
from grader.reading.values import Found

_APPENDIX = "%[appendix]"
_KIND = "live script"
_OUTPUT_MARK = re.compile(r"%\[output:(\w{1,20})\]")
_STORED_OUTPUT = re.compile(r"^%\[output:(\w{1,20})\]\s*?\n% {1,8}data: (.*)", re.MULTILINE)


def _read(file: File) -> list[Found]:
    code, _, appendix = file.text.partition(_APPENDIX)
    code = normalise(code)
    cells = Cells()
    cells.code(code)
    commands = {mark: line for line in code.split("\n") for mark in _OUTPUT_MARK.findall(line)}
    for mark, data in _STORED_OUTPUT.findall(appendix):
        kind, fields = _kind_and_fields(data)
        read_output(cells, kind, fields, commands.get(mark, ""))
    return cells.entries(_KIND)


def _kind_and_fields(data: str) -> tuple[str, dict[str, str]]:
    try:
        output = json.loads(data)
    except (ValueError, RecursionError):
        raise damaged(_KIND) from None
    match output:
        case {"dataType": kind, "outputData": dict(fields)}:
            return str(kind), {key: _as_text(value) for key, value in fields.items()}
    raise damaged(_KIND)


def _as_text(value: object) -> str:
    if isinstance(value, list) and all(isinstance(row, list) for row in value):
        return "\n".join("  ".join(map(str, row)) for row in value)
    return str(value)


FORMAT = Format("Plain-text live script", (".m",), _read, lambda file: _APPENDIX in file.text)
