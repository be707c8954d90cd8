"""Slips in the factors of the chain: their axes, their order, and the fixed lengths and angles in them."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, permutations, product

from grader.checking.wording import capitalised, listed
from grader.diagnosis.altering.edits import Build, Edit, left_out, negated, renamed, scaled
from grader.diagnosis.altering.products import Links
from grader.diagnosis.slip import COMMON, RARE, UNUSUAL, Slip
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.diagnosis.slips.units import DEGREES
from reference.amounts import Term
from reference.transforms import Transform, Transforms

WRONG_AXIS = Slip(
    "wrong_axis",
    title="Transform uses the wrong axis",
    credit=0.25,
    summary="A rotation or translation acts on the wrong one of x, y and z",
    message="{finding}. Check {where} against the description of the arm.",
)
FACTOR_ORDER = Slip(
    "factor_order",
    title="Multiplied in the wrong order",
    credit=0.25,
    summary="Transforms or other matrices are multiplied in the wrong order",
    message="{finding}. Multiply from the base to the tool, with each new transform on the right.",
)
FACTOR_COUNT = Slip(
    "factor_count",
    title="Transform missing or repeated",
    credit=0.25,
    summary="A link's transform is left out of the product, or used twice",
    message="{finding}. Check that your product has each transform exactly once.",
)
WRONG_ANGLE = Slip(
    "wrong_angle",
    title="Wrong fixed angle",
    credit=0.25,
    summary="A fixed angle of the arm, or a joint's offset, is wrong or missing",
    message="{finding}. Check your fixed angles and joint offsets against the description of the arm.",
)
TOOL_OFFSET_MISSING = Slip(
    "tool_offset_missing",
    title="Tool offset missing",
    credit=0.5,
    summary="The arm ends at its last joint instead of at the tool",
    message="Your arm ends at its last joint, not at the tool. Add the missing offset: {offset}.",
)


def edits(build: Build) -> Iterator[Edit]:
    """Every single edit, and those that a slip in a helper function or a loop makes all through the chain."""
    yield from _links(build)
    # Students who are given screw axes never see the factors that the arm is turned into.
    if build.notation != "screws":
        for generate in (_tool, _amounts, _offsets, _axes, _orders):
            yield from generate(build)


def _tool(build: Build) -> Iterator[Edit]:
    places = [place for place in build.fixed_places if place > build.joint_places[-1]]
    lengths = [place for place in places if not build.factors[place].rotates]
    if lengths:
        offset = listed(map(build.spoken, lengths))
        yield Edit(TOOL_OFFSET_MISSING.hypothesis(COMMON, offset=offset), build.changed(lengths, left_out))


def _amounts(build: Build) -> Iterator[Edit]:
    named: dict[str, list[int]] = {}
    for place in build.fixed_places:
        factor, subject = build.factors[place], capitalised(build.spoken(place))
        slip = WRONG_ANGLE if factor.rotates else WRONG_LENGTH
        yield Edit(
            slip.hypothesis(UNUSUAL - 0.5, finding=f"{subject} has the wrong sign"), build.changed([place], negated)
        )
        yield Edit(slip.hypothesis(UNUSUAL - 0.5, finding=f"{subject} is left out"), build.changed([place], left_out))
        if not factor.rotates and factor.amount.name:
            finding = f"{subject} is a thousand times too large, as if it alone were in millimetres"
            yield Edit(
                slip.hypothesis(RARE - 0.6, finding=finding), build.changed([place], partial(scaled, multiple=1000))
            )
        if not factor.rotates and (factor.amount.name or "").isidentifier():
            named.setdefault(str(factor.amount.name), []).append(place)
    for (name, places), (other, _) in permutations(named.items(), 2):
        links = build.replaced({place: renamed(build.factors[place], other) for place in places})
        yield Edit(WRONG_LENGTH.hypothesis(UNUSUAL, finding=f"You have {other} where {name} belongs"), links)
    for (name, places), (other, other_places) in pairwise(named.items()):
        names = dict.fromkeys(places, other) | dict.fromkeys(other_places, name)
        links = build.replaced({place: renamed(build.factors[place], new) for place, new in names.items()})
        yield Edit(WRONG_LENGTH.hypothesis(UNUSUAL, finding=f"You have exchanged {name} and {other}"), links)
    for rotates, axis in product((True, False), range(3)):
        places = [place for place in build.fixed_places if build.factors[place][:2] == (rotates, axis)]
        slip, what = (WRONG_ANGLE, "fixed turn about") if rotates else (WRONG_LENGTH, "offset along")
        for change, fault in ((negated, "has the wrong sign"), (left_out, "is left out")):
            finding = f"Every {what} {'xyz'[axis]} {fault}"
            yield Edit(slip.hypothesis(UNUSUAL + 0.5, finding=finding), build.changed(places, change))
    angles = [place for place in build.fixed_places if build.factors[place].rotates]
    in_other_units = {
        180 / math.pi: "The fixed angles of your chain are in degrees, but are used as radians. Write pi/2, not 90.",
        math.pi / 180: "The fixed angles of your chain were in radians, and were then taken as degrees.",
    }
    for multiple, finding in in_other_units.items():
        yield Edit(
            DEGREES.hypothesis(UNUSUAL, finding=finding), build.changed(angles, partial(scaled, multiple=multiple))
        )


def _offsets(build: Build) -> Iterator[Edit]:
    """A quarter or half turn too many: added to a joint's angle, or as the twist of a table's row."""
    for place, (turn, size) in product(build.joint_places, ((0.5, "a quarter"), (-0.5, "a quarter"), (1.0, "half a"))):
        factor = build.factors[place]
        if factor.rotates:
            finding = f"The angle of {build.spoken(place)} is off by {size} turn"
            links = build.replaced({place: (factor, factor._replace(amount=Term(turn, "pi")))})
            yield Edit(WRONG_ANGLE.hypothesis(UNUSUAL + 0.5, finding=finding), links)
        if build.is_a_table:
            number, twist = build.link_numbers[place], (Transform(True, 0, Term(turn, "pi")),)
            row = build.links[number - 1]
            links = _with_links(build, {number: row + twist if build.notation == "dh" else twist + row})
            finding = f"The angle alpha in row {number} is off by {size} turn"
            yield Edit(WRONG_ANGLE.hypothesis(UNUSUAL + 0.5, finding=finding), links)


def _axes(build: Build) -> Iterator[Edit]:
    for place, factor in enumerate(build.factors):
        subject = capitalised(build.spoken(place))
        for axis in {0, 1, 2} - {factor.axis}:
            finding = f"{subject} acts {'about' if factor.rotates else 'along'} {'xyz'[axis]} in your chain"
            hypothesis = WRONG_AXIS.hypothesis(UNUSUAL, finding=finding, where="that transform")
            yield Edit(hypothesis, build.replaced({place: factor._replace(axis=axis)}))
        if place in build.fixed_places:
            finding = f"{subject} is a {'translation' if factor.rotates else 'rotation'} in your chain"
            hypothesis = WRONG_AXIS.hypothesis(RARE, finding=finding, where="that transform")
            yield Edit(hypothesis, build.replaced({place: factor._replace(rotates=not factor.rotates)}))
    for rotates, (axis, other) in product((True, False), permutations(range(3), 2)):
        places = [place for place, factor in enumerate(build.factors) if factor[:2] == (rotates, axis)]
        letter, acts = ("R", "about") if rotates else ("T", "along")
        finding = f"Every {letter}{'xyz'[axis]} of your chain acts {acts} {'xyz'[other]}"
        hypothesis = WRONG_AXIS.hypothesis(UNUSUAL + 0.5, finding=finding, where="how you build that matrix")
        yield Edit(hypothesis, build.replaced({place: build.factors[place]._replace(axis=other) for place in places}))


def _orders(build: Build) -> Iterator[Edit]:
    factors = build.factors
    for first, second in pairwise(range(len(factors))):
        finding = f"In your product, {build.spoken(second)} comes before {build.spoken(first)}"
        links = build.replaced({first: factors[second], second: factors[first]})
        yield Edit(FACTOR_ORDER.hypothesis(UNUSUAL, finding=finding), links)
    rows, tool = build.links[:-1], build.links[-1]
    rearranged = {
        "Within each link, your transforms are in reverse order": [link[::-1] for link in rows],
        "Your links' transforms are in reverse order": rows[::-1],
        "Your transforms are in reverse order": [link[::-1] for link in rows[::-1]],
        "In each link, your translations come before the rotation": [
            _sorted(link, _translations_first) for link in rows
        ],
    }
    for finding, new_rows in rearranged.items():
        yield Edit(FACTOR_ORDER.hypothesis(UNUSUAL + 0.5, finding=finding), (*new_rows, tool))
    for first, second in pairwise(range(1, len(rows) + 1)):
        links = _with_links(build, {first: rows[second - 1], second: rows[first - 1]})
        finding = f"In your product, link {second} comes before link {first}"
        yield Edit(FACTOR_ORDER.hypothesis(UNUSUAL + 0.5, finding=finding), links)


def _links(build: Build) -> Iterator[Edit]:
    rows = dict(enumerate(build.links[:-1], start=1))
    blanks = {number: tuple(map(left_out, link)) for number, link in rows.items()}
    for number, link in rows.items():
        changes = {
            f"The transform of link {number} is missing from your product": {number: blanks[number]},
            f"The transform of link {number} is in your product twice": {number: link + link},
        }
        for other in sorted(rows.keys() - {number}):
            changes[f"The transform of link {other} stands where that of link {number} belongs"] = {number: rows[other]}
        if number < len(rows):
            later = {other: blank for other, blank in blanks.items() if other > number}
            changes[f"Your product ends after link {number}"] = later
        for finding, change in changes.items():
            yield Edit(FACTOR_COUNT.hypothesis(UNUSUAL + 0.5, finding=finding), _with_links(build, change))


def _with_links(build: Build, changes: dict[int, Transforms]) -> Links:
    return tuple(changes.get(number, link) for number, link in enumerate(build.links, start=1))


def _sorted(link: Transforms, key: Callable[[Transform], int]) -> Transforms:
    return tuple(sorted(link, key=key))


def _translations_first(factor: Transform) -> int:
    return factor.rotates
