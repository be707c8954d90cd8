"""A slip is a kind of mistake that students make, such as transposing a matrix. `slips/` holds the built-in ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from grader.checking.verdict import Diagnosis
from grader.problem.problem import Problem
from reference.batch import Array

# The rarity of a mistake: about one student in 10 to this power makes it. When two mistakes reproduce an answer, the
# less rare one is reported. The rarer a mistake is, the more digits of the answer must agree with it.
COMMON, UNUSUAL, RARE = 1.0, 2.5, 3.5

# The answers that some mistakes would give, each with the diagnosis for a student who hands it in.
WrongAnswers = Iterator[tuple[Diagnosis, Array]]

# Every slip that has been defined, by its code. Read it through `registry.known_slips`, which imports `slips/` first.
DEFINED: dict[str, "Slip"] = {}


class Hypothesis(NamedTuple):
    """A diagnosis that has not been tested against the student's answer yet."""

    diagnosis: Diagnosis
    rarity: float


@dataclass(frozen=True)
class Slip:
    """A kind of mistake. Defining one registers it, so there is no list to add it to."""

    # Its name in an assignment's `credit`, in reports and in the database. A released code never changes.
    code: str
    # A few words that name the mistake on instructors' pages.
    title: str
    # The share of a task's points that an answer with this slip earns, unless the assignment sets another.
    credit: float
    # For the student: one cause, and what to do next. `diagnosis` fills in its {fields}.
    message: str = "{finding}"

    # With either of the next two functions, the search tests for the slip by itself. Each yields nothing where the
    # slip does not apply.
    # For a mistake in a method: takes a task with one right value and a problem, and yields the wrong answers.
    wrong_answers: Callable[[Any, Problem], Iterable[Array]] | None = None
    # For a mistake in the arm or the inputs: takes the problem that was set, and returns the one that was solved.
    wrong_problem: Callable[[Problem], Problem] | None = None
    # The kinds of task that those functions are tried on. By default, all of them.
    kinds: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.code in DEFINED:
            raise TypeError(f"Two slips have the code {self.code}. Give the new one another.")
        DEFINED[self.code] = self

    def diagnosis(self, **fields: object) -> Diagnosis:
        """What a student with this slip is told."""
        return Diagnosis(self.code, self.message.format(**fields))

    def worded(self, message: str) -> Diagnosis:
        """A diagnosis of this slip with a message of its own, for a case that the usual message does not fit."""
        return Diagnosis(self.code, message)

    def hypothesis(self, rarity: float, **fields: object) -> Hypothesis:
        """This slip as one of the many that a search tests."""
        return Hypothesis(self.diagnosis(**fields), rarity)
