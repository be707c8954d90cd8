"""Slips in a joint path."""

import numpy as np

from grader.checking.null_space import null_part
from grader.checking.verdict import Diagnosis
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.dynamics import WRONG_TERMS
from reference import Chain, Space, limit_cost, space_rows, tool_coordinates
from reference.batch import Array
from reference.rank import pseudo_inverse

WRONG_DIRECTION = Slip(
    "wrong_direction",
    title="Null-space term has the wrong sign",
    credit=0.25,
    message="Your null-space term increases φ, which drives the joints toward their limits. Make its gain negative, "
    "so that each step goes down the gradient.",
)
START_ROW_MISSING = Slip(
    "start_row_missing",
    title="First row of the path missing",
    credit=0.75,
    message="Your rows are right, but the first one is missing. Add {start} as the first row.",
)
TRANSPOSE_FOR_INVERSE = WRONG_TERMS.diagnosis(
    finding="Each step multiplies the tool's step by the transpose of J. Use the pseudo-inverse of J."
)
NO_FEEDBACK = Slip(
    "no_feedback",
    title="Path drifts without feedback",
    credit=0.5,
    message="Your steps ignore where the tool really is, so their small errors add up. Aim each step from the tool's "
    "current position to the next waypoint.",
)
_NUDGE = 1e-4


def other_step_rule(chain: Chain, space: Space, path: Array, waypoints: Array, rounding: float) -> Diagnosis | None:
    """The slip with which each row of a path follows from the one before. Motion in the null space is left aside."""
    starts, steps = path[:-1], np.diff(path, axis=0)
    jacobians = chain.jacobian(starts)[:, space_rows(space)]
    planned = np.diff(waypoints, axis=0)
    aimed = waypoints[1:] - tool_coordinates(chain, starts, space)
    inverses = pseudo_inverse(jacobians)
    first_only = WRONG_TERMS.diagnosis(finding="Every step uses the Jacobian at the start. Recompute it at each row.")
    backwards = WRONG_TERMS.diagnosis(
        finding="Each step has the wrong sign, so the tool moves away. Aim from the tool to the next waypoint."
    )
    rules = [(NO_FEEDBACK.diagnosis(), inverses, planned)]
    for wanted in (aimed, planned):
        rules += [(TRANSPOSE_FOR_INVERSE, jacobians.mT, wanted), (first_only, inverses[0], wanted)]
        rules += [(backwards, -inverses, wanted)]
    moves = jacobians @ steps[..., None]
    allowed = 1e-3 * np.abs(moves).max() + 2 * rounding * np.abs(jacobians).sum(axis=2).max()
    if np.abs(moves).max() < 5 * allowed:
        return None
    for diagnosis, matrices, wanted in rules:
        if np.abs(jacobians @ matrices @ wanted[..., None] - moves).max() <= allowed:
            return diagnosis
    return None


def climbs(chain: Chain, space: Space, path: Array) -> bool:
    """Whether the path's null-space steps go along +∇φ."""
    starts = path[:-1]
    rises = [
        limit_cost(chain, starts + nudge) - limit_cost(chain, starts - nudge) for nudge in _NUDGE * np.eye(chain.n)
    ]
    uphill = null_part(chain, space, starts, np.column_stack(rises) / (2 * _NUDGE))
    moves = null_part(chain, space, starts, np.diff(path, axis=0))
    along = np.vdot(moves, uphill)
    is_large = along > 0.03 * np.vdot(uphill, uphill)
    return bool(is_large and along > 0.9 * np.linalg.norm(moves) * np.linalg.norm(uphill))
