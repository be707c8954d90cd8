import gzip
import json
import subprocess

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from grader.cli.storage import open_database
from grader.course.models import Base
from grader.course.people import accounts
from grader.course.regrades import outdated
from grader.course.settings import Settings
from grader.course.storage import schema
from grader.course.storage.database import engine_of
from tests.ops.store_release import PASSWORD, RELEASES, summary
from tests.stack import KINEGRADE, environment_of

pytestmark = pytest.mark.slow

releases = pytest.mark.parametrize("stored", sorted(RELEASES.glob("*.db.gz")), ids=lambda path: path.name)


def test_the_migrations_match_the_models(sessions):
    with engine_of(sessions).connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []


def test_an_up_to_date_database_is_opened_without_alembic(sessions, monkeypatch):
    monkeypatch.setattr(schema, "_migrate", lambda *arguments: pytest.fail("Alembic was run"))
    schema.upgrade(engine_of(sessions))


def test_commands_that_start_together_migrate_once(settings):
    command = (*KINEGRADE, "migrate")
    both = [subprocess.Popen(command, env=environment_of(settings)) for _ in range(2)]
    assert [process.wait(60) for process in both] == [0, 0]


def check_release(stored, settings, kinegrade):
    expected = json.loads(stored.with_name(stored.name.replace(".db.gz", ".json")).read_text())
    with open_database(settings) as sessions, sessions() as session:
        assert summary(session) == expected
        assert accounts.authenticate(session, "teacher", PASSWORD)
        if stored.name.startswith("0.1."):  # its grader is an older one
            assert outdated.count(session, homework_id=1) > 0
    assert "Marks down: 0. Failed: 0." in kinegrade(settings, "regrade", "--all", "--apply").stdout


@releases
def test_a_database_of_each_release_still_opens(stored, tmp_path, kinegrade):
    (tmp_path / "kinegrade.db").write_bytes(gzip.decompress(stored.read_bytes()))
    check_release(stored, Settings(data=tmp_path, database_url=None), kinegrade)


@releases
def test_a_backup_of_each_release_still_restores(stored, settings, tmp_path, kinegrade):
    (tmp_path / "backup.db").write_bytes(gzip.decompress(stored.read_bytes()))
    assert kinegrade(settings, "restore", tmp_path / "backup.db").exit_code == 0
    check_release(stored, settings, kinegrade)
