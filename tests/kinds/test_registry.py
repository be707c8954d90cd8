"""A kind has one home."""

import ast
import subprocess
import sys
from pathlib import Path
from typing import Literal

import pytest

from grader.kinds.registry import KINDS, kinds_among
from grader.kinds.values import AtConfiguration

ROOT = Path(__file__).parents[2]
SHARED = {"grader.kinds.base", "grader.kinds.input_fields", "grader.kinds.registry"}


def test_a_kind_that_lacks_a_part_is_refused_by_name():
    class Statics(AtConfiguration):
        kind: Literal["statics"]

        def answer_spec(self, problem):
            return KINDS["gravity"].answer_spec(self, problem)

    with pytest.raises(TypeError, match="The kind statics lacks: compute, working"):
        kinds_among([Statics])


def test_two_kinds_cannot_have_one_name():
    class OtherPose(KINDS["pose"]):
        pass

    with pytest.raises(TypeError, match="Two kinds are called pose"):
        kinds_among([KINDS["pose"], OtherPose])


def knowledge_of_kinds(source):
    """The lines that import a kind's module, or compare something's `kind` with the name of one."""
    lines = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("grader.kinds"):
            if node.module not in SHARED:
                lines.append(node.lineno)
        elif isinstance(node, ast.Compare | ast.Match):
            parts = list(ast.walk(node))
            asks_the_kind = any(getattr(part, "attr", None) == "kind" for part in parts)
            if asks_the_kind and any(isinstance(part, ast.Constant) and part.value in KINDS for part in parts):
                lines.append(node.lineno)
    return lines


def test_nothing_outside_the_package_names_a_kind():
    assert knowledge_of_kinds("from grader.kinds.arm.pose import Pose\nif task.kind in ('pose', 'rank'): pass") == [
        1,
        2,
    ]
    paths = [*ROOT.glob("grader/**/*.py"), *ROOT.glob("web/**/*.py")]
    outside = [path for path in paths if not path.is_relative_to(ROOT / "grader/kinds")]
    found = {str(path): knowledge_of_kinds(path.read_text(encoding="utf-8")) for path in outside}
    assert {path: lines for path, lines in found.items() if lines} == {}


@pytest.mark.slow
def test_marking_loads_no_library_that_only_worked_solutions_need():
    script = "import sys, grader.marking; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"sympy", "matplotlib", "markdown_it", "latex2mathml", "scipy"} & set(loaded)
