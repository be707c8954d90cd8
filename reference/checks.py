"""What a description must satisfy to be a serial arm."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from reference.batch import is_symbolic
from reference.errors import ChainError
from reference.grammar import NAME
from reference.scalars import CONSTANTS
from reference.transforms import Transforms

MAX_JOINTS = 32


def checked_parameters(parameters: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    for name, value in parameters.items():
        if name in CONSTANTS:
            raise ChainError(f"{name!r} is built in. Give the parameter another name.")
        if not is_symbolic(value) and not (isinstance(value, float | Real) and math.isfinite(value)):
            raise ChainError(f"Parameter {name!r} must be a finite number, not {value!r:.40}.")
    return tuple((name, value if is_symbolic(value) else float(value)) for name, value in parameters.items())


def check_joints(transforms: Transforms, joints: tuple[str, ...], parameters: Mapping[str, Any]) -> None:
    if not 0 < len(joints) <= MAX_JOINTS:
        raise ChainError(f"An arm has 1 to {MAX_JOINTS} joints, not {len(joints)}. Call them q1, q2, ... or name them.")
    driven = [t.amount for t in transforms if t.amount.name in joints]
    names = tuple(str(term.name) for term in driven)
    for transform in transforms:
        if transform.amount.is_arithmetic and transform.amount.names & set(joints):
            raise ChainError(f"A joint's variable takes a sign and an offset, but no other arithmetic: {transform}.")
    for joint in joints:
        if joint in parameters or joint == "pi" or not re.fullmatch(NAME, joint):
            raise ChainError(f"{joint!r} cannot name a joint: it is a parameter, or not a name.")
        if joint not in names:
            raise ChainError(f"Joint {joint} moves nothing. Use it in one transform.")
        if names.count(joint) > 1:
            raise ChainError(f"Joint {joint} acts more than once, as in a closed chain. Only serial arms work.")
    if names != joints:
        raise ChainError(f"The joints act in the order {', '.join(names)}. Name them in that order, base first.")
    for term in driven:
        if abs(term.factor) != 1:
            raise ChainError(f"A joint's variable takes a sign but no factor: {term}.")
