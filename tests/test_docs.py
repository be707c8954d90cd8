"""The manual's examples work, and its tables and links agree with the code."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from grader.assignments import parse_assignment
from grader.cli import COMMANDS, main
from grader.marking import self_check
from tests.reading.helpers import CONSTANTS, Q, assert_reads

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        ("Printed output", [[0.5, -1.2, 0], [2, 0, -3]]),
        ("Formulas", [[-CONSTANTS["a2"] * np.sin(Q[0]), np.cos(Q[0] + Q[1]) ** 2], [Q[2] / 2, 1]]),
    ],
)
def test_each_form_that_students_are_shown_is_read(section, expected):
    examples = blocks(page("formats.md").split(f"## {section}\n")[1].split("\n## ")[0], "text")
    assert len(examples) == 4
    for example in examples:
        assert_reads(example, {"J": expected})


def test_the_assignment_that_instructors_are_shown_can_be_published():
    [example] = blocks(page("assignments.md"), "yaml")
    assert self_check(parse_assignment(example), 3) == []


def test_the_files_that_contributors_are_sent_to_exist():
    paths = re.findall(r"`((?:grader|web|tests)/[\w./]+)`", page("contributing.md") + page("development.md"))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_command_is_listed():
    assert [name for name in COMMANDS if not re.search(f"`{name}[ `]", page("api.md"))] == []


@pytest.mark.parametrize("path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", path.read_text(encoding="utf-8")):
        linked = path.parent / (target or path.name)
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_tutorials_homework_is_checked_and_marked_as_it_says(tmp_path):
    text = page("tutorial.md")
    [assignment], [answers], [console] = (blocks(text, language) for language in ("yaml", "text", "console"))
    (tmp_path / "homework1.yaml").write_text(assignment, encoding="utf-8")
    (tmp_path / "answers.txt").write_text(answers, encoding="utf-8")
    files = [str(tmp_path / name) for name in ("homework1.yaml", "answers.txt")]
    assert CliRunner().invoke(main, ["validate", files[0]]).output.splitlines() == console.splitlines()[1:]
    tasks = json.loads(CliRunner().invoke(main, ["check", *files, "--json"]).output)["tasks"]
    assert [(task["score"], task["max_score"]) for task in tasks] == [(1, 1), (1, 2), (1, 1)]
    assert tasks[1]["diagnoses"][0]["code"] == "transposed"
