"""Single sign-on, against a provider on loopback."""

import html
import json
import re
import subprocess
import sys
import time

import pyotp
import pytest
from joserfc import jwt
from joserfc.jwk import OctKey
from pydantic import ValidationError

from app.errors import InputError
from app.fieldwork import oidc, team
from app.fieldwork import single_sign_on as rules
from app.settings import Settings
from app.store import accounts, audit, identities
from app.web.main import create_app
from app.web.staff import single_sign_on as routes
from tests.support.browser import PHONE, assert_accessible
from tests.support.ports import free_port
from tests.support.provider import CLIENT, SECRET, key, providing, unpadded
from tests.support.site import on_both_databases, serving
from tests.support.staff import EMAIL, PASSWORD, Staff

ANN = "ann@example.org"


@pytest.fixture
def provider():
    with providing() as provider:
        yield provider


@pytest.fixture
def settings(settings, provider):
    client = {"oidc_client_id": CLIENT, "oidc_client_secret": SECRET, "oidc_name": "the university"}
    return settings.model_copy(update={"oidc_issuer": provider.issuer} | client)


@pytest.fixture
def invitation(database):
    return team.invite(database, ANN, "admin", [], "command line")


def way_back(browser, provider, query=""):
    return provider.authorize(browser.get(f"/sign-in/sso{query}", follow_redirects=False).headers["location"])


def sign_on(browser, provider, query=""):
    return browser.get(way_back(browser, provider, query))


def refusal(browser, response):
    assert response.status_code == 422
    assert "qalibrate_sign_in" not in browser.cookies
    return html.unescape(re.search(r'role="alert">(.*?)<', response.text)[1])


def logged(database, action):
    with database.read() as transaction:
        return [entry.detail for entry in audit.latest(transaction, 50, action=action)]


def test_an_invited_person_needs_no_password(client, provider, database, invitation):
    assert sign_on(client, provider, "?next=/library").url.path == "/library"
    assert routes.COOKIE not in client.cookies
    assert "have no password here" in client.get("/account").text
    assert client.get(f"/password/{invitation}").status_code == 404
    assert logged(database, "sign_in") == ["Single sign-on"]
    assert sign_on(client, provider, "?next=//example.org").url == "http://testserver/studies"

    provider.metadata = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    provider.user_info, provider.claims = provider.person(), {"email": None, "email_verified": None}
    assert sign_on(Staff(client.app), provider).url.path == "/studies"


def test_each_fault_of_the_token_is_refused_in_one_sentence(client, provider, database, invitation):
    faults = [
        ({"iss": "https://other.example.org"}, oidc.UNTRUSTED),
        ({"aud": "another-app"}, oidc.UNTRUSTED),
        ({"aud": "another-app", "azp": CLIENT}, oidc.UNTRUSTED),
        ({"nonce": "another"}, oidc.UNTRUSTED),
        ({"nonce": None}, oidc.UNTRUSTED),
        ({"sub": ""}, oidc.UNTRUSTED),
        ({"exp": None}, oidc.UNTRUSTED),
        ({"exp": int(time.time()) - 120}, oidc.EXPIRED),
        ({"email": None}, oidc.NO_ADDRESS),
        ({"email_verified": False}, rules.UNVERIFIED),
        ({"email_verified": "false"}, rules.UNVERIFIED),
        ({"email_verified": None}, rules.UNVERIFIED),
        ({"email": "stranger@example.org"}, rules.UNINVITED),
    ]
    for provider.claims, sentence in faults:
        assert refusal(client, sign_on(client, provider)) == sentence, provider.claims
    provider.user_info = {"sub": "person-2", "email": ANN, "email_verified": True}
    provider.claims = {"email": None}
    assert refusal(client, sign_on(client, provider)) == oidc.UNTRUSTED

    provider.behave()
    for provider.sign in (
        lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, key("someone else")),
        lambda claims: jwt.encode({"alg": "HS256", "kid": "one"}, claims, OctKey.import_key(SECRET * 2)),
        lambda claims: ".".join(unpadded(json.dumps(x).encode()) for x in ({"alg": "none"}, claims)) + ".",
        lambda claims: None,
    ):
        assert refusal(client, sign_on(client, provider)) == oidc.UNTRUSTED
    assert logged(database, "sign_in_failed") and not logged(database, "sign_in")


