"""`kinegrade regrade`"""

import signal
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from threading import Event

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from sqlalchemy.orm import Session

from grader.cli.errors import Refusal
from grader.cli.storage import data_option, find_course, load_settings, open_database
from grader.course.homework.editing import assignment_of, homework_of
from grader.course.models import Course, Homework
from grader.course.models.regrades import Regrade, Stage
from grader.course.people import accounts, courses
from grader.course.regrades import applying, runs
from grader.course.regrades.choices import Choices, HandMarks
from grader.course.regrades.in_words import lines_of
from grader.course.regrades.preview import Preview, new_numbers_of, preview, summary
from grader.course.settings import Settings
from grader.course.storage.database import Sessions
from grader.jobs import local, logs
from grader.jobs.processes import collect_garbage_seldom, cores

_NUMBER = click.IntRange(1, 2**31 - 1)


@click.command("regrade")
@data_option
@click.option("--all", "everything", is_flag=True, help="Every submission of every course.")
@click.option("--course", help="A course's number or title.")
@click.option("--assignment", help="An assignment's number in the portal, its title or the id in its file.")
@click.option("--student", help="A student's login.")
@click.option("--afresh", is_flag=True, help="Judge everything again, reusing no stored verdict.")
@click.option("--apply", is_flag=True, help="Change the marks. Without it, only show what would change.")
@click.option("--never-lower", is_flag=True, help="Keep each grade that would fall.")
@click.option("--scale", is_flag=True, help="If points change, scale overrides and marks by hand in proportion.")
@click.option("--resume", type=_NUMBER, metavar="N", help="Finish and show regrade N; with --apply, apply it.")
@click.option("--cancel", type=_NUMBER, metavar="N", help="Give up regrade N.")
@click.option("--undo", type=_NUMBER, metavar="N", help="Put back the version and the marks that regrade N changed.")
@click.option("--list", "listing", is_flag=True, help="List the latest regrades.")
@click.option("--processes", type=click.IntRange(0), help="Default: one a core. 0 leaves it all to the workers.")
def command(
    data: Path | None,
    everything: bool,
    course: str | None,
    assignment: str | None,
    student: str | None,
    afresh: bool,
    apply: bool,
    never_lower: bool,
    scale: bool,
    resume: int | None,
    cancel: int | None,
    undo: int | None,
    listing: bool,
    processes: int | None,
) -> None:
    """Grade stored submissions again.

    If an edit of the assignment is waiting, they are graded by it, and --apply puts it in force. --course,
    --assignment and --student may be combined. It works whether or not `serve` is running.
    """
    if sum(map(bool, (everything, course or assignment or student, resume, cancel, undo, listing))) != 1:
        raise Refusal("Give one of --all, --course/--assignment/--student, --resume, --cancel, --undo and --list.")
    if (apply or never_lower or scale) and (cancel or undo or listing):
        raise Refusal("--apply, --never-lower and --scale go with a new regrade, or with --resume.")
    if afresh and (resume or cancel or undo or listing):
        raise Refusal("--afresh goes with a new regrade.")
    settings = load_settings(data)
    logs.configure(settings)
    collect_garbage_seldom()
    choices = Choices(never_lower, scale, HandMarks.SCALE if scale else HandMarks.KEEP)
    with open_database(settings) as sessions:
        wait_for = partial(_wait_for, settings, sessions, processes=cores() if processes is None else processes)
        if listing:
            _list(sessions)
        elif cancel:
            with sessions.begin() as session:
                runs.cancel(session, None, _find_regrade(session, cancel))
            click.echo(f"Regrade {cancel} is cancelled.")
        elif undo:
            _undo(sessions, undo, wait_for)
        else:
            with sessions.begin() as session:
                if resume:
                    regrade = _find_regrade(session, resume)
                else:
                    regrade = _start(session, course, assignment, student, afresh=afresh)
                click.echo(f"Regrade {regrade.id} of {runs.describe(regrade)}")
            wait_for(regrade.id)
            if apply:
                _apply(sessions, regrade.id, choices, wait_for)
            else:
                _preview(sessions, regrade.id, choices, wait_for)


def _list(sessions: Sessions) -> None:
    with sessions() as session:
        lines = [
            f"{one.id:>4}  {one.created_at:%Y-%m-%d %H:%M} UTC  {one.stage:<9}  {runs.describe(one)}"
            for one in runs.latest(session)
        ]
    click.echo("\n".join(lines) or "There are no regrades yet.")


def _find_regrade(session: Session, number: int) -> Regrade:
    regrade = session.get(Regrade, number)
    if regrade is None:
        raise Refusal(f"There is no regrade {number}. `kinegrade regrade --list` shows their numbers.")
    return regrade


