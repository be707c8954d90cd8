"""Slips in reading a DH table: its convention, the order of its columns, and the index of its rows."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

from grader.diagnosis.altering.edits import ArmStructure, ChainEdit, DhColumn, DhRow
from grader.diagnosis.slip import COMMON, UNUSUAL, Slip

DH_CONVENTION = Slip(
    "dh_convention",
    title="DH table misread",
    credit=0.25,
)
_CONVENTIONS = {"dh": "standard", "modified_dh": "modified"}


def edits(structure: ArmStructure) -> Iterator[ChainEdit]:
    """Edits that misread the arm's DH table. There are none if the arm is not given as a table."""
    if structure.is_a_table:
        yield _other_convention(structure)
        yield from _exchanged_columns(structure)
        yield from _shifted_columns(structure)


def _other_convention(structure: ArmStructure) -> ChainEdit:
    [other] = _CONVENTIONS.keys() - {structure.notation}
    finding = (
        f"You read the table as {_CONVENTIONS[other]} DH, but it is {_CONVENTIONS[structure.notation]} DH. "
        "Multiply each row's four transforms in the order of that convention."
    )
    return ChainEdit(DH_CONVENTION.hypothesis(COMMON, finding=finding), structure.from_rows(structure.rows, other))


def _exchanged_columns(structure: ArmStructure) -> Iterator[ChainEdit]:
    for first, second in combinations(DhColumn, 2):
        exchanged = [row | {first: row[second], second: row[first]} for row in structure.rows]
        fault = f"{first.in_words} and {second.in_words} are swapped. Check the order of your DH function's arguments."
        yield ChainEdit(
            DH_CONVENTION.hypothesis(UNUSUAL, finding=f"In every row, {fault}"), structure.from_rows(exchanged)
        )
        for index, row in enumerate(exchanged):
            rows = [*structure.rows[:index], row, *structure.rows[index + 1 :]]
            hypothesis = DH_CONVENTION.hypothesis(UNUSUAL + 0.4, finding=f"In row {index + 1}, {fault}")
            yield ChainEdit(hypothesis, structure.from_rows(rows))
    finding = "You pass the table's columns to your DH function in another order. Check the order of its arguments."
    for order in permutations(DhColumn):
        rows = [dict(zip(DhColumn, map(row.__getitem__, order), strict=True)) for row in structure.rows]
        yield ChainEdit(DH_CONVENTION.hypothesis(UNUSUAL + 0.7, finding=finding), structure.from_rows(rows))


def _shifted_columns(structure: ArmStructure) -> Iterator[ChainEdit]:
    fixed_columns = [cell for cell in DhColumn if cell is not DhColumn.THETA]
    for cell, (shift, neighbour) in product(fixed_columns, ((-1, "before"), (1, "after"))):
        finding = f"Each row takes {cell.in_words} from the row {neighbour} it. Check the index into the table."
        rows = _shifted(structure.rows, [cell], shift)
        yield ChainEdit(DH_CONVENTION.hypothesis(UNUSUAL + 0.5, finding=finding), structure.from_rows(rows))
    # A modified table's row i holds the twist and the length of link i − 1, which is easily shifted once too often.
    for shift, neighbour in ((-1, "before"), (1, "after")):
        finding = f"Each row takes alpha and the length along x from the row {neighbour} it. Check the indices."
        rows = _shifted(structure.rows, [DhColumn.ALPHA, DhColumn.ALONG_X], shift)
        yield ChainEdit(DH_CONVENTION.hypothesis(UNUSUAL + 0.6, finding=finding), structure.from_rows(rows))


def _shifted(rows: Sequence[DhRow], cells: Sequence[DhColumn], shift: int) -> list[DhRow]:
    return [row | {cell: rows[(index + shift) % len(rows)][cell] for cell in cells} for index, row in enumerate(rows)]
