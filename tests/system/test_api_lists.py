"""Alarms, stacks, settings and exports through the API."""

import csv
import io
import json

from support.console import Client, administrator, staff, step
from support.plan import SPARE_PIN
from support.unit import with_tables
from support.waiting import wait_for

TWO_STACKS = with_tables('[alarms]\nstacks = ["main", "remote"]\n')
ODD_NAMES = ["<script>alert(1)</script>", "'; DROP TABLE events; --", '=SUM(1,"2")']


def alarm(client, **query):
    """The spare contact's row in the list of alarms, if it has one."""
    rows = client.get("alarms", **query)["rows"]
    return next((row for row in rows if row["point"] == "spare_contact"), None)


def raise_alarm(unit, client):
    unit.set_input(SPARE_PIN, True)
    return wait_for(lambda: alarm(client), "the alarm")


def holder(client):
    return client.get("stacks")[0]["holder"]


def next_news(stream):
    line = wait_for(lambda: stream.readline().strip(), "news")
    return json.loads(line.removeprefix(b"data:"))


def test_a8_one_console_holds_a_stack_and_the_others_watch_in_step(make_unit):
    unit = make_unit(TWO_STACKS).start()
    people = staff(unit)
    first, second = people.operator, Client(unit).log_in("olga", workstation="desk 3")
    rows = {"ids": [raise_alarm(unit, first)["id"]]}
    assert first.call("POST", "stacks/main/acknowledge", rows).status == 409

    first.post("stacks/main/hold")
    second.post("stacks/remote/hold")
    assert [stack["mine"] for stack in second.get("stacks")] == [False, True]
    assert second.call("POST", "stacks/main/hold").status == 409
    assert second.call("DELETE", "stacks/main/hold").status == 409
    assert second.call("POST", "stacks/main/acknowledge", rows).status == 409

    with people.viewer.open("GET", "/api/live") as stream:
        before = next_news(stream)
        assert before["stacks"][0]["holder"] == {"operator": "olga", "workstation": "desk 1"}
        assert first.post("stacks/main/acknowledge", rows) == {"acknowledged": 1}
        wait_for(
            lambda: next_news(stream)["stacks"][0]["counts"].get("warning.acknowledged"),
            "the acknowledgement at the other console",
        )
        assert next_news(stream)["revision"] > before["revision"]
    assert alarm(people.viewer)["phase"] == "acknowledged"
    assert alarm(people.viewer, stack="remote")["phase"] == "new"


def test_a8_a_stack_is_given_up_lost_with_its_session_or_taken_by_an_administrator(unit):
    people = staff(unit)
    admin, operator = people.administrator, people.operator
    admin.post("stacks/main/hold")
    assert operator.call("POST", "stacks/main/hold", {"force": True}).status == 403
    admin.delete("stacks/main/hold")
    operator.post("stacks/main/hold")
    operator.post("logout")
    assert holder(admin) is None

    operator.log_in("olga").post("stacks/main/hold")
    admin.post("stacks/main/hold", {"force": True})
    assert holder(operator)["operator"] == "admin"
    assert operator.call("POST", "stacks/main/acknowledge", {"ids": []}).status == 409
    admin.wait_for_event("Stack main", "- → olga, by olga on desk 1")
    admin.wait_for_event("Stack main", "olga → admin, by admin on office")


def test_an_acknowledgement_survives_a_kill(unit):
    admin = administrator(unit)
    row = raise_alarm(unit, admin)
    admin.post("stacks/main/hold")
    admin.post("stacks/main/acknowledge", {"ids": [row["id"]]})
    unit.host.kill()
    unit.start_host()
    admin.log_in("admin")
    assert (alarm(admin)["phase"], alarm(admin)["time"]) == ("acknowledged", row["time"])
    assert sum("acknowledged by admin on office" in " ".join(it) for it in admin.events()) == 1


