"""Fits each wrong column of a Jacobian by itself, for a student who wrote the columns out one by one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.search.evidence import value_with
from grader.diagnosis.search.families import OnArms
from grader.diagnosis.search.trial import Finding, Trial
from grader.diagnosis.slip import Hypothesis
from grader.diagnosis.slips.columns import ColumnRules
from reference import Chain
from reference.batch import Array

# More different slips than this in one matrix are a coincidence, and no explanation.
_MOST_RULES = 3
_FOR_EACH_FURTHER_RULE = 1.0


def column_findings(trial: Trial) -> list[Finding]:
    """One rule for all the columns that are off, or else a few. Either on the given arm or on the student's own."""
    wrong = trial.wrong_columns
    assert wrong is not None
    findings = []
    if not wrong.all():
        findings += trial.of_a_family(OnArms(ColumnRules(trial.own.chain, only=wrong), is_of_the_model=False))
    return findings or list(_with_several_rules(trial, wrong)) or list(_on_their_own_arm(trial))


def _with_several_rules(trial: Trial, wrong: Array) -> Iterator[Finding]:
    arm, task, problem = trial.own.chain, trial.task, trial.submitted.problem
    answers = trial.answers_of(OnArms(ColumnRules(arm), is_of_the_model=False))
    if answers is None:
        return
    given = trial.given[0]
    allowed = trial.right.allowed[0] / 10 + given.rounding[0]
    # For each rule, the columns that it reproduces. The rules are in order, the commonest first.
    fits = ~(np.abs(answers - given.values[0]) > allowed).any(axis=1) & wrong
    values, left = trial.right.answers, wrong
    hypotheses: list[Hypothesis] = []
    while left.any():
        rule = int((fits & left).sum(axis=1).argmax())
        columns = fits[rule] & left
        if not columns.any() or len(hypotheses) == _MOST_RULES:
            return
        rules = ColumnRules(arm, only=columns)
        hypotheses.append(rules.hypotheses[rule])
        values = np.where(columns, task.solve(problem.changed(rules.only(rule))).reshape(values.shape), values)
        left = left & ~columns
    match = trial.match(values)
    if match and len(hypotheses) > 1:
        rarity = max(one.rarity for one in hypotheses) + _FOR_EACH_FURTHER_RULE * (len(hypotheses) - 1)
        finding = trial.of_a_match(match, rarity, Verdict(diagnoses=_by_code(hypotheses)))
        if finding:
            yield finding


def _by_code(hypotheses: list[Hypothesis]) -> tuple[Diagnosis, ...]:
    """No code may appear twice, so findings that share one share its message, with the advice at its end."""
    messages: dict[str, str] = {}
    for diagnosis, _ in reversed(hypotheses):
        later = messages.get(diagnosis.code)
        finding = diagnosis.message.partition(". ")[0].rstrip(".")
        messages[diagnosis.code] = f"{finding}. {later}" if later else diagnosis.message
    return tuple(Diagnosis(code, message) for code, message in reversed(messages.items()))


def _on_their_own_arm(trial: Trial) -> Iterator[Finding]:
    """A slip in the columns on top of one in the chain, which an earlier answer has shown."""
    for earlier in trial.history.alterations:
        theirs = earlier.apply(trial.own)
        if type(theirs.chain) is not Chain or value_with(earlier, trial.task, trial.own) is None:
            continue
        rules = ColumnRules(theirs.chain)
        try:
            answers = trial.task.compute_on_arms(theirs.changed(rules), rules.count)
        except ValueError:
            continue
        on_theirs = earlier.apply(trial.submitted.problem)
        for index in trial.close(answers.reshape(-1, *trial.right.answers.shape[1:]))[:1]:
            match = trial.match(trial.task.solve(on_theirs.changed(rules.only(index))))
            diagnosis, rarity = rules.hypotheses[index]
            carried = trial.history.verdict_for(earlier)
            verdict = replace(carried, diagnoses=(diagnosis, *carried.diagnoses))
            finding = trial.of_a_match(match, rarity, verdict) if match else None
            if finding:
                yield finding
