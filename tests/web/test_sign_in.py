from fastapi.testclient import TestClient

from app.fieldwork import accounts
from tests.support.site import on_both_databases
from tests.support.staff import EMAIL, PASSWORD


@on_both_databases
def test_the_setup_link_works_once(client, database):
    first, second = (f"/setup/{accounts.setup_token(database)}" for _ in range(2))
    assert client.post("/setup/guess", data={"email": EMAIL, "password": PASSWORD}).status_code == 422
    short = client.post(first, data={"email": EMAIL, "password": "short"})
    assert "at least 10" in short.text
    assert EMAIL in short.text
    assert client.post(first, data={"email": EMAIL, "password": PASSWORD}).url.path == "/studies"
    for link in (first, second):
        assert client.get(link).status_code == 404
        assert client.post(link, data={"email": "b@example.org", "password": PASSWORD}).status_code == 422
    assert accounts.setup_token(database) is None


def test_signing_in_leads_back_only_to_this_site(admin, client):
    asked = client.get("/new-study")
    assert asked.url.path == "/sign-in"
    assert client.post(asked.url, data={"email": EMAIL, "password": "wrong"}).status_code == 422
    right = {"email": f" {EMAIL.upper()}", "password": PASSWORD}
    assert client.post(asked.url, data=right).url.path == "/new-study"
    elsewhere = client.post("/sign-in?next=//example.org", data=right, follow_redirects=False)
    assert elsewhere.headers["location"] == "/studies"


def test_signing_out_revokes_the_cookie(admin):
    copy = TestClient(admin.app, cookies=dict(admin.cookies))
    assert copy.get("/studies").url.path == "/studies"
    admin.submit("/sign-out")
    assert copy.get("/studies").url.path == "/sign-in"


def test_forms_need_their_token_and_this_site(admin):
    assert admin.post("/sign-out", data={"csrf": "wrong"}).status_code == 403
    fields = {"email": EMAIL, "password": PASSWORD}
    assert admin.post("/sign-in", data=fields, headers={"sec-fetch-site": "cross-site"}).status_code == 403


def test_a_reset_link_sets_a_password_and_ends_other_sign_ins(admin, client, qalibrate):
    link = "/password/" + qalibrate("account", "reset", EMAIL).out.strip().rsplit("/", 1)[1]
    assert client.post(link, data={"password": "another long password"}).url.path == "/studies"
    assert admin.get("/studies").url.path == "/sign-in"
    assert client.get(link).status_code == 404
