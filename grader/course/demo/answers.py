"""Made-up students' files, with the slips that real ones make."""

import json
import random
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from grader.assignments import Assignment, Variant, solve
from grader.reading import Upload

Answers = Mapping[str, NDArray[np.float64]]


def made_up_file(assignment: Assignment, variant: Variant, skill: float, dice: random.Random) -> Upload:
    """`skill` is the chance of avoiding each kind of trouble."""
    if dice.random() < 0.02:
        return Upload("report.pdf", b"%PDF-1.7\n")
    if dice.random() > (1 + skill) / 2:
        variant = _misread(variant, dice)
    answers = {
        name: value if dice.random() < skill else _slipped(value, dice)
        for name, value in solve(assignment, variant).items()
        if dice.random() < (3 + skill) / 4
    }
    return _saved(answers) if dice.random() < 0.5 else _printed(answers)


def _misread(variant: Variant, dice: random.Random) -> Variant:
    inputs = dict(variant.inputs)
    if dice.random() < 0.5:
        inputs["q"] = np.radians(inputs["q"]).tolist()
    else:
        name = dice.choice([name for name, value in inputs.items() if isinstance(value, float | int)])
        inputs[name] *= 1.1
    return Variant(variant.seed, inputs)


def _slipped(value: NDArray[np.float64], dice: random.Random) -> NDArray[np.float64]:
    slips = [-value, np.round(value, 1), value + 0.02]
    if value.ndim == 2 and len(value) == 6:
        slips += [value.T, value[:3], np.vstack([-value[:3], value[3:]]), *[np.roll(value, 3, axis=0)] * 3]
    return dice.choice(slips)


def _saved(answers: Answers) -> Upload:
    content = {name: np.round(value, 8).tolist() for name, value in answers.items()}
    return Upload("answers.json", json.dumps(content).replace("NaN", "null").encode())


def _printed(answers: Answers) -> Upload:
    blocks = []
    for name, value in answers.items():
        rows = ("".join(f"{entry:10.4f}" for entry in row).replace("nan", "NaN") for row in np.atleast_2d(value))
        blocks.append("\n".join([f"{name} =\n", *rows, "\n"]))
    return Upload("pasted.txt", "".join([">> homework\n\n", *blocks]).encode())
