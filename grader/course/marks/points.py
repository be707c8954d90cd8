"""What a homework's tasks are worth, and how points given by hand combine with automatic ones. No database access."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from grader.assignments import parse_assignment


class TaskPoints(NamedTuple):
    """What each task of one version is worth."""

    automatic: dict[str, float]
    by_hand: dict[str, float]

    def most_with(self, adjustments: Mapping[str, "Adjustment"]) -> float:
        """The most that adjustments can raise a grade to. A kept grade may hold more in one task than that is worth.

        It is the automatic tasks' total, unless an earlier release showed an adjustment above its task's points.
        """
        given = {task: adjustment.points for task, adjustment in adjustments.items()}
        return round(sum(max(points, given.get(task, 0.0)) for task, points in self.automatic.items()), 4)


class Adjustment(NamedTuple):
    """The points that staff gave an automatically marked task, and the automatic points that it had at the time."""

    points: float
    start: float

    def over(self, automatic_points: float) -> float:
        """The points that count. A raise by hand does not hold a student back once a regrade gives them more."""
        if self.points >= self.start:
            return max(self.points, automatic_points)
        return self.points


@lru_cache(maxsize=512)
def task_points(assignment_text: str) -> TaskPoints:
    """The points in a stored assignment file."""
    points = TaskPoints({}, {})
    for task in parse_assignment(assignment_text).tasks:
        side = points.by_hand if task.marked_by_hand else points.automatic
        side[task.name] = task.points
    return points


def points_in_task(task: str, task_scores: Mapping[str, float], adjustments: Mapping[str, Adjustment]) -> float:
    """What one automatically marked task adds to the mark."""
    automatic_points = task_scores.get(task, 0.0)
    return adjustments[task].over(automatic_points) if task in adjustments else automatic_points


def adjusted_score(score: float, task_scores: Mapping[str, float], adjustments: Mapping[str, Adjustment]) -> float:
    """A grade's score with the staff's adjustments, before any late penalty."""
    if not adjustments:
        return score
    for task in adjustments:
        score += points_in_task(task, task_scores, adjustments) - task_scores.get(task, 0.0)
    return round(max(score, 0.0), 4)
