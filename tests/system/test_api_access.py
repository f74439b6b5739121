"""Who gets into the console, and what each may do."""

import hashlib
import re
import socket
import ssl
import stat

import pytest

from support.console import (
    PASSWORD,
    Client,
    administrator,
    one_time_password,
    staff,
    step,
    url,
    with_console,
)
from support.unit import VIGIE, run
from support.waiting import wait_for

ROUTES = {
    "viewer": """GET session, POST password, GET alarms, GET events, GET states, GET archive,
        GET files, GET files/x, GET stacks, GET filters, PUT filters/x, DELETE filters/x,
        GET settings, GET points, GET trend, GET overview, GET commands, GET live, GET metrics""",
    "operator": """POST stacks/x/hold, DELETE stacks/x/hold, POST stacks/x/acknowledge,
        POST commands/x/select, POST commands/x/execute, POST commands/x/cancel""",
    "administrator": """POST settings, GET accounts, POST accounts, DELETE accounts/x,
        GET tokens, POST tokens, DELETE tokens/x""",
}


def routes(*roles):
    return [tuple(route.split()) for role in roles for route in ROUTES[role].split(",")]


def status(client, method, route):
    with client.open(method, f"/api/{route}") as response:
        return response.status


def test_without_a_login_every_route_gives_401_and_pages_lead_to_the_form(unit):
    others = [("POST", "logout"), ("GET", "nothing"), ("PATCH", "points"), ("GET", "")]
    for client in Client(unit), Client(unit, token="0" * 64):
        for method, route in routes(*ROUTES) + others:
            reply = client.call(method, route)
            assert (reply.status, list(reply.json)) == (401, ["error"]), route
        assert client.send("GET", "/metrics").status == 401
        assert client.send("GET", "/alarms").headers["Location"] == "/login"
    assert Client(unit).send("GET", "/static/console.css").status == 200


def test_each_role_reaches_its_routes_and_no_others(unit):
    people = staff(unit)
    for rank, role in enumerate(ROUTES, 1):
        client = getattr(people, role)
        statuses = {route: status(client, *route) for route in routes(*ROUTES)}
        refused = [route for route, code in statuses.items() if code == 403]
        assert refused == routes(*list(ROUTES)[rank:]), role
        assert set(statuses.values()) <= {200, 400, 403, 404}


def test_the_one_time_password_is_fresh_at_each_start_until_a_password_is_set(unit):
    first = one_time_password(unit.host.log)
    assert re.search(f"vigie ready: .*, console on {url(unit)}\n.*{first}", unit.host.log)
    unit.host.kill()
    unit.start_host()
    second = one_time_password(unit.host.log)
    assert Client(unit).try_login("admin", first).status == 401

    admin = Client(unit).log_in("admin", second)
    assert admin.get("session")["must_change_password"]
    assert admin.call("GET", "points").status == 403
    for old, new, refusal in [(second, "short", 400), (second, second, 400), ("x", PASSWORD, 403)]:
        assert admin.call("POST", "password", {"old": old, "new": new}).status == refusal
    admin.post("password", {"old": second, "new": PASSWORD})
    assert admin.get("points")

    unit.host.kill()
    unit.start_host()
    assert one_time_password(unit.host.log) is None
    assert admin.call("GET", "session").status == 401
    assert Client(unit).try_login("admin", second).status == 401
    assert Client(unit).try_login("admin").status == 303


def test_a_lost_password_is_reset_from_the_shell_without_a_restart(unit):
    before = administrator(unit)
    reset = run(VIGIE, "reset-password", "--state", unit.state)
    assert Client(unit).claim("admin", one_time_password(reset.stdout)).get("accounts")
    assert before.call("GET", "session").status == 401
    unknown = run(VIGIE, "reset-password", "nobody", "--state", unit.state)
    assert "there is no account `nobody`" in unknown.stderr


def test_sessions_end_with_a_logout_a_new_password_or_their_account(unit):
    people = staff(unit)
    elsewhere = Client(unit).log_in("olga")
    people.operator.post("password", {"old": PASSWORD, "new": "another long one"})
    assert elsewhere.call("GET", "session").status == 401

    copy = Client(unit)
    copy.cookies.load(people.operator.cookies.output(header=""))
    assert copy.get("session")["name"] == "olga"
    people.operator.post("logout")
    assert copy.call("GET", "session").status == 401

    people.administrator.delete("accounts/victor")
    assert people.viewer.call("GET", "session").status == 401
    for event in [
        ("Setting account olga", "- → operator, by admin on office"),
        ("Login", "olga (desk 1, 127.0.0.1)"),
        ("Logout", "olga (desk 1, 127.0.0.1)"),
        ("Setting account victor", "viewer → -, by admin on office"),
    ]:
        people.administrator.wait_for_event(*event)


def test_a_session_expires_and_ends_its_live_stream(make_unit):
    unit = make_unit(with_console(session_s=4)).start()
    admin = administrator(unit)
    with admin.open("GET", "/api/live") as stream:
        assert stream.status == 200
        wait_for(lambda: not stream.readline(), "the end of the stream")
    assert admin.call("GET", "session").status == 401


