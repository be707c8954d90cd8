"""Adds the diagnoses to a submission's verdicts, and searches for none that the stored verdicts hold already.

A task with a wide tolerance is first diagnosed at the usual one. A mistake that reproduces the answer that closely is
its cause at any wider tolerance too, so widening a tolerance later does not send the search after it again. If no
such mistake is found, that answer is diagnosed at its own tolerance too. The later answers are diagnosed again only if
this changes what is said about it.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from grader.assignments import Assignment
from grader.diagnosis.slips.layout import TOO_FEW_DIGITS
from grader.marking.fingerprints import context_fingerprint
from grader.marking.marker import Marker
from grader.marking.verdicts import TaskVerdict, Verdicts


def with_diagnoses(assignment: Assignment, checked: Verdicts, marker: Marker, stored: Verdicts) -> Verdicts:
    """`checked` has a verdict for each task: one from `stored` if that still holds, and else one from checking."""
    outcomes = {verdict.name: verdict.outcome for verdict in checked.tasks}
    wrong = {verdict.name: verdict for verdict in checked.tasks if verdict.outcome == "wrong"}
    old = {verdict.name: verdict for verdict in stored.tasks}

    def was_searched(narrowed: Collection[str]) -> bool:
        """Whether the stored diagnoses come from this very search."""
        is_same = all(name in old and old[name].fingerprint == wrong[name].fingerprint for name in wrong)
        return is_same and context_fingerprint(assignment, outcomes, narrowed) == stored.context

    def search(narrowed: tuple[str, ...]) -> Verdicts:
        context = context_fingerprint(assignment, outcomes, narrowed)
        if was_searched(narrowed):
            kept = {name: replace(old[name], tolerance=wrong[name].tolerance) for name in wrong}
            return replace(_updated(checked, kept), context=context, narrowed=narrowed)
        explained, failed = marker.explain(narrowed)
        found = {name: marker.verdict(name, wrong[name].fingerprint, explained.get(name)) for name in wrong}
        # Without a context the verdicts are never taken for explained, so a regrade tries a failed diagnosis again.
        context = "" if failed else context
        return replace(_updated(checked, found), context=context, failed_diagnoses=failed, narrowed=narrowed)

    def is_the_same_when_wider(narrow: Verdicts) -> bool:
        """Whether the answers up to the last narrowed one get the same diagnoses at their tasks' own tolerances."""
        if narrow.failed_diagnoses:
            return False
        explained, failed = marker.explain(last=narrow.narrowed[-1])
        pairs = [(one, explained[one.name]) for one in narrow.tasks if one.name in explained]
        return not failed and all(_told(one) == _told(marker.verdict(one.name, "", wide)) for one, wide in pairs)

    if not wrong:
        return checked
    if all(wrong[name] is old.get(name) for name in wrong) and was_searched(stored.narrowed):
        return replace(checked, context=stored.context, narrowed=stored.narrowed)
    narrowable = marker.narrowable(wrong)
    if narrowable:
        narrow = search(narrowable)
        if all(_holds_when_wider(verdict) for verdict in narrow.tasks if verdict.name in narrowable):
            return narrow
        if is_the_same_when_wider(narrow):
            return narrow
    return search(())


def _told(verdict: TaskVerdict) -> tuple[object, ...]:
    """The part of a verdict that diagnosis decides."""
    return verdict.message, verdict.diagnoses, verdict.one_error, verdict.share, verdict.wrong_entries, verdict.same_as


def _holds_when_wider(verdict: TaskVerdict) -> bool:
    """Whether a cause was found. Too few digits are no such cause, since a wider tolerance may allow them."""
    codes = [diagnosis.code for diagnosis in verdict.diagnoses]
    return bool(codes) and verdict.share == 1 and TOO_FEW_DIGITS.code not in codes


def _updated(verdicts: Verdicts, new: Mapping[str, TaskVerdict]) -> Verdicts:
    return replace(verdicts, tasks=tuple(new.get(verdict.name, verdict) for verdict in verdicts.tasks))
