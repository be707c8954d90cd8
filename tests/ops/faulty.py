"""The `kinegrade` command, with faults that a file's name sets off. Run it as `python -m tests.ops.faulty`.

poison.json   kills the process that grades it, every time
slow.json     holds up its first grading, after writing the process id to $FAULT_FOLDER/grading
While $FAULT_FOLDER/hold exists, the portal stops between the commit and the reply, and writes $FAULT_FOLDER/held.
"""

import os
import signal
import time
from pathlib import Path

from grader.cli import main
from grader.course import grading
from grader.jobs.publishing import Publisher

FOLDER = Path(os.environ["FAULT_FOLDER"])
_evaluate, _publish = grading.evaluate, Publisher.submission


def evaluate(work):
    name = work.uploads[0].name
    if name == "poison.json":
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "slow.json" and not (FOLDER / "grading").exists():
        (FOLDER / "grading").write_text(str(os.getpid()))
        time.sleep(15)
    return _evaluate(work)


def publish(publisher, submission_id):
    if (FOLDER / "hold").exists() and "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        (FOLDER / "held").touch()
        time.sleep(15)
    return _publish(publisher, submission_id)


grading.evaluate, Publisher.submission = evaluate, publish

if __name__ == "__main__":
    main(prog_name="kinegrade")
