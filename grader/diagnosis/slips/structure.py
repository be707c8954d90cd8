"""What the answer itself shows: a pattern in the entries that are off, or else which parts are right."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.checking.comparison import Expected
from grader.checking.verdict import Diagnosis, Verdict
from grader.checking.wording import capitalised, listed, numbered, places
from grader.diagnosis.effort import share_right, worked_entries
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.typos import NOT_A_ROTATION
from grader.problem.problem import Problem
from reference.batch import Array

SIGN_FLIPPED = Slip(
    "sign_flipped",
    title="Wrong sign",
    credit=0.5,
    message="The sign is wrong in {where}, but the sizes are right. Look for a lost minus sign.",
)
WRONG_ORDER = Slip(
    "wrong_order",
    title="Entries in the wrong order",
    credit=0.5,
    message="{lines} have the right values, but in the wrong order. Check your indices.",
)
WRONG_FACTOR = Slip(
    "wrong_factor",
    title="Off by a constant factor",
    credit=0.25,
    message="A constant factor makes {where} too {size}. Check the constants that you multiply or divide by.",
)
WRONG_OFFSET = Slip(
    "wrong_offset",
    title="Off by an added constant",
    credit=0.25,
    message="The same number is added to every entry. Look for a place where you add a single number to a matrix or "
    "vector.",
)
# These earn their credit times the share of the answer that is right, if that is over a half.
ENTRIES_MISSING = Slip(
    "entries_missing",
    title="Entries left at zero",
    credit=0.5,
    message="You have zero in {where}, and the rest is right. Check that your program fills in every entry.",
)
SINGLE_ENTRY = Slip(
    "single_entry",
    title="One entry wrong",
    credit=0.75,
    message="Everything is right except {where}{fault}. Work that entry out again.",
)
SINGLE_COLUMN = Slip(
    "single_column",
    title="One column wrong",
    credit=0.5,
    message="Everything is right except {where}. Work that column out again.",
)
SINGLE_ROW = Slip(
    "single_row",
    title="One row wrong",
    credit=0.5,
    message="Everything is right except {where}. Work that row out again.",
)
PARTLY_RIGHT = Slip(
    "partly_right",
    title="Partly right",
    credit=0.5,
    message="{finding} Check the rest.",
)

# Where a pattern ranks among the hypotheses: after the usual slips that would give it, and before the rare ones.
PATTERN_RARITY = 3.0
_MANY_ENTRIES = 4


def patterns(given: Sequence[Arrangement], right: Expected, problem: Problem) -> Iterator[tuple[Arrangement, Verdict]]:
    """The arrangements in which every entry that is off is off in one and the same way."""
    for arrangement in given:
        if np.isfinite(arrangement.values).all():
            verdict = _pattern(arrangement.values, right, problem)
            if verdict and (verdict.share == 1 or not arrangement.diagnoses):
                yield arrangement, verdict
                return


def where_it_is_off(seen: Verdict, given: Arrangement, right: Expected, problem: Problem) -> Verdict:
    """The verdict when no slip reproduces an answer: the one place that is wrong, or the parts that are right."""
    wrong = _wrong(given.values, right)
    share = share_right(wrong, right, problem)
    diagnosis = _single_entry(wrong, given.values, right) if share else None
    diagnosis = diagnosis or _not_a_rotation(given, right, share)
    diagnosis = diagnosis or (_single_line(right.spec.as_written(wrong)) if share else None)
    if diagnosis:
        # What was seen would only name the same entry again.
        message = "" if diagnosis.code == SINGLE_ENTRY.code and len(given.values) == 1 else seen.message
        return replace(seen, message=message, diagnoses=(diagnosis,), share=earned(share))
    if not share:
        return seen
    words = _what_is_right(wrong, worked_entries(right, problem), right.spec)
    if earned(share):
        finding = words or "Most of the entries are right."
        return replace(seen, diagnoses=(PARTLY_RIGHT.diagnosis(finding=finding),), share=share)
    return replace(seen, message=f"{words} {seen.message}".strip())


def one_entry_besides_layout(given: Sequence[Arrangement], right: Expected, problem: Problem) -> Verdict | None:
    """The verdict on an answer that has only one wrong entry once a slip of layout is undone."""
    for arrangement in given:
        if not arrangement.diagnoses or not np.isfinite(arrangement.values).all():
            continue
        wrong = _wrong(arrangement.values, right)
        diagnosis = _single_entry(wrong, arrangement.values, right)
        share = earned(share_right(wrong, right, problem)) if diagnosis else 0
        if diagnosis and share:
            message = "That entry's row and column refer to the layout that the task asks for."
            return Verdict(message=message, diagnoses=(*arrangement.diagnoses, diagnosis), share=share)
    return None


def earned(share: float) -> float:
    """The share that counts toward credit: all of it if more than half of the answer is right, or else none."""
    return share if share > 0.5 else 0.0


def _wrong(values: Array, right: Expected) -> Array:
    return np.asarray((np.abs(right.errors(values)) > right.allowed).any(axis=0))


def _places(wrong: Array, right: Expected) -> str:
    return places(right.spec.as_written(wrong))


def _pattern(values: Array, right: Expected, problem: Problem) -> Verdict | None:
    wrong, worked = _wrong(values, right), worked_entries(right, problem)
    if not worked.any() or wrong.ndim > 2 or (wrong.sum() < 2 and wrong.size > 1):
        return None
    is_whole = wrong[np.abs(right.answers[0]) > right.allowed[0]].all()
    where = "the whole answer" if is_whole else _places(wrong, right)
    # What holds for the whole of a large answer needs no search for a slip that might come to the same.
    is_settled = bool(is_whole and worked.sum() >= _MANY_ENTRIES)
    if not (wrong & _wrong(-values, right)).any():
        return Verdict(diagnoses=(SIGN_FLIPPED.diagnosis(where=where),), settled=is_settled)
    if is_settled and np.ptp(right.errors(values)) <= right.allowed.max() / 4 + 1e-4 and wrong.mean() > 0.9:
        return Verdict(diagnoses=(WRONG_OFFSET.diagnosis(),), settled=True)
    lines = _reordered(values, right, wrong)
    if lines and (wrong & worked).any():
        return Verdict(diagnoses=(WRONG_ORDER.diagnosis(lines=capitalised(lines)),))
    theirs, ours = values[:, wrong], right.answers[:, wrong]
    share = share_right(wrong, right, problem)
    if not theirs.any():
        return Verdict(diagnoses=(ENTRIES_MISSING.diagnosis(where=where),), share=earned(share)) if share else None
    factor = float((theirs * ours).sum() / max((ours**2).sum(), 1e-300))
    has_enough_digits = len(np.unique(np.abs(right.answers[:, wrong & worked]).round(9))) >= 3 or _is_a_usual(factor)
    if has_enough_digits and factor and (np.abs(theirs / factor - ours) <= right.allowed[:, wrong] / 2).all():
        size = "large" if abs(factor) > 1 else "small"
        sign = ", and gives it the wrong sign" if factor < 0 else ""
        return Verdict(diagnoses=(WRONG_FACTOR.diagnosis(where=where, size=size + sign),))
    return None


def _is_a_usual(factor: float) -> bool:
    return any(abs(factor / usual - 1) < 2e-4 for usual in (2, 0.5))


def _reordered(values: Array, right: Expected, wrong: Array) -> str | None:
    """The rows, columns or entries that are off, if they are one another's right ones."""
    nouns = ["entry"] if wrong.ndim == 1 else ["row", "column"][: wrong.ndim]
    for axis, noun in enumerate(nouns, start=1):
        is_off = _exchanged_lines([values, right.answers, right.allowed], axis)
        if is_off is not None:
            return numbered(noun, right.spec.as_written(is_off) if axis == 1 else is_off)
    # One index may be wrong for the top or the bottom half of a Jacobian alone.
    rows = np.asarray(wrong.any(axis=-1))
    if wrong.ndim == 2 and 1 < rows.sum() < len(rows):
        is_off = _exchanged_lines([stack[:, rows] for stack in (values, right.answers, right.allowed)], 2)
        if is_off is not None:
            return f"in {numbered('row', right.spec.as_written(rows))}, {numbered('column', is_off)}"
    return None


