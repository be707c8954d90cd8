"""Slips in the factors of the chain: their axes, their order, and the fixed lengths and angles in them."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, permutations, product

from grader.checking.wording import capitalised, listed
from grader.diagnosis.altering.edits import ArmStructure, ChainEdit, left_out, negated, renamed, scaled
from grader.diagnosis.altering.products import LinkFactors
from grader.diagnosis.slip import COMMON, RARE, UNUSUAL, Slip
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.diagnosis.slips.units import DEGREES
from reference.amounts import Term
from reference.transforms import Transform, Transforms

WRONG_AXIS = Slip(
    "wrong_axis",
    title="Transform uses the wrong axis",
    credit=0.25,
    message="{finding}. Check {where} against the description of the arm.",
)
FACTOR_ORDER = Slip(
    "factor_order",
    title="Multiplied in the wrong order",
    credit=0.25,
    message="{finding}. Multiply from the base to the tool, with each new transform on the right.",
)
FACTOR_COUNT = Slip(
    "factor_count",
    title="Transform missing or repeated",
    credit=0.25,
    message="{finding}. Check that your product has each transform exactly once.",
)
WRONG_ANGLE = Slip(
    "wrong_angle",
    title="Wrong fixed angle",
    credit=0.25,
    message="{finding}. Check your fixed angles and joint offsets against the description of the arm.",
)
TOOL_OFFSET_MISSING = Slip(
    "tool_offset_missing",
    title="Tool offset missing",
    credit=0.5,
    message="Your arm ends at its last joint, not at the tool. Add the missing offset: {offset}.",
)


def edits(structure: ArmStructure) -> Iterator[ChainEdit]:
    """Every single edit, and those that a slip in a helper function or a loop makes all through the chain."""
    yield from _links(structure)
    # Students who are given screw axes never see the factors that the arm is turned into.
    if structure.notation != "screws":
        for generate in (_tool, _amounts, _offsets, _axes, _orders):
            yield from generate(structure)


def _tool(structure: ArmStructure) -> Iterator[ChainEdit]:
    places = [place for place in structure.fixed_places if place > structure.joint_places[-1]]
    lengths = [place for place in places if not structure.factors[place].rotates]
    if lengths:
        offset = listed(map(structure.in_words, lengths))
        yield ChainEdit(TOOL_OFFSET_MISSING.hypothesis(COMMON, offset=offset), structure.changed(lengths, left_out))


def _amounts(structure: ArmStructure) -> Iterator[ChainEdit]:
    named: dict[str, list[int]] = {}
    for place in structure.fixed_places:
        factor, subject = structure.factors[place], capitalised(structure.in_words(place))
        slip = WRONG_ANGLE if factor.rotates else WRONG_LENGTH
        yield ChainEdit(
            slip.hypothesis(UNUSUAL - 0.5, finding=f"{subject} has the wrong sign"), structure.changed([place], negated)
        )
        yield ChainEdit(
            slip.hypothesis(UNUSUAL - 0.5, finding=f"{subject} is left out"), structure.changed([place], left_out)
        )
        if not factor.rotates and factor.amount.name:
            finding = f"{subject} is a thousand times too large, as if it alone were in millimetres"
            yield ChainEdit(
                slip.hypothesis(RARE - 0.6, finding=finding), structure.changed([place], partial(scaled, multiple=1000))
            )
        if not factor.rotates and (factor.amount.name or "").isidentifier():
            named.setdefault(str(factor.amount.name), []).append(place)
    for (name, places), (other, _) in permutations(named.items(), 2):
        links = structure.replaced({place: renamed(structure.factors[place], other) for place in places})
        yield ChainEdit(WRONG_LENGTH.hypothesis(UNUSUAL, finding=f"You use {other} instead of {name}"), links)
    for (name, places), (other, other_places) in pairwise(named.items()):
        names = dict.fromkeys(places, other) | dict.fromkeys(other_places, name)
        links = structure.replaced({place: renamed(structure.factors[place], new) for place, new in names.items()})
        yield ChainEdit(WRONG_LENGTH.hypothesis(UNUSUAL, finding=f"You have swapped {name} and {other}"), links)
    for rotates, axis in product((True, False), range(3)):
        places = [place for place in structure.fixed_places if structure.factors[place][:2] == (rotates, axis)]
        slip, what = (WRONG_ANGLE, "fixed rotation about") if rotates else (WRONG_LENGTH, "offset along")
        for change, fault in ((negated, "has the wrong sign"), (left_out, "is left out")):
            finding = f"Every {what} {'xyz'[axis]} {fault}"
            yield ChainEdit(slip.hypothesis(UNUSUAL + 0.5, finding=finding), structure.changed(places, change))
    angles = [place for place in structure.fixed_places if structure.factors[place].rotates]
    in_other_units = {
        180 / math.pi: "The fixed angles of your chain are in degrees, but are used as radians. Write pi/2, not 90.",
        math.pi / 180: "The fixed angles of your chain are in radians, but were taken as degrees. Do not convert them.",
    }
    for multiple, finding in in_other_units.items():
        yield ChainEdit(
            DEGREES.hypothesis(UNUSUAL, finding=finding), structure.changed(angles, partial(scaled, multiple=multiple))
        )


def _offsets(structure: ArmStructure) -> Iterator[ChainEdit]:
    """A quarter or half turn too many: added to a joint's angle, or as the twist of a table's row."""
    for place, (turn, size) in product(
        structure.joint_places, ((0.5, "a quarter"), (-0.5, "a quarter"), (1.0, "half a"))
    ):
        factor = structure.factors[place]
        if factor.rotates:
            finding = f"The angle of {structure.in_words(place)} is off by {size} turn"
            links = structure.replaced({place: (factor, factor._replace(amount=Term(turn, "pi")))})
            yield ChainEdit(WRONG_ANGLE.hypothesis(UNUSUAL + 0.5, finding=finding), links)
        if structure.is_a_table:
            number, twist = structure.link_numbers[place], (Transform(True, 0, Term(turn, "pi")),)
            row = structure.links[number - 1]
            links = _with_links(structure, {number: row + twist if structure.notation == "dh" else twist + row})
            finding = f"The angle alpha in row {number} is off by {size} turn"
            yield ChainEdit(WRONG_ANGLE.hypothesis(UNUSUAL + 0.5, finding=finding), links)


def _axes(structure: ArmStructure) -> Iterator[ChainEdit]:
    for place, factor in enumerate(structure.factors):
        subject = capitalised(structure.in_words(place))
        for axis in {0, 1, 2} - {factor.axis}:
            finding = f"{subject} acts {'about' if factor.rotates else 'along'} {'xyz'[axis]} in your chain"
            hypothesis = WRONG_AXIS.hypothesis(UNUSUAL, finding=finding, where="that transform")
            yield ChainEdit(hypothesis, structure.replaced({place: factor._replace(axis=axis)}))
        if place in structure.fixed_places:
            finding = f"{subject} is a {'translation' if factor.rotates else 'rotation'} in your chain"
            hypothesis = WRONG_AXIS.hypothesis(RARE, finding=finding, where="that transform")
            yield ChainEdit(hypothesis, structure.replaced({place: factor._replace(rotates=not factor.rotates)}))
    for rotates, (axis, other) in product((True, False), permutations(range(3), 2)):
        places = [place for place, factor in enumerate(structure.factors) if factor[:2] == (rotates, axis)]
        letter, acts = ("R", "about") if rotates else ("T", "along")
        finding = f"Every {letter}{'xyz'[axis]} of your chain acts {acts} {'xyz'[other]}"
        hypothesis = WRONG_AXIS.hypothesis(UNUSUAL + 0.5, finding=finding, where="how you build that matrix")
        yield ChainEdit(
            hypothesis, structure.replaced({place: structure.factors[place]._replace(axis=other) for place in places})
        )


def _orders(structure: ArmStructure) -> Iterator[ChainEdit]:
    factors = structure.factors
    for first, second in pairwise(range(len(factors))):
        finding = f"In your product, {structure.in_words(second)} comes before {structure.in_words(first)}"
        links = structure.replaced({first: factors[second], second: factors[first]})
        yield ChainEdit(FACTOR_ORDER.hypothesis(UNUSUAL, finding=finding), links)
    rows, tool = structure.links[:-1], structure.links[-1]
    rearranged = {
        "Within each link, your transforms are in reverse order": [link[::-1] for link in rows],
        "Your links' transforms are in reverse order": rows[::-1],
        "Your transforms are in reverse order": [link[::-1] for link in rows[::-1]],
        "In each link, your translations come before the rotation": [
            _sorted(link, _translations_first) for link in rows
        ],
    }
    for finding, new_rows in rearranged.items():
        yield ChainEdit(FACTOR_ORDER.hypothesis(UNUSUAL + 0.5, finding=finding), (*new_rows, tool))
    for first, second in pairwise(range(1, len(rows) + 1)):
        links = _with_links(structure, {first: rows[second - 1], second: rows[first - 1]})
        finding = f"In your product, link {second} comes before link {first}"
        yield ChainEdit(FACTOR_ORDER.hypothesis(UNUSUAL + 0.5, finding=finding), links)


def _links(structure: ArmStructure) -> Iterator[ChainEdit]:
    rows = dict(enumerate(structure.links[:-1], start=1))
    blanks = {number: tuple(map(left_out, link)) for number, link in rows.items()}
    for number, link in rows.items():
        changes = {
            f"The transform of link {number} is missing from your product": {number: blanks[number]},
            f"The transform of link {number} is in your product twice": {number: link + link},
        }
        for other in sorted(rows.keys() - {number}):
            changes[f"You use link {other}'s transform instead of link {number}'s"] = {number: rows[other]}
        if number < len(rows):
            later = {other: blank for other, blank in blanks.items() if other > number}
            changes[f"Your product ends after link {number}"] = later
        for finding, change in changes.items():
            yield ChainEdit(FACTOR_COUNT.hypothesis(UNUSUAL + 0.5, finding=finding), _with_links(structure, change))


def _with_links(structure: ArmStructure, changes: dict[int, Transforms]) -> LinkFactors:
    return tuple(changes.get(number, link) for number, link in enumerate(structure.links, start=1))


def _sorted(link: Transforms, key: Callable[[Transform], int]) -> Transforms:
    return tuple(sorted(link, key=key))


def _translations_first(factor: Transform) -> int:
    return factor.rotates