def test_a9_only_the_administrator_changes_a_setting_and_the_change_is_an_event(unit):
    people = staff(unit)
    admin = people.administrator
    change = {"setting": "priority", "point": "spare_contact", "value": "major"}
    assert people.operator.call("POST", "settings", change).status == 403
    admin.post("settings", change)
    assert raise_alarm(unit, admin)["priority"] == "major"
    admin.wait_for_event("Spare contact - Setting priority", "warning → major, by admin on office")

    admin.post("stacks/main/hold")
    admin.post("settings", {"setting": "stacks", "value": ["day"]})
    admin.post("settings", {"setting": "stacks", "value": ["main", "night"]})
    assert holder(admin) is None
    unit.host.kill()
    unit.start_host()
    admin.log_in("admin")
    assert admin.get("settings")["stacks"] == ["main", "night"]
    assert admin.get("points", name="spare_contact")[0]["priority"] == "major"


def test_a_faulty_request_is_told_its_fault(unit):
    admin = administrator(unit)
    no_date = [{"column": "date", "operator": "<", "value": "soon"}]
    for reply, status, cause in [
        (admin.call("GET", "events", filter="["), 400, "the filter is wrong"),
        (admin.call("GET", "events", filter=no_date, format="csv"), 400, "soon"),
        (admin.call("GET", "events", limit="many"), 400, "limit"),
        (admin.call("GET", "events", limit=10_001), 400, "000"),
        (admin.call("GET", "alarms", stack="none"), 404, "no stack `none`"),
        (admin.call("GET", f"files/{step('../journal.sqlite')}"), 404, "no file"),
        (admin.call("GET", "trend", point="none"), 404, "no point `none`"),
        (admin.call("GET", "nothing"), 404, "no route"),
        (admin.call("PUT", "points"), 405, "Not Allowed"),
        (admin.call("POST", "settings", {"setting": "stacks", "value": []}), 400, "1 to 16"),
        (admin.call("POST", "accounts", {"name": "", "role": "viewer"}), 400, "1 to 64"),
        (admin.call("PUT", "filters/big", "x" * 256 * 1024), 413, "at most"),
    ]:
        assert reply.status == status and cause in reply.json["error"], reply


def test_saved_filters_are_each_accounts_own_and_outlive_a_restart(unit):
    people = staff(unit)
    condition = {"join": "and", "not": False, "column": "signal", "operator": "like", "value": "%"}
    view = {"filter": [condition], "sort": [{"column": "date", "descending": True}]}
    people.viewer.expect("PUT", f"filters/{step('night / day')}", view)
    assert people.operator.get("filters") == []
    unit.host.kill()
    unit.start_host()
    viewer = Client(unit).log_in("victor")
    assert viewer.get("filters") == [{"name": "night / day", **view}]
    viewer.delete(f"filters/{step('night / day')}")
    assert viewer.get("filters") == []


def test_names_like_html_sql_or_formulas_stay_text(make_unit):
    html, _, formula = ODD_NAMES
    points = "".join(
        f'[[point]]\nname = {json.dumps(name)}\nsource.not = "spare_contact"\n'
        for name in ODD_NAMES
    )
    unit = make_unit(with_tables(points) | {'"Industrial plant"': json.dumps(html)}).start()
    admin = administrator(unit)
    for name in ODD_NAMES:
        exactly = [{"column": "signal", "operator": "=", "value": name}]
        assert [row["signal"] for row in admin.get("states", filter=exactly)["rows"]] == [name]

    export = admin.call("GET", "states", format="csv", limit=1)
    assert export.headers["Content-Disposition"] == 'attachment; filename="states.csv"'
    rows = list(csv.reader(io.StringIO(export.text)))
    assert len(rows) == 1 + admin.get("states")["total"]
    # Some spreadsheets start a cell at a semicolon, so what follows one is defused too.
    defused = {html, "'; DROP TABLE events;' --", f"'{formula}"}
    assert defused <= {cell for row in rows for cell in row}

    made = admin.post("accounts", {"name": html, "role": "viewer"})
    visitor = Client(unit).claim(html, made["password"])
    for path in "/", "/login":
        page = visitor.send("GET", path).text
        assert "alert(1)" in page and html not in page
