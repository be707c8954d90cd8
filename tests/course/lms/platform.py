"""An LMS on loopback: the lti1p3platform library, with Moodle's or Canvas's own rules added.

The rules are those of Moodle's `mod/lti` and of Canvas's `scores_controller.rb`.
"""

import json
from collections import deque
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from html import escape
from itertools import count
from urllib.parse import urlencode

import jwt
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from flask import Flask, abort, request
from lti1p3platform.exceptions import LtiException
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.membership import Context
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.registration import Registration
from lti1p3platform.request import Request
from lti1p3platform.response import generate_next_link
from lti1p3platform.service_connector import NamesRoleProvisioningService
from pylti1p3.dynamic_registration import generate_key_pair

from grader.course.lms.platforms import Details
from tests.stack import served

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
ROLE = "http://purl.imsglobal.org/vocab/lis/v2/membership#"
TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
COLUMNS_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem.readonly"
RESULTS_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/result.readonly"
_client_numbers = count(1)


@cache
def key_pair(_name):
    return generate_key_pair(2048)


class _Configuration(LTI1P3PlatformConfAbstract):
    def init_platform_config(self, registration):
        self._registration = registration

    def get_registration_by_params(self, **_):
        return self._registration


class _Request(Request):
    def build_metadata(self, query):
        return {"method": "GET", "form_data": {}, "get_data": query, "headers": request.headers if request else {}}


class _Launch(LTIAdvantageMessageLaunchAbstract):
    def render_launch_form(self, launch_data, **_):
        return launch_data


class _Members(NamesRoleProvisioningService):
    def __init__(self, lms, query):
        super().__init__(_Request(query), lms.configuration, f"{lms.url}/members")
        self.lms = lms

    def get_context_by_id(self):
        return Context(id=self.lms.context_id, label="ROB", title="Robotics in the LMS")

    def get_member_data_page(self, page=1, limit=None, **_):
        listed = [self.lms.listing(subject) for subject in self.lms.people]
        return {"content": listed[(page - 1) * limit : page * limit], "has_next": page * limit < len(listed)}


