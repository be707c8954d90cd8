"""What a family of tasks says of one answer, and what later answers may build on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from grader.assignments import Problem
from grader.marking.attempt import Attempt
from grader.marking.report import Diagnosis


@dataclass(frozen=True)
class Slip:
    """A mistake in the model or its numbers: it turns the problem that was set into the one that was solved."""

    diagnosis: Diagnosis
    change: Callable[[Problem], Problem] = field(compare=False)
    # Tells apart the ways to make one and the same mistake.
    form: str = ""

    def apply(self, problem: Problem) -> Problem:
        return problem.remember(self, lambda: self.change(problem))


@dataclass(frozen=True)
class Verdict:
    correct: bool = False
    message: str = ""
    diagnoses: tuple[Diagnosis, ...] = ()
    # Those of the diagnoses that describe a single error, which is paid for only once.
    one_error: tuple[Diagnosis, ...] = ()
    # False when the diagnoses are true but more is wrong besides, so that they earn nothing.
    explained: bool = True
    wrong_entries: tuple[tuple[int, int], ...] = ()
    slip: Slip | None = None

    def has(self, code: str) -> bool:
        return any(diagnosis.code == code for diagnosis in self.diagnoses)


CORRECT = Verdict(correct=True)


@dataclass
class History:
    """The wrong answers so far, and the slips found in them with the answer that first showed each."""

    wrong: list[Attempt] = field(default_factory=list)
    slips: dict[Slip, str] = field(default_factory=dict)

    def record(self, attempt: Attempt, verdict: Verdict) -> None:
        if not verdict.correct:
            self.wrong.append(attempt)
        if verdict.slip:
            self.slips.setdefault(verdict.slip, attempt.task.name)

    def verdict_for(self, slip: Slip) -> Verdict:
        """A slip that an earlier answer has paid for is follow-through in a later one. Copying is no slip to carry."""
        earlier = [name for known, name in self.slips.items() if known.diagnosis == slip.diagnosis]
        if not earlier or slip.diagnosis.code == "example_inputs":
            return Verdict(diagnoses=(slip.diagnosis,), slip=slip)
        both = slip.diagnosis, follow_through(earlier[:1])
        return Verdict(diagnoses=both, one_error=both, slip=slip)


def follow_through(names: Sequence[str]) -> Diagnosis:
    earlier = " and ".join(names)
    return Diagnosis("follow_through", f"The error is carried over from your {earlier}. Mend it there first.")


def follows_from(name: str) -> Verdict:
    return Verdict(diagnoses=(follow_through([name]),))
