"""Runs the portal under gunicorn."""

import gc
import logging
import os
import shutil
import tempfile
from importlib import import_module
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.util import import_app

# Each may hold a database connection, and SQLAlchemy's pool lends up to 15.
_THREADS = 12


class _SharedLog(Logger):  # type: ignore[misc]
    """Sends gunicorn's messages through the process's own log, which blanks secrets."""

    def setup(self, _config: Any) -> None:
        self.error_log.propagate = True
        self.loglevel = logging.WARNING


class Portal(BaseApplication):  # type: ignore[misc]
    def __init__(self, listening_socket: int, processes: int) -> None:
        # Where the processes pool their metrics. prometheus_client reads the variable when it is first imported.
        metrics = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="kinegrade-metrics-")
        self._options = {
            "bind": f"fd://{listening_socket}",
            "workers": processes,
            "worker_class": "gthread",
            "threads": _THREADS,
            "graceful_timeout": 3,
            "keepalive": 5,
            "logger_class": _SharedLog,
            # The portal decides which proxies to believe, by KINEGRADE_TRUSTED_PROXIES.
            "forwarded_allow_ips": "",
            "control_socket_disable": True,
            "on_exit": lambda _server: shutil.rmtree(metrics, ignore_errors=True),
        }
        import_module("web")  # once, for all processes to share; each then opens its own connections
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        app = import_app("web:create_app()")
        gc.freeze()  # or each full collection walks all the libraries' objects, and holds up a request
        return app
