"""Every diagnosis, and the share of a task's points that it earns unless the assignment says otherwise."""

from typing import Annotated

from pydantic import AfterValidator, Field

DEFAULT_CREDIT = {
    "transposed": 0.5,
    "rows_swapped": 0.5,
    "linear_rows_only": 0.5,
    "too_few_digits": 0.5,
    "degrees": 0.25,
    "millimetres": 0.5,
    "tool_frame": 0.5,
    "base_frame": 0.25,
    "inverse_rotation": 0.25,
    "space_twist": 0.5,
    "cross_order": 0.5,
    "joint_sign": 0.25,
    "tool_offset_missing": 0.5,
    "wrong_length": 0.25,
    "wrong_mass": 0.25,
    "wrong_gravity": 0.5,
    "example_inputs": 0.0,
    "near_singular": 0.25,
    "not_singular": 0.0,
    "other_singularity": 0.0,
    "missing_solutions": 0.5,
    "outside_limits": 0.5,
    "wrong_direction": 0.25,
    "gravity_sign": 0.5,
    "rotation_energy_missing": 0.25,
    "christoffel_half_missing": 0.5,
    "not_symmetric": 0.0,
    "not_positive_definite": 0.0,
    "follow_through": 0.5,
}


def _known(code: str) -> str:
    if code not in DEFAULT_CREDIT:
        raise ValueError(f"There is no such diagnosis. The codes are: {', '.join(DEFAULT_CREDIT)}.")
    return code


Credit = dict[Annotated[str, AfterValidator(_known)], Annotated[float, Field(ge=0, le=1)]]
