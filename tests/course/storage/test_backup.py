import hashlib
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import datetime

import pytest
from sqlalchemy import JSON, insert, inspect, update

from grader.cli.storage import open_database
from grader.course.models import Base, SubmittedFile, now
from grader.course.settings import Settings
from grader.course.storage import backup
from grader.course.storage.database import engine_of
from tests.ops.classroom import BOTH, POSE, Classroom
from tests.ops.databases import KINDS, all_rows, empty_database

pytestmark = pytest.mark.slow

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def saved(room, settings, kinegrade, tmp_path):
    room.hand_in("ada", POSE, name="données ✓.json")
    room.hand_in("bo", bytes(range(256)))
    room.store("cy", BOTH)
    room.edit(pose=3)
    assert kinegrade(settings, "regrade", "--all", "--apply").exit_code == 0
    path = tmp_path / "backup.db"
    assert "Submissions: 3. Grades: 2." in kinegrade(settings, "backup", path).stdout
    return path


@pytest.fixture
def new_folder(tmp_path):
    return Settings(data=tmp_path / "new", database_url=None)


@pytest.mark.parametrize("kind", KINDS)
def test_a_restored_database_has_every_row_and_goes_on_working(saved, room, settings, kinegrade, tmp_path, kind):
    with empty_database(tmp_path / "new", kind) as target:
        assert kinegrade(target, "restore", saved).exit_code == 0
        assert all_rows(target) == all_rows(settings)
        with open_database(target) as sessions:
            moved = Classroom(sessions, room.course_id, room.homework_id, room.teacher_id)
            moved.hand_in("dee", BOTH)
            assert kinegrade(target, "regrade", "--undo", 2).exit_code == 0
            assert moved.marks("ada", "dee") == [2, 4]  # both by the version before the edit


def made_up_value(column):
    kind = getattr(column.type, "impl_instance", column.type)
    if isinstance(kind, JSON):
        return {"é": [1.5, None]}
    values = {int: 1, float: 0.1, bool: True, str: "Zoë", bytes: b"\0\xff", datetime: now()}
    return values[kind.python_type]


def test_every_column_of_every_table_comes_back(sessions, settings, kinegrade, tmp_path):
    with sessions.begin() as session:
        for table in Base.metadata.sorted_tables:
            session.execute(insert(table).values({column: made_up_value(column) for column in table.columns}))
        session.execute(update(SubmittedFile).values(sha256=hashlib.sha256(b"\0\xff").hexdigest()))
    assert kinegrade(settings, "backup", tmp_path / "backup.db").exit_code == 0
    with empty_database(tmp_path / "new", "postgres" if settings.database_url else "sqlite") as target:
        assert kinegrade(target, "restore", tmp_path / "backup.db").exit_code == 0
        assert all_rows(target) == all_rows(settings)


@on_sqlite
def test_the_backup_knows_every_table_without_the_portal_s_imports(sessions):
    script = "from grader.course.storage import backup; print(*backup.Base.metadata.tables)"
    known = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {*known, "alembic_version"} == set(inspect(engine_of(sessions)).get_table_names())


def test_a_backup_is_of_one_moment(room, settings, kinegrade, tmp_path, monkeypatch):
    room.hand_in("ada", POSE)
    copy_table = backup._copy_table

    def copy_then_upload(source, target, table):
        count = copy_table(source, target, table)
        if table.name == "submissions":
            room.hand_in("bo", BOTH)
        return count

    monkeypatch.setattr(backup, "_copy_table", copy_then_upload)
    assert "Submissions: 1. Grades: 1." in kinegrade(settings, "backup", tmp_path / "backup.db").stdout
    assert room.marks("bo") == [4]


def test_nothing_is_overwritten(saved, settings, kinegrade):
    rows, content = all_rows(settings), saved.read_bytes()
    assert "exists already" in kinegrade(settings, "backup", saved).stderr
    assert "in use" in kinegrade(settings, "restore", saved).stderr
    assert (all_rows(settings), saved.read_bytes()) == (rows, content)


@on_sqlite
def test_only_its_owner_can_read_a_backup(saved):
    assert saved.stat().st_mode & 0o777 == 0o600


@on_sqlite
def test_a_missing_folder_is_named(room, settings, kinegrade, tmp_path):
    assert "cannot be written" in kinegrade(settings, "backup", tmp_path / "missing" / "backup.db").stderr


@on_sqlite
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"login,name\n" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(POSE[:40], POSE[:39] + b"!"),
    ],
    ids=["empty", "another kind of file", "cut short", "one byte of an upload"],
)
def test_a_damaged_backup_is_refused_whole(saved, new_folder, kinegrade, damage):
    saved.write_bytes(damage(saved.read_bytes()))
    result = kinegrade(new_folder, "restore", saved)
    assert result.exit_code == 2
    assert "damaged or is not a Kinegrade backup" in result.stderr
    assert not any(all_rows(new_folder).values())


@on_sqlite
def test_a_backup_from_a_later_release_is_refused(saved, new_folder, kinegrade):
    with closing(sqlite3.connect(saved)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    assert "newer Kinegrade" in kinegrade(new_folder, "restore", saved).stderr
