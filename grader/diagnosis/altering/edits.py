"""Tools for editing an arm's chain of transforms. `slips/` has the edits: see joints, factors, tables and typos."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from grader.diagnosis.altering.products import LinkFactors, Typo, joint_places, links_of
from grader.diagnosis.slip import Hypothesis
from grader.problem.problem import Problem
from reference.amounts import Term
from reference.transforms import Transform, Transforms


class ChainEdit(NamedTuple):
    """A chain as a student with one slip has it."""

    hypothesis: Hypothesis
    links: LinkFactors
    typo: Typo | None = None


class DhColumn(Enum):
    """A column of a DH table, by whether its transform rotates and by its axis."""

    THETA = True, 2
    ALONG_Z = False, 2
    ALONG_X = False, 0
    ALPHA = True, 0

    @property
    def rotates(self) -> bool:
        """Whether this column holds angles."""
        return bool(self.value[0])

    @property
    def in_words(self) -> str:
        """The column's name in a message. Lengths are named by their axes, since courses use different letters."""
        return self.name.lower() if self.rotates else f"the length along {'xyz'[self.value[1]]}"


# A row of a DH table. Each cell is a sum of terms.
DhRow = dict[DhColumn, tuple[Term, ...]]
_ROW_ORDERS = {
    "dh": (DhColumn.THETA, DhColumn.ALONG_Z, DhColumn.ALONG_X, DhColumn.ALPHA),
    "modified_dh": (DhColumn.ALPHA, DhColumn.ALONG_X, DhColumn.THETA, DhColumn.ALONG_Z),
}


@dataclass(frozen=True)
class ArmStructure:
    """How an arm is built, without its numbers. A factor's place counts from the base, through all the links."""

    links: LinkFactors
    joints: tuple[str, ...]
    notation: str

    @cached_property
    def factors(self) -> Transforms:
        """The arm's elementary transforms, from the base to the tool."""
        return sum(self.links, ())

    @cached_property
    def joint_places(self) -> list[int]:
        """The place of each joint's factor."""
        return [place for place, factor in enumerate(self.factors) if factor.amount.name in self.joints]

    @cached_property
    def fixed_places(self) -> list[int]:
        """The places of the factors that hold no joint variable."""
        return [place for place in range(len(self.factors)) if place not in self.joint_places]

    @cached_property
    def link_numbers(self) -> list[int]:
        """For each place, the link that it belongs to, from 1. The tool is n + 1."""
        numbers = []
        for number, link in enumerate(self.links, start=1):
            numbers += [number] * len(link)
        return numbers

    @property
    def is_a_table(self) -> bool:
        """Whether students are given a DH table."""
        return self.notation in ("dh", "modified_dh")

    @property
    def is_written_out(self) -> bool:
        """Whether students are given the factors one by one."""
        return self.notation == "ets"

    @cached_property
    def rows(self) -> list[DhRow]:
        """The arm's DH table, if it is given as one."""
        rows = []
        for link in self.links[:-1]:
            rows.append({cell: tuple(one.amount for one in link if one[:2] == cell.value) for cell in DhColumn})
        return rows

    def from_rows(self, rows: Sequence[DhRow], notation: str = "") -> LinkFactors:
        """The chain that another DH table gives, read in the arm's own convention unless `notation` names one."""
        links = []
        for row in rows:
            cells = _ROW_ORDERS[notation or self.notation]
            links.append(tuple(Transform(*cell.value, term) for cell in cells for term in row[cell]))
        return (*links, self.links[-1])

    def axis_places(self, links: LinkFactors, *, after: bool) -> tuple[int, ...] | None:
        """After how many factors of an edited chain a student reads each joint's axis, if the chain has that place.

        A table's convention says which frame holds it. Otherwise it is the one before the joint's factor or `after` it.
        """
        ends = [0, *accumulate(map(len, links))]
        if self.is_a_table:
            return tuple(ends[:-2] if self.notation == "dh" else ends[1:-1])
        within = joint_places(self.links, self.joints)
        if any(len(link) <= place for link, place in zip(links, within, strict=False)):
            return None
        return tuple(start + place + after for start, place in zip(ends, within, strict=False))

    def replaced(self, changes: Mapping[int, Transform | Transforms]) -> LinkFactors:
        """The chain with other factors at some places. One factor may become several."""
        links: list[list[Transform]] = [[] for _ in self.links]
        for place, (factor, number) in enumerate(zip(self.factors, self.link_numbers, strict=True)):
            new = changes.get(place, factor)
            links[number - 1] += [new] if isinstance(new, Transform) else new
        return tuple(map(tuple, links))

    def changed(self, places: Iterable[int], change: Callable[[Transform], Transform | Transforms]) -> LinkFactors:
        """The chain with the same change made to the factor at each of these places."""
        return self.replaced({place: change(self.factors[place]) for place in places})

    def in_words(self, place: int) -> str:
        """What a student would call the factor at this place. It gives no number of the arm away."""
        factor, number = self.factors[place], self.link_numbers[place]
        name = factor.amount.name
        if name in self.joints:
            return f"joint {number} ({name})"
        if name and name.isidentifier() and name != "pi":
            return f"the {'angle' if factor.rotates else 'length'} {name}"
        owner = "the tool" if number > len(self.joints) else f"link {number}"
        what = "fixed rotation about" if factor.rotates else "offset along"
        return f"the {what} {'xyz'[factor.axis]} in {owner}"


def structure_of(problem: Problem) -> ArmStructure:
    """The structure of the student's own arm."""
    return ArmStructure(links_of(problem.chain), problem.chain.joints, problem.assignment.robot.notation)


def scaled(factor: Transform, multiple: float) -> Transform:
    """The factor with its angle or length multiplied by `multiple`."""
    return factor._replace(amount=Term(multiple * factor.amount.factor, factor.amount.name))


def negated(factor: Transform) -> Transform:
    """The factor with its angle or length negated."""
    return scaled(factor, -1)


def left_out(factor: Transform) -> Transform:
    """An identity transform in place of the factor, so that the other factors keep their places."""
    return factor._replace(amount=Term(0.0))


def renamed(factor: Transform, name: str | None) -> Transform:
    """The factor with the value of another joint or parameter."""
    return factor._replace(amount=Term(factor.amount.factor, name))
