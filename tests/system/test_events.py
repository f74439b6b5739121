"""`vigie events`, on the lists of a running or a killed appliance."""

import csv
import io
import json
import sqlite3
from contextlib import closing

from support import asdus, console, plan
from support.unit import VIGIE, run, with_tables
from support.waiting import wait_for

SPARE = "signal like spare contact"


def output(*options):
    result = run(VIGIE, "events", *options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def events(unit, *options):
    return json.loads(output("--state", unit.state, "--json", "--oldest-first", *options))


def states(unit, *options):
    return [row["state"] for row in events(unit, *options)]


def close_spare_contact(unit):
    unit.set_input(plan.SPARE_PIN, 1)
    wait_for(lambda: states(unit, "--where", SPARE) == ["closed"], "the event")


def test_a4_acknowledgements_and_settings_survive_a_kill(make_unit):
    unit = make_unit(console.with_console()).start()
    admin = console.administrator(unit)
    close_spare_contact(unit)

    def alarm(client):
        return next(row for row in client.get("alarms")["rows"] if row["point"] == "spare_contact")

    admin.post("stacks/main/hold", {})
    admin.post("settings", {"setting": "retention", "value": {"list_events": 777}})
    before = alarm(admin)
    admin.post("stacks/main/acknowledge", {"ids": [before["id"]]})
    unit.host.kill()
    acknowledged = ["closed", "acknowledged by admin on office"]
    assert states(unit, "--where", SPARE) == acknowledged

    unit.start_host()
    admin = console.Client(unit).log_in("admin")
    wait_for(lambda: alarm(admin) == before | {"phase": "acknowledged"}, "the same alarm")
    assert admin.get("settings")["retention"]["list_events"] == 777
    unit.set_input(plan.SPARE_PIN, 0)
    wait_for(lambda: "open" in states(unit, "--where", SPARE), "the return")
    assert states(unit, "--where", SPARE) == [*acknowledged, "open"]


def test_a1_a_command_and_the_initialisation_are_events(unit, centre):
    centre.order(asdus.single(plan.LOAD1.open))
    wait_for(lambda: events(unit, "--where", "state like accepted, from"), "the command's event")
    assert states(unit, "--where", "signal = Unit initialised") == ["power on"]


def test_a11_events_are_filtered_and_written_in_three_forms(make_unit):
    name = '=Ușă, "<b>" 100%'
    unit = make_unit({'"Spare contact"': json.dumps(name)}).start()
    unit.set_input(plan.SPARE_PIN, 1)
    where = ["--where", "signal like UȘĂ", "--where", "not priority<warning"]
    (event,) = wait_for(lambda: events(unit, *where), "the event")
    assert event["signal"] == name

    text = output("--state", unit.state, "--csv", *where).removeprefix("\ufeff")
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["Signal"], row["State"], row["Cause"]) == (f"'{name}", "closed", "S")
    heading, line, count = output("--state", unit.state, *where).splitlines()
    assert (line.index(name), count) == (heading.index("Signal"), "1 of 1 events")

    assert events(unit, *where, "--from", event["time"]) == [event]
    assert events(unit, *where, "--to", event["time"]) == []
    assert events(unit, *where, "--to", "2000-01-01") == []
    either = [*where, "--where", "or signal = Unit initialised"]
    assert (len(events(unit, *either)), len(events(unit, *either, "--limit", 1))) == (2, 1)


def test_a10_the_archives_are_read_online_and_from_files(make_unit):
    retention = "[alarms.retention]\nlist_events = 10\narchive_events = 10\n"
    no_alarm = {'"closed"], priority = "warning"': '"closed"]'}
    unit = make_unit(no_alarm | with_tables(retention)).start()
    for turn in range(30):
        unit.set_input_and_wait(plan.SPARE_PIN, turn % 2 == 0)

    def all_are_kept_once():
        rows = events(unit, "--list", "all")
        online = len(rows)
        for file in (unit.state / "archive").glob("*.jsonl"):
            rows += json.loads(output("--file", file, "--json"))
        ids = sorted(row["id"] for row in rows)
        changes = sum(row["point"] == "spare_contact" for row in rows)
        return changes == 30 and online < len(ids) and ids == list(range(1, len(ids) + 1))

    wait_for(all_are_kept_once, "each event in one place")
    wait_for(lambda: len(events(unit, "--list", "archive")) == 10, "a full online archive")


def test_bad_options_are_refused_with_their_cause(unit, tmp_path):
    state = ["--state", unit.state]
    for options, cause in [
        (["--state", tmp_path], "lists.sqlite"),
        (["--file", unit.site], "not an archive"),
        ([*state, "--from", "yesterday"], "`yesterday` is not a time"),
        ([*state, "--where", "colour = red"], "expected a column"),
        ([*state, "--where", "priority >= alarm"], "there is no <=, >="),
        ([*state, "--where", "date = 2026-03-01"], "dd/mm/yyyy"),
    ]:
        result = run(VIGIE, "events", *options)
        assert result.returncode != 0
        assert cause in result.stderr
    assert not list(tmp_path.iterdir())


def test_telecontrol_runs_when_the_lists_cannot_be_opened(unit, make_centre):
    unit.host.stop()
    with closing(sqlite3.connect(unit.state / "lists.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    unit.start_host()
    unit.host.wait_for_log("needs a newer Vigie")
    centre = make_centre(unit)
    unit.set_input(plan.SPARE_PIN, 1)
    centre.expect(type=30, ioa=plan.SPARE_CONTACT, value=1)
