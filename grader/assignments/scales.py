"""What an entry's tolerance is a fraction of: the largest magnitude among the entries of like units."""

import numpy as np

from grader.assignments import tasks
from reference.batch import Array
from reference.spaces import space_rows

# A block below this is zero but for rounding errors.
NEGLIGIBLE = 1e-10
_POSE_BLOCKS = np.array([[0, 0, 0, 1]] * 3 + [[2] * 4])


def entry_scales(task: tasks.Task, answers: Array) -> Array:
    """For a stack of answers (K, ...), the scale of each entry. None is below that of the first answer's block."""
    blocks = np.broadcast_to(_blocks(task), answers.shape[1:])
    scales = np.empty(answers.shape)
    for block in range(blocks.max() + 1):
        members = blocks == block
        largest = np.abs(answers[:, members]).max(axis=1, initial=0, keepdims=True)
        scales[:, members] = np.maximum(largest, largest[0])
    if isinstance(task, tasks.Position):
        # An angle counts mod 2π, so one that is near zero is no small answer.
        return np.where(blocks == 1, scales.clip(min=1), scales)
    return scales


def _blocks(task: tasks.Task) -> Array:
    match task:
        case tasks.Pose():
            return _POSE_BLOCKS
        case tasks.Position():
            return np.array([row // 3 for row in space_rows(task.space)])
        case tasks.Jacobian():
            return np.array([[row // 3] for row in task.row_numbers])
    return np.array(0)
