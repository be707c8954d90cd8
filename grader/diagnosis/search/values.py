"""Why an answer with one right value is wrong."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice

from grader.answers.arrays import ArrayAnswer
from grader.checking.values import right_answers
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.families import is_searched_on_arms
from grader.diagnosis.search.stages import diagnose
from grader.diagnosis.search.tester import HypothesisTester
from grader.diagnosis.slips.arrangements import arrangements
from grader.diagnosis.slips.structure import one_entry_besides_layout, where_it_is_off

# The bound on the work: so many later answers are asked for the cause of an earlier one.
_MAX_LATER = 2


def explain_value(task: ValueQuestion, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
    """The verdict that explains a wrong value. If no slip reproduces it, the verdict says where it is off."""
    tester = _tester_for(task, submitted, history)
    given, right = tester.given, tester.right
    if not given:
        return seen
    found = diagnose(tester, islice(_later_testers(task, history), _MAX_LATER))
    if found:
        return replace(found, wrong_entries=seen.wrong_entries)
    as_given = seen if given[0].diagnoses else where_it_is_off(seen, given[0], right, tester.own)
    if as_given.diagnoses:
        return as_given
    return one_entry_besides_layout(given, right, tester.own) or as_given


def _tester_for(task: ValueQuestion, submitted: ArrayAnswer, history: History) -> HypothesisTester:
    right = right_answers(task, submitted)
    submitted = replace(submitted, values=right.as_asked(submitted.values))
    return HypothesisTester(
        task, submitted, right, arrangements(submitted, right.spec, right.answers.shape[1:]), history
    )


def _later_testers(task: ValueQuestion, history: History) -> Iterator[HypothesisTester]:
    """Testers for the wrong answers after this task's that could show a slip in the arm."""
    from_this_one = dropwhile(lambda submitted: submitted.task.name != task.name, history.all_wrong)
    for submitted in islice(from_this_one, 1, None):
        later = submitted.task
        if not isinstance(later, ValueQuestion):
            continue
        traits = later.traits
        if not traits.is_costly and not traits.shows_no_more_than(task) and is_searched_on_arms(later, history):
            tester = _tester_for(later, submitted, history)
            if tester.given:
                yield tester
