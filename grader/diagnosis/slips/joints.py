"""Slips in how a joint's variable enters the chain."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

from grader.checking.verdict import Diagnosis
from grader.checking.wording import listed
from grader.diagnosis.altering.edits import ArmStructure, ChainEdit, left_out, negated, renamed, scaled
from grader.diagnosis.slip import COMMON, RARE, UNUSUAL, Hypothesis, Slip
from grader.diagnosis.slips.units import TAKEN_AS_DEGREES, TURNED_INTO_DEGREES
from reference.transforms import Transforms

JOINT_SIGN = Slip(
    "joint_sign",
    title="Joint moves the wrong way",
    credit=0.25,
    message="{joints_move} the wrong way. Check the direction of the joint's axis, and the signs in its transform.",
)
WRONG_JOINT_VALUE = Slip(
    "wrong_joint_value",
    title="Wrong joint value",
    credit=0.5,
    message="{finding}. Check which entry of q goes into each transform.",
)
JOINT_TYPE = Slip(
    "joint_type",
    title="Revolute and prismatic mixed up",
    credit=0.25,
)
ABSOLUTE_ANGLES = Slip(
    "absolute_angles",
    title="Absolute and relative angles mixed up",
    credit=0.25,
)


def edits(structure: ArmStructure) -> Iterator[ChainEdit]:
    """Edits of the joints: one reversed, of the other type or with another value; or all in degrees or absolute."""
    yield from _signs(structure)
    yield from _values(structure)
    yield from _absolute_angles(structure)
    for number, place in enumerate(structure.joint_places, start=1):
        factor = structure.factors[place]
        does, should = ("slides", "revolute") if factor.rotates else ("turns", "prismatic")
        finding = f"Joint {number} {does} in your chain, but it is {should}. Check its transform."
        links = structure.replaced({place: factor._replace(rotates=not factor.rotates)})
        yield ChainEdit(JOINT_TYPE.hypothesis(UNUSUAL, finding=finding), links)
    turning = [place for place in structure.joint_places if structure.factors[place].rotates]
    all_turns = [place for place, factor in enumerate(structure.factors) if factor.rotates]
    for places in (turning, all_turns):
        yield ChainEdit(
            Hypothesis(TAKEN_AS_DEGREES, COMMON), structure.changed(places, lambda one: scaled(one, math.pi / 180))
        )
        yield ChainEdit(
            Hypothesis(TURNED_INTO_DEGREES, COMMON), structure.changed(places, lambda one: scaled(one, 180 / math.pi))
        )


def joint_sign(all_joints: Sequence[str], joints: Sequence[str]) -> Diagnosis:
    """The diagnosis that the joints with these names move the wrong way."""
    names = listed(f"{all_joints.index(joint) + 1} ({joint})" for joint in joints)
    return JOINT_SIGN.diagnosis(joints_move=f"Joint {names} moves" if len(joints) == 1 else f"Joints {names} move")


def _signs(structure: ArmStructure) -> Iterator[ChainEdit]:
    for joint, place in zip(structure.joints, structure.joint_places, strict=True):
        yield ChainEdit(Hypothesis(joint_sign(structure.joints, [joint]), COMMON), structure.changed([place], negated))
    # Swapped signs in a student's Ry reverse everything that uses it.
    for axis in range(3):
        places = [place for place, factor in enumerate(structure.factors) if factor.rotates and factor.axis == axis]
        moving = [place for place in places if place in structure.joint_places]
        if moving:
            diagnosis = joint_sign(structure.joints, [str(structure.factors[place].amount.name) for place in moving])
            yield ChainEdit(Hypothesis(diagnosis, COMMON + 1), structure.changed(moving, negated))
            yield ChainEdit(Hypothesis(diagnosis, COMMON + 1), structure.changed(places, negated))
    turning = [place for place in structure.joint_places if structure.factors[place].rotates]
    all_turns = [place for place, factor in enumerate(structure.factors) if factor.rotates]
    for places in (turning, all_turns):
        yield ChainEdit(
            JOINT_SIGN.hypothesis(UNUSUAL, joints_move="Every rotation turns"), structure.changed(places, negated)
        )


def _values(structure: ArmStructure) -> Iterator[ChainEdit]:
    names, n = structure.joints, len(structure.joints)

    def taking(sources: dict[int, int], finding: str, rarity: float = UNUSUAL) -> ChainEdit:
        """The edit in which each joint in `sources` takes the value of another."""
        places = {structure.joint_places[joint]: names[source] for joint, source in sources.items()}
        links = structure.replaced({place: renamed(structure.factors[place], name) for place, name in places.items()})
        return ChainEdit(WRONG_JOINT_VALUE.hypothesis(rarity, finding=finding), links)

    for joint, source in permutations(range(n), 2):
        yield taking({joint: source}, f"Joint {joint + 1} moves by the value of joint {source + 1}, {names[source]}")
    for first, second in pairwise(range(n)):
        yield taking({first: second, second: first}, f"Joints {first + 1} and {second + 1} have each other's values")
    for shift, neighbour in ((-1, "before"), (1, "after")):
        shifted = {joint: (joint + shift) % n for joint in range(n)}
        yield taking(shifted, f"Each joint moves by the value of the joint {neighbour} it")
    for source in (0, n - 1):
        yield taking(dict.fromkeys(range(n), source), f"Every joint moves by {names[source]}", RARE)
    for number, place in enumerate(structure.joint_places, start=1):
        hypothesis = WRONG_JOINT_VALUE.hypothesis(UNUSUAL, finding=f"Joint {number} does not move in your chain")
        yield ChainEdit(hypothesis, structure.changed([place], left_out))


def _absolute_angles(structure: ArmStructure) -> Iterator[ChainEdit]:
    """Edits that confuse a joint's angle with its link's direction, the sum of the angles about parallel axes."""
    from_the_base: dict[int, Transforms] = {}
    summed_twice: dict[int, Transforms] = {}
    run: list[int] = []
    for place, factor in enumerate(structure.factors):
        if not factor.rotates:
            continue
        if run and factor.axis != structure.factors[run[-1]].axis:
            run = []
        if place in structure.joint_places:
            if run:
                from_the_base[place] = factor, negated(structure.factors[run[-1]])
                summed_twice[place] = factor, *(structure.factors[earlier] for earlier in run)
            run.append(place)
    left_out_finding = (
        "The angle of {joints} is taken from the base, but it is measured from the link before. Add the earlier "
        "joints' angles to it, as in cos(q1 + q2)."
    )
    twice_finding = (
        "You add the earlier joints' angles to {joints}, but your product of transforms already includes them. "
        "Use only the joint's own angle."
    )
    for changes, finding in ((from_the_base, left_out_finding), (summed_twice, twice_finding)):
        for places in [list(changes), *([place] for place in changes)] if changes else ():
            joints = listed(map(structure.in_words, places))
            hypothesis = ABSOLUTE_ANGLES.hypothesis(UNUSUAL - 0.5, finding=finding.format(joints=joints))
            yield ChainEdit(hypothesis, structure.replaced({place: changes[place] for place in places}))
