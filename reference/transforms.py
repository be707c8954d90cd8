"""Elementary transforms, the one form that every description of an arm is reduced to."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from reference.amounts import Amount, Term, parse_amount
from reference.batch import Array
from reference.errors import ChainError

MAX_TRANSFORMS = 400
_OPENING = re.compile(r"[\s*·,⊕]*(\w+)\s*\(")


class Transform(NamedTuple):
    """A rotation about, or a translation along, axis 0, 1 or 2 (x, y or z) of the current frame."""

    rotates: bool
    axis: int
    amount: Term

    def __str__(self) -> str:
        return f"{'R' if self.rotates else 'T'}{'xyz'[self.axis]}({self.amount})"


Transforms = tuple[Transform, ...]


def elementary(kind: str, amount: Amount) -> Transforms:
    """`kind` is Rx, Ry, Rz, Tx, Ty or Tz. A sum gives a transform a term: Rz(q + pi) = Rz(q) Rz(pi)."""
    if not re.fullmatch("[rt][xyz]", kind.lower()):
        raise ChainError(f"Unknown transform {kind[:20]!r}. Use Rx, Ry, Rz, Tx, Ty or Tz.")
    return tuple(Transform(kind[0] in "Rr", "xyz".index(kind[1].lower()), term) for term in parse_amount(amount))


def motion_along(direction: Sequence[float] | Array, joint: str, *, rotates: bool) -> Transforms:
    """A joint that turns about, or slides along, any direction of the current frame.

    >>> [str(transform) for transform in motion_along([0, -1, 0], "q2", rotates=True)]
    ['Ry(-q2)']
    """
    letter = "R" if rotates else "T"
    x, y, z = direction
    used = [axis for axis in range(3) if abs(direction[axis]) > 1e-14 * math.hypot(x, y, z)]
    if len(used) == 1:
        return elementary(letter + "xyz"[used[0]], joint if direction[used[0]] > 0 else f"-{joint}")
    # Turn z onto the slanted axis, move, and turn back.
    yaw, pitch = math.atan2(y, x), math.atan2(math.hypot(x, y), z)
    amounts: list[Amount] = [yaw, pitch, joint, -pitch, -yaw]
    return sum(map(elementary, ("Rz", "Ry", letter + "z", "Ry", "Rz"), amounts), ())


def parse_transforms(text: str) -> Transforms:
    """Read a product such as `Rz(q1) Tx(L1) Rz(q2 - pi/2)`."""
    transforms: list[Transform] = []
    for kind, amount in split_product(text):
        transforms += elementary(kind, amount)
        if len(transforms) > MAX_TRANSFORMS:
            raise ChainError(f"An arm has at most {MAX_TRANSFORMS} elementary transforms.")
    return tuple(transforms)


def split_product(text: str) -> Iterator[tuple[str, str]]:
    """Each factor of a product of transforms as its kind and its amount, such as ("Rz", "q2 - pi/2")."""
    text = text.strip()
    position = 0
    while position < len(text):
        opening = _OPENING.match(text, position)
        end = _closing_bracket(text, opening.end()) if opening else None
        if opening is None or end is None:
            rest = text[position:].lstrip()
            raise ChainError(f"Cannot read the transform at {rest[:30]!r}. Write it like Rz(q1) or Tx(0.4).")
        yield opening[1], text[opening.end() : end]
        position = end + 1


def _closing_bracket(text: str, start: int) -> int | None:
    """Where the bracket that opened just before `start` closes."""
    depth = 1
    for position in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[position], 0)
        if depth == 0:
            return position
    return None


def numbered_joints(transforms: Transforms) -> tuple[str, ...]:
    """The names q1, q2, ... that the transforms use, in numerical order."""
    names = {transform.amount.name or "" for transform in transforms}
    return tuple(sorted((name for name in names if re.fullmatch("q[0-9]+", name)), key=lambda name: int(name[1:])))


def split_into_links(transforms: Transforms, joints: Sequence[str]) -> tuple[Transforms, ...]:
    """Link i ends just before joint i + 1 acts, and the last link at the tool."""
    starts = [index for index, transform in enumerate(transforms) if transform.amount.name in joints]
    edges = [0, *starts[1:], len(transforms)]
    return tuple(transforms[start:end] for start, end in pairwise(edges))
