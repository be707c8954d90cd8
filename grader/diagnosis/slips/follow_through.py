"""Follow-through: an answer that is right, given a wrong earlier one. Each kind says what it is made from."""

from collections.abc import Sequence

from grader.checking.verdict import Diagnosis, Verdict
from grader.checking.wording import listed
from grader.diagnosis.slip import Slip

FOLLOW_THROUGH = Slip(
    "follow_through",
    title="Error carried forward",
    credit=0.5,
    message="The error is carried over from your {earlier}. Fix it there, then work this answer out again.",
)


def follow_through(names: Sequence[str]) -> Diagnosis:
    """The diagnosis of an error that comes from the answers with these names."""
    return FOLLOW_THROUGH.diagnosis(earlier=listed(names))


def follows_from(name: str) -> Verdict:
    """The verdict on an answer whose only error comes from the answer of this name."""
    return Verdict(diagnoses=(follow_through([name]),))


def same_as_in(name: str, diagnosis: Diagnosis) -> Diagnosis:
    """A short pointer in place of a diagnosis that is shown in full with the answer of this name."""
    return Diagnosis(diagnosis.code, f"This has the same mistake as your {name}. Fix it there first.")
