"""Single sign-on against a provider that can be made to lie."""

import threading
import time
from urllib.parse import parse_qsl, urlsplit

import pytest
from flask import Flask
from joserfc import jwt
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

from grader.course.settings import Settings
from tests.course.people.steps import add, opened, shown_link
from tests.stack import free_port
from tests.world import PASSWORD
from web.auth import provider as client

pytestmark = pytest.mark.slow

KEY, OTHER_KEY = (RSAKey.generate_key(2048, {"kid": "1"}) for _ in range(2))
MO = "mo@example.invalid"


class Provider:
    def __init__(self):
        app = Flask("provider")
        self.server = make_server("127.0.0.1", 0, app, threaded=True)
        self.issuer = f"http://127.0.0.1:{self.server.port}"
        self.is_frozen = False
        app.add_url_rule("/.well-known/openid-configuration", view_func=self.describe)
        app.add_url_rule("/keys", "keys", lambda: {"keys": [KEY.as_dict(private=False)]})
        app.add_url_rule("/token", view_func=self.give_token, methods=["POST"])
        app.add_url_rule("/userinfo", "userinfo", lambda: self.userinfo)

    def describe(self):
        paths = {"authorization_endpoint": "auth", "token_endpoint": "token", "userinfo_endpoint": "userinfo"}
        paths["jwks_uri"] = "keys"
        endpoints = {name: f"{self.issuer}/{path}" for name, path in paths.items()}
        return {"issuer": self.issuer, "id_token_signing_alg_values_supported": ["RS256"], **endpoints}

    def give_token(self):
        time.sleep(0.5 * self.is_frozen)
        return {"access_token": "a", "token_type": "Bearer", "id_token": self.id_token}

    def answer(self, address, key=KEY, userinfo=None, **claims):
        """The address that the browser is sent back to."""
        asked = dict(parse_qsl(urlsplit(address).query))
        assert asked["code_challenge_method"] == "S256"
        honest = {"iss": self.issuer, "sub": "s1", "aud": "kinegrade", "nonce": asked["nonce"]}
        times = {"iat": int(time.time()), "exp": int(time.time()) + 60}
        self.id_token = key and jwt.encode({"alg": "RS256", "kid": "1"}, honest | times | claims, key)
        self.userinfo = {"sub": "s1", "email": MO, "email_verified": True, **(userinfo or {})}
        return f"/login/sso/callback?code=c&state={asked['state']}"

    def sign_on(self, visitor, start="/login/sso", **lies):
        return visitor.get(self.answer(visitor.get(start).location, **lies))


def use_provider(world, issuer, public_url="http://localhost"):
    world.settings = Settings(
        data=world.settings.data,
        database_url=None,
        broker_url=None,
        public_url=public_url,
        oidc_issuer=issuer,
        oidc_client_id="kinegrade",
        oidc_client_secret="a made-up secret",
    )


@pytest.fixture
def provider(world):
    provider = Provider()
    threading.Thread(target=provider.server.serve_forever, args=[0.01]).start()
    use_provider(world, provider.issuer)
    yield provider
    provider.server.shutdown()


def test_without_settings_there_is_no_single_sign_on(world):
    assert "Sign in with" not in world.visitor().get("/login").text
    assert {world.visitor().get(f"/login/sso{page}").status_code for page in ("", "/callback", "/link")} == {404}


def test_a_false_answer_signs_nobody_in(world, provider):
    add(world, 1, MO)
    lies = [{"key": OTHER_KEY}, {"key": None}, {"nonce": "old"}, {"iss": "http://127.0.0.1:1"}, {"exp": 1000}]
    lies += [{"aud": "another client"}, {"aud": "another client", "azp": "kinegrade"}, {"userinfo": {"sub": "s2"}}]
    visitor = world.visitor()
    for lie in lies:
        assert provider.sign_on(visitor, **lie).status_code == 400, lie
    honest = provider.answer(visitor.get("/login/sso?next=/account").location)
    assert world.visitor().get(honest).status_code == 400
    assert opened(visitor) == set()
    assert visitor.get(honest).location == "/account"
    assert opened(visitor) == {1}
    assert visitor.get(honest).status_code == 400


def test_an_unverified_address_finds_nobody_but_an_invitation_does(world, provider):
    add(world, 1, MO)
    visitor = world.visitor()
    assert (
        provider.sign_on(visitor, "/login/sso?next=//evil.invalid", userinfo={"email_verified": False}).location == "/"
    )
    assert opened(visitor) == set()
    leaving = visitor.post(f"{shown_link(world, 1, MO)}/sso").headers["Refresh"]
    visitor.get(provider.answer(leaving.removeprefix("0; url="), userinfo={"email_verified": False}))
    assert opened(visitor) == {1}


def test_with_passwords_off_one_links_an_account_and_only_an_administrators_signs_in(world, provider):
    world.settings.passwords = False
    assert world.visitor().sign_in("student").status_code == 401
    link = shown_link(world, 1, "classmate", by="admin")
    assert world.visitor().post(link, password=PASSWORD, again=PASSWORD).status_code == 422
    visitor, own = world.visitor(), {"email": "student@example.invalid"}
    assert provider.sign_on(visitor, userinfo=own).location == "/login/sso/link"
    assert visitor.sign_in("student", "wrong", url="/login/sso/link").status_code == 401
    assert opened(visitor) == set()
    visitor.sign_in("student", url="/login/sso/link")
    again = world.visitor()
    provider.sign_on(again, userinfo=own)
    assert opened(visitor) == opened(again) == {1}


def test_a_provider_that_hangs_gives_a_clear_page(world, provider, monkeypatch):
    monkeypatch.setattr(client, "SIGN_ON_TIMEOUT_SECONDS", 0.3)
    provider.is_frozen = True
    answer = provider.sign_on(world.visitor())
    assert (answer.status_code, "does not answer" in answer.text) == (502, True)


def test_passwords_work_while_the_provider_is_down(world):
    use_provider(world, f"http://127.0.0.1:{free_port()}")
    assert world.visitor().get("/login/sso").status_code == 502
    assert opened(world.visitor("student")) == {1}