def _exchanged_lines(stacks: Sequence[Array], axis: int) -> Array | None:
    """Flags the rows or columns that are swapped. `stacks` are the student's values, the right ones, the limits."""
    theirs, ours, allowed = (_lines(stack, axis) for stack in stacks)
    is_off = (np.abs(theirs - ours) > allowed).any(axis=1)
    if not 2 <= is_off.sum() <= 12:
        return None
    same = (np.abs(theirs[is_off, None] - ours[is_off]) <= allowed[is_off]).all(axis=2)
    return np.asarray(is_off) if same.any(axis=0).all() and same.any(axis=1).all() else None


def _lines(stack: Array, axis: int) -> Array:
    """One line for each index of an axis."""
    return np.moveaxis(stack, axis, 0).reshape(stack.shape[axis], -1)


def _single_entry(wrong: Array, values: Array, right: Expected) -> Diagnosis | None:
    is_square = wrong.ndim == 2 and wrong.shape[0] == wrong.shape[1]
    is_one_of_a_symmetric = (
        is_square and np.allclose(right.answers, right.answers.mT) and np.allclose(values, values.mT)
    )
    count = np.triu(wrong).sum() if is_one_of_a_symmetric else wrong.sum()
    if count != 1 or wrong.ndim > 2:
        return None
    is_negated = not (wrong & _wrong(-values, right)).any()
    return SINGLE_ENTRY.diagnosis(where=_places(wrong, right), fault=", where the sign is wrong" if is_negated else "")