class Lms:
    """One course, with its people, activities and gradebook."""

    def __init__(self, flavour):
        self.flavour = flavour
        self.client_id, self.context_id = f"client-{next(_client_numbers)}", "7"
        self.people, self.activities, self.scores = {}, {}, {}
        self.attempts = {}
        # Marks that a teacher typed into the gradebook, by activity and user. Moodle flags them as overridden.
        self.typed = {}
        self.locked, self.refused_scopes = set(), set()
        # What to do to the next scores instead of taking them: a status, or "lose the answer", or "delay".
        self.faults = deque()
        self.delayed = []
        self.requests = 0
        self.is_down = False
        self.page_size = 2
        self.tool = {}
        self.announced = {}
        self.use_key("first")
        self.app = self._app()

    def use_key(self, name):
        self.private_pem, self.public_pem = key_pair(name)

    @property
    def configuration(self):
        registration = Registration().set_iss(self.url).set_client_id(self.client_id).set_deployment_id("1")
        registration.set_platform_private_key(self.private_pem).set_platform_public_key(self.public_pem)
        launch_url = self.tool.get("redirect_uris", [""])[0]
        registration.set_launch_url(launch_url).set_deeplink_launch_url(launch_url)
        registration.set_tool_key_set_url(self.tool.get("jwks_uri"))
        return _Configuration(registration=registration)

    @property
    def details(self):
        urls = [f"{self.url}/{path}" for path in ("auth", "token", "certs")]
        return Details(self.flavour, self.url, self.client_id, "1", *urls)

    def know_tool_at(self, url):
        """Registration by hand."""
        paths = {"initiate_login_uri": "/lti/login", "jwks_uri": "/lti/jwks"}
        self.tool = {name: url + path for name, path in paths.items()} | {"redirect_uris": [f"{url}/lti/launch"]}

    def add(self, subject, role="Learner", **fields):
        self.people[subject] = {"name": f"Test {subject}", "email": f"{subject}@example.invalid", "role": role} | fields

    def add_activity(self, item):
        number = str(len(self.activities) + 1)
        self.activities[number] = item
        return number

    def select_content(self, activity, homework_id, title):
        """Moodle changes the activity and its column's tag, and tells the tool nothing."""
        item = self.activities[activity]
        item["custom"] = {"kinegrade_assignment": str(homework_id)}
        item["lineItem"] |= {"tag": f"kinegrade-{homework_id}", "label": title}

    def results(self, activity):
        """What the gradebook shows, scaled to the column's maximum."""
        most = self.activities[activity]["lineItem"]["scoreMaximum"]
        sent = {key: one for key, one in self.scores.items() if "scoreGiven" in one}
        shown = {key: round(one["scoreGiven"] / one["scoreMaximum"] * most, 2) for key, one in sent.items()}
        return [
            {"userId": user, "resultScore": score, "resultMaximum": most}
            for (column, user), score in (shown | self.typed).items()
            if column == activity
        ]

    def marks(self, activity="1"):
        return {user: score.get("scoreGiven") for (column, user), score in self.scores.items() if column == activity}

    def listing(self, subject):
        person = self.people[subject]
        role = person.get("listed_as", person["role"])
        entry = {name: person.get(name) for name in ("name", "email", "status", "lis_person_sourcedid")}
        return entry | {"user_id": subject, "roles": [role if self.flavour == "moodle" else ROLE + role]}

    def login_request(self, subject, activity):
        fields = {"iss": self.url, "login_hint": subject, "lti_message_hint": activity, "client_id": self.client_id}
        return fields | {"target_link_uri": self.tool["redirect_uris"][0], "lti_deployment_id": "1"}

    def answer(self, question):
        """The form that answers an authentication request. The activity "pick" is deep linking."""
        assert question["redirect_uri"] in self.tool["redirect_uris"]
        asked = [question[name] for name in ("scope", "response_type", "response_mode", "prompt")]
        assert asked == ["openid", "id_token", "form_post", "none"]
        subject, activity = question["login_hint"], question["lti_message_hint"]
        person = self.people[subject]
        launch = _Launch(_Request(question), self.configuration)
        launch.set_user_data(subject, person.get("roles", [ROLE + person["role"]]), person["name"], person["email"])
        launch.set_launch_context_claim(self.context_id, context_title="Robotics in the LMS")
        launch.set_extra_claims({f"{CLAIM}tool_platform": {"product_family_code": self.flavour}})
        launch.set_nrps(f"{self.url}/members")
        if activity == "pick":
            launch.set_dl(f"{self.url}/picked").set_ags(f"{self.url}/columns")
        else:
            item = self.activities[activity]
            launch.set_resource_link_claim(activity, title=item.get("title"))
            launch.set_custom_parameters_claim(item.get("custom", {}))
            launch.set_ags(f"{self.url}/columns", self._column_url(activity))
        return launch.lti_launch()

    def signed_anew(self, id_token, without=(), **changes):
        claims = jwt.decode(id_token, options={"verify_signature": False}) | changes
        claims = {name: value for name, value in claims.items() if name not in without}
        return jwt.encode(claims, _loaded(self.private_pem), "RS256", jwt.get_unverified_header(id_token))

    def take_picked(self, message):
        [item] = self.configuration.validate_deeplinking_resp({"JWT": message})
        claims = jwt.decode(message, options={"verify_signature": False})
        assert (claims["iss"], claims["aud"], claims[f"{CLAIM}deployment_id"]) == (self.client_id, [self.url], "1")
        return self.add_activity(item)

    def take_score(self, activity, score):
        if activity in self.locked:
            return [], 500
        is_student = self.people.get(score["userId"], {}).get("role") == "Learner"
        if not is_student or "scoreMaximum" not in score:
            return ("", 400) if self.flavour == "moodle" else ({"errors": "User not found in course"}, 422)
        key = (activity, score["userId"])
        stamp = datetime.fromisoformat(score["timestamp"]).timestamp()
        before = self.scores.get(key, {"stamp": 0})["stamp"]
        if self.flavour == "moodle" and int(stamp) <= int(before):
            return "", 409
        if self.flavour == "canvas" and stamp < before:
            return {"errors": "Provided timestamp is before the last updated timestamp"}, 400
        if score["gradingProgress"] != "FullyGraded":
            score.pop("scoreGiven", None)
        if self.flavour == "canvas":
            self.typed.pop(key, None)
        self.scores[key] = score | {"stamp": stamp}
        is_new = score.get("https://canvas.instructure.com/lti/submission", {}).get("new_submission", True)
        self.attempts[key] = self.attempts.get(key, 0) + is_new
        return ("", 200) if self.flavour == "moodle" else ({"resultUrl": "/result"}, 200)

    def _column_url(self, activity):
        return f"{self.url}/columns/{activity}?type_id=1"

    def _require(self, scope):
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        try:
            claims = jwt.decode(token, _loaded(self.private_pem).public_key(), ["RS256"])
        except jwt.PyJWTError:
            abort(401)
        if claims["sub"] != self.client_id or scope not in claims["scopes"].split():
            abort(401)

    def _app(self):
        app = Flask(__name__)
        app.before_request(lambda: ("", 503) if self.is_down else None)
        self._add_registration(app)
        self._add_pages(app)
        self._add_services(app)
        self._add_gradebook(app)
        return app

    def _add_registration(self, app):
        app.get("/certs")(lambda: self.configuration.get_jwks())

        @app.get("/configuration")
        def configuration():
            paths = {"authorization_endpoint": "auth", "token_endpoint": "token", "jwks_uri": "certs"}
            paths["registration_endpoint"] = "register"
            return {"issuer": self.url} | {name: f"{self.url}/{path}" for name, path in paths.items()} | self.announced

        @app.post("/register")
        def register():
            tool = request.json
            assert request.headers["Authorization"] == "Bearer one-time"
            assert "id_token" in tool["response_types"]
            assert tool["token_endpoint_auth_method"] == "private_key_jwt"
            assert tool[TOOL]["target_link_uri"].split("/")[2] == tool[TOOL]["domain"]
            self.tool = tool
            return tool | {"client_id": self.client_id, TOOL: tool[TOOL] | {"deployment_id": "1"}}

        @app.get("/moved")
        def moved():
            return "", 302, {"Location": f"{self.url}/configuration"}

    def _add_pages(self, app):
        @app.get("/course")
        def course():
            """The LMS's own page, with the tool in a frame."""
            listen = "addEventListener('message', event => document.title = event.data.subject)"
            frame = f'<iframe src="{escape(request.args["frame"])}" width="100%" height="700"></iframe>'
            return f"<script>{listen}</script><h1>Robotics in the LMS</h1>{frame}"

        @app.get("/start/<subject>/<activity>")
        def start(subject, activity):
            return _self_sending_form(self.tool["initiate_login_uri"], self.login_request(subject, activity))

        @app.get("/auth")
        def auth():
            fields = self.answer(request.args.to_dict())
            return _self_sending_form(fields.pop("launch_url"), fields)

        @app.post("/picked")
        def picked():
            return f"<p>Activity {self.take_picked(request.form['JWT'])} is added</p>"

    def _add_services(self, app):
        @app.post("/token")
        def token():
            claims = jwt.decode(request.form["client_assertion"], options={"verify_signature": False})
            if self.refused_scopes & set(request.form["scope"].split()):
                return {"error": "invalid_scope"}, 400
            try:
                if (claims["sub"], claims["aud"]) == (self.client_id, f"{self.url}/token"):
                    return self.configuration.get_access_token(request.form.to_dict())
            except (LtiException, jwt.PyJWTError):
                pass
            return {"error": "invalid_client"}, 400

        @app.get("/members")
        def members():
            query = {"page": request.args.get("page", 1, type=int), "limit": self.page_size}
            page = _Members(self, query).handle_get_members().result
            following = page.pop("next", None)
            if following is None:
                return page
            # The library leaves `next` bare. Canvas puts it in quotes, after other links.
            quoted = f'<{request.url}>; rel="current",<{following}>; rel="next"'
            return page, {"Link": quoted if self.flavour == "canvas" else generate_next_link(following)}

    def _add_gradebook(self, app):
        @app.before_request
        def refuse_a_deleted_activity():
            if request.path.startswith("/columns/") and request.path.split("/")[2] not in self.activities:
                abort(404)

        @app.get("/columns/<activity>")
        def column(activity):
            self._require(COLUMNS_SCOPE)
            return self.activities[activity].get("lineItem", {}) | {"id": self._column_url(activity)}

        @app.get("/columns/<activity>/results")
        def results(activity):
            self._require(RESULTS_SCOPE)
            assert request.args["type_id"] == "1"
            start, every = request.args.get("from", 0, type=int), self.results(activity)
            end = start + self.page_size
            following = f'<{request.base_url}?type_id=1&from={end}>; rel="next"'
            return every[start:end], {"Link": following} if end < len(every) else {}

        @app.get("/columns")
        def columns():
            self._require(COLUMNS_SCOPE)
            graded = {number: item["lineItem"] for number, item in self.activities.items() if "lineItem" in item}
            return [one | {"id": self._column_url(number), "resourceLinkId": number} for number, one in graded.items()]

        @app.post("/columns/<activity>/scores")
        def scores(activity):
            self._require(SCORE_SCOPE)
            assert (request.content_type, request.args["type_id"]) == ("application/vnd.ims.lis.v1.score+json", "1")
            self.requests += 1
            score = json.loads(request.data)
            fault = self.faults.popleft() if self.faults else None
            if fault == "delay":
                self.delayed.append((activity, score))
            elif fault in (None, "lose the answer"):
                answer = self.take_score(activity, score)
                return ("", 504) if fault else answer
            elif fault == 403:
                return "403 Forbidden (Rate Limit Exceeded)", 403
            return "", 504 if fault == "delay" else fault


@cache
def _loaded(private_pem):
    return load_pem_private_key(private_pem.encode(), None)


def _self_sending_form(action, fields):
    inputs = "".join(f'<input type="hidden" name="{name}" value="{escape(value)}">' for name, value in fields.items())
    return f'<form method="post" action="{escape(action)}">{inputs}</form><script>document.forms[0].submit()</script>'


@contextmanager
def running_lms(flavour):
    """Named `localhost`, so that to a browser it is another site than a portal on 127.0.0.1."""
    lms = Lms(flavour)
    with served(lms.app) as url:
        lms.url = url.replace("127.0.0.1", "localhost")
        yield lms


def registration_url(invitation_url, configuration_url):
    return (
        f"{invitation_url}&{urlencode({'openid_configuration': configuration_url, 'registration_token': 'one-time'})}"
    )
