"""What is kept on Redis: the queues, and what the processes that serve them say of themselves."""

import os
import socket
import time
from contextlib import suppress
from enum import StrEnum
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

BEAT_SECONDS = 2
_SILENT_SECONDS = 15
_TIMEOUT_SECONDS = 1
_REPLACEMENTS = "kinegrade.replacements"


class Queue(StrEnum):
    """Each holds the task of its own name, whose one argument is a row's id or a chore's name."""

    SUBMISSION = "kinegrade.submission"
    SOLUTION = "kinegrade.solution"
    REGRADE = "kinegrade.regrade"
    CHORE = "kinegrade.chore"
    SLOW_SUBMISSION = "kinegrade.slow_submission"
    SLOW_REGRADE = "kinegrade.slow_regrade"
    SHEET_UPLOAD = "kinegrade.sheet_upload"
    SLOW_SHEET_UPLOAD = "kinegrade.slow_sheet_upload"


class Service(StrEnum):
    WORKER = "worker"
    SWEEPER = "sweeper"


def transport_options(timeout: float) -> dict[str, Any]:
    """Without socket timeouts, a call to a frozen broker never returns."""
    return {"socket_timeout": timeout, "socket_connect_timeout": timeout, "socket_keepalive": True}


def verifying(url: str) -> str:
    """The address as Celery needs it. Unless told otherwise, it would accept any certificate."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true", **dict(parse_qsl(parts.query))}
    if options["ssl_cert_reqs"] == "none":
        options["ssl_check_hostname"] = "false"
    return parts._replace(query=urlencode(options)).geturl()


class Broker:
    """Questions raise RedisError within a second or two when the broker does not answer."""

    def __init__(self, url: str) -> None:
        self._redis: Any = Redis.from_url(
            url, decode_responses=True, retry=Retry(NoBackoff(), 0), **transport_options(_TIMEOUT_SECONDS)
        )

    def backlog(self, queue: Queue) -> int:
        """How many messages wait in the queue."""
        return int(self._redis.llen(queue))

    def beat(self, service: Service) -> None:
        """Say that this process is at work. A beat that does not arrive says the opposite, so errors are dropped."""
        key, moment = _heartbeats(service), time.time()
        with suppress(RedisError), self._redis.pipeline() as commands:
            commands.zadd(key, {_name_of(os.getpid()): moment})
            commands.zremrangebyscore(key, "-inf", moment - _SILENT_SECONDS)
            commands.execute()

    def hosts_running(self, service: Service) -> list[str]:
        """The host of each process that was heard from lately."""
        return [name.rpartition(":")[0] for name in self._heard_from(service)]

    def is_silent(self, service: Service, process_id: int) -> bool:
        """Whether a process of this machine has not been heard from lately, although the broker is listening."""
        try:
            return _name_of(process_id) not in self._heard_from(service)
        except RedisError:
            return False

    def answers(self) -> bool:
        """Whether the broker is up."""
        try:
            return bool(self._redis.ping())
        except RedisError:
            return False

    def _heard_from(self, service: Service) -> list[str]:
        return list(self._redis.zrangebyscore(_heartbeats(service), time.time() - _SILENT_SECONDS, "+inf"))

    def note_replacement(self) -> None:
        """Count a worker that was replaced because it made no progress."""
        with suppress(RedisError):
            self._redis.incr(_REPLACEMENTS)

    def replacements(self) -> int:
        """How many were counted since the broker last started."""
        return int(self._redis.get(_REPLACEMENTS) or 0)


def _heartbeats(service: Service) -> str:
    return f"kinegrade.heartbeats.{service}"


def _name_of(process_id: int) -> str:
    return f"{socket.gethostname()}:{process_id}"
