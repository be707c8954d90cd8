"""Slips in the chain of transforms, found by trying every single edit of it. They change any kind of answer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from grader.checking.verdict import Diagnosis
from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.altering.edits import ArmStructure, ChainEdit
from grader.diagnosis.altering.products import BatchFrames, LinkFactors, Product, Products, running_products
from grader.diagnosis.slip import UNUSUAL, Hypothesis
from grader.diagnosis.slips import factors, joints, tables, typos
from reference import Chain
from reference.batch import Array

# The bound on the search's work: how many factors the edited chains of one batch may have. The rarest slips go first.
MAX_FACTORS = 20_000
# The batches. Most slips are found in the first, so that the others are seldom needed.
USUAL, RARER, RARER_TYPOS, IN_PAIRS = "usual", "rarer", "rarer typos", "in pairs"
_MAX_PAIRED = 20


class _ChainTables(NamedTuple):
    hypotheses: list[Hypothesis]
    chains: list[Product]
    products: Products


class EditedChains(ArmBatch):
    """A batch of arms, each with one edit of its chain of transforms."""

    def __init__(self, arm: Chain, structure: ArmStructure, batch: str) -> None:
        self._tables = _tables(structure)[batch]
        super().__init__(arm, self._tables.hypotheses)

    def walk(self, q: Array) -> BatchFrames:
        products = self._tables.products
        return products.frames(running_products(products.matrices(self.arm, q, self.chosen)), self.chosen)

    def only(self, index: int) -> Chain:
        """The arm with one edit: as a real `Chain` if the edit leaves one, since singularities and paths need that."""
        chain = self._tables.chains[index]
        if chain.axis_places or chain.typo or not _is_an_arm(chain.links, self.arm):
            return super().only(index)
        return replace(self.arm, _links=chain.links[:-1], _tool=chain.links[-1])


@lru_cache(maxsize=64)
def _tables(structure: ArmStructure) -> dict[str, _ChainTables]:
    singles = [*joints.edits(structure), *factors.edits(structure), *tables.edits(structure), *typos.edits(structure)]
    singles.sort(key=lambda edit: edit.hypothesis.rarity)
    batches = {
        USUAL: [edit for edit in singles if edit.hypothesis.rarity <= UNUSUAL],
        RARER: [edit for edit in singles if edit.hypothesis.rarity > UNUSUAL and not edit.typo],
        RARER_TYPOS: [edit for edit in singles if edit.hypothesis.rarity > UNUSUAL and edit.typo],
        IN_PAIRS: list(_pairs(singles, structure)),
    }
    # When several edits give the same chain, only the likeliest is kept.
    seen = {Product(structure.links)}
    found = {}
    for batch, edits in batches.items():
        chains: list[Product] = []
        hypotheses = []
        for edit in edits:
            for chain in _with_each_jacobian(edit, structure):
                if chain not in seen and len(chains) * len(structure.factors) < MAX_FACTORS:
                    seen.add(chain)
                    chains.append(chain)
                    hypotheses.append(edit.hypothesis)
        found[batch] = _ChainTables(
            hypotheses, chains, Products(structure.links, structure.joints, chains or [Product(structure.links)])
        )
    return found


def _pairs(singles: Sequence[ChainEdit], structure: ArmStructure) -> Iterator[ChainEdit]:
    """Any two of the commonest edits, each of which changes one factor."""
    simple = {}
    for edit in singles:
        new_factors = sum(edit.links, ())
        if edit.hypothesis.rarity < UNUSUAL and len(new_factors) == len(structure.factors):
            changes = [(place, new) for place, new in enumerate(new_factors) if new != structure.factors[place]]
            if len(changes) == 1 and changes[0] not in simple:
                simple[changes[0]] = edit.hypothesis
    for first, second in combinations(list(simple)[:_MAX_PAIRED], 2):
        changed = dict([first, second])
        if len(changed) == 2:
            yield ChainEdit(_both(simple[first], simple[second]), structure.replaced(changed))


def _both(first: Hypothesis, second: Hypothesis) -> Hypothesis:
    """The hypothesis that both edits were made. It has the first one's code, and gives shared advice only once."""
    finding, _, advice = first.diagnosis.message.partition(". ")
    is_shared = second.diagnosis.message.endswith(advice)
    message = (
        f"There are two mistakes. {finding + '.' if is_shared else first.diagnosis.message} {second.diagnosis.message}"
    )
    return Hypothesis(Diagnosis(first.diagnosis.code, message), max(first.rarity + second.rarity, UNUSUAL + 0.7))


def _with_each_jacobian(edit: ChainEdit, structure: ArmStructure) -> Iterator[Product]:
    """The edited chain with each way to get its Jacobian: by differentiating it, or from the task's joint axes."""
    yield Product(edit.links, typo=edit.typo)
    is_moved = _moving_factors(edit.links, structure.joints) != _moving_factors(structure.links, structure.joints)
    if is_moved or (edit.typo and edit.typo.rotates):
        places = structure.axis_places(edit.links, after=True)
        if places:
            yield Product(edit.links, places, edit.typo)
    if is_moved and not structure.is_a_table:
        places = structure.axis_places(edit.links, after=False)
        if places:
            yield Product(edit.links, places, edit.typo)


def _moving_factors(links: LinkFactors, joints: Sequence[str]) -> list[object]:
    found: list[object] = []
    for number, link in enumerate(links):
        found += [(number, place, factor) for place, factor in enumerate(link) if factor.amount.name in joints]
    return found


def _is_an_arm(links: LinkFactors, arm: Chain) -> bool:
    """Whether each link has its own joint once, of the right type, and no other."""
    wanted = [[(joint, 1.0, turns)] for joint, turns in zip(arm.joints, arm.revolute, strict=True)]
    for link, expected in zip(links, [*wanted, []], strict=True):
        moving = [factor for factor in link if factor.amount.name in arm.joints]
        if [(one.amount.name, abs(one.amount.factor), one.rotates) for one in moving] != expected:
            return False
    return True
