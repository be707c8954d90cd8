"""Real processes are killed, frozen and starved under a stream of uploads. Every receipt must end in one result."""

import json
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest
from redis import Redis

from grader.cli.storage import open_database
from grader.course.models import State
from grader.course.models.regrades import Stage
from grader.course.regrades import applying
from grader.course.settings import Settings
from grader.jobs.broker import Broker, Queue
from grader.jobs.publishing import Publisher
from tests.ops.classroom import BOTH, POSE, Classroom, Run
from tests.ops.postgres import private_postgres
from tests.ops.uploading import Stream, count_submissions, upload, wait_until_drained
from tests.stack import children_of, environment_of, fetch, free_port, fresh_postgres, private_redis, wait_for

FAULTY = (sys.executable, "-m", "tests.ops.faulty")


class Cluster:
    """A portal, a worker and a sweeper as separate processes, with nothing to restart them."""

    def __init__(self, folder, cleanup, database_url):
        self.folder, self._cleanup = folder, cleanup
        broker_url, self.redis = cleanup.enter_context(private_redis())
        self.settings = Settings(data=folder / "data", database_url=database_url, broker_url=broker_url)
        self.room = Classroom.create(cleanup.enter_context(open_database(self.settings, create=True)))
        self.token = self.room.token("ada")
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        self.processes = {}
        cleanup.callback(self._stop)
        for name in ("web", "worker", "sweeper"):
            self.start(name)
        self.wait_for_health(200)

    def start(self, name, processes=2):
        options = {"web": ("--port", str(self._port), "--processes", "1"), "worker": ("--processes", str(processes))}
        env = environment_of(self.settings) | {"FAULT_FOLDER": str(self.folder), "TMPDIR": str(self.folder)}
        self.processes[name] = subprocess.Popen((*FAULTY, name, *options.get(name, ())), env=env, process_group=0)

    def kill(self, name):
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def _stop(self):
        for name in list(self.processes):
            self.kill(name)

    def restart_redis(self):
        _, self.redis = self._cleanup.enter_context(private_redis(urlsplit(self.settings.broker_url).port))

    def wait_for_health(self, status):
        wait_for(lambda: fetch(f"{self.url}/healthz")[0] == status, f"/healthz to answer {status}")

    def send(self, name="answers.json", data=BOTH, key=None):
        return upload(self.url, self.room.homework_id, self.token, {name: data}, key)

    def hand_in(self, name):
        status, body = self.send(name)
        assert status == 201, body
        return json.loads(body)["id"]

    def marker(self, name):
        """What tests.ops.faulty wrote on reaching a point."""
        path = self.folder / name
        return wait_for(lambda: path.exists() and path.read_text(), f"the marker “{name}”")


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def cluster(tmp_path, cleanup):
    return Cluster(tmp_path, cleanup, cleanup.enter_context(fresh_postgres()))


@pytest.mark.parametrize("victim", ["one process", "the whole worker"])
def test_a_worker_is_killed_in_mid_task(cluster, victim):
    with Stream(cluster.room, cluster.url) as stream:
        stream.flow()
        interrupted = cluster.hand_in("slow.json")
        grader_id = int(cluster.marker("grading"))
        if victim == "one process":
            os.kill(grader_id, signal.SIGKILL)
        else:
            cluster.kill("worker")
            stream.flow()
            cluster.start("worker")
        stream.flow()
    stream.check_nothing_is_lost()
    assert cluster.room.grades(interrupted) == [("upload", 4)]
    assert cluster.room.submission(interrupted).tries == 2


def test_the_portal_is_killed_in_mid_request(cluster):
    with Stream(cluster.room, cluster.url) as stream, ThreadPoolExecutor(1) as pool:
        stream.flow()
        unanswered = pool.submit(cluster.send, "held.json", key="first click")
        stored = int(cluster.marker("held"))
        cluster.kill("web")
        assert unanswered.result()[0] == 0
        cluster.start("web")
        stream.flow()
    stream.check_nothing_is_lost()
    # It was committed and never published, so only the sweeper can have found it. Sending it again adds nothing.
    assert cluster.room.grades(stored) == [("upload", 4)]
    assert json.loads(cluster.send("held.json", key="first click")[1])["id"] == stored


def test_uploads_are_taken_while_redis_is_stopped(cluster):
    with Stream(cluster.room, cluster.url) as stream:
        stream.flow()
        cluster.redis.kill()
        stream.flow(20)
        status, body = fetch(f"{cluster.url}/healthz")
        assert (status, json.loads(body)["broker"]) == (503, "down")
        assert fetch(f"{cluster.url}/healthz/web")[0] == 200
        cluster.restart_redis()
        stream.flow()
    stream.check_nothing_is_lost()
    assert set(stream.statuses) == {201}
    cluster.wait_for_health(200)


