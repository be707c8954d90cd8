"""One world for many tests, whose data is put back after each.

Flask compiles every route and template, and SQLAlchemy every query, once for each application and engine. That costs
more than most tests do, so the application and the engine are kept.
"""

import shutil
from contextlib import contextmanager

from grader.course.people import accounts
from grader.course.storage.database import connect, session_factory
from grader.jobs.publishing import Publisher
from tests import world as worlds
from tests.ops.databases import copy_database
from web import create_app
from web.common.limits import limiter
from web.common.services import Services


class KeptWorld:
    """`original` and `working` are the settings of two empty databases of one kind."""

    def __init__(self, original, working):
        worlds.populate(original)
        with worlds.opened(original) as world, world.sessions.begin() as session:
            accounts.stored_secret_key(session)
        self._original, self._working = original, working
        self._engine = connect(working)
        self._sessions = session_factory(self._engine)
        self._app = self._counts_of_requests = None

    @contextmanager
    def lent(self):
        shutil.rmtree(self._working.data, ignore_errors=True)
        self._working.data.mkdir()
        copy_database(self._original, self._working)
        try:
            yield worlds.World(self._working.model_copy(), self._sessions, self._app_for)
            worlds.check_stored_marks(self._sessions)
        finally:
            self._engine.dispose()

    def _app_for(self, settings):
        if settings.secret_key or settings.trusted_proxies or settings.broker_url or settings.oidc_issuer:
            return create_app(settings)  # it reads these only once
        # There is one limiter in a process, and it counts where the newest application told it to.
        if self._app is None or limiter.storage is not self._counts_of_requests:
            self._app = create_app(settings)
            self._app.extensions["kinegrade"].sessions.kw["bind"].dispose()
            self._counts_of_requests = limiter.storage
        limiter.reset()
        self._app.extensions["kinegrade"] = Services(settings, self._sessions, Publisher(settings))
        return self._app
