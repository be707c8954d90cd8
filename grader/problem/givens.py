"""The units of an assignment's parameters and inputs: as stated, or as their kind or their use shows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from grader.expressions import units
from grader.expressions.registry import Role
from grader.problem import inputs
from grader.problem.drawn import Input
from grader.problem.fields import UnitOfEntries
from grader.problem.probes import Probes, SingularConfiguration
from reference import Chain, space_rows
from reference.amounts import parse_amount
from reference.batch import Array

_STATED: dict[str, complex] = {"angle": units.ANGLE, "length": units.LENGTH}
_OF_JOINTS = (inputs.Configuration, SingularConfiguration, Probes, inputs.JointVector)


@dataclass(frozen=True, eq=False)
class GivenUnits:
    """For each name, the unit of each entry, as `expressions.units` counts them."""

    units: Mapping[str, Array]

    def is_angle(self, name: str) -> Array:
        """Which entries are angles, or rates of angles."""
        return np.asarray(self.units[name] == units.ANGLE)

    def is_length(self, name: str) -> Array:
        """Which entries are lengths, or rates of lengths."""
        return np.asarray(self.units[name] == units.LENGTH)


def find_given_units(
    chain: Chain,
    parameters: Mapping[str, inputs.Parameter],
    specs: Mapping[str, Input],
    roles: Mapping[str, Role],
) -> GivenUnits:
    """The units of every parameter and input. `roles` says what the tasks use each name as."""
    roles = {**roles, **_roles_in_the_arm(chain)}
    found = {name: stated_units(spec.unit or roles.get(name), (), chain) for name, spec in parameters.items()}
    for name, spec in specs.items():
        found[name] = _of_input(spec, roles.get(name), chain)
    return GivenUnits(found)


def stated_units(unit: UnitOfEntries | Role | None, shape: tuple[int, ...], chain: Chain) -> Array:
    """The units of a value that is said to hold angles, lengths or joint values, or is used as that."""
    if isinstance(unit, tuple):
        return np.broadcast_to([_STATED.get(one, units.PLAIN) for one in unit], shape)
    if unit in ("joints", "q", "dq", "ddq"):
        if shape[-1:] == (chain.n,):
            return np.broadcast_to(units.of_joints(chain), shape)
        # It is a part of a configuration.
        unit = "angle" if all(chain.revolute) else None
    return np.full(shape, _STATED.get(unit or "", units.PLAIN))


def misfit_of_units(unit: UnitOfEntries | None, shape: tuple[int | None, ...]) -> str | None:
    """Why a list of units cannot be that of a value of this shape."""
    if isinstance(unit, tuple) and shape[-1:] != (len(unit),):
        return f"The list has {len(unit)} units. Give one for each entry of a row, or one word for all."
    return None


def _of_input(spec: Input, role: Role | None, chain: Chain) -> Array:
    shape = spec.shape(chain.n)
    if spec.unit:
        return stated_units(spec.unit, shape, chain)
    if isinstance(spec, inputs.Target):
        return np.broadcast_to(np.where(np.array(space_rows(spec.space)) < 3, units.LENGTH, units.ANGLE), shape)
    if isinstance(spec, inputs.RandomPose | inputs.ToolPose):
        return units.of_a_pose()
    if isinstance(spec, inputs.Fixed) and shape == (4, 4) and np.array(spec.example)[3].tolist() == [0, 0, 0, 1]:
        return units.of_a_pose()
    if isinstance(spec, inputs.Times | inputs.Rotation | inputs.UnitVector) or role == "effort":
        return stated_units(None, shape, chain)
    return stated_units("joints" if isinstance(spec, _OF_JOINTS) else role, shape, chain)


def _roles_in_the_arm(chain: Chain) -> dict[str, Role]:
    roles: dict[str, Role] = {}
    for body in chain.bodies:
        for coordinate in body.centre:
            roles |= {term.name: "length" for term in parse_amount(coordinate) if term.name}
    for transform in chain.transforms:
        term = transform.amount
        if not term.is_arithmetic:
            roles |= dict.fromkeys(term.names, "angle" if transform.rotates else "length")
            continue
        for argument in re.findall(r"\b(?:sin|cos|tan)\(([^()]*)\)", str(term.name)):
            roles |= dict.fromkeys(term.names & set(re.findall(r"\w+", argument)), "angle")
    return roles
