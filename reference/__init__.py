"""Kinematics and dynamics of serial arms, on numbers and on sympy symbols.

>>> from reference import robots, singularities_at
>>> singularities_at(robots.kr10(), [0.2, 0.7, 0.4, 0.5, 0.0, 0.3])
('wrist',)

What this module and `reference.robots` export is public, as is `reference.symbolic`, which imports sympy.
"""

from reference import robots
from reference.bodies import Body
from reference.chain import Chain
from reference.closed_form import planar_ik, spherical_ik
from reference.dynamics import Dynamics
from reference.errors import ChainError
from reference.inverse import Solution, ik_solutions, into_limits, solve_ik, within_limits
from reference.orientation import (
    analytic_jacobian,
    bryant_angles,
    bryant_rate_map,
    bryant_rotation,
    differential_error,
    pose_vector,
)
from reference.paths import Path, limit_cost, straight_path
from reference.rank import RankTests, Subspaces, rank_tests, subspaces
from reference.reach import joint_grid, reachable, workspace
from reference.singularities import (
    find_singularity,
    singular_curve,
    singular_rows,
    singularities_at,
    singularity_distance,
    singularity_kinds,
)
from reference.spaces import Space, space_rows, tool_coordinates

__all__ = [
    "Body",
    "Chain",
    "ChainError",
    "Dynamics",
    "Path",
    "RankTests",
    "Solution",
    "Space",
    "Subspaces",
    "analytic_jacobian",
    "bryant_angles",
    "bryant_rate_map",
    "bryant_rotation",
    "differential_error",
    "find_singularity",
    "ik_solutions",
    "into_limits",
    "joint_grid",
    "limit_cost",
    "planar_ik",
    "pose_vector",
    "rank_tests",
    "reachable",
    "robots",
    "singular_curve",
    "singular_rows",
    "singularities_at",
    "singularity_distance",
    "singularity_kinds",
    "solve_ik",
    "space_rows",
    "spherical_ik",
    "straight_path",
    "subspaces",
    "tool_coordinates",
    "within_limits",
    "workspace",
]
