"""What an assignment's tasks are about, and one student's numbers for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from grader.expressions import ResultType, parse, result_type
from grader.expressions.registry import Role
from grader.expressions.usage import merged_roles, roles_of
from grader.problem.conventions import Conventions
from grader.problem.fields import ExpressionText, Name, Section
from grader.problem.givens import GivenUnits, find_given_units
from grader.problem.inputs import AnyInput, Fixed, Parameter
from grader.problem.robot import NO_ROBOT, Robot
from reference import Chain

# Where a variant keeps the student's alternatives of the arm. No input can have this name.
ARM_CHOICES = "kg_arm"


class Setting(Section):
    """The sections of an assignment that say what is given. `Assignment` adds what is asked."""

    conventions: Conventions = Conventions()
    robot: Robot = NO_ROBOT
    parameters: Annotated[dict[Name, Parameter], Field(max_length=100)] = Field(default_factory=dict)
    inputs: Annotated[dict[Name, AnyInput], Field(max_length=30)] = Field(default_factory=dict)
    definitions: Annotated[dict[Name, ExpressionText], Field(max_length=40)] = Field(default_factory=dict)

    @property
    def has_robot(self) -> bool:
        """Whether there is a `robot` section. Without one, `chain` has no joints and only holds the parameters."""
        return bool(self.robot.notation)

    @cached_property
    def chain(self) -> Chain:
        """The arm with its first alternatives and typical parameters. `build_chain` gives a student's own."""
        return self.arm_with(())

    def arm_with(self, choices: tuple[int, ...]) -> Chain:
        """Like `chain`, with other alternatives."""
        typical = {name: parameter.typical for name, parameter in self.parameters.items()}
        return self.robot.chosen(choices).build(typical, self.conventions)

    @cached_property
    def givens(self) -> GivenUnits:
        """The units of the parameters and inputs."""
        return find_given_units(self.chain, self.parameters, self.inputs, self.roles())

    @cached_property
    def result_types(self) -> dict[str, ResultType]:
        """For each definition, whether it is a count, a complex number or a real one."""
        types: dict[str, ResultType] = {}
        for name, text in self.definitions.items():
            types[name] = result_type(parse(text), types)
        return types

    def roles(self) -> dict[str, Role]:
        """What each name is used as, such as an angle or joint values, where the expressions show it."""
        return self._with_definitions({})

    def _with_definitions(self, roles: dict[str, Role]) -> dict[str, Role]:
        """Add the roles within definitions. How one is used says something of its own names, so work backwards."""
        for name, text in reversed(self.definitions.items()):
            roles = merged_roles(roles_of(parse(text), roles.get(name)), roles)
        if self.robot.limits:
            roles |= dict.fromkeys(self.robot.limits.inputs, "q")
        return roles

    @property
    def drawn_names(self) -> set[str]:
        """The parameters and inputs that differ from student to student."""
        parameters = {name for name, parameter in self.parameters.items() if parameter.range}
        return parameters | {name for name, spec in self.inputs.items() if not isinstance(spec, Fixed)}

    @property
    def has_limits(self) -> bool:
        """Whether every joint has a lower and an upper limit."""
        return self.robot.limits is not None or bool(np.isfinite(self.chain.limits).all())


@dataclass(frozen=True)
class Variant:
    """One student's numbers: a flat JSON object of every parameter and input, in the assignment's own units."""

    seed: int
    inputs: dict[str, Any]

    @property
    def numbers(self) -> dict[str, Any]:
        """The values that the student is shown. The record of which arm is theirs is left out."""
        return {name: value for name, value in self.inputs.items() if name != ARM_CHOICES}

    @property
    def arm_choices(self) -> tuple[int, ...]:
        """Which of each set of alternatives the student's arm has."""
        return tuple(map(int, self.inputs.get(ARM_CHOICES, ())))
