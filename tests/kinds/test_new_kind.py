"""The two kinds in docs/contributing.md are each one file, and work everywhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# The list of kinds is fixed when it is first imported, so the new ones need a process of their own.
START = """
import sys, pytest, grader.kinds
grader.kinds.__path__.append(sys.argv[1])
sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "tests/kinds/with_new_kinds.py"]))
"""


@pytest.mark.slow
def test_a_kind_in_one_file_works_everywhere(tmp_path):
    section = (ROOT / "docs/contributing.md").read_text(encoding="utf-8").split("## Add a kind\n")[1].split("\n## ")[0]
    statics, quiz = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    (tmp_path / "statics.py").write_text(statics, encoding="utf-8")
    (tmp_path / "quiz.py").write_text(quiz, encoding="utf-8")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    command = [sys.executable, "-c", START, str(tmp_path)]
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
