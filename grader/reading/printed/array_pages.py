"""An array of three or more dimensions, which MATLAB displays one page at a time."""

import re

import numpy as np

from grader.reading.errors import ReadError, cut_short
from grader.reading.limits import check_shape
from grader.reading.printed.displays import read_body
from grader.reading.printed.lines import Lines
from grader.reading.values import Formula, Numbers

PAGE = re.compile(r"\s*+([\w.]{1,100}+)\(:,:((?:,\d{1,7}){1,8})\) ?=(.*)")

Pages = dict[tuple[int, ...], Numbers | Formula | None]


def read_pages(lines: Lines) -> Numbers | Formula:
    """`T(:,:,1) =`, `T(:,:,2) =` and so on, as one array."""
    pages: Pages = {}
    name = ""
    failure = None
    while True:
        heading = PAGE.match(lines.peek())
        if heading is None or name not in ("", heading[1]):
            break
        name = heading[1]
        index = tuple(map(int, heading[2][1:].split(",")))
        if index in pages:
            break
        lines.replace_next(heading[3])
        lines.skip_blanks()
        try:
            pages[index] = read_body(lines, expected=True)
        except ReadError as error:
            failure, pages[index] = error, None
        lines.skip_blanks()
    if failure:
        raise failure
    return _stack(pages)


def _stack(pages: Pages) -> Numbers:
    if any(isinstance(page, Formula) for page in pages.values()):
        raise ReadError("A 3-D array of formulas cannot be read. Put the matrix you mean in a variable of its own.")
    arrays = [np.atleast_2d(page.array) for page in pages.values() if isinstance(page, Numbers)]
    last = list(pages)[-1]
    if len(arrays) != np.prod(last, dtype=float) or len({array.shape for array in arrays}) != 1:
        raise cut_short("some of its pages are missing or incomplete")
    shape = (*arrays[0].shape, *last)
    check_shape(shape)
    return Numbers(np.stack(arrays, axis=-1).reshape(shape, order="F"))
