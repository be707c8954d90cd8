import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from grader.course.homework import worked_solutions
from grader.jobs.publishing import Publisher
from tests import world as worlds
from tests.stack import fresh_settings, served, serving

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def new_page(browser):
    """Opens a page with cookies of its own. A script error or a breach of the content policy fails the test."""
    contexts, complaints = [], []

    def new_page(url, **options):
        contexts.append(browser.new_context(base_url=url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and complaints.append(line.text))
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert complaints == []


@pytest.fixture
def portal(world, browser, monkeypatch):
    """The address of the tests' small course, served from this process. What a worker would do is done at once."""

    def build_solution(_, solution_id):
        with world.sessions.begin() as session:
            worked_solutions.build(session, solution_id)
        return True

    monkeypatch.setattr(Publisher, "submission", lambda _, submission_id: world.grade(submission_id))
    monkeypatch.setattr(Publisher, "sheet_upload", lambda *_: world.read_uploads())
    monkeypatch.setattr(Publisher, "solution", build_solution)
    with served(world.app) as url:
        yield url


@pytest.fixture
def stack(request, tmp_path, browser):
    """`kinegrade serve` on the tests' small course."""
    with fresh_settings(tmp_path / "data", getattr(request, "param", "embedded")) as settings:
        worlds.populate(settings)
        with serving(settings) as running:
            yield running
