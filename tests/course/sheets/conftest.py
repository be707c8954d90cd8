import pytest

from tests.course.sheets.desk import Desk


@pytest.fixture
def desk(sessions):
    return Desk.at(sessions, max_attempts=3)
