"""What checking and diagnosis say of one answer."""

from collections.abc import Callable
from dataclasses import dataclass

from grader.problem.problem import Problem


@dataclass(frozen=True)
class Diagnosis:
    """A slip that was found in an answer, in words for the student."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Alteration:
    """A slip in the model or its numbers: it turns the problem that was set into the one that was solved."""

    diagnosis: Diagnosis
    change: Callable[[Problem], Problem]
    rarity: float = 1.0
    # How many digits were fitted to the answer to find it, and so are no evidence for it.
    fitted_digits: float = 0

    def apply(self, problem: Problem) -> Problem:
        """The problem as a student with this slip has it."""
        return problem.remember(self, lambda: self.change(problem))


@dataclass(frozen=True)
class Verdict:
    """Right or wrong, and why. It says nothing of points."""

    correct: bool = False
    message: str = ""
    diagnoses: tuple[Diagnosis, ...] = ()
    # Those of the diagnoses that describe a single error, which is paid for only once.
    one_error: tuple[Diagnosis, ...] = ()
    # False when the diagnoses are true but more is wrong besides, so that they earn nothing.
    explained: bool = True
    # How much of the answer is right, where the diagnoses only say where it is off. It multiplies their credit.
    share: float = 1.0
    wrong_entries: tuple[tuple[int, int], ...] = ()
    # True when the message says all that there is to say, so that no slip is looked for.
    settled: bool = False
    # The slip of the model that was found, which later answers may share.
    alteration: Alteration | None = None
    # The earlier task with which the cause is told in full.
    same_as: str | None = None

    @property
    def names_a_cause(self) -> bool:
        """Whether the diagnoses account for all that is wrong, rather than say where it is off."""
        return bool(self.diagnoses) and self.share == 1

    def has(self, code: str) -> bool:
        """Whether one of the diagnoses has this code."""
        return any(diagnosis.code == code for diagnosis in self.diagnoses)


CORRECT = Verdict(correct=True)
