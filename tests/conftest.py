"""Rules and fixtures for the whole suite."""

import os

import hypothesis
import pytest

from grader.course.settings import Settings
from grader.marking.student import forget_students
from tests.kept_world import KeptWorld
from tests.stack import fresh_postgres

pytest_plugins = ["tests.ops.fixtures"]

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


def _forbid_skip(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


@pytest.fixture(autouse=True)
def _marked_from_scratch():
    """A test that patches a part of marking must not get what an earlier test left in memory."""
    forget_students()


def _settings(folder, database_url=None):
    return Settings(data=folder, database_url=database_url, broker_url=None)


@pytest.fixture(scope="session")
def kept_on_sqlite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    return KeptWorld(_settings(folder / "original"), _settings(folder / "data"))


@pytest.fixture(scope="session")
def kept_on_postgres(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    with fresh_postgres() as original_url, fresh_postgres() as working_url:
        yield KeptWorld(_settings(folder / "original", original_url), _settings(folder / "data", working_url))


@pytest.fixture
def world(kept_on_sqlite):
    """Its data and settings are the test's own. Its application and engine are shared: leave nothing added to them."""
    with kept_on_sqlite.lent() as lent:
        yield lent


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def each_world(request):
    """The same world on each database."""
    if request.param == "sqlite":
        yield request.getfixturevalue("world")
        return
    with request.getfixturevalue("kept_on_postgres").lent() as lent:
        yield lent