def _start(
    session: Session, course_name: str | None, assignment: str | None, login: str | None, *, afresh: bool
) -> Regrade:
    course = find_course(session, course_name) if course_name else None
    homework = _find_homework(session, course, assignment) if assignment else None
    user = accounts.find_user(session, login) if login else None
    if login and user is None:
        raise Refusal(f"Nobody has the login “{login}”. Check it on the course's roster.")
    return runs.start(session, None, course=course, homework=homework, user=user, afresh=afresh)


def _find_homework(session: Session, course: Course | None, name: str) -> Homework:
    places = [course] if course else courses.all_courses(session)
    known = [homework for place in places for homework in homework_of(session, place.id)]
    matches = [one for one in known if name in (str(one.id), one.title, assignment_of(session, one).id)]
    if len(matches) != 1:
        choices = "; ".join(f"{one.id}: {one.title} in {one.course.title}" for one in matches or known)
        raise Refusal(f"“{name}” does not name one assignment. Give its number ({choices or 'there are none yet'}).")
    return matches[0]


def _wait_for(settings: Settings, sessions: Sessions, number: int, *, processes: int) -> None:
    """Any workers find the regrade by themselves, and join in."""
    with sessions() as session:
        if not runs.is_busy(session, number):
            return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # No thread refreshes the bar, since this process forks.
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, redirect_stderr=False)
    with (
        _noting_interrupts() as interrupted,
        bar,
        closing(local.follow(settings, sessions, number, processes)) as steps,
    ):
        task = bar.add_task("Grading")
        for progress in takewhile(lambda _: not interrupted.is_set(), steps):
            bar.update(task, completed=progress.done, total=progress.total, refresh=True)
    if interrupted.is_set():
        click.echo(f"No grade has changed. Go on with --resume {number}, or give up with --cancel {number}.", err=True)
        raise click.Abort


@contextmanager
def _noting_interrupts() -> Iterator[Event]:
    """A KeyboardInterrupt is lost if it lands in a fork hook or a finaliser, and the regrade would then be applied."""
    interrupted = Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _preview(sessions: Sessions, number: int, choices: Choices, wait_for: Callable[[int], None]) -> None:
    with sessions.begin() as session:
        regrade = _find_regrade(session, number)
        if regrade.stage == Stage.CANCELLED:
            raise Refusal(f"Regrade {number} was cancelled. No grade has changed.")
        if regrade.stage == Stage.READY:
            applying.update_preview(session, regrade)
    wait_for(number)
    with sessions() as session:
        regrade = _find_regrade(session, number)
        found = preview(session, regrade, choices, seconds_for_files=0)
        session.rollback()  # a preview holds the course's lock
        flags = " --never-lower" * choices.never_lower + " --scale" * choices.scale_overrides
        next_steps = {
            Stage.READY: f"This is a preview: no grade has changed. Apply it with --resume {number} --apply{flags}.",
            Stage.APPLIED: _applied(number),
        }
        _show(session, regrade, found, next_steps.get(Stage(regrade.stage), f"This regrade was {regrade.stage}."))


def _apply(sessions: Sessions, number: int, choices: Choices, wait_for: Callable[[int], None]) -> None:
    with sessions() as session:
        regrade = _find_regrade(session, number)
        new_numbers = new_numbers_of(session, regrade)
        done = applying.apply(session, None, regrade, choices, seconds_for_files=0)
        session.commit()
        if done is None:
            _wait_until(session, regrade, Stage.APPLIED, wait_for)
        found = summary(session, regrade, done) if done else preview(session, regrade)
        _show(session, regrade, replace(found, new_numbers=new_numbers), _applied(number))


def _undo(sessions: Sessions, number: int, wait_for: Callable[[int], None]) -> None:
    with sessions() as session:
        regrade = _find_regrade(session, number)
        done = applying.undo(session, None, regrade, seconds_for_files=0)
        session.commit()
        if done is None:
            _wait_until(session, regrade, Stage.UNDONE, wait_for)
        else:
            click.echo("".join(f"{line}\n" for line in lines_of(summary(session, regrade, done))), nl=False)
    click.echo(f"Regrade {number} is undone.")


def _wait_until(session: Session, regrade: Regrade, stage: Stage, wait_for: Callable[[int], None]) -> None:
    """Work that came in meanwhile is graded first. Whoever grades the last of it takes the step."""
    number = regrade.id
    session.rollback()
    wait_for(number)
    session.refresh(regrade)
    if regrade.stage != stage:
        raise Refusal(f"Regrade {number} was not {stage}, since something changed meanwhile. Run the command again.")


def _applied(number: int) -> str:
    return f"Applied. Take it back with --undo {number}."


def _show(session: Session, regrade: Regrade, found: Preview, next_step: str) -> None:
    total = runs.progress(session, regrade.id).total
    counts = (
        f"Submissions: {total}. Marks up: {found.gains}. Marks down: {found.losses}. Failed: {len(found.failures)}."
    )
    click.echo("\n".join([*lines_of(found), counts, next_step]))
