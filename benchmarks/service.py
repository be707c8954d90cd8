"""What the benchmarks of the service share: a large graded course, and the programs that can open it.

Making the course of `benchmarks/course.py` takes a few minutes, so it is kept as a backup under build/. One that a
release has made stays good for ever, and both programs can restore it.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import click

from grader.course.settings import Settings
from grader.marking import GRADER_VERSION
from tests.stack import environment_of, fresh_settings

_ROOT = Path(__file__).parents[1]

submissions_option = click.option("--submissions", default=10_000, show_default=True, help="The size of the course.")
attempts_option = click.option(
    "--attempts",
    type=click.Choice(["unrelated", "mended"]),
    default="unrelated",
    show_default=True,
    help="How a student's attempts are related: see benchmarks/course.py.",
)
release_option = click.option(
    "--release",
    type=click.Path(exists=True, dir_okay=False),
    help="The `python` of an environment in which release 0.2.0 is installed.",
)


@dataclass(frozen=True)
class Cost:
    """Of one command. The database server's own is not in it."""

    seconds: float
    processor_seconds: float
    # The peak resident size of its largest process.
    megabytes: float
    output: str


@dataclass(frozen=True)
class Program:
    """An installed Kinegrade."""

    python: str = sys.executable

    def kinegrade(self, settings: Settings, *arguments: object) -> Cost:
        return self._run(settings, "-m", "grader.cli", *arguments)

    def course(self, settings: Settings, *arguments: object) -> None:
        self._run(settings, _ROOT / "benchmarks/course.py", *arguments)

    def _run(self, settings: Settings, *arguments: object) -> Cost:
        command = [self.python, "-P", *map(str, arguments)]
        # As the `kinegrade` command does by itself. Threads only slow down small matrices.
        environment = environment_of(settings) | {"OPENBLAS_NUM_THREADS": "1"}
        with tempfile.TemporaryFile("w+") as log:
            started = time.perf_counter()
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            log.seek(0)
            output = log.read()
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{output[-3000:]}")
        return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def stored_course(submissions: int, release: str | None, attempts: str = "unrelated") -> Path:
    """A backup of the course, made and graded by the release if that is given."""
    recipe = (_ROOT / "benchmarks/course.py").read_bytes()
    if release is None:
        migrations = sorted(_ROOT.glob("migrations/versions/*.py"))
        recipe += b"".join(path.read_bytes() for path in migrations) + GRADER_VERSION.encode()
    path = _ROOT / "build" / f"course-{attempts}-{submissions}-{hashlib.sha256(recipe).hexdigest()[:8]}.db"
    if not path.exists():
        print(f"Making a course of {submissions:,} submissions, once ...", flush=True)
        path.parent.mkdir(exist_ok=True)
        maker = Program(release) if release else Program()
        with tempfile.TemporaryDirectory() as folder, fresh_settings(Path(folder, "data"), "embedded") as settings:
            maker.course(settings, "make", submissions, attempts)
            maker.kinegrade(settings, "regrade", "--all", "--apply")
            maker.kinegrade(settings, "backup", path)
    return path


@contextmanager
def restored(course: Path, program: Program, kind: str) -> Iterator[Settings]:
    """The settings of a new database that holds the course. `kind` is "postgres" or "embedded"."""
    with tempfile.TemporaryDirectory() as folder, fresh_settings(Path(folder, "data"), kind) as settings:
        program.kinegrade(settings, "restore", course)
        yield settings


def show(what: str, figure: str, target: str = "", is_met: bool | None = None) -> None:
    verdict = {True: "met", False: "MISSED", None: ""}[is_met]
    print(f"{what:<58}{figure:>14}   {target:<22}{verdict}".rstrip(), flush=True)
