"""How long reading and marking a whole submission takes, in one process.

    python -m benchmarks.marking [--seeds 30]

Every submission is the first for its variant, so nothing about that variant is cached. The answers come from
tests/marking. A wrong submission has a slip in every answer that can have one, each drawn apart from the others, and is
pasted at four decimals. Garbage is the worst case: every hypothesis is tried on every answer, and none fits.

Marking is in processor time, and the command by the clock.
The exit status is 1 if a submission gets the wrong mark; a missed time is only printed.
"""

import os

from grader.marking.student import forget_students

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np

from grader.assignments import Variant
from grader.kinds.arm.lines import cached_path
from grader.kinds.arm.targets import cached_ik_solutions
from grader.marking import grade
from reference import geometry
from tests.marking.answers import garbage
from tests.marking.handing_in import pasted, saved, student
from tests.marking.planted import planted_slips
from tests.released_builtins import RELEASED_IDS

ROOT = Path(__file__).parents[1]
TARGETS = {"right, JSON": 5, "right, pasted": 5, "wrong": 25, "garbage": None}
SLOWEST = 500


def submissions(me):
    tasks, right = me.assignment.tasks, me.answers()
    slips = {task.name: found for task in tasks if (found := planted_slips(me, task))}
    wrong = right | {name: found[me.dice.integers(len(found))].value for name, found in slips.items()}
    uploads = saved(right), pasted(right), pasted(wrong), saved({task.name: garbage(me, task) for task in tasks})
    return dict(zip(TARGETS, uploads, strict=True))


def milliseconds(me, kind, upload):
    for cached in (cached_path, cached_ik_solutions, geometry.kinds_of):
        cached.cache_clear()
    start = time.process_time()
    # Marking remembers a student's last answers, and it is the work on new ones that is timed.
    forget_students()
    report = grade(me.assignment, Variant(1, me.inputs), [upload])
    spent = 1000 * (time.process_time() - start)
    if (report.score == report.max_score) != kind.startswith("right"):
        sys.exit(f"A submission that is {kind} got {report.score} on {me.assignment.id}.")
    return spent


def command_seconds(*arguments):
    """The median of five runs, in processor time and on the clock."""
    runs = []
    for _ in range(5):
        start, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-m", "grader.cli", *arguments], check=True, capture_output=True, cwd=ROOT)
        runs.append((sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, time.perf_counter() - start))
    return [median(column) for column in zip(*runs, strict=True)]


def print_row(name, cells):
    print(f"{name:<16}" + "".join(f"{cell:>16}" for cell in cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=30, help="how many for each assignment")
    parser.add_argument("--no-commands", action="store_true", help="do not time `kinegrade check`")
    options = parser.parse_args()
    seeds = range(1, options.seeds + 1)
    print_row("median ms", TARGETS)
    everything = []
    for id in RELEASED_IDS:
        students = [student(id, seed) for seed in seeds]
        rows = [[milliseconds(me, *submission) for submission in submissions(me).items()] for me in students]
        print_row(id, (f"{median(column):.1f}" for column in zip(*rows, strict=True)))
        everything += rows
    overall = [median(column) for column in zip(*everything, strict=True)]
    print_row("all", (f"{figure:.1f}" for figure in overall))
    pairs = zip(overall, TARGETS.values(), strict=True)
    print_row("target", (f"{'ok' if figure <= limit else 'MISS'} {limit}" if limit else "" for figure, limit in pairs))
    slowest = np.percentile(everything, 99, axis=0)
    print_row("99 % under", (f"{figure:.1f}" for figure in slowest))
    print_row("target", (f"{'ok' if figure <= SLOWEST else 'MISS'} {SLOWEST}" for figure in slowest))
    print()
    if not options.no_commands:
        time_commands()


def time_commands():
    for id, file in [
        ("kr10-jacobian", "right/kr10-jacobian.json"),
        ("kr10-jacobian", "formats/octave_v7.mat"),
        ("kr10-jacobian", "formats/window.txt"),
        ("planar-3r", "right/planar-3r.json"),
        ("rv1a-dynamics", "mistakes/wrong_mass.txt"),
    ]:
        used, waited = command_seconds("check", id, f"tests/cases/{file}")
        verdict = "ok" if waited < 1 else "MISS"
        print(f"kinegrade check {file:<26}{waited:5.2f} s ({used:.2f} s of processor time)  {verdict} under 1 s")


if __name__ == "__main__":
    main()
