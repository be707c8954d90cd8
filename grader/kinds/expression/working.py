"""The worked solution of a task that is written in expressions."""

import ast
from html import escape

import numpy as np

from grader.answers.array_spec import array_spec_of
from grader.expressions import Expression
from grader.expressions.evaluation import Evaluation
from grader.kinds.expression.base import ExpressionTask
from grader.rendering import plots
from grader.rendering.blocks import equations, figure, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array

_MOST_STEPS = 8
_LARGEST_SHOWN = 49


def show_expression(task: ExpressionTask, expression: Expression, sheet: Worksheet) -> Working:
    """The definitions that it builds on, the expression itself, and the value of each call in it."""
    definitions = sheet.problem.assignment.definitions
    lines = [f"{name} = {text}" for name, text in definitions.items() if name in task.links.names]
    lines.append(f"{task.name} = {expression.text}")
    yield f'<pre tabindex="0">{escape(chr(10).join(lines))}</pre>'
    if task.traits.is_costly:
        return
    scope, notes = task.scope(sheet.problem), []
    if task.links.times:
        times = sheet.inputs[task.links.times]
        scope = scope.inner({task.links.times: times[len(times) // 2][None]})
        notes.append(f"at {task.links.times} = {times[len(times) // 2]:g}")
    if sheet.problem.assignment.conventions.in_degrees:
        notes.append("with angles in radians")
    evaluation = Evaluation(expression)
    evaluation.result(scope)
    steps = {}
    for node in _outer_parts(expression.tree, expression):
        value = evaluation.seen[node][0]
        is_worked_out = isinstance(node, ast.Call) or ast.unparse(node) in definitions
        if is_worked_out and node is not expression.tree and value.size <= _LARGEST_SHOWN and value.ndim <= 2:
            steps[ast.unparse(node)] = value
    if steps:
        yield prose(f"Its parts are{''.join(f', {note}' for note in notes)}:")
    for text, value in list(steps.items())[-_MOST_STEPS:]:
        yield f"<p><code>{escape(text)}</code></p>{equations(numbers_tex(value))}"


def _outer_parts(node: ast.expr, expression: Expression) -> list[ast.expr]:
    """The nodes that have one value, innermost first: not those within a loop or a derivative."""
    if isinstance(node, ast.ListComp | ast.GeneratorExp):
        return [node]
    children = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
    if isinstance(node, ast.Subscript):
        children = [node.value]
    if isinstance(node, ast.Call):
        call = expression.calls[node]
        children = [part for name, part in call.arguments.items() if call.function.takes_of(name).is_array]
    parts = []
    for child in children:
        if not isinstance(child, ast.Constant):
            parts += _outer_parts(child, expression)
    return [*parts, node]


def show_table(task: ExpressionTask, sheet: Worksheet, times: Array | None = None) -> Working:
    """A plot of each column of the answer, over `times` or else over the rows' numbers."""
    answer = task.solve(sheet.problem)
    spec = array_spec_of(task, sheet.problem)
    written = answer / sheet.problem.assignment.conventions.to_radians(spec.angles)
    columns = written.reshape(len(answer), -1).T
    if len(answer) < 2 or len(columns) > 12:
        return
    label, x = ("row", np.arange(1.0, len(answer) + 1)) if times is None else ("t (s)", times)
    lines = {f"{task.name}({number})": column for number, column in enumerate(columns, start=1)}
    marks = slice(None) if len(answer) <= 30 else slice(0)
    yield figure("Each line is a column of the answer.", plots.curves(task.name, label, "value", x, lines, marks))
