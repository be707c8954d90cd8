"""Random runs of hand-ins and staff actions, checked against a model. `benchmarks/marks.py` makes far more of them."""

import ast
import sys
from pathlib import Path

import pytest

from tests.course.stateful import machine, model
from tests.ops.databases import KINDS


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_marks_follow_the_model(tmp_path, kind):
    with machine.course_copies(tmp_path, kind) as fresh_driver:
        tally = machine.run(fresh_driver, seed=KINDS.index(kind), sequences=4, steps=50)
    assert tally["steps"] > 100
    assert tally["(previews compared)"] and tally["(exports compared)"]


def test_the_model_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(model.__file__).read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert imported and imported <= sys.stdlib_module_names
