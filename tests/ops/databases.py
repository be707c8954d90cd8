"""Empty databases of both kinds."""

from contextlib import contextmanager, nullcontext

from sqlalchemy import select

from grader.cli.storage import open_database
from grader.course.models import Base
from grader.course.settings import Settings
from tests.stack import fresh_postgres

KINDS = ("sqlite", "postgres")


@contextmanager
def empty_database(folder, kind):
    """Its settings, with no broker."""
    with fresh_postgres() if kind == "postgres" else nullcontext() as url:
        yield Settings(data=folder, database_url=url, broker_url=None)


def all_rows(settings):
    with open_database(settings) as sessions, sessions() as session:
        return {
            table.name: [tuple(row) for row in session.execute(select(table).order_by(table.c.id))]
            for table in Base.metadata.sorted_tables
        }
