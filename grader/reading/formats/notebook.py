"""The stored outputs of a Jupyter notebook."""

from typing import Any

from grader.reading.errors import damaged
from grader.reading.file import File, Format
from grader.reading.formats.json_file import STARTS_LIKE_JSON, parse_json
from grader.reading.printed.notebook_cells import Cells
from grader.reading.saved.tree import variables_in
from grader.reading.values import Found


def read_notebook(notebook: dict[str, Any]) -> list[Found]:
    """The values in a notebook's outputs, and those written out in its code."""
    cells = Cells()
    for number, cell in enumerate(_objects(notebook["cells"]), 1):
        cells.start_cell(number)
        if cell.get("cell_type") != "code":
            cells.prose(_text(cell.get("source", "")))
            continue
        cells.code(_text(cell.get("source", "")))
        # A long print is stored in several pieces, which may part in the middle of a number.
        stream: list[str] = []
        for output in _objects(cell.get("outputs", [])):
            if output.get("output_type") == "stream":
                stream += [_text(output.get("text", ""))] if output.get("name") != "stderr" else []
            else:
                cells.stream("".join(stream))
                stream = []
                _read_display(output, cells)
        cells.stream("".join(stream))
    return cells.entries("notebook")


def _read_display(output: dict[str, Any], cells: Cells) -> None:
    (data,) = _objects([output.get("data", {})])
    kind = next((kind for kind in ("text/latex", "text/markdown", "text/plain") if kind in data), None)
    text = _text(data[kind]) if kind else ""
    # `<Figure size 640x480>` and the like stand for what is not text.
    if text and not (kind == "text/plain" and text.startswith(("<", "[<"))):
        (cells.result if output.get("output_type") == "execute_result" else cells.outputs.read)(text)


def _objects(items: object) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise damaged("notebook")
    return items


def _text(source: object) -> str:
    pieces: list[Any] = source if isinstance(source, list) else [source]
    if not all(isinstance(piece, str) for piece in pieces):
        raise damaged("notebook")
    return "".join(pieces)


def _recognises(file: File) -> bool:
    if file.suffix == ".ipynb":
        return bool(file.text.strip())
    return bool(STARTS_LIKE_JSON.match(file.text)) and '"nbformat"' in file.text


def _read(file: File) -> list[Found]:
    document = parse_json(file.text)
    if isinstance(document, dict) and "nbformat" in document and "cells" in document:
        return read_notebook(document)
    return variables_in(document)


FORMAT = Format("Jupyter notebook", (".ipynb",), _read, _recognises, is_document=True)
