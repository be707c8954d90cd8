import signal
from urllib.parse import urlsplit

from grader.course.settings import Settings
from grader.jobs import publishing
from grader.jobs.broker import Broker, Queue
from grader.jobs.publishing import Publisher
from tests.stack import private_redis


def test_each_kind_of_work_has_its_own_queue():
    with private_redis() as (url, _):
        publisher = Publisher(Settings(broker_url=url))
        for publish in (publisher.submission, publisher.solution, publisher.solution, *[publisher.regrade] * 3):
            assert publish(1)
        assert [Broker(url).backlog(queue) for queue in Queue] == [1, 2, 3, 0, 0, 0, 0, 0]


def test_no_broker_is_no_error():
    assert not Publisher(Settings(broker_url=None)).submission(1)


def test_it_outlives_a_frozen_and_a_stopped_broker(monkeypatch):
    monkeypatch.setattr(publishing, "_REST_SECONDS", 0)
    with private_redis() as (url, server):
        publisher = Publisher(Settings(broker_url=url))
        assert publisher.submission(1)
        server.send_signal(signal.SIGSTOP)
        try:
            assert [publisher.submission(2), publisher.submission(3)] == [False, False]
        finally:
            server.send_signal(signal.SIGCONT)
        assert publisher.submission(4)
    assert not publisher.submission(5)
    with private_redis(urlsplit(url).port):
        assert publisher.submission(6)
        assert Broker(url).backlog(Queue.SUBMISSION) == 1
