"""How long a course takes to regrade after each kind of edit, on PostgreSQL, beside release 0.2.0 (e3f98aa).

    python -m benchmarks.regrades --release PATH/bin/python [--submissions 1000] [--attempts mended] [--brief]

Each figure is one `kinegrade regrade --all --apply`, from the start of Python until the marks are stored and the
changes printed, on all cores and with no service running. Each edit is made to all seven assignments, so it reaches
every submission: the points and the tolerance are those of each one's first task. The two programs take turns, each
with its own copy of the course. Memory is the peak resident size of the largest process.
"""

from contextlib import ExitStack
from typing import NamedTuple

import click

from benchmarks.service import (
    Cost,
    Program,
    attempts_option,
    release_option,
    restored,
    show,
    stored_course,
    submissions_option,
)
from grader.course.settings import Settings

# The targets are for a course of this size. In a smaller one, starting Python is most of the time.
_FULL_SIZE = 10_000
_FLAT_GROWTH = 1.2


class Step(NamedTuple):
    title: str
    edit: str | None = None
    options: tuple[str, ...] = ()
    target_seconds: float | None = None
    # Of the release's time for the same step.
    target_share: float | None = None


_AFRESH = Step("Afresh", options=("--afresh",), target_share=0.65)
_POINTS = Step("Points", "points", target_seconds=5)
_TOLERANCE = Step("One task's tolerance, wider", "tolerance", target_share=0.4)
_WITH_TARGETS = (_AFRESH, _POINTS, _TOLERANCE)
_OTHERS = (Step("Nothing changed"), Step("Wording", "wording"))
# It meets a new grader, so it judges everything and stores a new grade for every submission.
_AFTER_UPGRADE = Step("The first after the upgrade")


def _regrade(program: Program, settings: Settings, step: Step, submissions: int) -> Cost:
    if step.edit:
        program.course(settings, "edit", step.edit)
    cost = program.kinegrade(settings, "regrade", "--all", "--apply", *step.options)
    summary = next(line for line in cost.output.splitlines() if line.startswith("Submissions: "))
    if not summary.startswith(f"Submissions: {submissions}.") or not summary.endswith("Failed: 0."):
        print(f"    {step.title}: {summary}")
    return cost


@click.command()
@submissions_option
@attempts_option
@release_option
@click.option("--brief", is_flag=True, help="Only the three steps that have a target.")
@click.option("--prepare", is_flag=True, help="Only make the courses.")
def main(submissions: int, attempts: str, release: str | None, brief: bool, prepare: bool) -> None:
    course = stored_course(submissions, release, attempts)
    small_course = None if brief else stored_course(submissions // 10, release, attempts)
    if prepare:
        return
    print(f"Regrades of {submissions:,} submissions, with {attempts} attempts")
    ours, peak = Program(), 0.0
    with ExitStack() as stack:
        our_copy = stack.enter_context(restored(course, ours, "postgres"))
        if release:
            their_copy = stack.enter_context(restored(course, Program(release), "postgres"))
            _show_cost(_AFTER_UPGRADE.title, _regrade(ours, our_copy, _AFTER_UPGRADE, submissions))
        for step in _WITH_TARGETS if brief else (*_WITH_TARGETS, *_OTHERS):
            cost = _regrade(ours, our_copy, step, submissions)
            theirs = _regrade(Program(release), their_copy, step, submissions) if release else None
            _show_step(step, cost, theirs, is_full_size=submissions == _FULL_SIZE)
            peak = max(peak, cost.megabytes)
    if small_course:
        with restored(small_course, ours, "postgres") as copy:
            small_peak = max(_regrade(ours, copy, step, submissions // 10).megabytes for step in (_AFRESH, _POINTS))
        memory, is_flat = f"{small_peak:.0f}, {peak:.0f} MB", peak <= _FLAT_GROWTH * small_peak
        show("  Largest process, for a tenth and for all", memory, "flat (+20% at most)", is_flat)


def _show_step(step: Step, cost: Cost, theirs: Cost | None, *, is_full_size: bool) -> None:
    if step.target_seconds:
        is_met = cost.seconds <= step.target_seconds if is_full_size else None
        _show_cost(step.title, cost, f"{step.target_seconds} s for {_FULL_SIZE:,}", is_met)
    else:
        _show_cost(step.title, cost)
    if theirs is None:
        return
    _show_cost("  in the release", theirs)
    share, processor_share = cost.seconds / theirs.seconds, cost.processor_seconds / theirs.processor_seconds
    is_met = share <= step.target_share if step.target_share and is_full_size else None
    target = f"{step.target_share} at most" if step.target_share else ""
    show(f"    share of the release's time ({processor_share:.2f} of processor)", f"{share:.2f}", target, is_met)


def _show_cost(title: str, cost: Cost, target: str = "", is_met: bool | None = None) -> None:
    what = f"  {title} ({cost.processor_seconds:.1f} s of processor, {cost.megabytes:.0f} MB)"
    show(what, f"{cost.seconds:.1f} s", target, is_met)


if __name__ == "__main__":
    main()
