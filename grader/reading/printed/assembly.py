"""Put together what was printed piece by piece: entries, rows, solutions in a loop, the parts of a broken matrix.

Nothing here replaces a value that was printed whole. It adds values and readings, and the answer's shape chooses.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from grader.reading.errors import ReadError
from grader.reading.formulas.joining import joined
from grader.reading.numerals import UNIT
from grader.reading.printed.headings import is_piece
from grader.reading.printed.indices import arrange_by_index, pattern_of, stem_of
from grader.reading.printed.pieces import (
    PrintedValue,
    axis_of,
    continued_in,
    halves_in,
    is_component,
    repeats_in,
    runs_in,
    series_in,
    width_of,
)
from grader.reading.values import Formula, Found, Numbers, Value, rearranged

_SAYS_COLUMNS = re.compile(r"(?:\b|_)col|[(\[{] ?: ?,", re.IGNORECASE)
_SAYS_ROWS = re.compile(r"(?:\b|_)row|, ?: ?[)\]}]|\[#\]", re.IGNORECASE)
# Where the nine entries of R, the three of p and the last row go.
_POSE_LAYOUT = np.array([[0, 1, 2, 9], [3, 4, 5, 10], [6, 7, 8, 11], [12, 13, 14, 15]])
_UNIT_ASIDE = re.compile(rf" ?[(\[](?:{UNIT}|°)[)\]]$")
_MOST_PARTIAL_JOINS = 12


def assemble(values: Sequence[Found], history: Sequence[PrintedValue]) -> list[Found]:
    """The values, and then those that can be put together from the pieces in the history."""
    wholes: list[PrintedValue] = []
    # Pieces that cannot be joined stay as they are.
    with suppress(ReadError):
        scalars = [shown for shown in history if not shown.shape]
        wholes += _from_series(scalars)
        wholes += _from_runs(history)
        # A vector that was put together may itself be one of several solutions.
        vectors = [shown for shown in (*history, *wholes) if len(shown.shape) == 1]
        vectors.sort(key=lambda shown: shown.position)
        wholes += _from_series(vectors)
        wholes += _from_repeats(scalars) + _from_repeats(vectors)
        wholes += _from_halves(history) + _from_rotation_and_position(history)
        _join_continued(history)
    affected = {id(shown.value): shown for shown in history if shown.is_absorbed or shown.other_values or shown.rivals}
    kept = []
    for found in values:
        shown = affected.get(id(found.value))
        # A piece with no name of its own, such as `row 2` or `T(1,1)`, is not listed beside its whole.
        if shown is None:
            kept.append(found)
        elif found.name.isidentifier() or not shown.is_absorbed:
            kept.append(_with_readings(found, shown))
    latest = {_title(whole): whole for whole in wholes if not whole.is_absorbed}
    return kept + [_with_readings(replace(whole.found, name=title), whole) for title, whole in latest.items()]


def _title(whole: PrintedValue) -> str:
    return f"{whole.heading[:36]}: {whole.name}" if whole.heading else whole.name


def _with_readings(found: Found, shown: PrintedValue) -> Found:
    rivals = [
        replace(
            found, name=f"{found.name} ({rival.name})", value=rival.value, other_values=rival.other_values, rivals=()
        )
        for rival in shown.rivals
    ]
    return replace(found, rivals=(*found.rivals, *rivals), other_values=(*found.other_values, *shown.other_values))


def _reading(how: str, value: Value, others: Sequence[Value] = ()) -> Found:
    return Found(how, "", value, other_values=tuple(others))


def _stacked(pieces: Sequence[PrintedValue], shape: tuple[int, ...] = ()) -> Numbers | Formula:
    return joined([piece.value for piece in pieces], (shape or (len(pieces),)) + pieces[0].shape)


def _whole(
    pieces: Sequence[PrintedValue], value: Numbers | Formula, stem: str, *, is_sure: bool = True
) -> PrintedValue:
    """The value that the pieces make. It goes by their heading and by their common stem."""
    first, last = pieces[0], pieces[-1]
    found = Found(
        f"{first.name[-30:]} … {last.name[-30:]}",
        "",
        value,
        tentative=any(piece.found.tentative for piece in pieces),
        other_names=tuple(filter(None, (first.heading, stem, stem.rpartition(".")[2]))),
        page=first.found.page,
        place=first.found.place,
        doubt=next(filter(None, (piece.found.doubt for piece in pieces)), ""),
        context=first.found.context,
        is_offer_only=not is_sure,
        is_assembled=True,
    )
    for piece in pieces:
        piece.is_absorbed |= is_sure
    return PrintedValue(found, value, first.heading, command=first.command, position=first.position)


def _from_series(history: Sequence[PrintedValue]) -> list[PrintedValue]:
    wholes = []
    for pieces in series_in(history):
        first = pieces[0]
        names = [piece.name for piece in pieces]
        is_item = first.heading and (is_piece(first.name) or first.name.isdigit())
        if len(pieces) == 1 and not (is_item or first.name.endswith((")", "]", "}"))):
            continue
        arrangement = arrange_by_index(names)
        if arrangement is None or len(arrangement.shape) + len(first.shape) > 2:
            continue
        value = _stacked([pieces[number] for number in arrangement.order], arrangement.shape)
        stem = stem_of(names) if len(pieces) > 1 else re.split(r"[(\[{]", first.name)[0]
        wholes.append(_oriented(pieces, value, stem) if first.shape else _whole(pieces, value, stem))
    return wholes


def _oriented(vectors: Sequence[PrintedValue], as_rows: Numbers | Formula, stem: str) -> PrintedValue:
    """Vectors are the rows of their whole or its columns, and their names may say which."""
    pattern = pattern_of(vectors[0].name)
    as_columns = rearranged(as_rows, np.transpose)
    if _SAYS_COLUMNS.search(pattern):
        return _whole(vectors, as_columns, stem)
    whole = _whole(vectors, as_rows, stem)
    if _SAYS_ROWS.search(pattern):
        return whole
    is_listed = pattern == "#" or (is_piece(vectors[0].name) and "joint" not in pattern.lower())
    if is_listed:
        whole.other_values.append(as_columns)
    else:
        whole.rivals.append(_reading("as columns", as_columns))
    return whole


def _from_runs(history: Sequence[PrintedValue]) -> list[PrintedValue]:
    wholes = []
    for run in runs_in(history):
        if len(run) < 2 or len({pattern_of(shown.name) for shown in run}) == 1:
            continue
        # "Angle (rad)" and "Angle (deg)" are one quantity twice.
        if len({_UNIT_ASIDE.sub("", shown.name) for shown in run}) == 1:
            continue
        is_sure = all(is_component(shown.name) for shown in run)
        if not is_sure and any(shown.is_absorbed for shown in run):
            continue
        groups = _axis_groups(run) if is_sure else []
        whole = _whole(run, _stacked(run), groups[0][0] if groups else "", is_sure=is_sure)
        wholes.append(whole)
        # `x, y, z` may be followed by angles, or by `vx, vy, vz`, which are a vector too.
        for number, (stem, group) in enumerate(groups):
            if number == 0 and len(group) < len(run):
                whole.other_values.append(_stacked(group))
            elif number > 0:
                wholes.append(_whole(group, _stacked(group), stem))
    return wholes


def _axis_groups(run: Sequence[PrintedValue]) -> list[tuple[str, list[PrintedValue]]]:
    """Each `px, py, pz` in a run, with its stem."""
    groups: dict[str, dict[str, PrintedValue]] = {}
    for shown in run:
        axis = axis_of(shown.name)
        if axis:
            groups.setdefault(axis[0], {})[axis[1]] = shown
    return [(stem, list(axes.values())) for stem, axes in groups.items() if "".join(axes) in ("xy", "xyz")]


def _from_repeats(history: Sequence[PrintedValue]) -> list[PrintedValue]:
    """A name that is printed again and again stands for its last value, or for all of them."""
    wholes = []
    for repeats in repeats_in(history):
        first, last = repeats[0], repeats[-1]
        stack = _stacked(repeats)
        if isinstance(stack, Numbers) and np.all(stack.array == stack.array[0]):
            continue
        turned = [rearranged(stack, np.transpose)] if first.shape else []
        last.rivals.append(_reading(f"all {len(repeats)} of them", stack, turned))
        if last.found.is_assembled:
            for earlier in repeats[:-1]:
                earlier.is_absorbed = True
            last.found, last.heading = first.found, first.heading
            last.found = replace(last.found, value=last.value)
        elif first.heading:
            wholes.append(_whole(repeats, stack, ""))
            wholes[-1].other_values += turned
            last.is_absorbed = False
    return wholes


def _from_halves(history: Sequence[PrintedValue]) -> list[PrintedValue]:
    """A Jacobian's or a twist's two halves. The task may want either on top, so the whole is only offered."""
    wholes = []
    for upper, lower in halves_in(history):
        shape = (6, *upper.shape[1:])
        wholes.append(_whole([upper, lower], joined([upper.value, lower.value], shape), "", is_sure=False))
    return wholes


def _from_rotation_and_position(history: Sequence[PrintedValue]) -> list[PrintedValue]:
    """Pinocchio prints a pose as `R =` and then `p =`. Each stays a value of its own too."""
    wholes = []
    for rotation, position in pairwise(history):
        names, shapes = (rotation.name, position.name), (rotation.shape, position.shape)
        if names != ("R", "p") or shapes != ((3, 3), (3,)):
            continue
        entries = joined([rotation.value, position.value, Numbers(np.array([0.0, 0, 0, 1]))], (16,))
        whole = _whole([rotation, position], rearranged(entries, lambda flat: flat[_POSE_LAYOUT]), "", is_sure=False)
        whole.found = replace(whole.found, is_offer_only=False)
        wholes.append(whole)
    return wholes


def _join_continued(history: Sequence[PrintedValue]) -> None:
    """Rows may have been parted from their matrix by blank lines, or by a page's foot and head."""
    for parts in continued_in(history):
        partial = [_joined_rows(parts[:count]) for count in range(2, min(len(parts), _MOST_PARTIAL_JOINS))]
        if any(part.name for part in parts[1:]):
            parts[0].other_values += [*partial, _joined_rows(parts)]
        else:
            parts[0].rivals.append(_reading("with the rows below it", _joined_rows(parts), partial))


def _joined_rows(parts: Sequence[PrintedValue]) -> Numbers | Formula:
    width = width_of(parts[0].value)
    entries = sum(int(np.prod(part.value.shape)) for part in parts)
    return joined([part.value for part in parts], (entries // width, width))
