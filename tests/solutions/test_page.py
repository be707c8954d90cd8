import json
import re
import subprocess
import sys
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from grader.assignments import builtin_ids, builtin_text, draw_variant, parse_assignment, pose_problem
from grader.cli import main
from grader.kinds.arm.lines import LineTask
from grader.kinds.arm.rank import Rank
from grader.kinds.values import ValueTask
from grader.rendering.worksheet import Worksheet
from grader.solutions import draw_robot, solution_page
from tests.reference.arms import CASES
from tests.released_builtins import RELEASED_IDS
from tests.solutions.assignments import OWN, SCARA
from tests.solutions.markup import Markup

pytestmark = pytest.mark.slow

TEXTS = {name: builtin_text(name) for name in builtin_ids()} | OWN


def with_seed_zero(function, text):
    assignment = parse_assignment(text)
    return function(assignment, draw_variant(assignment, 0))


@cache
def page_of(name):
    return with_seed_zero(solution_page, TEXTS[name])


def answers_on(page):
    """The numbers in each task's answer box, past the task's name."""
    boxes = re.findall(r'<div class="answer">(.*?)</section>', page, re.DOTALL)
    values = (re.split("<mo>=</mo>|</summary>", box)[1].replace("</mtd>", " ") for box in boxes)
    return [np.array(Markup(html).text.replace("−", "-").strip("[] \n").split(), dtype=float) for html in values]


@pytest.mark.parametrize("name", TEXTS)
def test_a_page_is_whole_and_self_contained(name):
    page = Markup(page_of(name))
    ids = page.values("id")
    assert page.active_content() == []
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in page.values("href")} <= set(ids)
    assert "\\" not in page.text, "some TeX was not converted"
    assert len(answers_on(page_of(name))) == len(parse_assignment(TEXTS[name]).tasks)


@pytest.mark.parametrize("name", RELEASED_IDS)
def test_a_page_shows_the_known_answers(name):
    right = json.loads((CASES / "right" / f"{name}.json").read_text())
    for task, shown in zip(parse_assignment(TEXTS[name]).tasks, answers_on(page_of(name)), strict=True):
        assert shown.size == np.size(right[task.name])
        if isinstance(task, ValueTask | Rank | LineTask):
            np.testing.assert_allclose(shown, np.ravel(right[task.name]), atol=5.1e-5, err_msg=task.name)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rrp", ["Linear velocity", "Angular velocity", "The arm at q", "detJ=−c2(a2+d3)2"]),
        (
            "rx90",
            [
                "Singular curves",
                "With D3 = 0.7",
                "The arm at q_shoulder",
                "axis 1",
                "D3s3−RL4",
                "sin(q5)=0",
                "cos(q3)=0",
            ],
        ),
        ("planar-2r", ["Joint space", "Workspace", "L1c1+L2c12"]),
        ("planar-3r", ["The joints along path", "The joints along path_opt", "no solution: out of reach"]),
        ("rv1a-dynamics", ["M66= 1", "C66= 0", "g1= 0"]),
        ("screws", ["A twist has its angular part first."]),
        ("rotations", ["The numbers"]),
        ("scara", ["sin(q2)=0"]),
        ("ur5", ["where axes 5 and 6 meet", "0.425"]),
    ],
)
def test_a_page_has_its_plots_and_formulas(name, expected):
    text = Markup(page_of(name)).text
    assert [part for part in expected if part not in text] == []


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_null_space_term_is_seen_to_keep_the_limits(seed):
    assignment = parse_assignment(TEXTS["planar-3r"])
    sheet = Worksheet(pose_problem(assignment, draw_variant(assignment, seed)))
    text = Markup("".join(assignment.tasks[-1].working(sheet))).text
    without, with_it = re.search(r"a joint goes (\d+) % .* with it (\d+) %", text).groups()
    assert int(with_it) < 100 < int(without)


def test_the_printed_coriolis_matrix_is_the_textbooks():
    # Spong, Hutchinson and Vidyasagar: C21 = m2 l1 lc2 sin(q2) dq1, and C22 = 0.
    text = re.sub(r"\s", "", Markup(page_of("dynamics-2r")).text)
    assert re.search(r"C21=L1m2r2s2q.1C22=0", text)


def test_a_page_keeps_to_the_conventions():
    text = """
format: 1
id: degrees
title: Degrees
conventions: {angles: degrees}
inputs: {a: {kind: fixed, example: 30, unit: angle}, t: {kind: times, count: 2}}
tasks:
  - {name: twice, kind: formula, value: 2 * a}
  - {name: turning, kind: formula, value: Rz(a * t)}
"""
    page = with_seed_zero(solution_page, text)
    shown = re.sub(r"\s", "", Markup(page).text)
    assert [part for part in ("a=30", "twice=60", "turning:2matrices") if part not in shown] == []
    assert with_seed_zero(draw_robot, text) == ""


def test_an_instructors_text_stays_text():
    hostile = "</title><script>alert(1)</script> [out](https://example.org)"
    text = SCARA.replace("title: SCARA", f"title: '{hostile}'\nstatement: '{hostile}'")
    page = Markup(with_seed_zero(solution_page, text.replace("link: 2}", f"link: 2, prompt: '{hostile}'}}")))
    assert page.active_content() == []
    assert page.text.count(hostile) == 4


@pytest.mark.parametrize("name", [name for name in TEXTS if name != "rotations"])
def test_the_sketch_labels_every_joint_and_length_without_styles(name):
    svg, chain = with_seed_zero(draw_robot, TEXTS[name]), parse_assignment(TEXTS[name]).chain
    labels = {"".join(text.itertext()) for text in ElementTree.fromstring(svg).iter("text")}
    assert {t.amount.name for t in chain.transforms} - {None, "pi"} <= labels
    assert not re.search("[ <]style", svg)
    assert "nan" not in svg


def test_the_sketch_does_not_depend_on_the_students_configuration():
    assignment = parse_assignment(TEXTS["kr10-jacobian"])
    variant = draw_variant(assignment, 1)
    other = type(variant)(1, variant.inputs | {"q": [0.0] * 6})
    assert draw_robot(assignment, variant) == draw_robot(assignment, other)


def test_a_task_page_loads_neither_sympy_nor_matplotlib():
    script = (
        "import sys; from grader import assignments as a, solutions as s; x = a.load_assignment('rx90');"
        "s.draw_robot(x, a.draw_variant(x, 1)); s.render_markdown(x.statement);"
        "print({'sympy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_solve_writes_the_page(tmp_path):
    result = CliRunner().invoke(main, ["solve", "planar-2r", "--seed", "4", "-o", str(tmp_path / "new" / "folder")])
    written = tmp_path / "new" / "folder" / "planar-2r-seed4.html"
    assert (result.exit_code, result.output.strip()) == (0, str(written))
    assert "for your numbers" in written.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("assignment", "folder", "cause"), [("nothing", "out", "nothing"), ("planar-2r", "file/out", "Cannot write")]
)
def test_solve_refuses_with_the_cause(tmp_path, assignment, folder, cause):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(main, ["solve", assignment, "-o", str(tmp_path / folder)])
    assert result.exit_code == 2
    assert cause in result.stderr
