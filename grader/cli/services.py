"""What the long-running commands share."""

import os
import signal
import socket
import sys
import tempfile
from importlib import import_module
from threading import Event

import click
from redis import RedisError

from grader.cli.errors import Refusal
from grader.cli.storage import open_database
from grader.course.settings import Settings
from grader.jobs.broker import Broker, Service
from grader.jobs.processes import cores

host_option = click.option("--host", default="127.0.0.1", show_default=True, help="Address to listen on.")
port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="Port to listen on; 0 picks one."
)
check_option = click.option("--check", is_flag=True, help="Only exit with 0 if one is at work on this host, else 1.")


_MOST_PORTAL_PROCESSES = 4


def require_posix(command: str) -> None:
    """Refuse on a system, such as Windows, that lacks what the servers are built on."""
    if not hasattr(os, "fork") or not all(map(_is_installed, ("fcntl", "resource", "gunicorn"))):
        raise Refusal(
            f"`kinegrade {command}` needs Linux or another POSIX system, with gunicorn. On Windows, run it in WSL or "
            "Docker. Commands that need no server, such as `check` and `submit`, work here."
        )


def _is_installed(module: str) -> bool:
    try:
        import_module(module)
    except ImportError:
        return False
    return True


def portal_command(listener: socket.socket, processes: int | None = None) -> list[str]:
    """The portal builds on this package, so it is a program of its own. It inherits the socket."""
    processes = processes or min(cores(), _MOST_PORTAL_PROCESSES)
    # -P: a folder called `web` or `grader` in the working directory must not be imported.
    return [sys.executable, "-P", "-m", "web.server", str(listener.fileno()), str(processes)]


def portal_environment(settings: Settings) -> dict[str, str]:
    """With a new folder, in which the portal's processes pool their metrics."""
    metrics = tempfile.mkdtemp(prefix="kinegrade-metrics-")
    return {**os.environ, **settings.as_environment(), "PROMETHEUS_MULTIPROC_DIR": metrics}


def broker_of(settings: Settings) -> Broker:
    if settings.broker_url is None:
        raise Refusal("Set KINEGRADE_BROKER_URL to a redis:// address, or run `kinegrade serve`, which brings its own.")
    return Broker(settings.broker_url)


def check_database(settings: Settings) -> None:
    """Refuse with a clear message before any process forks, and leave no connection open."""
    with open_database(settings):
        pass


def check_running(broker: Broker, service: Service) -> None:
    try:
        hosts = broker.hosts_running(service)
    except RedisError as error:
        raise click.ClickException(f"The broker does not answer: {error}") from error
    if socket.gethostname() not in hosts:
        raise click.ClickException(f"No {service} on this host has been heard from lately.")


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise Refusal(f"Cannot listen on {host}, port {port}: {cause}. Give another with --port or --host.") from error


def stop_on_signal() -> Event:
    stop = Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup, SIGHUP stays ignored.
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda *_: stop.set())
    return stop
