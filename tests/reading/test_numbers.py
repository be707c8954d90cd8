"""A number means the same in every format that holds text, and a row that cannot be read is never lost in silence."""

import json
from html import escape
from math import pi, sqrt

import numpy as np
import openpyxl
import pytest

from grader.reading import Unreadable
from grader.reading.formats import all_formats
from grader.reading.page_numbers import page_number_in
from tests.reading.helpers import (
    CONSTANTS,
    assert_close,
    assert_reads,
    complaint,
    matching_of,
    reading_of,
    written,
)
from tests.reading.test_documents import live_script, matrix, notebook, stream
from tests.reading.test_reports import word

SPELLINGS = {
    "-.5": -0.5,
    "+2.": 2,
    "−0.25": -0.25,
    "1.5E-3": 0.0015,
    "1.5D-03": 0.0015,
    "1.5×10^-3": 0.0015,
    "1.5 × 10⁻³": 0.0015,
    "1.5 x 10^(-3)": 0.0015,
    "1.5*10**-3": 0.0015,
    "1.5*^-3": 0.0015,
    "30°": pi / 6,
    "-30 deg": -pi / 6,
    "3e1°": pi / 6,
    "3/4": 0.75,
    "pi/2": pi / 2,
    "2π": 2 * pi,
    "√2": sqrt(2),
    "1/√2": 1 / sqrt(2),
    "1½": 1.5,
    "0.5 m": 0.5,
    "0.5rad": 0.5,
    "1+2j": 1 + 2j,
}


def lines(rows, separator):
    return "".join(separator.join(row) + "\n" for row in rows)


def literal(rows):
    return "[" + "; ".join(", ".join(row) for row in rows) + "]"


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return written(book.save)


def octave_text(rows):
    return f"# name: J\n# type: string\n# elements: 1\n# length: 1\n{literal(rows)}\n"


def plain_live_script(rows):
    output = json.dumps({"dataType": "matrix", "outputData": {"name": "J", "value": rows}})
    return f"J %[output:1]\n%[appendix]\n%[output:1]\n%   data: {output}\n"


def web_page(rows):
    cells = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<p>J =</p><table>{cells}</table>"


# For each way to write a matrix of texts: its format, its file's name and its content.
WRITERS = {
    "literal": ("Text", "out.txt", lambda rows: f"J = {literal(rows)}"),
    "display": ("Text", "out.txt", lambda rows: "J =\n" + lines(rows, "    ")),
    "markdown": ("Text", "hw.md", lambda rows: "J:\n\n" + "".join(f"| {' | '.join(row)} |\n|--|\n" for row in rows)),
    "script": ("Script", "hw.m", lambda rows: f"J = {literal(rows)};"),
    "csv": ("CSV", "J.csv", lambda rows: lines(rows, ",")),
    "tsv": ("CSV", "J.tsv", lambda rows: lines(rows, "\t")),
    "excel": ("Excel", "J.xlsx", workbook),
    "json": ("JSON", "hw.json", lambda rows: json.dumps({"J": rows})),
    "yaml": ("YAML", "hw.yaml", lambda rows: "J:\n" + "".join(f"- [{', '.join(row)}]\n" for row in rows)),
    "numpy": ("numpy", "J.npy", lambda rows: written(lambda file: np.save(file, rows))),
    "octave": ("Octave text", "hw.mat", octave_text),
    "notebook": ("Jupyter notebook", "hw.ipynb", lambda rows: notebook(("print(J)", stream(literal(rows))))),
    "mlx": (
        "Live script",
        "hw.mlx",
        lambda rows: live_script("J", matrix("J", lines(rows, "  "), len(rows), columns=len(rows[0]))),
    ),
    "plain live script": ("Plain-text live script", "hw.m", plain_live_script),
    "html": ("Web page", "hw.html", web_page),
    "latex": (
        "LaTeX",
        "hw.tex",
        lambda rows: (
            "J:\n\\begin{tabular}{cc}" + "".join(" & ".join(row) + "\\\\\n" for row in rows) + "\\end{tabular}"
        ),
    ),
    "word": ("Word", "hw.docx", lambda rows: word(f"<w:p><w:r><w:t>J = {literal(rows)}</w:t></w:r></w:p>")),
}
# Their texts go through the same code as those of numpy files and of printouts.
NOT_WRITTEN_HERE = {"MAT-file", "Octave binary", "PDF"}


