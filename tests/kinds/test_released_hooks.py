"""Programs and subclasses that use the names which `Task` had in release 0.2."""

import ast
import json
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from grader.assignments import Task, build_kit, draw_variant, parse_assignment, pose_problem
from grader.kinds.registry import KINDS
from grader.kinds.released import ReleasedNames
from grader.marking import grade, self_check, telltale_answers
from grader.reading import Upload, parse_value

ROOT = Path(__file__).parents[2]
ARM = parse_assignment("""
format: 1
id: arm
title: An arm
robot: {ets: Rz(q1) Tx(0.5) Rz(q2) Tx(0.3)}
inputs: {q: {kind: configuration}}
tasks:
  - {name: p, kind: position, space: xy, prompt: Where is the tool?}
  - {name: twice, kind: formula, value: 2 * p, mistakes: [{value: p, message: Double it., credit: 0.5}]}
""")
POSITION, TWICE = ARM.tasks
VARIANT = draw_variant(ARM, 1)
PROBLEM = pose_problem(ARM, VARIANT)


class Mirrored(Task):
    """The tool's position, mirrored in the origin. It uses no name but released, public ones."""

    kind: Literal["mirrored"] = "mirrored"
    may_vary: ClassVar[bool] = True

    @property
    def states(self):
        return ("q",)

    def form(self, problem):
        return POSITION.form(problem)

    def compute(self, problem):
        return -POSITION.compute(problem)

    def judge(self, attempt):
        return POSITION.judge(replace(attempt, values=-attempt.values))

    def explain(self, attempt, seen, history):
        return replace(super().explain(attempt, seen, history), message="Mirror it.")

    def in_real_numbers(self, values):
        return super().in_real_numbers(values)[..., :2]

    def notes(self, problem):
        yield from super().notes(problem)
        yield "A third entry is ignored."

    def kit_entry(self):
        return super().kit_entry().upper()

    def working(self, sheet):
        return iter(())


def with_only(task):
    return ARM.model_copy(update={"tasks": (task,)})


def result(task, answer):
    upload = Upload("answers.json", json.dumps({task.name: answer}).encode())
    return grade(with_only(task), VARIANT, [upload]).tasks[0]


def test_a_kind_that_has_only_the_released_hooks_is_marked_by_them():
    task, position = Mirrored(name="m", prompt="Mirror p."), POSITION.solve(PROBLEM).tolist()
    assert result(task, [-position[0], -position[1], 7]).status == "correct"
    assert result(task, "[-0.5*c1 - 0.3*c12, -0.5*s1 - 0.3*s12]").status == "correct"
    assert result(task, position).message == "Mirror it."
    script = build_kit(with_only(task), VARIANT)["answers.py"].decode()
    assert "# M: MIRROR P.\nm = None" in script
    assert "A third entry is ignored." in script
    assert self_check(with_only(task), 1) == []


def test_a_subclass_of_a_built_in_kind_overrides_released_hooks_and_calls_their_originals():
    class Fussy(KINDS["position"]):
        @property
        def is_telltale(self):
            return not super().is_telltale

        def form(self, problem):
            return replace(super().form(problem), blocks=np.arange(2))

        def evaluate(self, formula, problem):
            answer = super().evaluate(formula, problem)
            return replace(answer, values=answer.values / 100)

        def flaw(self, problem):
            return super().flaw(problem) or "Too easy."

    task = Fussy(name="p", kind="position", space="xy")
    assert result(task, "[50*c1 + 30*c12, 50*s1 + 30*s12]").status == "correct"
    assert task.rejection_reason(PROBLEM) == "Too easy."
    assert list(task.answer_spec(PROBLEM).blocks) == [0, 1]
    assert telltale_answers(with_only(POSITION), VARIANT)
    assert not telltale_answers(with_only(task), VARIANT)


def test_the_released_names_answer_for_the_built_in_kinds():
    answer = POSITION.evaluate(parse_value("[0.5*c1 + 0.3*c12, 0.5*s1 + 0.3*s12]"), PROBLEM)
    assert POSITION.judge(attempt=answer).correct
    assert POSITION.could_be((2, 1), POSITION.written_form(PROBLEM))
    assert (POSITION.is_telltale, POSITION.configurations, list(POSITION.reads)) == (True, ("q",), ["at"])
    assert (POSITION.kit_entry(), POSITION.flaw(PROBLEM)) == ("p: Where is the tool?", None)
    assert [text for _, text, _ in TWICE.expressions()] == ["2 * p", "p"]
    assert TWICE.foreseen["mistake_1"].credit == 0.5
    assert [*TWICE.objections(ARM), *TWICE.hidden_mistakes(PROBLEM), *TWICE.blind_spots(PROBLEM)] == []


def test_the_project_itself_uses_none_of_them():
    released = {name for name in vars(ReleasedNames) if name[0] != "_"} | {"form", "judge", "explain", "flaw"}
    uses = []
    for path in [*ROOT.glob("grader/**/*.py"), *ROOT.glob("web/**/*.py")]:
        source = path.read_text(encoding="utf-8")
        if path.name != "released.py" and any(f"task.{name}" in source for name in released):
            attributes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
            of_tasks = [node for node in attributes if ast.unparse(node.value).endswith("task")]
            uses += [f"{path}:{node.lineno}" for node in of_tasks if node.attr in released]
    assert uses == []
