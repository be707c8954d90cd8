"""Keeps a group of child processes running, and never lets them outlive their parent."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

_log = logging.getLogger(__name__)
_RESTART_SECONDS = 2
_GRACE_SECONDS = 4


@dataclass(frozen=True)
class Program:
    name: str
    arguments: Sequence[str]
    inherited_files: Sequence[int] = ()
    standard_input: str = ""


@dataclass
class _Child:
    program: Program
    process: subprocess.Popen[bytes]
    started: float


class Supervisor:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._children: dict[str, _Child] = {}
        # The keeper leads the children's process group and reads a pipe that only this process holds. However this
        # process ends, even by SIGKILL, the pipe closes and the keeper kills the group.
        self._keeper = subprocess.Popen(
            ["/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"], stdin=subprocess.PIPE, process_group=0
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        """The first child stops last, so that a broker outlasts its clients."""
        processes = [child.process for child in self._children.values()]
        try:
            _stop(processes[1:])
            _stop(processes[:1])
        finally:
            with suppress(ProcessLookupError):
                os.killpg(self._keeper.pid, signal.SIGKILL)
            self._keeper.communicate()

    def start(self, program: Program) -> None:
        process = subprocess.Popen(
            program.arguments,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,  # only banners go there; logs go to standard error
            pass_fds=program.inherited_files,
            process_group=self._keeper.pid,
        )
        self._children[program.name] = _Child(program, process, time.monotonic())
        assert process.stdin is not None
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(program.standard_input.encode())

    def ended(self) -> list[str]:
        return [name for name, child in self._children.items() if child.process.poll() is not None]

    def restart_ended(self) -> None:
        for name in self.ended():
            child = self._children[name]
            if time.monotonic() - child.started >= _RESTART_SECONDS:
                _log.error("The %s ended with status %d. Starting it again.", name, child.process.returncode)
                self.start(child.program)


def _stop(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    for process in processes:
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
