import signal
import subprocess
import sys

import pytest

from tests.ops.classroom import BOTH, JACOBIAN, POSE
from tests.stack import environment_of, running, wait_for

FAULTY = (sys.executable, "-m", "tests.ops.faulty")
on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def reweighted(room):
    room.hand_in("ada", POSE)
    room.hand_in("bo", JACOBIAN)
    room.edit(pose=3, jacobian=1)
    return room


def test_preview_apply_and_undo_with_no_server(reweighted, settings, kinegrade):
    shown = kinegrade(settings, "regrade", "--all").stdout
    assert "Bo (bo), Pose and Jacobian: 2 → 1" in shown
    assert "Marks up: 1. Marks down: 1. Failed: 0." in shown
    assert "--resume 2 --apply" in shown
    assert reweighted.marks("ada", "bo") == [2, 2]
    assert "withheld" in kinegrade(settings, "regrade", "--resume", 2, "--apply", "--never-lower").stdout
    assert reweighted.marks("ada", "bo") == [3, 2]
    assert kinegrade(settings, "regrade", "--undo", 2).exit_code == 0
    assert reweighted.marks("ada", "bo") == [2, 2]
    assert "undone" in kinegrade(settings, "regrade", "--list").stdout


@on_sqlite
def test_a_regrade_of_one_student_leaves_the_class_s_edit_waiting(reweighted, settings, kinegrade):
    scope = ("--course", "Robotics", "--assignment", "pose-and-jacobian", "--student", "BO")
    shown = kinegrade(settings, "regrade", *scope, "--apply").stdout
    assert ("Submissions: 1." in shown, "Version 2 is waiting" in shown) == (True, True)
    assert reweighted.marks("ada", "bo") == [2, 2]


@on_sqlite
@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ((), "Give one of --all"),
        (("--all", "--student", "ada"), "Give one of --all"),
        (("--list", "--never-lower"), "go with a new regrade"),
        (("--resume", "1", "--afresh"), "goes with a new regrade"),
        (("--all",), "nothing to regrade"),
        (("--student", "nobody"), "Nobody has the login"),
        (("--assignment", "other"), "1: Pose and Jacobian in Robotics"),
        (("--undo", "7"), "There is no regrade 7"),
    ],
)
def test_refusals_name_the_fix(room, settings, kinegrade, arguments, advice):
    result = kinegrade(settings, "regrade", *arguments)
    assert result.exit_code == 2
    assert advice in result.stderr


@pytest.mark.slow
@on_sqlite
def test_a_file_that_kills_the_grader_fails_alone(reweighted, settings, tmp_path):
    reweighted.hand_in("cy", POSE, name="poison.json")
    env = environment_of(settings) | {"FAULT_FOLDER": str(tmp_path)}
    result = subprocess.run(
        (*FAULTY, "regrade", "--all", "--afresh", "--apply"), env=env, capture_output=True, timeout=90
    )
    assert b"keeps what it had. The grader stopped 3 times" in result.stdout, result.stderr
    assert reweighted.marks("ada", "bo", "cy") == [3, 1, 2]


@pytest.mark.slow
@on_sqlite
def test_an_interrupted_regrade_changes_nothing_and_resumes(reweighted, settings, kinegrade, tmp_path):
    reweighted.hand_in("cy", BOTH, name="slow.json")
    env = environment_of(settings) | {"FAULT_FOLDER": str(tmp_path)}
    with running((*FAULTY, "regrade", "--all", "--afresh", "--apply"), env, tmp_path / "log") as process:
        wait_for((tmp_path / "grading").exists, "the regrade to begin")
        process.send_signal(signal.SIGINT)
        assert process.wait(30) != 0
    assert "--resume 2" in (tmp_path / "log").read_text()
    assert reweighted.marks("ada", "bo") == [2, 2]
    assert kinegrade(settings, "regrade", "--resume", 2, "--apply").exit_code == 0
    assert reweighted.marks("ada", "bo", "cy") == [3, 1, 4]
