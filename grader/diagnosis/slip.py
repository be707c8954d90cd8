"""A slip is a kind of mistake that students make. Each is defined in `diagnoses/`, beside the test that finds it."""

from dataclasses import dataclass

from grader.checking.verdict import Diagnosis, Hypothesis

# How rare a hypothesis is: about one student in 10 to this power makes that very slip. Of two that reproduce an answer
# the less rare is told, and the rarer one is, the more digits of the answer must bear it out.
COMMON, UNUSUAL, RARE = 1.0, 2.5, 3.5


@dataclass(frozen=True)
class Slip:
    """Defining one in a module of `diagnoses/` is all that it takes to register it."""

    code: str
    # The share of a task's points that an answer with this slip earns, unless the assignment says otherwise.
    credit: float
    # For instructors: its line in the table of docs/marking.md.
    summary: str
    # For the student: what they did, and where to look. `told` fills in its {places}.
    message: str = "{finding}"

    def told(self, **details: object) -> Diagnosis:
        """This slip as it is told to a student."""
        return Diagnosis(self.code, self.message.format(**details))

    def supposed(self, rarity: float, **details: object) -> Hypothesis:
        """This slip as one of many that a search tries."""
        return Hypothesis(self.told(**details), rarity)
