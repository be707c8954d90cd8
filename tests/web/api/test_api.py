import io
import json

import jsonschema
import pytest
from click.testing import CliRunner
from openapi_spec_validator import validate

from grader.cli import main
from grader.course.sheets import queue as sheet_queue
from grader.course.submissions import tries
from grader.jobs.publishing import Publisher
from tests.stack import served
from tests.world import CASES, RIGHT, right_answers

pytestmark = pytest.mark.slow


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def upload(world, headers, content=RIGHT, **fields):
    data = {"files": (io.BytesIO(content), "answers.json"), **fields}
    return world.visitor().client.post("/api/v1/assignments/1/submissions", data=data, headers=headers)


def test_the_description_is_valid_and_every_answer_fits_it(world):
    visitor, headers = world.visitor(), bearer(world.token("instructor"))
    description = visitor.get("/api/v1/openapi.json").json
    validate(description)
    world.hand_in()
    operations = [(path, *one) for path, methods in description["paths"].items() for one in methods.items()]
    assert len(operations) == sum(rule.rule.startswith("/api/") for rule in world.app.url_map.iter_rules()) - 1
    for path, method, operation in sorted(operations, key=lambda one: one[0]):
        url = "/api/v1" + path.format(course_id=1, assignment_id=1, submission_id=1)
        if method == "get":
            response = visitor.get(url, headers=headers)
        elif "sheet" in path:
            response = visitor.client.post(url, data={"answer:T": "[1 0; 0 1]"}, headers=headers)
        else:
            response = upload(world, headers)
        assert response.status_code in (200, 201)
        schema = operation["responses"][str(response.status_code)]["content"]["application/json"]["schema"]
        jsonschema.validate(response.json, schema | {"components": description["components"]})


def test_the_sheet_is_filled_and_handed_in_as_it_was_seen(world):
    headers, client, url = bearer(world.token("student")), world.visitor().client, "/api/v1/assignments/1/sheet"

    def post(fields, path=""):
        return client.post(url + path, data=fields, headers=headers)

    assert post({}, "/hand-in").status_code == 422
    assert post({"answer:T": "[1 0; 0 1]", "files": (io.BytesIO(RIGHT), "answers.json")}).json["reading"]
    sheet_queue.read_next(world.sessions, tries.QUICK, "tests")
    sheet = client.get(url, headers=headers).json
    assert (sheet["reading"], sheet["answers"]["T"]["text"]) == (False, "[1 0; 0 1]")
    assert post({"answer:T": "0", "revision:T": "0"}).status_code == 409
    for fields in ({"answer:nobody": "1"}, {"anwser:T": "1"}, {"choose:T": "x"}, {"choose:T": 10**30}):
        assert post(fields).status_code == 422
    revision = post({"choose:T": sheet["answers"]["T"]["offered"]}).json["revision"]
    assert post({"revision": sheet["revision"]}, "/hand-in").status_code == 409
    world.grade(post({"revision": revision}, "/hand-in").json["id"])
    assert client.get("/api/v1/assignments/1", headers=headers).json["score"] == 10


def test_a_student_gets_their_numbers_and_their_mark(world):
    headers = bearer(world.token("student"))
    world.grade(upload(world, headers).json["id"])
    found = world.visitor().get("/api/v1/assignments/1", headers=headers).json
    assert found["inputs"] == json.loads((CASES / "inputs/kr10-jacobian.json").read_text())
    assert (found["score"], found["submissions"]) == (10, [1])


def test_a_value_under_another_name_is_offered_and_can_be_chosen(world):
    headers, content = bearer(world.token("student")), right_answers(mine="J_skew")

    def jacobian_after(**fields):
        submission = world.grade(upload(world, headers, content, **fields).json["id"])
        tasks = world.visitor().get(f"/api/v1/submissions/{submission.id}", headers=headers).json["tasks"]
        return next(task for task in tasks if task["name"] == "J_skew")

    [candidate] = jacobian_after(check="true")["candidates"]
    assert jacobian_after(**{"assign:J_skew": candidate["name"]})["status"] == "correct"
    refusal = upload(world, headers, content, **{"assign:J_skwe": "mine"})
    assert (refusal.status_code, "no answer J_skwe" in refusal.json["error"]) == (422, True)


def test_a_retry_does_not_spend_another_attempt(world):
    world.set_rules(max_attempts=1)
    headers = bearer(world.token("student"))
    assert {upload(world, headers | {"Idempotency-Key": "one"}).json["id"] for _ in range(2)} == {1}
    refusal = upload(world, headers, right_answers("T"))
    assert (refusal.status_code, "no attempts left" in refusal.json["error"]) == (422, True)


def test_a_revoked_token_and_a_cookie_are_refused(world):
    student, headers = world.visitor("student"), bearer(world.token("student"))
    assert student.get("/api/v1/courses").status_code == 401
    assert student.get("/api/v1/courses", headers=headers).status_code == 200
    student.post("/account/tokens/1/revoke")
    assert student.get("/api/v1/courses", headers=headers).status_code == 401


@pytest.fixture
def submit(world, monkeypatch):
    monkeypatch.setattr(Publisher, "submission", lambda _, submission_id: world.grade(submission_id))
    with served(world.app) as url:
        runner = CliRunner(env={"KINEGRADE_URL": url, "KINEGRADE_TOKEN": world.token("student")})
        yield lambda file, *options: runner.invoke(main, ["submit", "1", str(CASES / file), *options])


def test_the_submit_command_prints_the_receipt_and_the_result(submit):
    result = submit("right/kr10-jacobian.json")
    assert (result.exit_code, "SHA-256" in result.output, "Score: 10 / 10" in result.output) == (0, True, True)
    assert json.loads(submit("formats/window.txt", "--check", "--json").stdout)["tasks"][0]["status"] == "read"


def test_the_submit_command_fails_with_the_cause(submit):
    unreadable, unknown = submit("bad/empty.txt"), submit("formats/window.txt", "--token", "wrong")
    assert (unreadable.exit_code, "empty" in unreadable.stdout) == (2, True)
    assert (unknown.exit_code, "valid token" in unknown.stderr) == (2, True)
