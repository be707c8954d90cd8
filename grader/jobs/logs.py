"""One log format for every server process: one line for each event, on standard error, with secrets blanked."""

import json
import logging
import re
from datetime import UTC, datetime

from grader.course.settings import Settings

_SECRETS = re.compile(r"((?:/|%2F)access(?:/|%2F)|\bkg_)[\w-]+|(://[^:/@\s]*:)[^@\s]+(?=@)", re.IGNORECASE)
_CHATTY_LIBRARIES = ("alembic", "celery", "gunicorn.error", "kombu", "matplotlib")


def fields(**values: object) -> dict[str, object]:
    """Named values for a log call's `extra`."""
    return {"fields": values}


def cause(error: Exception) -> str:
    """The driver's first line, without the SQL that SQLAlchemy adds."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _blanked(text: str) -> str:
    return _SECRETS.sub(lambda found: f"{found[1] or found[2]}***", text)


class Formatter(logging.Formatter):
    def __init__(self, *, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message = _blanked(record.getMessage().strip())
        named = {
            name: _blanked(value) if isinstance(value, str) else value
            for name, value in getattr(record, "fields", {}).items()
        }
        trace = _blanked(self.formatException(record.exc_info)) if record.exc_info else ""
        if self._as_json:
            head = {"time": time, "level": record.levelname, "logger": record.name, "pid": record.process}
            return json.dumps({**head, "message": message, **named, **({"trace": trace} if trace else {})})
        # Values are quoted and further lines indented, so nothing that a user typed can pass for an event.
        pairs = "".join(f" {name}={json.dumps(value)}" for name, value in named.items())
        event = f"{time} {record.levelname} {record.name}[{record.process}] {message}{pairs}"
        return "\n    ".join([*event.splitlines(), *trace.splitlines()])


def configure(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(Formatter(as_json=settings.log_format == "json"))
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
