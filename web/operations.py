"""For whoever runs the service: health checks, Prometheus metrics and the request log."""

import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from flask import Blueprint, Response, abort, g, jsonify, request
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from redis import RedisError
from sqlalchemy import inspect, select
from sqlalchemy.exc import SQLAlchemyError

from grader.course.regrades import runs
from grader.course.storage.disk import disks
from grader.course.submissions import queue, stored_verdicts
from grader.jobs import logs
from grader.jobs.broker import Broker, Service
from web.common.services import db, services

blueprint = Blueprint("operations", __name__)

_log = logging.getLogger("web.requests")
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_requests = Histogram(
    "kinegrade_request_seconds",
    "Time taken to answer a request",
    ("method", "endpoint", "status"),
    buckets=(0.01, 0.03, 0.1, 0.3, 1, 3, 10),
    registry=None,
)
_broker = cache(Broker)


@blueprint.before_app_request
def _start_clock() -> None:
    g.started = time.perf_counter()


@blueprint.after_app_request
def _note_request(response: Response) -> Response:
    seconds = time.perf_counter() - g.get("started", time.perf_counter())
    status = response.status_code
    # Labels come from a fixed set, so that odd requests cannot grow the metrics.
    method = request.method if request.method in _METHODS else "other"
    with suppress(OSError):  # a full disk must not take the reply away
        _requests.labels(method, request.endpoint or "none", status).observe(seconds)
    is_routine = request.blueprint == blueprint.name or request.endpoint == "static"
    fields = logs.fields(
        method=method,
        path=request.path[:200],
        status=status,
        ms=round(seconds * 1000),
        # From the key alone: after a rollback, reading an attribute would query a database that may be down.
        user=inspect(g.user).identity[0] if g.get("user") else None,
        address=request.remote_addr,
    )
    _log.log(logging.DEBUG if is_routine else logging.INFO, "Request", extra=fields)
    return response


def _database_answers() -> bool:
    try:
        db().execute(select(1))
    except SQLAlchemyError:
        return False
    return True


def _processes() -> dict[Service, int] | None:
    """How many of each were heard from lately, or None if the broker does not answer."""
    url = services().settings.broker_url
    try:
        return {service: len(_broker(url).hosts_running(service)) for service in Service} if url else None
    except RedisError:
        return None


def _parts(processes: dict[Service, int] | None) -> dict[str, bool]:
    running = {service.value: bool(processes and processes[service]) for service in Service}
    return {"database": _database_answers(), "broker": processes is not None, **running}


def _troubles(parts: dict[str, bool]) -> dict[str, str]:
    """What is wrong although every part may answer."""
    troubles = {}
    if parts["database"] and queue.is_stalled(db()):
        troubles["grading"] = "stalled"
    if any(disk.is_nearly_full for disk in disks(services().settings)):
        troubles["disk"] = "nearly full"
    return troubles


def _verdict(parts: dict[str, bool], **troubles: str) -> tuple[Response, int]:
    status = 200 if all(parts.values()) and not troubles else 503
    return jsonify({name: "up" if is_up else "down" for name, is_up in parts.items()} | troubles), status


@blueprint.get("/healthz")
def health() -> tuple[Response, int]:
    parts = _parts(_processes())
    return _verdict(parts, **_troubles(parts))


@blueprint.get("/healthz/web")
def web_health() -> tuple[Response, int]:
    """For a load balancer: uploads are taken with no broker and no worker."""
    return _verdict({"database": _database_answers()})


class _ServiceState(Collector):
    """Read from the database and the broker at each scrape, so every portal reports the same."""

    def collect(self) -> Iterator[Metric]:
        processes = _processes()
        parts = _parts(processes)
        up = GaugeMetricFamily("kinegrade_up", "Whether a part of the service answers", labels=["part"])
        troubles = _troubles(parts)
        for name, is_up in parts.items():
            up.add_metric([name], is_up)
        for name in ("grading", "disk"):
            up.add_metric([name], name not in troubles)
        yield up
        yield GaugeMetricFamily("kinegrade_workers", "Workers at work", processes[Service.WORKER] if processes else 0)
        free = GaugeMetricFamily("kinegrade_disk_free_bytes", "Room left on this portal's disks", labels=["disk"])
        for disk in disks(services().settings):
            free.add_metric([disk.name], disk.free_bytes)
        yield free
        if parts["broker"]:
            with suppress(RedisError):
                replaced = _broker(str(services().settings.broker_url)).replacements()
                yield CounterMetricFamily("kinegrade_workers_replaced", "Replaced for making no progress", replaced)
        if parts["database"]:
            yield from _queue_gauges()


def _queue_gauges() -> Iterator[Metric]:
    state = queue.health(db())
    for name, meaning, value in (
        ("submissions_waiting", "Submissions with no result yet", state.waiting),
        ("oldest_wait_seconds", "How long the oldest of them has waited", state.oldest_wait_seconds),
        ("submissions_failed", "Submissions on which the grader failed", state.failed),
        ("diagnoses_failed", "Graded, but the search for a cause failed", stored_verdicts.count_failed_diagnoses(db())),
        ("median_result_seconds", "From receipt to result, over the latest uploads", state.median_seconds),
        ("regrades_running", "Regrades in progress", len(runs.running_ids(db()))),
    ):
        yield GaugeMetricFamily(f"kinegrade_{name}", meaning, value or 0)


def _may_read_metrics() -> bool:
    settings = services().settings
    if settings.metrics_token:
        expected = f"Bearer {settings.metrics_token.get_secret_value()}"
        return secrets.compare_digest(request.headers.get("Authorization", "").encode(), expected.encode())
    # Behind a proxy, everyone seems to come from this machine.
    is_proxied = settings.public_url or settings.trusted_proxies or "X-Forwarded-For" in request.headers
    return request.remote_addr in ("127.0.0.1", "::1") and not is_proxied


@blueprint.get("/metrics")
def metrics() -> Response:
    if not _may_read_metrics():
        abort(401, "Set KINEGRADE_METRICS_TOKEN, and send it as “Authorization: Bearer TOKEN”.")
    registry = CollectorRegistry()
    registry.register(_ServiceState())
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_requests)
    return Response(generate_latest(registry), content_type=CONTENT_TYPE_PLAIN_0_0_4)
