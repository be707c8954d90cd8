"""Slips in what the links carry: where each mass lies, and which terms of the energy are summed."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch, Masses
from grader.diagnosis.slip import COMMON, RARE, UNUSUAL, Hypothesis, Slip
from grader.diagnosis.slips.dynamics import ROTATION_ENERGY_MISSING, WRONG_TERMS
from grader.diagnosis.slips.parameters import WRONG_MASS
from reference import Chain
from reference.batch import Array

MASS_POSITION = Slip(
    "mass_position",
    title="Centre of mass misplaced",
    credit=0.25,
    message="{finding}. Check where the task puts the centres of mass, and in which frame.",
)
INERTIA_FRAME = Slip(
    "inertia_frame",
    title="Inertia in the wrong frame",
    credit=0.5,
    message="Your inertias are {finding}. When Jω is in the base frame, use R·I·Rᵀ as the link's inertia.",
)

# A centre is a mix of six vectors: the origins of the frames before the link, at it and after it, and the given
# offset, rotated with the link, not at all, and the wrong way.
_RIGHT_PLACE = (0, 1, 0, 1, 0, 0)
_PLACES = {
    "at the origin of its link's frame": (0, 1, 0, 0, 0, 0),
    "midway between the origin of its link's frame and the one before": (0.5, 0.5, 0, 0, 0, 0),
    "midway between the origin of its link's frame and the next": (0, 0.5, 0.5, 0, 0, 0),
    "at the origin of the frame before its link's": (1, 0, 0, 0, 0, 0),
    "at the origin of the frame after its link's": (0, 0, 1, 0, 0, 0),
    "offset the wrong way from its link's frame": (0, 1, 0, -1, 0, 0),
    "offset along the base's axes, not its link's": (0, 1, 0, 0, 1, 0),
    "offset by Rᵀ times the given vector, not by R times it": (0, 1, 0, 0, 0, 1),
    "offset twice as far as it should be": (0, 1, 0, 2, 0, 0),
    "offset from the frame before its link's": (1, 0, 0, 1, 0, 0),
    "offset from the base's origin, not its link's": (0, 0, 0, 1, 0, 0),
}
# The inertia in the base frame is a mix of R I Rᵀ, I, Rᵀ I R and R I R.
_RIGHT_TURNING = (1, 0, 0, 0)
_TURNINGS = {"not rotated": (0, 1, 0, 0), "rotated the wrong way": (0, 0, 1, 0), "missing a transpose": (0, 0, 0, 1)}


class MassModel(NamedTuple):
    """The links' masses as a student with one slip models them. Each array has a row for each link."""

    hypothesis: Hypothesis
    # Mixes of the given masses, and of the given inertias, (n, n).
    masses: Array
    inertias: Array
    places: Array
    turnings: Array
    # How often the term of the parallel-axis theorem is added to each inertia.
    shifts: float = 0.0


class AlteredBodies(ArmBatch):
    """A batch of arms, each with one slip in its masses, centres of mass or inertias."""

    def __init__(self, arm: Chain) -> None:
        hypotheses, self._tables = _tables(arm.n)
        super().__init__(arm, hypotheses)

    def masses(self, q: Array) -> Masses:
        mass_mix, inertia_mix, place_mix, turning_mix, shifts = (table[self.chosen] for table in self._tables)
        masses, offsets, tensors = self.arm._mass_table
        poses = self.frames(q).poses[0]
        origins, rotations = poses[..., :3, 3], poses[:, 1:-1, :3, :3]
        turned = (rotations @ offsets[..., None])[..., 0]
        turned_back = (rotations.mT @ offsets[..., None])[..., 0]
        vectors = np.array(
            [origins[:, :-2], origins[:, 1:-1], origins[:, 2:], turned, offsets + 0 * turned, turned_back]
        )
        centres = np.einsum("hlv,vklx->hklx", place_mix, vectors)
        own = np.einsum("hlm,mab->hlab", inertia_mix, tensors)[:, None]
        about_the_origin = (offsets**2).sum(axis=1)[:, None, None] * np.eye(3) - offsets[:, None] * offsets[..., None]
        own = own + shifts.reshape(-1, 1, 1, 1, 1) * masses[:, None, None] * about_the_origin
        ways = (
            rotations @ own @ rotations.mT,
            own + 0 * rotations,
            rotations.mT @ own @ rotations,
            rotations @ own @ rotations,
        )
        inertias = np.einsum("hlw,whklab->hklab", turning_mix, np.array(ways))
        return Masses((mass_mix @ masses)[:, None], centres, inertias)


