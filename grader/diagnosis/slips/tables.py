"""Slips in reading a DH table: its convention, the order of its columns, and the index of its rows."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

from grader.diagnosis.altering.edits import Build, Cell, Edit, Row
from grader.diagnosis.slip import COMMON, UNUSUAL, Slip

DH_CONVENTION = Slip(
    "dh_convention",
    title="DH table misread",
    credit=0.25,
    summary="A DH table is read in the other convention, or its columns or rows are mixed up",
)
_CONVENTIONS = {"dh": "standard", "modified_dh": "modified"}


def edits(build: Build) -> Iterator[Edit]:
    """None unless the arm is given as a table."""
    if build.is_a_table:
        yield _other_convention(build)
        yield from _exchanged_columns(build)
        yield from _shifted_columns(build)


def _other_convention(build: Build) -> Edit:
    [other] = _CONVENTIONS.keys() - {build.notation}
    finding = (
        f"You have read the table as a {_CONVENTIONS[other]} DH table, but it is a {_CONVENTIONS[build.notation]} one. "
        "The two multiply a row's four transforms in different orders."
    )
    return Edit(DH_CONVENTION.hypothesis(COMMON, finding=finding), build.from_rows(build.rows, other))


def _exchanged_columns(build: Build) -> Iterator[Edit]:
    for first, second in combinations(Cell, 2):
        exchanged = [row | {first: row[second], second: row[first]} for row in build.rows]
        fault = f"{first.spoken} and {second.spoken} are exchanged. Check the order of your DH function's arguments."
        yield Edit(DH_CONVENTION.hypothesis(UNUSUAL, finding=f"In every row, {fault}"), build.from_rows(exchanged))
        for index, row in enumerate(exchanged):
            rows = [*build.rows[:index], row, *build.rows[index + 1 :]]
            hypothesis = DH_CONVENTION.hypothesis(UNUSUAL + 0.4, finding=f"In row {index + 1}, {fault}")
            yield Edit(hypothesis, build.from_rows(rows))
    finding = "The table's columns reach your DH function in another order than it takes its arguments in."
    for order in permutations(Cell):
        rows = [dict(zip(Cell, map(row.__getitem__, order), strict=True)) for row in build.rows]
        yield Edit(DH_CONVENTION.hypothesis(UNUSUAL + 0.7, finding=finding), build.from_rows(rows))


def _shifted_columns(build: Build) -> Iterator[Edit]:
    fixed_columns = [cell for cell in Cell if cell is not Cell.THETA]
    for cell, (shift, neighbour) in product(fixed_columns, ((-1, "before"), (1, "after"))):
        finding = f"Each row takes {cell.spoken} from the row {neighbour} it. Check the index into the table."
        rows = _shifted(build.rows, [cell], shift)
        yield Edit(DH_CONVENTION.hypothesis(UNUSUAL + 0.5, finding=finding), build.from_rows(rows))
    # A modified table's row i holds the twist and the length of link i − 1, which is easily shifted once too often.
    for shift, neighbour in ((-1, "before"), (1, "after")):
        finding = f"Each row takes alpha and the length along x from the row {neighbour} it. Check the indices."
        rows = _shifted(build.rows, [Cell.ALPHA, Cell.ALONG_X], shift)
        yield Edit(DH_CONVENTION.hypothesis(UNUSUAL + 0.6, finding=finding), build.from_rows(rows))


def _shifted(rows: Sequence[Row], cells: Sequence[Cell], shift: int) -> list[Row]:
    return [row | {cell: rows[(index + shift) % len(rows)][cell] for cell in cells} for index, row in enumerate(rows)]
