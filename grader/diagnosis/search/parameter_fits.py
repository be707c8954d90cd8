"""Finds the lengths, masses or gravity that a student used, by fitting as few of them as reproduce the answer."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from grader.checking.comparison import Expected
from grader.checking.verdict import Alteration
from grader.checking.wording import listed
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.fitting import STEP, Fit, Unknown, answers_with, named_arm, parameters_at, with_parameters
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.parameters import FIT_RARITY, WRONG_GRAVITY, WRONG_LENGTH, WRONG_MASS
from grader.diagnosis.slips.units import length_names, names_in
from grader.problem.problem import Problem
from reference.batch import Array

# A fitted value counts only if it is one that someone would type, and there are a few hundred of those.
_TYPED_DIGITS = 2.5
_MAX_UNKNOWNS = 32
# A set of parameters is fitted in earnest if, to first order, it leaves less than this share of the error.
_PROMISING = 0.35


def parameter_slips(
    task: ValueQuestion, problem: Problem, right: Expected, arrangements: Sequence[Arrangement]
) -> Iterator[Alteration]:
    """Other values for a few parameters, under which the answer would be right."""
    if not task.traits.uses_masses:
        arrangements = [given for given in arrangements if _is_off_in_lengths_only(right, given)]
    unknowns = _unknowns(task, problem, right) if arrangements else []
    if not unknowns:
        return
    for given in arrangements:
        fit = Fit(task, problem, right, given)
        if not fit.error.any() or fit.left_over(unknowns) > _PROMISING:
            continue
        yield from _one_mass_for_all(fit, [unknown for unknown in unknowns if unknown.slip is WRONG_MASS])
        for sets in _sets_by_size(fit, unknowns):
            alterations = list(_fitted(fit, sets, unknowns))
            yield from alterations
            # A larger set that also reproduced the answer would be rarer, and so would never be told.
            if alterations:
                break


def _fitted(fit: Fit, sets: Sequence[Sequence[Unknown]], unknowns: Sequence[Unknown]) -> Iterator[Alteration]:
    """The alterations that reproduce the answer, from the two of these sets of parameters that promise most."""
    ranked = sorted((fit.left_over(one), index) for index, one in enumerate(sets))
    for chosen in [sets[index] for left_over, index in ranked[:2] if left_over < _PROMISING]:
        totals = fit.solve(chosen)
        if totals is None or not _is_plausible(chosen, totals, unknowns):
            continue
        used = [_describe(one, total) for one, total in zip(chosen, totals, strict=True) if one.differs(total)]
        if used:
            change = partial(with_parameters, parameters_at(chosen, totals))
            diagnosis = chosen[0].slip.diagnosis(finding=". ".join(used))
            rarity = FIT_RARITY + len(used) - 1
            yield Alteration(diagnosis, change, rarity=rarity, fitted_digits=_TYPED_DIGITS * len(chosen))


def _is_off_in_lengths_only(right: Expected, given: Arrangement) -> bool:
    """Whether only entries that depend on lengths are wrong. No length changes a rotation or an ω."""
    if right.spec.lengths is None:
        return True
    is_off = np.abs(right.errors(given.values)) > right.allowed + given.coarsest
    return not (is_off & np.equal(right.spec.lengths, 0)).any()


def _unknowns(task: ValueQuestion, problem: Problem, right: Expected) -> list[Unknown]:
    """The parameters that the answer depends on."""
    chain = named_arm(problem)
    values = chain.parameters
    slips = dict.fromkeys(length_names(chain), WRONG_LENGTH)
    if task.traits.uses_masses:
        masses = names_in([body.mass for body in chain.bodies])
        slips |= {name: WRONG_MASS for name in values if name in masses}
        slips |= dict.fromkeys(sorted(names_in([problem.assignment.robot.gravity])), WRONG_GRAVITY)
    unknowns: list[Unknown] = []
    for name, slip in list(slips.items())[:_MAX_UNKNOWNS]:
        nudged = answers_with({name: values[name] + STEP}, task, problem).reshape(right.answers.shape)
        slope = right.errors(nudged) / STEP
        size = np.abs(slope).max()
        twins = [other for other in unknowns if other.slip is slip and np.abs(other.slope - slope).max() < 1e-4 * size]
        if twins:
            twins[0].given[name] = values[name]
        elif size > 1e-6:
            unknowns.append(Unknown(slip, {name: values[name]}, slope))
    return unknowns


def _sets_by_size(fit: Fit, unknowns: Sequence[Unknown]) -> list[list[Sequence[Unknown]]]:
    """The sets of parameters that may be fitted: single ones, then pairs, then all lengths or all masses."""
    singles: list[Sequence[Unknown]] = [[unknown] for unknown in unknowns]
    pairs: list[Sequence[Unknown]] = []
    whole_sorts: list[Sequence[Unknown]] = []
    for slip in dict.fromkeys(unknown.slip for unknown in unknowns):
        sort = [unknown for unknown in unknowns if unknown.slip is slip]
        pairs += combinations(sort, 2)
        if 2 < len(sort) < fit.error.size - 2:
            whole_sorts.append(sort)
    return [singles, pairs, whole_sorts]


def _is_plausible(chosen: Sequence[Unknown], totals: Array, unknowns: Sequence[Unknown]) -> bool:
    slip = chosen[0].slip
    size = sum(abs(unknown.total) for unknown in unknowns if unknown.slip is slip)
    # Lengths that vanish or change sign together mimic a slip in a formula, such as a lever arm from the wrong joint.
    multiples = np.abs(totals / [unknown.total or np.nan for unknown in chosen])
    if len(chosen) > 1 and (np.abs(multiples - multiples.round()) < 1e-3).all():
        return False
    keeps_its_sign = totals * np.sign([unknown.total for unknown in chosen]) > -1e-3
    # A sum of lengths changes its sign when one of them does.
    may_change_sign = [len(unknown.given) > 1 and slip is WRONG_LENGTH for unknown in chosen]
    return bool(np.abs(totals).max() <= 10 * size and (keeps_its_sign | may_change_sign).all())


def _one_mass_for_all(fit: Fit, masses: Sequence[Unknown]) -> Iterator[Alteration]:
    if len(masses) < 2:
        return
    slope = np.sum([len(one.given) * fit.weighted(one.slope) for one in masses], axis=0)
    wanted = fit.error + np.sum([one.total * fit.weighted(one.slope) for one in masses], axis=0)
    mass = float(slope @ wanted / (slope @ slope))
    if mass > 1e-3 and np.abs(wanted - mass * slope).max() <= 1.5:
        names = sorted(names_in([body.mass for body in named_arm(fit.problem).bodies]))
        diagnosis = WRONG_MASS.diagnosis(finding=f"You seem to have used one mass, {mass:.4g}, for every link")
        change = partial(with_parameters, dict.fromkeys(names, mass))
        yield Alteration(diagnosis, change, rarity=FIT_RARITY, fitted_digits=_TYPED_DIGITS)


def _describe(unknown: Unknown, total: float) -> str:
    names = [_in_words(name) for name in unknown.given]
    if len(names) == 1:
        return f"You seem to have used {names[0]} = {total:.5g} instead of {unknown.total:.5g}"
    return f"The sum of {listed(names)} seems to be {total:.5g} in your work, instead of {unknown.total:.5g}"


def _in_words(name: str) -> str:
    """Words for a length or mass that the assignment gives as a bare number, and so has no name that students know."""
    parts = re.fullmatch(r"(?:link(\d+)|tool)_(x|y|z|mass)_*", name)
    if not parts:
        return name
    owner = f"link {parts[1]}" if parts[1] else "the tool"
    return f"{owner}'s mass" if parts[2] == "mass" else f"{owner}'s {parts[2]} offset"
