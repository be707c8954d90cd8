"""Slips in inverse kinematics and workspaces: solutions that are left out, and limits that are not kept."""

from dataclasses import replace

from grader.checking.verdict import Diagnosis, Verdict
from grader.checking.wording import capitalised, numbered
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.structure import PARTLY_RIGHT, earned
from reference.batch import Array

MISSING_SOLUTIONS = Slip(
    "missing_solutions",
    title="Solutions missing",
    credit=0.5,
)
OUTSIDE_LIMITS = Slip(
    "outside_limits",
    title="Outside the joint limits",
    credit=0.5,
)
WRONG_TARGET = Slip(
    "wrong_target",
    title="Solved for a mixed-up target",
    credit=0.25,
    message="Your joint values reach the target with {finding}. Check how its coordinates enter your equations.",
)

POINTS_OUTSIDE_LIMITS = OUTSIDE_LIMITS.diagnosis(
    finding="Some of your points can be reached only with a joint outside its limits. Let each joint run from its "
    "lower limit to its upper one."
)


def rows_outside_limits(outside: Array) -> list[Diagnosis]:
    """The diagnosis for the rows flagged in `outside`, which reach their target but break a joint limit."""
    if not outside.any():
        return []
    finding = (
        f"The tool is on target in {numbered('row', outside)}, but a joint is outside its limits. Keep only solutions "
        "within them."
    )
    return [OUTSIDE_LIMITS.diagnosis(finding=finding)]


def rows_given_up(given_up: Array) -> list[Diagnosis]:
    """The diagnosis for the rows flagged in `given_up`, which are NaN although their target has a solution."""
    if not given_up.any():
        return []
    finding = (
        "A row is NaN, but its target can be reached within the limits. Before you reject a solution, try adding or "
        "subtracting a whole turn from its angles."
    )
    return [MISSING_SOLUTIONS.diagnosis(finding=finding)]


def too_few_solutions(count: int) -> list[Diagnosis]:
    """The diagnosis for a list that has `count` distinct solutions, and should have more."""
    if not count:
        return []
    noun = "solution" if count == 1 else "solutions"
    finding = f"You have {count} distinct {noun}, but there are more. Look for the other branches of your equations."
    return [MISSING_SOLUTIONS.diagnosis(finding=finding)]


def by_rows_right(seen: Verdict, right: Array, share: float) -> Verdict:
    """`seen`, with credit by the `share` of the solutions that the rows flagged `right` make up.

    Where some rows miss their target, the others earn only if they are most of the answer.
    """
    if seen.settled:
        # Half of the solutions earn the slip's whole credit, which is a half.
        return replace(seen, share=min(1.0, 2 * share)) if seen.has(MISSING_SOLUTIONS.code) else seen
    if not earned(share):
        return seen
    finding = capitalised(f"{numbered('row', right)} {'is' if right.sum() == 1 else 'are'} right.")
    return replace(seen, diagnoses=(PARTLY_RIGHT.diagnosis(finding=finding),), explained=True, share=share)
