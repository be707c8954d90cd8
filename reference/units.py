"""The units of length and angle. A new unit of length is one more row of `LENGTHS`."""

import math
from typing import NamedTuple


class Unit(NamedTuple):
    """`symbol` is written after a number, as in 5cm. `size` is in metres or radians."""

    symbol: str
    size: float


LENGTHS = {
    "metres": Unit("m", 1.0),
    "centimetres": Unit("cm", 0.01),
    "millimetres": Unit("mm", 0.001),
    "inches": Unit("inch", 0.0254),
}
ANGLES = {
    "radians": Unit("rad", 1.0),
    "degrees": Unit("deg", math.pi / 180),
}
SYMBOLS = {unit.symbol: unit for unit in (*LENGTHS.values(), *ANGLES.values())}
