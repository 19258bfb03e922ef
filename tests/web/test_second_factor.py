import re
from datetime import UTC, datetime, timedelta

import pyotp
import pytest
from sqlalchemy import select, update

from app.fieldwork import accounts, second_factor, throttle
from app.store.schema import credentials, now, sign_in_attempts
from app.web.main import create_app
from tests.support.site import on_both_databases
from tests.support.staff import EMAIL, PASSWORD, Staff, bearer, colleague

pytestmark = pytest.mark.slow

PAGE = "/account/second-factor"
# The key of RFC 6238, appendix B, and the ends of its codes for the seconds 1111111109 and 1111111111.
SECRET, FIRST, NEXT = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", "081804", "050471"


@pytest.fixture(autouse=True)
def fixed_clock_and_quick_hashes(monkeypatch):
    monkeypatch.setattr(second_factor, "now", lambda: datetime.fromtimestamp(1111111109, UTC))
    monkeypatch.setattr(accounts, "_hasher", accounts.PasswordHasher(1, 8, 1))


def enrol(staff, code=FIRST, current=PASSWORD):
    page = staff.submit(PAGE, do="on", secret=SECRET, code=code, current=current)
    return re.findall(r"<li><code>([\w-]+)<", page.text)


def half_in(app, email=EMAIL):
    browser = Staff(app)
    assert browser.post("/sign-in", data={"email": email, "password": PASSWORD}).url.path == "/sign-in/code"
    return browser


def give(browser, code):
    return browser.post("/sign-in/code?next=/account", data={"code": code})


@on_both_databases
def test_each_code_works_once(admin, client, database):
    client.post("/sign-in", data={"email": EMAIL, "password": PASSWORD})
    assert enrol(admin, code="000000") == enrol(admin, current="guess") == []
    codes = enrol(admin)
    assert len(set(codes)) == 10 and enrol(admin, code=NEXT) == []
    assert client.get("/studies").url.path == "/sign-in"
    with database.read() as transaction:
        assert codes[0].replace("-", "") not in str(transaction.execute(select(credentials)).all())

    browser = half_in(admin.app)
    assert browser.get("/studies").url.path == "/sign-in"
    assert "took too long" in give(client, NEXT).text
    for wrong in (FIRST, "", "٠٥٠٤٧١", pyotp.TOTP(SECRET).at(1111111109 + 60)):
        assert give(browser, wrong).status_code == 422
    for code in ("050 471", codes[0].upper()):
        assert give(half_in(admin.app), code).url.path == "/account"
        assert give(half_in(admin.app), code).status_code == 422


def test_a_password_link_neither_skips_the_code_nor_renews_its_guesses(admin, client, database):
    codes, browser = enrol(admin), half_in(admin.app)
    assert all("is wrong" in give(browser, "000000").text for _ in range(5))
    link = f"/password/{accounts.reset_token(database, EMAIL)}"
    assert client.post(link, data={"password": "another long password"}).url.path == "/sign-in/code"
    assert client.get("/studies").url.path == "/sign-in"
    assert "took too long" in give(browser, codes[0]).text
    assert "Too many wrong codes" in give(client, NEXT).text
    assert give(client, codes[0]).url.path == "/account"


def test_codes_have_a_daily_limit(database):
    allowed = 0
    with database.write() as transaction:
        for _ in range(6):
            allowed += sum(throttle.allows_code(transaction, EMAIL) for _ in range(6))
            transaction.execute(update(sign_in_attempts).values(at=now() - timedelta(hours=1)))
    assert allowed == 20


def test_renewing_and_switching_off_need_the_password_and_a_code(admin, client):
    old = enrol(admin)
    assert "Keep these" in admin.submit(PAGE, do="renew", code=old[0], current=PASSWORD).text
    assert admin.submit(PAGE, do="off", code=old[1], current=PASSWORD).status_code == 422
    assert admin.submit(PAGE, do="off", code=NEXT, current="guess").status_code == 422
    assert admin.submit(PAGE, do="off", code=NEXT, current=PASSWORD).url.path == "/account"
    assert client.post("/sign-in", data={"email": EMAIL, "password": PASSWORD}).url.path == "/studies"


def test_an_admin_resets_others_and_the_command_resets_anyone(admin, client, qalibrate):
    member = colleague(admin, "a@example.org")
    others = enrol(member)
    enrol(admin)
    assert give(half_in(admin.app), others[0]).status_code == 422
    assert admin.submit("/team/1", do="second_factor").status_code == 422
    admin.submit("/team/2", do="second_factor")
    assert member.get("/studies").url.path == "/sign-in"
    assert qalibrate("account", "reset-second-factor", EMAIL).code == 0
    for email in (EMAIL, "a@example.org"):
        assert client.post("/sign-in", data={"email": email, "password": PASSWORD}).url.path == "/studies"


def test_where_it_is_required_one_can_only_enrol(admin, settings):
    token = bearer(admin)
    app = create_app(settings.model_copy(update={"require_second_factor": True}))
    with Staff(app, cookies=dict(admin.cookies)) as strict:
        assert strict.get("/team").url.path == PAGE
        assert strict.submit("/account", do="token").url.path == PAGE
        assert strict.get("/api/v1/studies", headers=token).status_code == 403
        assert enrol(strict)
        assert strict.get("/team").url.path == "/team"
        assert strict.get("/api/v1/studies", headers=token).status_code == 200
