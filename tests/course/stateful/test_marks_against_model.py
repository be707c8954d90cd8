"""Random runs of hand-ins and staff actions, checked against a model. `benchmarks/marks.py` makes far more of them."""

import ast
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.course.stateful import machine, model
from tests.ops.databases import KINDS

ENOUGH = Counter({"steps": 120, "(previews compared)": 10, "(exports compared)": 3})


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_marks_follow_the_model(tmp_path, kind):
    tally = Counter()
    with machine.course_copies(tmp_path, kind) as fresh_driver:
        for seed in range(KINDS.index(kind), 20, len(KINDS)):
            machine.run(fresh_driver, seed=seed, sequences=2, steps=60, tally=tally)
            if tally >= ENOUGH:
                break
    assert tally >= ENOUGH


def test_the_model_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(model.__file__).read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert imported and imported <= sys.stdlib_module_names
