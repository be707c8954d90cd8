"""Read one stored output of a MATLAB live script. The .mlx and the plain-text form store the same fields."""

import re
from collections.abc import Mapping

from grader.reading.decoding import normalise
from grader.reading.errors import ReadError, cut_short
from grader.reading.formulas.mathml import to_latex
from grader.reading.numerals import unit_of_each_number
from grader.reading.printed.commands import shown_name
from grader.reading.printed.displays import check_size
from grader.reading.printed.labels import tidy_name
from grader.reading.printed.notebook_cells import Cells
from grader.reading.printed.number_rows import SCALE
from grader.reading.printed.tex import find_equations
from grader.reading.printed.text import value_of_text
from grader.reading.values import Formula, Numbers, value_or_unreadable


def read_output(cells: Cells, kind: str, fields: Mapping[str, str], command: str) -> None:
    """Record one output in `cells`. `command` is the line of code that gave it, or "" if that is not known."""
    log, name = cells.outputs, tidy_name(fields.get("name", ""))
    headings = log.recorder.headings
    headings.label = shown_name(command) or headings.label
    headings.note(command.partition("=")[2])
    if kind == "text":
        log.read(fields.get("text", "").rstrip("\n") + ("\n⋮" if _is_truncated(fields) else ""))
    elif "struct" in fields.get("header", ""):
        log.read(f"{name or 'ans'} =\n  struct with fields:\n{fields.get('value', '')}")
    elif kind in ("matrix", "symbolic") or "variable" in kind.lower():
        text = fields.get("value", "")
        # The stored size settles the shape, so only a unit can give the value a second reading.
        log.recorder.printed(
            name, value_or_unreadable(_value, kind, fields), text if any(unit_of_each_number(text)) else ""
        )


def _is_truncated(fields: Mapping[str, str]) -> bool:
    return any(value.lower() == "true" for key, value in fields.items() if "truncated" in key.lower())


def _value(kind: str, fields: Mapping[str, str]) -> Numbers | Formula:
    text = fields.get("value", "")
    if _is_truncated(fields):
        raise cut_short("the live script stores only its beginning")
    if kind == "symbolic":
        return _symbolic(text)
    if fields.get("exponent", "0").strip() not in ("", "0") and not SCALE.match(text.strip().partition("\n")[0]):
        text = f"1e{fields['exponent'].strip()} *\n{text}"
    value = value_of_text(text)
    size = [fields.get(side, "") for side in ("rows", "columns")]
    if kind == "matrix" and all(side.isdecimal() and len(side) < 10 for side in size):
        check_size(value, tuple(map(int, size)))
    return value


def _symbolic(text: str) -> Numbers | Formula:
    equations = list(find_equations(to_latex(text) if text.lstrip().startswith("<") else normalise(text)))
    # The last side of `a + b = c` is not the output's value.
    if len(equations) != 1 or re.search(r"[-+*/]|sin|cos|array", equations[0].name):
        raise ReadError("This output is not one formula. Show the answer on a line of its own.")
    return equations[0].value()