def test_a_sign_in_belongs_to_one_browser_and_works_once(client, provider, invitation, monkeypatch):
    other, back = Staff(client.app), way_back(client, provider)
    assert refusal(other, other.get(back)) == routes.STALE
    own = way_back(other, provider)
    assert refusal(other, other.get(back)) == routes.STALE
    mixed = f"{back.partition('&')[0]}&{own.partition('&')[2]}"  # another's code with their own state
    assert refusal(other, other.get(mixed)) == oidc.CODE_REFUSED
    assert refusal(client, client.get(re.sub(r"code=\w+", "error=access_denied", back))) == routes.DECLINED
    assert refusal(client, client.get(back)) == routes.STALE

    back = way_back(client, provider)
    monkeypatch.setattr(routes, "time", type("Later", (), {"time": lambda: time.time() + 601}))
    assert refusal(client, client.get(back)) == routes.STALE


@on_both_databases
def test_the_subject_is_pinned_until_an_admin_resets_it(admin, client, provider, database, invitation):
    ann = Staff(client.app)
    assert sign_on(ann, provider).url.path == "/studies"
    team.invite(database, "kim@example.org", "researcher", [], EMAIL)
    for provider.claims, sentence in [
        ({"email": "kim@example.org"}, rules.OTHER_ACCOUNT),
        ({"email": "\N{KELVIN SIGN}im@example.org", "sub": "person-3"}, rules.UNINVITED),
        ({"sub": "person-2"}, rules.SOMEONE_ELSE),
    ]:
        assert refusal(client, sign_on(client, provider)) == sentence
    admin.submit("/team/2", do="reset_sso")
    assert ann.get("/studies").url.path == "/sign-in"
    assert sign_on(ann, provider).url.path == "/studies"
    admin.submit("/team/2", do="remove")
    assert refusal(client, sign_on(client, provider)) == rules.UNINVITED
    with database.read() as transaction:
        assert identities.subjects(transaction) == {}


def test_there_is_always_an_admin_who_can_sign_in(admin, provider, database, invitation):
    assert "always be an admin" in admin.submit("/team/1", do="remove").text  # Ann is only invited
    sign_on(ann := Staff(admin.app), provider)
    with database.read() as transaction:
        first = accounts.by_email(transaction, EMAIL)
    for issuer in ("", "https://next.example.org"):
        with pytest.raises(InputError, match="always be an admin"):
            team.remove(database, first, ANN, issuer)
    assert ann.submit("/team/1", do="remove").status_code == 200
    for change in ({"do": "remove"}, {"do": "reset_sso"}, {"role": "researcher"}):
        assert "always be an admin" in ann.submit("/team/2", change).text


def test_the_second_factor_is_still_asked(settings, provider, database, invitation):
    with Staff(create_app(settings.model_copy(update={"require_second_factor": True}))) as ann:
        assert sign_on(ann, provider).url.path.startswith("/account")
        assert ann.get("/team").url.path.startswith("/account")
        with database.write() as transaction:
            accounts.change(transaction, 1, totp_secret=(secret := pyotp.random_base32()))
        ann.cookies.clear()
        asked = sign_on(ann, provider, "?next=/team")
        assert asked.url.path == "/sign-in/code"
        assert ann.get("/team").url.path == "/sign-in"
        assert ann.post(asked.url, data={"code": pyotp.TOTP(secret).now()}).url.path == "/team"


def test_passwords_work_while_the_provider_is_wrong_or_down(admin, client, provider):
    for provider.metadata in ({"issuer": "https://other.example.org"}, {"jwks_uri": "file:///keys"}):
        assert refusal(client, client.get("/sign-in/sso")) == oidc.MISCONFIGURED
    provider.behave()
    back = way_back(client, provider)
    provider.stop()
    assert refusal(client, client.get(back)) == oidc.UNREACHABLE
    assert refusal(client, client.get("/sign-in/sso")) == oidc.UNREACHABLE
    assert client.post("/sign-in", data={"email": EMAIL, "password": PASSWORD}).url.path == "/studies"


def test_half_made_settings_are_refused():
    with pytest.raises(ValidationError, match="needs the client id"):
        Settings(oidc_issuer="https://login.example.org")
    with pytest.raises(ValidationError, match="https://"):
        Settings(oidc_issuer="http://login.example.org", oidc_client_id=CLIENT)


def test_the_web_app_loads_its_libraries_only_on_use():
    code = "import sys, app.web.main; assert not {'authlib', 'joserfc', 'httpx2'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_in_a_browser_under_a_path_prefix(settings, invitation, open_page):
    port = free_port()
    # Another host than the provider's, so that the way back crosses sites.
    public = f"http://localhost:{port}/values"
    with serving(settings.model_copy(update={"public_url": public}), port) as address:
        page = open_page(PHONE)
        page.goto(f"{address}/values/library")
        assert_accessible(page)
        page.get_by_role("link", name="Sign in with the university").click()
        page.get_by_role("link", name="Continue").click()
        page.wait_for_url(f"{public}/library")
