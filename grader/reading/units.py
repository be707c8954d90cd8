"""The units that an assignment asks for. They matter only where a student has written a unit beside a value."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from reference.units import ANGLES, LENGTHS

# For each written unit: what it measures, and its size in metres or radians.
_WRITTEN = {
    "m": ("lengths", 1.0),
    "cm": ("lengths", 1e-2),
    "mm": ("lengths", 1e-3),
    "inch": ("lengths", 0.0254),
    "rad": ("angles", 1.0),
    "deg": ("angles", math.pi / 180),
}
_ABBREVIATED = {name: unit.symbol for name, unit in (LENGTHS | ANGLES).items()}


class Units(NamedTuple):
    """The units that an assignment asks for, in the words of its `conventions`."""

    lengths: str = "metres"
    angles: str = "radians"

    def conversion(self, written: str) -> tuple[float, str]:
        """The factor from a written unit, such as "mm", to the one that is asked for, and that one's name."""
        quantity, size = _WRITTEN[written]
        asked = getattr(self, quantity)
        return size / _WRITTEN[_ABBREVIATED[asked]][1], asked


SI = Units()
_asked: ContextVar[Units] = ContextVar("asked", default=SI)


def asked_for() -> Units:
    """The units that are asked for in the submission that is being read."""
    return _asked.get()


@contextmanager
def asking_for(units: Units) -> Iterator[None]:
    """Read in these units within this block."""
    token = _asked.set(units)
    try:
        yield
    finally:
        _asked.reset(token)
