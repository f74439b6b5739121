"""The console over plain HTTP, and accounts that are ready to use."""

import http.client
import json
import re
from dataclasses import dataclass
from http.cookies import SimpleCookie
from urllib.parse import quote, urlencode

from support.unit import example_site, with_tables
from support.waiting import DEADLINE_S, wait_for

PASSWORD = "correct horse battery"
ACCOUNTS = {"administrator": "admin", "operator": "olga", "viewer": "victor"}


def with_console(site="industrial-plant", **settings):
    """The edit that gives an example site a console with these settings."""
    listen = 'listen = "127.0.0.1:8080"\n'
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    if listen in example_site(site):
        return {listen: listen + lines}
    return with_tables(f"[console]\n{listen}{lines}")


def url(unit):
    return f"http://127.0.0.1:{unit.console_port}"


def one_time_password(output):
    """The one-time password that `vigie` has printed, if it has."""
    found = re.search(r"one-time password (\S+)", output)
    return found and found[1]


def step(name):
    """A name as one step of a path."""
    return quote(name, safe="")


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Client:
    """One browser's cookies, or a script's token."""

    def __init__(self, unit, token=None, tls=None, source="127.0.0.1"):
        self.port, self.tls, self.source = unit.console_port, tls, source
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.cookies = SimpleCookie()

    def open(self, method, path, body=None, headers=None):
        """Sends a request, and returns the response unread. A header of None is left out."""
        options = {"timeout": DEADLINE_S, "source_address": (self.source, 0)}
        if self.tls:
            link = http.client.HTTPSConnection("127.0.0.1", self.port, context=self.tls, **options)
        else:
            link = http.client.HTTPConnection("127.0.0.1", self.port, **options)
        cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        headers = {"Connection": "close", "Cookie": cookies, **self.headers, **(headers or {})}
        link.request(method, path, body, {name: value for name, value in headers.items() if value})
        return link.getresponse()

    def send(self, method, path, body=None, headers=None):
        with self.open(method, path, body, headers) as response:
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            return Reply(response.status, response.headers, response.read().decode())

    def call(self, method, route, body=None, headers=None, **query):
        """Calls the API, and returns its reply, whatever the status."""
        query = {key: v if isinstance(v, str) else json.dumps(v) for key, v in query.items()}
        path = f"/api/{route}?{urlencode(query)}".rstrip("?")
        return self.send(method, path, None if body is None else json.dumps(body), headers)

    def expect(self, method, route, body=None, **query):
        reply = self.call(method, route, body, **query)
        assert reply.status == 200, f"{method} {route}: {reply.status} {reply.text}"
        return reply.json

    def get(self, route, **query):
        return self.expect("GET", route, **query)

    def post(self, route, body=None):
        return self.expect("POST", route, body)

    def delete(self, route):
        return self.expect("DELETE", route)

    def try_login(self, name, password=PASSWORD, headers=None, **fields):
        csrf = re.search(r'name="csrf" value="(\w+)"', self.send("GET", "/login").text)[1]
        form = urlencode({"name": name, "password": password, "csrf": csrf, **fields})
        kind = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.send("POST", "/login", form, kind | (headers or {}))

    def log_in(self, name, password=PASSWORD, **fields):
        assert self.try_login(name, password, **fields).status == 303
        self.headers["X-CSRF-Token"] = self.get("session")["csrf"]
        return self

    def claim(self, name, one_time, **fields):
        """Logs in with a one-time password, and sets PASSWORD."""
        self.log_in(name, one_time, **fields).post("password", {"old": one_time, "new": PASSWORD})
        return self

    def events(self):
        """The events as (signal, state), oldest first."""
        rows = self.get("events", limit=10_000)["rows"]
        return [(row["signal"], row["state"]) for row in reversed(rows)]

    def wait_for_event(self, signal, state):
        wait_for(lambda: (signal, state) in self.events(), f"the event {signal}: {state}")


def administrator(unit, **options):
    """`admin` of a unit that has just started for the first time, logged in."""
    password = wait_for(lambda: one_time_password(unit.host.log), "the one-time password")
    return Client(unit, **options).claim("admin", password, workstation="office")


@dataclass
class Staff:
    administrator: Client
    operator: Client
    viewer: Client


def staff(unit):
    """Makes the ACCOUNTS, each with PASSWORD, and returns them logged in."""
    admin = administrator(unit)

    def hire(role, workstation):
        made = admin.post("accounts", {"name": ACCOUNTS[role], "role": role})
        return Client(unit).claim(ACCOUNTS[role], made["password"], workstation=workstation)

    return Staff(admin, hire("operator", "desk 1"), hire("viewer", "desk 2"))
