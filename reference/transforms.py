"""Elementary transforms, the one form that every description of an arm is reduced to."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from reference.amounts import Amount, Term, parse_amount
from reference.errors import ChainError

MAX_TRANSFORMS = 400
_CALL = re.compile(r"[\s*·,⊕]*(\w+)\s*\(([^()]*)\)\s*")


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


def parse_transforms(text: str) -> Transforms:
    """Read a product such as `Rz(q1) Tx(L1) Rz(q2 - pi/2)`."""
    transforms: list[Transform] = []
    text = text.strip()
    position = 0
    while position < len(text):
        call = _CALL.match(text, position)
        if call is None:
            raise ChainError(
                f"Cannot read the transform at {text[position : position + 30]!r}. Write it like Rz(q1) or Tx(0.4)."
            )
        transforms += elementary(call[1], call[2])
        if len(transforms) > MAX_TRANSFORMS:
            raise ChainError(f"An arm has at most {MAX_TRANSFORMS} elementary transforms.")
        position = call.end()
    return tuple(transforms)


def numbered_joints(transforms: Transforms) -> tuple[str, ...]:
    """The names q1, q2, ... that the transforms use, in numerical order."""
    names = {transform.amount.name or "" for transform in transforms}
    return tuple(sorted((name for name in names if re.fullmatch("q[0-9]+", name)), key=lambda name: int(name[1:])))


def split_into_links(transforms: Transforms, joints: Sequence[str]) -> tuple[Transforms, ...]:
    """Link i ends just before joint i + 1 acts, and the last link at the tool."""
    starts = [index for index, transform in enumerate(transforms) if transform.amount.name in joints]
    edges = [0, *starts[1:], len(transforms)]
    return tuple(transforms[start:end] for start, end in pairwise(edges))
