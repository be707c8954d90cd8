import os
import signal
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from celery.worker import state

from grader.jobs import overruns
from grader.jobs.overruns import Activity
from tests.stack import wait_for


@pytest.mark.parametrize(
    ("seconds_between_looks", "is_runnable", "looks_until_killed"),
    [(1.0, True, 22), (0.0, False, 22), (0.015, True, None)],
    ids=["endless work", "hung or frozen", "waiting for a core"],
)
def test_a_task_is_charged_for_work_and_for_hanging(
    monkeypatch, seconds_between_looks, is_runnable, looks_until_killed
):
    request = Mock()
    monkeypatch.setattr(state, "active_requests", {request})
    worker = Mock(app=SimpleNamespace(conf=SimpleNamespace(task_seconds=20, pulse=Mock())))
    overruns.EndOverruns(worker).start(worker)
    _, look, arguments = worker.timer.call_repeatedly.call_args.args
    killed_at = None
    for number in range(1, 300):
        monkeypatch.setattr(
            overruns, "activity_of", Mock(return_value=Activity(number * seconds_between_looks, is_runnable))
        )
        look(*arguments)
        if request.terminate.called:
            killed_at = number
            break
    assert killed_at == looks_until_killed
    assert worker.app.conf.pulse.keep_busy.called == is_runnable


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what a process is doing")
def test_a_process_that_waits_for_its_busy_child_is_at_work_until_it_is_frozen():
    parent = subprocess.Popen(["sh", "-c", "while :; do :; done & wait"], start_new_session=True)
    try:
        wait_for(lambda: overruns.activity_of(parent.pid).processor_seconds >= 0.03, "the child's work")
        assert overruns.activity_of(parent.pid).is_runnable
        os.killpg(parent.pid, signal.SIGSTOP)
        wait_for(lambda: not overruns.activity_of(parent.pid).is_runnable, "both to freeze")
    finally:
        os.killpg(parent.pid, signal.SIGKILL)
        parent.wait()
