"""What the search for one answer's diagnosis knows about the rest of the submission."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Alteration, Diagnosis, Verdict
from grader.diagnosis.effort import is_real_attempt
from grader.diagnosis.slips.copied import EXAMPLE_INPUTS, NOT_CARRIED
from grader.diagnosis.slips.follow_through import FOLLOW_THROUGH, follow_through, same_as_in
from grader.problem.problem import Problem
from reference.batch import Array


@dataclass
class History:
    """A submission's other answers, and the slips found in them so far. `record` fills in the last four fields."""

    # The student's own.
    problem: Problem
    # The worked example's, if it can be drawn.
    example: Problem | None
    # The inputs that the assignment's tasks use as configurations.
    configurations: Collection[str]
    # All the right answers and all the wrong ones, earlier or later. They bear a hypothesis out or contradict it.
    right: Sequence[ArrayAnswer] = ()
    all_wrong: Sequence[ArrayAnswer] = ()
    # Joint values in the student's files that are no answer, by name.
    spare: Mapping[str, Array] = field(default_factory=dict)

    # The wrong answers so far that were real attempts, and so can be followed through.
    wrong: list[ArrayAnswer] = field(default_factory=list)
    # The slips of the model that were found, each with the answer that first showed it.
    alterations: dict[Alteration, str] = field(default_factory=dict)
    # What each search has found, by all that it depends on.
    searched: dict[Hashable, Verdict | None] = field(default_factory=dict)
    _told: dict[Diagnosis, str] = field(default_factory=dict)

    def record(self, submitted: ArrayAnswer, verdict: Verdict) -> Verdict:
        """Remember a wrong answer for later ones to follow from. Returns its verdict without causes already told."""
        name = submitted.task.name
        if not verdict.has(EXAMPLE_INPUTS.code) and self._counts(submitted, verdict):
            self.wrong.append(submitted)
        if verdict.alteration:
            self.alterations.setdefault(verdict.alteration, name)
            self._told.setdefault(verdict.alteration.diagnosis, name)
        return self._told_once(verdict, name)

    def _counts(self, submitted: ArrayAnswer, verdict: Verdict) -> bool:
        # Solving for a path or an inverse is slow, and only a task that names one can follow from it.
        is_named = any(submitted.task.name in later.task.follows for later in self.all_wrong)
        if not (submitted.task.traits.may_vary or is_named):
            return True
        return is_real_attempt(submitted, verdict, self.problem)

    def verdict_for(self, alteration: Alteration) -> Verdict:
        """The verdict for a slip in the arm. If an earlier answer has shown the slip, it is follow-through here."""
        diagnosis = alteration.diagnosis
        earlier = self._told.get(diagnosis)
        if not earlier or diagnosis.code in NOT_CARRIED:
            return Verdict(diagnoses=(diagnosis,), alteration=alteration)
        both = diagnosis, follow_through([earlier])
        return Verdict(diagnoses=both, one_error=both, alteration=alteration)

    def _told_once(self, verdict: Verdict, name: str) -> Verdict:
        """The verdict with each code only once, and with a pointer in place of a cause that an earlier task shows."""
        is_shared = verdict.alteration or verdict.has(FOLLOW_THROUGH.code)
        by_code: dict[str, Diagnosis] = {}
        same_as = None
        for diagnosis in verdict.diagnoses:
            first = self._told.setdefault(diagnosis, name)
            if first != name and is_shared and diagnosis.code != FOLLOW_THROUGH.code:
                diagnosis, same_as = same_as_in(first, diagnosis), first
            by_code.setdefault(diagnosis.code, diagnosis)
        one_error = tuple(dict.fromkeys(by_code[diagnosis.code] for diagnosis in verdict.one_error))
        return replace(verdict, diagnoses=tuple(by_code.values()), one_error=one_error, same_as=same_as)
