"""Kinematics and dynamics of serial arms, on numbers and on sympy symbols. See docs/reference.md."""

from reference import robots
from reference.bodies import Body
from reference.chain import Chain
from reference.dynamics import Dynamics
from reference.errors import ChainError

__all__ = ["Body", "Chain", "ChainError", "Dynamics", "robots"]
