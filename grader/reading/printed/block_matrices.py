"""A matrix that a report puts together from matrices that it has given before, as in `J = [Jv; Jw]`."""

from collections.abc import Callable

import numpy as np

from grader.reading.formulas.joining import joined
from grader.reading.values import Formula, Numbers, rearranged

MatrixCalled = Callable[[str], Numbers | Formula | None]


def with_blocks_filled(value: Numbers | Formula, matrix_called: MatrixCalled) -> Numbers | Formula:
    """The whole matrix, if every entry names a block and the blocks fit. Otherwise the value as it is."""
    if not isinstance(value, Formula) or len(value.shape) != 2:
        return value
    blocks = []
    for position in value.entries.flat:
        kind, symbol, *_ = value.steps[position]
        block = matrix_called(symbol) if kind == "symbol" else None
        if block is None or len(block.shape) != 2:
            return value
        blocks.append(block)
    # Number the blocks' entries in turn, and let numpy lay those numbers out.
    places, count = [], 0
    for block in blocks:
        size = block.shape[0] * block.shape[1]
        places.append(np.arange(count, count + size).reshape(block.shape))
        count += size
    width = value.shape[1]
    all_entries = joined(blocks, (count,))
    try:
        layout = np.block([places[start : start + width] for start in range(0, len(places), width)])
    except ValueError:
        return value
    return rearranged(all_entries, lambda entries: entries[layout])
