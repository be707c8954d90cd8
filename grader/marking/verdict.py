"""What a family of tasks says of one answer, and what later answers may build on."""

from collections.abc import Callable
from dataclasses import dataclass, field

from grader.assignments import Problem
from grader.marking.attempt import Attempt
from grader.marking.report import Diagnosis


@dataclass(frozen=True, eq=False)
class Slip:
    """A mistake in the model or its numbers: it turns the problem that was set into the one that was solved."""

    diagnosis: Diagnosis
    change: Callable[[Problem], Problem]

    def apply(self, problem: Problem) -> Problem:
        return problem.remember(self.diagnosis, lambda: self.change(problem))


@dataclass(frozen=True)
class Verdict:
    correct: bool = False
    message: str = ""
    diagnoses: tuple[Diagnosis, ...] = ()
    # False when the diagnoses are true but more is wrong besides, so that they earn nothing.
    explained: bool = True
    wrong_entries: tuple[tuple[int, int], ...] = ()
    slip: Slip | None = None


CORRECT = Verdict(correct=True)


@dataclass
class History:
    """The wrong answers so far, and the slips found in them with the answer that first showed each."""

    wrong: list[Attempt] = field(default_factory=list)
    slips: dict[Diagnosis, tuple[Slip, str]] = field(default_factory=dict)

    def record(self, attempt: Attempt, verdict: Verdict) -> None:
        if not verdict.correct:
            self.wrong.append(attempt)
        if verdict.slip:
            self.slips.setdefault(verdict.slip.diagnosis, (verdict.slip, attempt.task.name))

    @property
    def known_slips(self) -> list[Slip]:
        return [slip for slip, _ in self.slips.values()]

    def diagnoses_for(self, slip: Slip) -> tuple[Diagnosis, ...]:
        """A slip that an earlier answer has paid for is follow-through in a later one. Copying is no slip to carry."""
        if slip.diagnosis not in self.slips or slip.diagnosis.code == "example_inputs":
            return (slip.diagnosis,)
        return slip.diagnosis, follow_through([self.slips[slip.diagnosis][1]])


def follow_through(names: list[str]) -> Diagnosis:
    earlier = " and ".join(names)
    return Diagnosis(
        "follow_through", f"This is right given your own {earlier}, which is where the error lies. Mend that first."
    )
