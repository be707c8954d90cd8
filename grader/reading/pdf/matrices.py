"""Cut what stands between brackets into rows and entries, and write it as a matrix."""

import re
from itertools import chain, pairwise

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import AXIS, Box, BoxRole, enclose, full_size, split_at_gaps, text_of
from grader.reading.pdf.formulas import baseline_of, to_latex
from grader.reading.pdf.lines import group_lines

# The gap between columns is about one em, and that round an operator under a third.
_COLUMN_GAP = 0.55
_SMALL_COLUMN_GAP = 0.33
_NO_ENTRY = re.compile(r"\\begin|^\+ (?![\d.]+$)")


def with_vectors(boxes: list[Box]) -> list[Box]:
    """Replace each list of entries between brackets of ordinary height by one box."""
    result: list[Box] = []
    openings: list[int] = []
    for box in boxes:
        result.append(box)
        if box.text in ("[", "("):
            openings.append(len(result) - 1)
        elif box.text in ("]", ")") and openings:
            start = openings.pop()
            is_argument = box.text == ")" and start > 0 and result[start - 1].text[-1].isalnum()
            inside = result[start + 1 : -1]
            if inside and not is_argument and _is_list(inside):
                result[start:] = [_matrix(result[start:], _listed(inside), full_size(inside), baseline_of(inside))]
    return result


def _is_list(boxes: list[Box]) -> bool:
    return sum(map(len, _listed(boxes))) > 1 or _holds_several(boxes, full_size(boxes))


def _listed(boxes: list[Box]) -> list[list[list[Box]]]:
    """The rows and entries of [1 2], [1, 2] or [1; 2]."""
    size = full_size(boxes)
    rows = []
    for row in _split_at(boxes, ";"):
        entries = split_at_gaps(row, _COLUMN_GAP * size)
        if len(entries) == 1 or any(len(_split_at(entry, ",")) > 2 for entry in entries):
            entries = _split_at(row, ",")
        if len(entries) == 1 and any(_are_two_numbers(a, b, size) for a, b in pairwise(row)):
            entries = _between_numbers(row, size)
        rows.append(entries)
    return rows


def _are_two_numbers(before: Box, after: Box, size: float) -> bool:
    is_full_size = min(before.size, after.size) > 0.9 * size
    return (before.text + after.text).isdigit() and is_full_size and after.left - before.right > 0.2 * size


def _between_numbers(row: list[Box], size: float) -> list[list[Box]]:
    """Numbers with mere spaces between them. A minus sign belongs to the number after it."""
    if not re.fullmatch(r"[-\d.]+", text_of(row)):
        return [row]
    entries = [[row[0]]]
    for before, box in pairwise(row):
        if before.text != "-" and (box.text == "-" or box.left - before.right > 0.2 * size):
            entries.append([])
        entries[-1].append(box)
    return entries


def _split_at(boxes: list[Box], separator: str) -> list[list[Box]]:
    size = full_size(boxes)
    groups: list[list[Box]] = [[]]
    depth = 0
    for box in boxes:
        depth += (box.text in ("(", "[")) - (box.text in (")", "]"))
        if box.text == separator and not depth and box.size > 0.9 * size:
            groups.append([])
        else:
            groups[-1].append(box)
    return [group for group in groups if group]


def bracketed(opening: Box, inside: list[Box], closing: Box, *, follows_name: bool) -> Box:
    """What stands between two tall brackets: a matrix, the arguments of a function, or a part of a formula."""
    parts = [opening, *inside, closing]
    lines, size = group_lines(inside), full_size(inside)
    if len(lines) > 1:
        grid = _grid([line.boxes for line in lines], size)
        whole = _matrix(parts, grid, size, opening.y - AXIS * size)
    elif _is_list(lines[0].boxes) and not (follows_name and opening.text == "(" and "," in text_of(inside)):
        whole = _matrix(parts, _listed(lines[0].boxes), size, lines[0].baseline)
    else:
        latex, doubt = to_latex(inside)
        whole = enclose(parts, f"abs({latex})" if opening.text == "|" else f"( {latex} )")
        whole.size, whole.baseline, whole.doubt = size, lines[0].baseline, whole.doubt or doubt
    whole.size = max(size, min(opening.size, size / 0.7))
    if opening.text == "|" and whole.role is BoxRole.MATRIX:
        whole.doubt = doubts.DETERMINANT
    return whole


def _grid(rows: list[list[Box]], size: float) -> list[list[list[Box]]]:
    """The entries of each row."""
    grid = _cut_into_columns(rows, _COLUMN_GAP * size)
    # A small matrix has narrower gaps.
    if any(_holds_several(entry, size) for entry in chain.from_iterable(grid)):
        return _cut_into_columns(rows, _SMALL_COLUMN_GAP * size)
    return grid


def _cut_into_columns(rows: list[list[Box]], gap: float) -> list[list[list[Box]]]:
    """Cut rows at the gaps that run through all of them."""
    columns = split_at_gaps(chain.from_iterable(rows), gap)
    column_of = {box: index for index, column in enumerate(columns) for box in column}
    grid: list[list[list[Box]]] = [[[] for _ in columns] for _ in rows]
    for cells, row in zip(grid, rows, strict=True):
        for box in row:
            cells[column_of[box]].append(box)
    return grid


def _holds_several(entry: list[Box], size: float) -> bool:
    """Whether there is a gap in what should be one entry, and no operator explains it."""
    for index, (before, box) in enumerate(pairwise(entry), 1):
        gap = (box.left - before.right) / size
        if box.size < 0.9 * size or not (before.text.isalnum() or before.text == ")" or before.role is BoxRole.FORMULA):
            continue
        # The room before a function's name adds to that after a fraction or a script.
        is_padded = before.role is BoxRole.FORMULA or before.size < 0.9 * size
        widest = _COLUMN_GAP if is_padded and text_of(entry[index : index + 3]) in ("sin", "cos") else 0.38
        if box.text.isalnum() and gap > (0.25 if box.text.isdigit() else widest):
            return True
        # A minus sign that subtracts has as much room after it as before it.
        if box.text == "-" and index + 1 < len(entry) and gap - (entry[index + 1].left - box.right) / size > 0.25:
            return True
    return False


def _matrix(parts: list[Box], grid: list[list[list[Box]]], size: float, baseline: float) -> Box:
    latex, doubt = matrix_latex(grid, size)
    matrix = enclose(parts, latex, BoxRole.MATRIX)
    matrix.size, matrix.baseline, matrix.doubt = size, baseline, matrix.doubt or doubt
    return matrix


def matrix_latex(grid: list[list[list[Box]]], size: float) -> tuple[str, str]:
    """A grid of entries as a matrix, and why it cannot be trusted, if so."""
    rows, doubt = [], ""
    for cells in grid:
        entries = []
        for cell in cells:
            latex, entry_doubt = to_latex(cell)
            # Columns may overlap, and an entry may be a block, or the rest of the entry above it.
            is_clear = len(split_at_gaps(cell, 0.7 * size)) == 1 and not _NO_ENTRY.search(latex)
            is_clear = is_clear and not _holds_several(cell, size)
            doubt = doubt or entry_doubt or ("" if is_clear else doubts.UNCLEAR_GRID)
            entries.append(re.sub(r"^(- )?(\d+) , (\d+)$", r"\1\2.\3", latex.rstrip(",; ")))
        rows.append(" & ".join(entries))
    return r"\begin{bmatrix} " + r" \\ ".join(rows) + r" \end{bmatrix}", doubt
