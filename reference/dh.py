"""Denavit-Hartenberg tables as elementary transforms."""

from collections.abc import Mapping, Sequence

from reference.amounts import Amount
from reference.errors import ChainError
from reference.transforms import Transforms, elementary

Row = Mapping[str, Amount] | Sequence[Amount]

# Each convention maps its columns, in the order in which they act, to their transforms.
STANDARD = {"theta": "Rz", "d": "Tz", "a": "Tx", "alpha": "Rx"}
KHALIL = {"alpha": "Rx", "d": "Tx", "theta": "Rz", "r": "Tz"}
CRAIG = {"alpha": "Rx", "a": "Tx", "theta": "Rz", "d": "Tz"}


def modified_columns(table: Sequence[Row]) -> dict[str, str]:
    """Craig calls `a` and `d` what Khalil calls `d` and `r`, so a column `a` marks his names."""
    return CRAIG if any(isinstance(row, Mapping) and "a" in row for row in table) else KHALIL


def table_links(table: Sequence[Row], columns: Mapping[str, str], joints: Sequence[str]) -> tuple[Transforms, ...]:
    if len(joints) != len(table):
        raise ChainError(f"The table has {len(table)} rows, but {len(joints)} joints are named.")
    links = []
    for number, (row, joint) in enumerate(zip(table, joints, strict=True), start=1):
        try:
            links.append(_link(_cells(row, columns), columns, joint))
        except ChainError as error:
            raise ChainError(f"Row {number} of the table: {error}") from None
    return tuple(links)


def _cells(row: Row, columns: Mapping[str, str]) -> Mapping[str, Amount]:
    expected = f"The columns are {', '.join(columns)}"
    if not isinstance(row, Mapping):
        if len(row) != len(columns):
            raise ChainError(f"It has {len(row)} entries. {expected}.")
        return dict(zip(columns, row, strict=True))
    if unknown := row.keys() - {*columns, "sigma"}:
        raise ChainError(f"Unknown column {min(unknown, key=str)!r}. {expected} and sigma.")
    return row


def _link(cells: Mapping[str, Amount], columns: Mapping[str, str], joint: str) -> Transforms:
    sigma = cells.get("sigma")
    if sigma not in (None, 0, 1):
        raise ChainError("sigma is 0 for a revolute joint and 1 for a prismatic one.")
    factors = {kind: elementary(kind, cells.get(column, 0)) for column, kind in columns.items()}
    driven = [kind for kind, factor in factors.items() if any(part.amount.name == joint for part in factor)]
    expected = "Tz" if sigma else "Rz"
    if not driven:
        factors[expected] = elementary(expected, joint) + factors[expected]
    elif driven[0] not in ("Rz", "Tz") or (sigma is not None and driven[0] != expected):
        raise ChainError(f"{joint} belongs in the angle about z (sigma 0) or the length along z (sigma 1).")
    return sum(factors.values(), ())
