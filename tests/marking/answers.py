"""For any task: other answers that are right, answers that are just wrong, and garbage."""

import numpy as np

from tests.marking.student import TURN, rows_of

TABLES = ("twist", "inverse", "all_solutions", "path", "centred_path", "workspace")


def right_answers(student, task):
    dice, answer = student.dice, student.answer(task)
    yield answer
    if answer.ndim == 1:
        yield answer[:, None]
    elif task.kind in TABLES:
        yield answer.T
    match task.kind:
        case "singular_values":
            yield from (np.diag(answer), answer[::-1])
        case "coriolis" if not task.christoffel:
            dq = student.numbers[task.velocity]
            yield answer + dice.normal(size=answer.shape) @ (np.eye(len(dq)) - np.outer(dq, dq) / (dq @ dq))
            yield np.outer(answer @ dq, dq) / (dq @ dq)
        case "subspace":
            size = answer.shape[1]
            rotation = np.linalg.qr(dice.normal(size=(size, size)))[0]
            yield from (
                answer @ rotation,
                answer @ rotation @ (np.eye(size) + np.triu(dice.uniform(0, 1, (size, size)))),
            )
        case "singularity" | "inverse" | "all_solutions":
            yield student.answer(task) + TURN * dice.integers(-2, 3, answer.shape) * student.arm.revolute
        case "position" if task.space.endswith("a"):
            yield answer + TURN * np.eye(len(answer))[-1]
        case "path":
            yield student.path(task, steps_each=4)
        case "centred_path":
            yield from (student.path(task, gain, steps_each=4) for gain in (-0.3, -0.5))
        case "workspace":
            yield student.workspace(task, grid=int(dice.integers(35, 70)))
            yield student.tips(*dice.uniform(student.numbers["q_min"], student.numbers["q_max"], (4000, 2)).T)


def off_by_ten(student, task):
    """A right answer, moved by ten times the tolerance in a direction that makes it wrong."""
    dice, answer, step = student.dice, student.answer(task), 10 * task.tolerance * student.dice.choice([-1, 1])
    match task.kind:
        case "singularity":
            return student.near_singularity(task.type, step)
        case "rank":
            return answer - np.eye(len(answer))[dice.integers(len(answer))]
        case "subspace":
            outward = (np.eye(len(answer)) - answer @ answer.T) @ dice.normal(size=len(answer))
            answer[:, dice.integers(answer.shape[1])] += step * outward / np.linalg.norm(outward)
        case "coriolis" if not task.christoffel:
            dq = student.numbers[task.velocity]
            answer[dice.integers(len(dq))] += step * np.abs(answer @ dq).max() * dq / (dq @ dq)
        case "inverse" | "all_solutions":
            row = dice.choice(np.flatnonzero(np.isfinite(np.atleast_2d(answer)[:, 0])))
            size = max(1, np.abs(np.atleast_2d(student.numbers[task.target])[:, :2]).max())
            np.atleast_2d(answer)[row] += _moving_the_tool(student, np.atleast_2d(answer)[row], step * size)
        case "path" | "centred_path":
            row = dice.integers(1, len(answer))
            answer[row] += _moving_the_tool(student, answer[row], 10 * task.max_error)
        case "workspace":
            reach = student.numbers["L1"] + student.numbers["L2"]
            answer[dice.integers(len(answer))] = [reach * (1 + abs(step)), 0]
        case _:
            entry = tuple(dice.integers(side) for side in answer.shape)
            answer[entry] += step * np.abs(answer[_like_units(task, answer, entry)]).max()
    return answer


def _moving_the_tool(student, q, distance):
    return distance * np.linalg.pinv(student.arm.jacobian(q)[:2])[:, 0]


def _like_units(task, answer, entry):
    if task.kind == "pose":
        return np.s_[3] if entry[0] == 3 else np.s_[:3, 3] if entry[1] == 3 else np.s_[:3, :3]
    if task.kind == "jacobian":
        return np.array(rows_of(task)) // 3 == rows_of(task)[entry[0]] // 3
    return np.ones(answer.shape, bool)


def garbage(student, task):
    """Random numbers of the right shape and size."""
    answer = student.answer(task)
    return student.dice.uniform(-1, 1, answer.shape) * np.nanmax(np.abs(answer)) * student.dice.uniform(0.5, 2)
