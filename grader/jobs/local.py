"""Works through a regrade with this machine's own processes, with or without workers and a broker."""

import multiprocessing
import os
import signal
import time
import uuid
from collections.abc import Generator
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from grader.course.regrades import batches, runs
from grader.course.settings import Settings
from grader.course.storage.database import STORAGE_ERRORS, Sessions, connect, engine_of, session_factory
from grader.jobs.processes import collect_garbage_seldom

_POLL_SECONDS = 0.25
# Where a worker shares the machine, uploads go first.
_NICENESS = 10
_STARTER = multiprocessing.get_context() if hasattr(os, "fork") else multiprocessing.get_context("spawn")


def follow(settings: Settings, sessions: Sessions, regrade_id: int, processes: int) -> Generator[runs.Progress]:
    """Yield the progress now and then until the regrade is no longer running."""
    # By the name under which each holds its batches.
    helpers: dict[str, BaseProcess] = {}
    try:
        while True:
            with sessions() as session:
                is_busy = runs.is_busy(session, regrade_id)
                progress = runs.progress(session, regrade_id)
            yield progress
            if not is_busy:
                return
            for holder, helper in list(helpers.items()):
                if not helper.is_alive():
                    with sessions.begin() as session:
                        batches.note_crash(session, regrade_id, holder)
                    del helpers[holder]
            while len(helpers) < processes:
                engine_of(sessions).dispose()  # an open connection must not cross a fork
                holder = str(uuid.uuid4())
                helper = _STARTER.Process(target=_help, args=(settings, regrade_id, holder))
                helper.start()
                helpers[holder] = helper
            _pause(list(helpers.values()))
    finally:
        for helper in helpers.values():
            helper.kill()
            helper.join()
        with suppress(*STORAGE_ERRORS), sessions.begin() as session:
            batches.release(session, regrade_id, list(helpers))


def _pause(helpers: list[BaseProcess]) -> None:
    """Wait a moment, but no longer than the regrade lasts. A helper that sees its end exits with 0."""
    ended = wait([helper.sentinel for helper in helpers], _POLL_SECONDS) if helpers else []
    for helper in helpers:
        if helper.sentinel in ended:
            helper.join()
    if not helpers or any(helper.exitcode for helper in helpers):
        time.sleep(_POLL_SECONDS)


def _help(settings: Settings, regrade_id: int, holder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    collect_garbage_seldom()
    sessions = session_factory(connect(settings))
    parent = multiprocessing.parent_process()
    size = None
    while parent and parent.is_alive():
        with suppress(*STORAGE_ERRORS, OSError):
            started = time.monotonic()
            batch = batches.claim(sessions, regrade_id, holder=holder, size=size)
            if batch:
                batches.work_through(sessions, batch)
                size = batches.next_size(batch, time.monotonic() - started)
                continue
            with sessions() as session:
                if not runs.is_busy(session, regrade_id):
                    return
        time.sleep(_POLL_SECONDS)