@cache
def _tables(n: int) -> tuple[list[Hypothesis], list[Array]]:
    """The loads' hypotheses, and each of their other fields as one array."""
    hypotheses, *fields = zip(*_mass_models(n), strict=True)
    return list(hypotheses), [np.array(field) for field in fields]


def _mass_models(n: int) -> Iterator[MassModel]:
    same = np.eye(n)
    point_masses = ROTATION_ENERGY_MISSING.hypothesis(COMMON)
    right = MassModel(point_masses, same, same, np.tile(_RIGHT_PLACE, (n, 1)), np.tile(_RIGHT_TURNING, (n, 1)))
    yield right._replace(inertias=0 * same)
    for words, place in _PLACES.items():
        # An offset may be zero and the next frame may lie on this one. The plainer words for one place then win.
        extra = 0.05 * any(place[2:])
        hypothesis = MASS_POSITION.hypothesis(UNUSUAL - 0.5 + extra, finding=f"Each mass is {words}")
        yield right._replace(hypothesis=hypothesis, places=np.tile(place, (n, 1)))
        for link in range(n):
            finding = f"The mass of link {link + 1} is {words}"
            hypothesis = MASS_POSITION.hypothesis(UNUSUAL + 0.3 + extra, finding=finding)
            yield right._replace(hypothesis=hypothesis, places=np.where(same[link, :, None], place, _RIGHT_PLACE))
    for words, turning in _TURNINGS.items():
        yield right._replace(
            hypothesis=INERTIA_FRAME.hypothesis(COMMON + 0.5, finding=words), turnings=np.tile(turning, (n, 1))
        )
    finding = "Your inertias are taken about each link's origin. Take them about the link's centre of mass."
    yield right._replace(hypothesis=WRONG_TERMS.hypothesis(UNUSUAL, finding=finding), shifts=1.0)
    for finding, masses, inertias, rarity in _sums(n):
        hypothesis = WRONG_TERMS.hypothesis(rarity, finding=f"{finding}. Check the sum over the links.")
        yield right._replace(hypothesis=hypothesis, masses=masses, inertias=inertias)
    for shift, neighbour in ((-1, "before"), (1, "after")):
        shifted = np.roll(same, shift, axis=1)
        hypothesis = WRONG_MASS.hypothesis(UNUSUAL, finding=f"Each link has the mass of the link {neighbour} it")
        yield right._replace(hypothesis=hypothesis, masses=shifted)
        hypothesis = WRONG_MASS.hypothesis(UNUSUAL, finding=f"Each link has the inertia of the link {neighbour} it")
        yield right._replace(hypothesis=hypothesis, inertias=shifted)
    for link, other in [*pairwise(range(n)), *pairwise(reversed(range(n)))]:
        masses = same.copy()
        masses[link] = same[other]
        hypothesis = WRONG_MASS.hypothesis(UNUSUAL, finding=f"Link {link + 1} has the mass of link {other + 1}")
        yield right._replace(hypothesis=hypothesis, masses=masses)


def _sums(n: int) -> Iterator[tuple[str, Array, Array, float]]:
    """Slips in the sum over the links: the words, the weight of each mass and of each inertia, and the rarity."""
    same = np.eye(n)
    yield "The motion of the centres of mass is left out", 0 * same, same, UNUSUAL
    yield "The rotational terms are subtracted", same, -same, UNUSUAL
    yield "The terms for the motion of the centres are subtracted", -same, same, RARE
    for link in range(n):
        one = np.diag(same[link])
        yield f"Link {link + 1} is left out", same - one, same - one, UNUSUAL - 0.5
        yield f"Only link {link + 1} is counted", one, one, UNUSUAL
        yield f"The rotation of link {link + 1} is left out", same, same - one, UNUSUAL + 0.3
        yield f"The term of link {link + 1} is subtracted", same - 2 * one, same - 2 * one, RARE