def test_every_format_is_tried():
    assert {name for name, _, _ in WRITERS.values()} | NOT_WRITTEN_HERE >= {known.name for known in all_formats()}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_is_read_in_every_format(spelling, writer):
    _, name, write = WRITERS[writer]
    value = SPELLINGS[spelling]
    rows = [[spelling, "1.25"], [spelling, spelling], ["7.5", spelling]]
    assert_reads(write(rows), {"J": [[value, 1.25], [value, value], [7.5, value]]}, name)
    assert_reads(write([["1.25"], [spelling], ["7.5"], [spelling]]), {"J": [1.25, value, 7.5, value]}, name)


@pytest.mark.parametrize("writer", WRITERS)
def test_an_entry_in_another_unit_is_asked_about(writer):
    _, name, write = WRITERS[writer]
    content = write([["0.5", "250 mm"], ["3 cm", "1.5"]])
    matching = matching_of(content, {"J": (2, 2)}, name)
    assert isinstance(matching.answers["J"].value, Unreadable)
    (converted,) = [choice.name for choice in matching.candidates["J"] if "metres" in choice.name]
    chosen = matching_of(content, {"J": (2, 2)}, name, assigned={"J": converted})
    assert_close(chosen.answers["J"].value, [[0.5, 0.25], [0.03, 1.5]])


def test_decimal_commas_in_a_list_of_texts():
    assert_reads('{"J": ["1,5", "2,25"]}', {"J": [1.5, 2.25]}, "hw.json")


@pytest.mark.parametrize("cell", ["~0.5", "0.5?", "12%", "0.5 inches"])
@pytest.mark.parametrize("table", ["1.5\n{0}\n2.5\n", "1.5\n2.5\n{0}\n", "{0},{0}\n1.5,2.5\n", "1.5,2\n{0},3\n"])
def test_a_faulty_number_is_named(cell, table):
    assert cell in complaint(table.format(cell), name="J.csv")


@pytest.mark.parametrize("table", ["1,2\na2,d1\n3,4\n", "1,2\n3,4\na2,d1\n", "a2,d1\n1,2\n3,4\n", "1,2\na2,4\n3,d1\n"])
def test_a_row_of_symbols_stays_in_its_table(table):
    expected = [[float(CONSTANTS.get(cell, cell)) for cell in row.split(",")] for row in table.split()]
    assert_close(matching_of(table, {"J": (3, 2)}, "J.csv").answers["J"].value, expected)


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("cell", ["about 0.5", "#DIV/0!", ""])
def test_a_faulty_value_in_a_list_of_names_spoils_only_itself(cell, place):
    rows = [["det_Jv", "2.5"], ["energy", "3.5"]]
    rows.insert(place, ["w", cell])
    table = lines([["name", "value"], *rows], ",")
    assert_reads(table, {"det_Jv": 2.5, "energy": 3.5}, "hw.csv")
    if cell:
        assert cell in complaint(table, "w", "hw.csv")
    else:
        assert "w" not in [found.name for found in reading_of(table, "hw.csv").found]


def test_a_mistyped_last_entry_of_a_printed_column_is_named():
    assert "~0.5" in complaint("J =\n  1.25\n  7.5\n  ~0.5\n")


def test_a_table_that_was_copied_with_its_fence():
    assert_reads("J\n```csv\n1.5,2\n3,4\n```\n", {"J": [[1.5, 2], [3, 4]]}, "hw.csv")


@pytest.mark.parametrize("writer", ["csv", "excel", "markdown", "latex"])
@pytest.mark.parametrize("place", [1, 2])
def test_a_row_of_words_is_reported(writer, place):
    _, name, write = WRITERS[writer]
    rows = [["1.5", "2"], ["3", "4.5"]]
    rows.insert(place, ["one", "two"])
    (note,) = reading_of(write(rows), name).notes
    assert f"Row {place + 1} of a table, “one, two”" in note


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("  Page 3 of 12", (3, True)),
        ("Seite 4", (4, True)),
        ("- 5 -", (5, True)),
        ("6", (6, False)),
        ("3/7", (3, False)),
        *((text, None) for text in ("0", "-3", "2026", "3.0", "Page")),
    ],
)
def test_page_numbers(text, expected):
    assert page_number_in(text) == expected