def _single_line(wrong: Array) -> Diagnosis | None:
    if wrong.ndim != 2:
        return None
    rows, columns = wrong.any(axis=1), wrong.any(axis=0)
    if columns.sum() == 1:
        return SINGLE_COLUMN.diagnosis(where=numbered("column", columns))
    if rows.sum() == 1:
        return SINGLE_ROW.diagnosis(where=numbered("row", rows))
    return None


def _not_a_rotation(given: Arrangement, right: Expected, share: float) -> Diagnosis | None:
    """The diagnosis for a pose whose 3×3 block is no rotation, if the rest of it looks like a pose."""
    if not _is_pose_like(right):
        return None
    theirs = given.values[:, :3, :3]
    errors = np.abs(theirs.mT @ theirs - np.eye(3))
    has_a_last_row = given.values.shape[1] == 4 and not right.misses(given.values)[:, 3].any()
    if not (share or has_a_last_row):
        return None
    if errors.max() > 0.01 + 3 * given.coarsest:
        fault = "its columns are not unit vectors at right angles to one another"
    elif (np.linalg.det(theirs) < 0).any():
        fault = "its axes are left-handed"
    else:
        return None
    return NOT_A_ROTATION.diagnosis(
        finding=f"Your 3×3 block is not a rotation: {fault}. Check that RᵀR = I for each of your transforms."
    )


def _is_pose_like(right: Expected) -> bool:
    if right.answers.shape[1:] not in ((3, 3), (4, 4)):
        return False
    rotation = right.answers[0, :3, :3]
    return bool(np.abs(rotation.T @ rotation - np.eye(3)).max() < 1e-6 and np.linalg.det(rotation) > 0)


def _what_is_right(wrong: Array, worked: Array, spec: ArraySpec) -> str:
    """The blocks, or else the rows or columns, that are right throughout, if any of them took work."""
    for name, block in _blocks(wrong.shape, spec).items():
        if worked[block].any() and not wrong[block].any():
            return f"The {name} is right."
    wrong, worked = spec.as_written(wrong), spec.as_written(worked)
    if wrong.ndim == 1:
        lines = {"entry": ~wrong} if (worked & ~wrong).any() else {}
    elif wrong.ndim == 2:
        lines = {
            noun: np.asarray(~wrong.any(axis))
            for axis, noun in enumerate(("column", "row"))
            if (worked.any(axis) & ~wrong.any(axis)).any()
        }
    else:
        return ""
    parts = [numbered(noun, flags) for noun, flags in lines.items()]
    if not parts:
        return ""
    verb = "is" if sum(flags.sum() for flags in lines.values()) == 1 else "are"
    return capitalised(f"{listed(parts)} {verb} right.")


def _blocks(shape: tuple[int, ...], spec: ArraySpec) -> dict[str, Array]:
    """The parts of an answer that have names of their own."""
    if 0 in spec.twist_axes:
        is_linear = np.array(spec.twist_rows) < 3
        return {"linear part": is_linear, "angular part": ~is_linear}
    if shape == (4, 4) and np.ndim(spec.blocks) == 2:
        return {
            "rotation": np.pad(np.ones((3, 3), dtype=bool), (0, 1)),
            "position": np.outer([1, 1, 1, 0], [0, 0, 0, 1]) > 0,
        }
    return {}