def test_the_last_administrator_stays(unit):
    admin = administrator(unit)
    assert admin.call("DELETE", "accounts/admin").status == 409
    assert admin.call("POST", "accounts", {"name": "admin", "role": "viewer"}).status == 409
    made = admin.post("accounts", {"name": "a/b", "role": "administrator"})
    admin.delete("accounts/admin")
    heir = Client(unit).claim("a/b", made["password"])
    assert heir.get("accounts") == [{"name": "a/b", "role": "administrator"}]
    assert "last administrator" in heir.call("DELETE", f"accounts/{step('a/b')}").text


def test_a_token_has_its_role_outlives_a_restart_and_is_not_stored(unit):
    admin = administrator(unit)
    token = admin.post("tokens", {"name": "scraper", "role": "viewer"})["token"]
    assert admin.call("POST", "tokens", {"name": "admin", "role": "viewer"}).status == 409
    file = unit.state / "console" / "accounts.json"
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "$argon2id$" in file.read_text()
    assert token not in file.read_text() and PASSWORD not in file.read_text()

    unit.host.kill()
    unit.start_host()
    script, admin = Client(unit, token), Client(unit).log_in("admin")
    assert script.call("PUT", "filters/all", {}).status == 200
    assert script.call("POST", "stacks/main/hold").status == 403
    assert admin.get("tokens") == [{"name": "scraper", "role": "viewer"}]
    admin.delete("tokens/scraper")
    assert script.call("GET", "points").status == 401


def test_requests_from_another_site_change_nothing(unit):
    admin = administrator(unit)
    foreign = {"Origin": "http://elsewhere.example"}
    for headers in {"X-CSRF-Token": None}, {"X-CSRF-Token": "0" * 64}, foreign:
        assert admin.call("POST", "stacks/main/hold", headers=headers).status == 403
    assert admin.get("stacks")[0]["holder"] is None
    assert admin.call("POST", "stacks/main/hold", headers={"Origin": url(unit)}).status == 200

    assert Client(unit).try_login("admin", csrf="0" * 64).status == 403
    assert Client(unit).try_login("admin", headers={"Cookie": None}, csrf="").status == 403
    assert Client(unit).try_login("admin", headers=foreign).status == 403
    assert admin.send("GET", "/login", headers={"Host": "elsewhere.example"}).status == 421
    assert admin.send("GET", "/login", headers={"Host": "localhost:1"}).status == 200

    cookie = Client(unit).try_login("admin").headers["Set-Cookie"]
    assert cookie.endswith("; HttpOnly; SameSite=Strict")
    policy = admin.send("GET", "/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_wrong_passwords_stop_their_address_and_no_other(unit):
    admin = administrator(unit)
    stranger = Client(unit, source="127.0.0.9")
    assert [stranger.try_login("admin", "guess").status for _ in range(6)] == [401] * 5 + [429]
    assert stranger.try_login("admin").status == 429
    assert Client(unit, source="127.0.0.8").try_login("admin").status == 303
    assert admin.events().count(("Failed login", "admin (127.0.0.9)")) == 5


def test_the_language_is_the_visitors_then_the_browsers_then_the_sites(unit):
    admin = administrator(unit)
    browser = {"Accept-Language": "de, fr-CA;q=0.8, en;q=0.5"}
    assert admin.get("session")["language"] == "en"
    assert admin.call("GET", "session", headers=browser).json["language"] == "fr"
    admin.cookies["language"] = "ro"
    assert admin.call("GET", "session", headers=browser).json["language"] == "ro"


@pytest.fixture
def pem(tmp_path):
    """A certificate for 127.0.0.1 and its key, as settings of `[console]`."""
    files = {name: str(tmp_path / f"{name}.pem") for name in ("certificate", "key")}
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=unit -addext"
    outputs = ["-out", files["certificate"], "-keyout", files["key"]]
    run(*request.split(), "subjectAltName=IP:127.0.0.1", *outputs, check=True)
    return files


def test_a_supplied_certificate_turns_https_on(make_unit, pem):
    unit = make_unit(with_console(**pem)).start()
    trust = ssl.create_default_context(cafile=pem["certificate"])
    admin = administrator(unit, tls=trust)
    assert admin.try_login("admin").headers["Set-Cookie"].endswith("; Secure")
    shown = ssl.PEM_cert_to_DER_cert(ssl.get_server_certificate(("127.0.0.1", unit.console_port)))
    assert hashlib.sha256(shown).digest().hex(":").upper() in unit.host.log
    assert f"console on https://127.0.0.1:{unit.console_port}" in unit.host.log


def test_a_console_that_cannot_start_says_why_before_the_fabric_is_needed(make_unit, pem):
    def refusal(unit):
        result = run(*unit.host_command())
        assert result.returncode == 1
        return result.stderr

    keyless = make_unit(with_console(**pem | {"key": pem["certificate"]}))
    assert f"cannot read a PEM private key from {pem['certificate']}" in refusal(keyless)

    unit = make_unit()
    with socket.create_server(("127.0.0.1", unit.console_port)):
        assert re.search(r"already in use.*`\[console\]`", refusal(unit))
    file = unit.state / "console" / "accounts.json"
    file.parent.mkdir(parents=True)
    for content, cause in [("{", "Restore it"), ('{"version": 2}', "it is of version 2")]:
        file.write_text(content)
        assert cause in refusal(unit)
        assert file.read_text() == content
