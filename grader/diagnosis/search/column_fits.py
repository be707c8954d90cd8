"""Fits each wrong column of a Jacobian by itself, for a student who wrote the columns out one by one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.search.evidence import value_with
from grader.diagnosis.search.families import ArmFamily, column_rules
from grader.diagnosis.search.tester import Explanation, HypothesisTester
from grader.diagnosis.slip import Hypothesis
from grader.diagnosis.slips.columns import ColumnRules
from reference import Chain
from reference.batch import Array

# More different slips than this in one matrix are a coincidence, and no explanation.
_MAX_RULES = 3
_FOR_EACH_FURTHER_RULE = 1.0


def explain_columns(tester: HypothesisTester) -> list[Explanation]:
    """Explanations of a Jacobian's wrong columns: one wrong rule for all of them, or else up to three."""
    wrong = tester.wrong_columns
    assert wrong is not None
    explanations = []
    if not wrong.all():
        explanations += tester.test_family(ArmFamily(ColumnRules(tester.own.chain, only=wrong), is_of_the_model=False))
    return explanations or list(_with_several_rules(tester, wrong)) or list(_on_their_own_arm(tester))


def _with_several_rules(tester: HypothesisTester, wrong: Array) -> Iterator[Explanation]:
    arm, task, problem = tester.own.chain, tester.task, tester.submitted.problem
    answers = tester.answers_of(column_rules(tester.own))
    if answers is None:
        return
    given = tester.given[0]
    allowed = tester.right.allowed[0] / 10 + given.rounding[0]
    # For each rule, the columns that it reproduces. The rules are in order, the commonest first.
    fits = ~(np.abs(answers - given.values[0]) > allowed).any(axis=1) & wrong
    values, left = tester.right.answers, wrong
    hypotheses: list[Hypothesis] = []
    while left.any():
        rule = int((fits & left).sum(axis=1).argmax())
        columns = fits[rule] & left
        if not columns.any() or len(hypotheses) == _MAX_RULES:
            return
        rules = ColumnRules(arm, only=columns)
        hypotheses.append(rules.hypotheses[rule])
        values = np.where(columns, task.solve(problem.changed(rules.only(rule))).reshape(values.shape), values)
        left = left & ~columns
    match = tester.match(values)
    if match and len(hypotheses) > 1:
        rarity = max(one.rarity for one in hypotheses) + _FOR_EACH_FURTHER_RULE * (len(hypotheses) - 1)
        explanation = tester.test_match(match, rarity, Verdict(diagnoses=_by_code(hypotheses)))
        if explanation:
            yield explanation


def _by_code(hypotheses: list[Hypothesis]) -> tuple[Diagnosis, ...]:
    """The hypotheses' diagnoses, merged so that each code appears once, with its advice at the end."""
    messages: dict[str, str] = {}
    for diagnosis, _ in reversed(hypotheses):
        later = messages.get(diagnosis.code)
        cause = diagnosis.message.partition(". ")[0].rstrip(".")
        messages[diagnosis.code] = f"{cause}. {later}" if later else diagnosis.message
    return tuple(Diagnosis(code, message) for code, message in reversed(messages.items()))


def _on_their_own_arm(tester: HypothesisTester) -> Iterator[Explanation]:
    """Explanations by a slip in the columns, on top of a slip in the chain that an earlier answer has shown."""
    for earlier in tester.history.alterations:
        theirs = earlier.apply(tester.own)
        if type(theirs.chain) is not Chain or value_with(earlier, tester.task, tester.own) is None:
            continue
        rules = ColumnRules(theirs.chain)
        try:
            answers = tester.task.compute_on_arms(theirs.changed(rules), rules.count)
        except ValueError:
            continue
        on_theirs = earlier.apply(tester.submitted.problem)
        for index in tester.close(answers.reshape(-1, *tester.right.answers.shape[1:]))[:1]:
            match = tester.match(tester.task.solve(on_theirs.changed(rules.only(index))))
            diagnosis, rarity = rules.hypotheses[index]
            carried = tester.history.verdict_for(earlier)
            verdict = replace(carried, diagnoses=(diagnosis, *carried.diagnoses))
            explanation = tester.test_match(match, rarity, verdict) if match else None
            if explanation:
                yield explanation
