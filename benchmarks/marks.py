"""Makes random hand-ins and staff actions, and checks every mark against a model after each step."""

import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import click

from tests.course.stateful import machine
from tests.ops.databases import KINDS

# A round is one run of Hypothesis, and its seed alone repeats it.
SEQUENCES_IN_A_ROUND = 6


@click.command()
@click.option("--steps", default=100_000, show_default=True, help="At least so many, shared among the databases.")
@click.option("--seed", default=1, show_default=True, help="The first round's. Each further round takes the next.")
@click.option("--database", "kinds", type=click.Choice(KINDS), multiple=True, default=KINDS, show_default=True)
@click.option("--shrink", is_flag=True, help="Shorten a failing sequence, which takes up to five minutes.")
@click.option("--keep-going", is_flag=True, help="Go on after a failure.")
def main(steps, seed, kinds, shrink, keep_going):
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the databases are dropped
    tallies, failures = {kind: Counter() for kind in kinds}, 0
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        drivers = {kind: stack.enter_context(machine.course_copies(Path(folder, kind), kind)) for kind in kinds}
        started, processor_before = time.monotonic(), time.process_time()
        for round_seed in count(seed):
            kind = min(kinds, key=lambda one: tallies[one]["steps"])
            failures += not _round_passes(drivers[kind], kind, round_seed, shrink, tallies[kind])
            done = sum(tally["steps"] for tally in tallies.values())
            print(f"{done:,} steps after {time.monotonic() - started:.0f} s (seed {round_seed}, {kind})", flush=True)
            if done >= steps or (failures and not keep_going):
                break
        processor_seconds = time.process_time() - processor_before
    _print_tallies(tallies)
    print(f"A step took {1000 * processor_seconds / done:.1f} ms of processor, without PostgreSQL's own")
    print(f"{done:,} steps, {failures} failing sequences (target 0)")
    sys.exit(1 if failures else 0)


def _round_passes(fresh_driver, kind, seed, shrink, tally):
    try:
        machine.run(fresh_driver, seed=seed, sequences=SEQUENCES_IN_A_ROUND, shrink=shrink, tally=tally)
    except Exception:
        traceback.print_exc(file=sys.stdout)
        print(f"FAILED. To repeat it: python -m benchmarks.marks --steps 1 --seed {seed} --database {kind} --shrink")
        return False
    return True


def _print_tallies(tallies):
    """One step can count under several kinds, such as an action and its Undo."""
    print(f"{'':24}", *(f"{kind:>9}" for kind in tallies))
    for name, _ in sum(tallies.values(), Counter()).most_common():
        print(f"{name:24}", *(f"{tally[name]:9,}" for tally in tallies.values()))


if __name__ == "__main__":
    main()
