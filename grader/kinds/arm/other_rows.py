"""Finds an answer that was worked out from the wrong rows of the Jacobian, for any kind that has `rows`."""

from dataclasses import replace

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Verdict
from grader.checking.wording import listed
from grader.kinds.base import Task
from grader.problem.fields import ROW_NAMES

_USUAL_ROWS = {"only the linear rows": ROW_NAMES[:3], "only the angular rows": ROW_NAMES[3:], "all six rows": ROW_NAMES}


def with_other_rows(submitted: ArrayAnswer, asked: tuple[str, ...]) -> Verdict | None:
    """Tell the student if the answer is right for other rows than those `asked` for.

    This earns nothing, since a guess often gives the same: the rank of three rows is nearly always 3.
    """
    wanted = "all six rows" if asked == ROW_NAMES else f"the rows {listed(asked)}"
    for used, rows in _USUAL_ROWS.items():
        if rows == asked:
            continue
        task = submitted.task.model_copy(update={"rows": rows})
        assert isinstance(task, Task)
        # The problem is made anew, since it remembers the answer for the rows that were asked for.
        on_other_rows = replace(submitted, task=task, problem=submitted.problem.changed())
        try:
            if task.check(on_other_rows).correct:
                return Verdict(message=f"This is the answer for {used} of the Jacobian. Use {wanted}.")
        except ValueError:
            # These rows have no such value, as a matrix that is not square has no determinant.
            continue
    return None