def test_uploads_are_taken_while_redis_is_frozen(cluster):
    with Stream(cluster.room, cluster.url) as stream:
        stream.flow()
        cluster.redis.send_signal(signal.SIGSTOP)
        try:
            stream.flow(50)  # long enough for every socket timeout to pass
        finally:
            cluster.redis.send_signal(signal.SIGCONT)
        stream.flow()
    stream.check_nothing_is_lost()
    assert set(stream.statuses) == {201}
    cluster.wait_for_health(200)


def test_redis_is_flushed_with_work_in_it(cluster):
    worker_group = cluster.processes["worker"].pid
    with Stream(cluster.room, cluster.url) as stream, Redis.from_url(cluster.settings.broker_url) as redis:
        os.killpg(worker_group, signal.SIGSTOP)
        stream.flow(10)
        assert redis.llen(Queue.SUBMISSION) > 5
        redis.flushall()
        os.killpg(worker_group, signal.SIGCONT)
        stream.flow()
    stream.check_nothing_is_lost()
    assert set(stream.statuses) == {201}


def test_postgresql_crashes_and_comes_back(tmp_path, cleanup):
    postgres = cleanup.enter_context(private_postgres())
    cluster = Cluster(tmp_path, cleanup, postgres.url)
    with Stream(cluster.room, cluster.url) as stream:
        stream.flow()
        postgres.crash()
        status, body = cluster.send()
        assert status == 503
        assert "Nothing was received" in body
        assert fetch(f"{cluster.url}/healthz/web")[0] == 503
        assert 'kinegrade_up{part="database"} 0' in fetch(f"{cluster.url}/metrics")[1]
        wait_for(lambda: stream.statuses[503] >= 10, "uploads to be refused")
        postgres.start()
        stream.flow()
    stream.check_nothing_is_lost()
    assert set(stream.statuses) == {201, 503}
    cluster.wait_for_health(200)


def test_every_task_is_delivered_several_times(cluster):
    publisher, broker = Publisher(cluster.settings), Broker(cluster.settings.broker_url)
    with Stream(cluster.room, cluster.url) as stream:
        for _ in range(10):
            stream.flow(1)
            stored = cluster.room.store("bo", BOTH)
            assert all(publisher.submission(one) for one in [stored] * 5 + stream.receipts[-1:])
            stream.receipts.append(stored)
    wait_for(lambda: broker.backlog(Queue.SUBMISSION) == 0, "the copies to be taken")
    stream.check_nothing_is_lost()


def test_a_file_kills_its_worker_every_time(cluster):
    with Stream(cluster.room, cluster.url) as stream:
        stream.flow()
        poison = cluster.hand_in("poison.json")
        stream.flow(15)
    stream.check_nothing_is_lost()
    failed = cluster.room.submission(poison)
    assert (failed.state, cluster.room.grades(poison)) == (State.FAILED, [])
    assert "stopped 3 times" in failed.message


def test_a_regrade_outlives_a_poison_file_a_killed_worker_and_a_flush(cluster):
    room = cluster.room
    cluster.kill("sweeper")
    for login, name in (("bo", "slow.json"), ("cy", "poison.json"), ("dee", "answers.json")):
        room.hand_in(login, POSE, name=name)
    room.edit(pose=3)
    run = Run(room)
    cluster.start("sweeper")
    cluster.marker("grading")
    cluster.kill("worker")
    with Redis.from_url(cluster.settings.broker_url) as redis:
        redis.flushall()
    cluster.start("worker")
    wait_for(lambda: run.stage == Stage.READY, "the regrade to finish", 60)
    assert run.do(applying.apply).progress.failed == 1
    assert room.marks("bo", "cy", "dee") == [3, 2, 3]


def test_uploads_go_ahead_of_a_regrade(cluster):
    room = cluster.room
    cluster.kill("worker")
    room.hand_in("bo", POSE, name="slow.json")
    assert Publisher(cluster.settings).regrade(Run(room).id)
    later = [cluster.hand_in("answers.json") for _ in range(5)]
    cluster.start("worker", processes=1)
    cluster.marker("grading")
    assert [room.submission(one).state for one in later] == [State.GRADED] * 5


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_full_disk_is_an_honest_refusal(tmp_path, cleanup):
    """A limit on the size of the portal's files makes its writes fail, as they do on a full disk."""
    cluster = Cluster(tmp_path, cleanup, None)
    [portal_id] = children_of(cluster.processes["web"].pid)
    resource.prlimit(portal_id, resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))
    # The first fails in the database, the second in the temporary file that holds a large request.
    for padding in (300_000, 2_000_000):
        status, body = cluster.send(data=BOTH + b" " * padding)
        assert (status, "Nothing was received" in body) == (503, True), body
    assert count_submissions(cluster.room) == 0
    resource.prlimit(portal_id, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    stored = cluster.hand_in("answers.json")
    wait_until_drained(cluster.room)
    assert cluster.room.grades(stored) == [("upload", 4)]
