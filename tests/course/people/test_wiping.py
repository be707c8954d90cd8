"""An erased person's text is in no file of the data folder."""

import sqlite3
from contextlib import closing

import pytest

from grader.course.marks import reviews
from grader.course.models import Homework
from grader.course.people import wiping
from tests.course.people.steps import add
from tests.course.people.test_members import erase, merge
from tests.world import HOMEWORK

pytestmark = pytest.mark.slow

SECRETS = (b"Quillon Vetch", b"qvetch", b"Quill Alias", b"qalias", b"the secret work", b"Was in hospital")


def give_someone_a_history(world):
    add(world, 1, "qvetch", name="Quillon Vetch", email="qvetch@example.invalid")
    add(world, 1, "qalias", name="Quill Alias")
    world.hand_in(b"T = 1\n" + b"% the secret work\n" * 1000, "qalias", "a.txt")
    with world.sessions.begin() as session:
        teacher, student = (session.merge(world.user(login)) for login in ("instructor", "qalias"))
        reviews.override(session, teacher, session.get(Homework, HOMEWORK), student, 5, "Was in hospital")
    merge(world, "qalias", "qvetch")


def secrets_on_disk(world):
    content = b"".join(path.read_bytes() for path in world.settings.data.rglob("*") if path.is_file())
    return [secret for secret in SECRETS if secret in content]


def test_erasing_leaves_no_bytes_while_other_connections_are_open(world):
    with closing(sqlite3.connect(world.settings.embedded_database)) as other:
        other.execute("SELECT * FROM users").fetchall()
        give_someone_a_history(world)
        assert secrets_on_disk(world) == list(SECRETS)
        erase(world, "qvetch")
        assert secrets_on_disk(world) == []


def test_a_long_reader_only_delays_the_wipe(world, monkeypatch):
    monkeypatch.setattr(wiping, "_WAIT_FOR_READERS_MS", 1)
    give_someone_a_history(world)
    with closing(sqlite3.connect(world.settings.embedded_database)) as backup:
        backup.execute("BEGIN")
        backup.execute("SELECT * FROM users").fetchall()
        erase(world, "qvetch")
        assert secrets_on_disk(world)
        backup.rollback()
        later = wiping.now() + wiping._RETRY_AFTER
        monkeypatch.setattr(wiping, "now", lambda: later)
        with world.sessions() as session:
            assert wiping.is_due(session)
        assert wiping.wipe(world.sessions)
        assert secrets_on_disk(world) == []
