"""Commands, the overview and metrics through the API."""

import json
import re

from prometheus_client.parser import text_string_to_metric_families

from support.asdus import Trigger
from support.console import Client, administrator, staff
from support.multicast import fire
from support.plan import LOAD2, LOCAL_PIN, SPARE_PIN, SPARE_RELAY
from support.unit import with_tables
from support.waiting import wait_for

ON = {"on": True}


def order(client, verb):
    return client.call("POST", f"commands/spare_relay/{verb}", ON)


def problems(client):
    return {problem["kind"] for problem in client.get("overview")["problems"]}


def test_select_and_execute_move_a_relay_and_the_journal_names_the_operator(unit):
    operator = staff(unit).operator
    twin = Client(unit).log_in("olga", workstation="desk 1")
    states = {command["name"]: command["states"] for command in operator.get("commands")}
    assert (states["spare_relay"], states["load1.open"]) == ([True, False], [True])

    assert order(operator, "execute").json == {"error": "the command is not selected"}
    assert order(operator, "select").json == {"timeout_s": 10}
    assert order(twin, "execute").status == 409
    assert order(operator, "cancel").status == 200
    assert order(operator, "execute").status == 409
    assert unit.closings() == {}

    assert [order(operator, verb).status for verb in ("select", "execute")] == [200, 200]
    unit.wait_for_relay(SPARE_RELAY, True)
    last = [entry for entry in unit.journal() if "request" in entry][-1]
    assert re.fullmatch(r"olga at desk 1 #\d+", last["origin"])
    assert (last["request"], last.get("refusal")) == ("execute spare_relay ON", None)


def test_a_selection_ends_with_its_session_and_the_local_key_refuses_the_console(unit):
    people = staff(unit)
    assert order(people.operator, "select").status == 200
    people.operator.post("logout")
    assert order(people.administrator, "select").status == 200
    unit.set_input_and_wait(LOCAL_PIN, True, "local_control")
    refusal = order(people.administrator, "execute")
    assert (refusal.status, refusal.json["error"]) == (409, "the unit is under local control")
    assert unit.closings() == {}


def test_the_overview_follows_masters_armings_trips_and_the_fabric(unit, make_centre):
    admin, trigger = administrator(unit), Trigger()
    assert "no_master" in problems(admin)
    make_centre(unit).arm(LOAD2, trigger)
    wait_for(lambda: admin.get("overview")["healthy"], "health")
    masters = admin.get("overview")["masters"]
    assert [master["name"] for master in masters if master["connected"]] == ["centre"]

    def fabric():
        return admin.get("overview")["fabric"]

    (arming,) = wait_for(lambda: fabric()["targets"][1]["armings"], "the arming")
    assert (arming["listener"], arming["ioa"]) == (trigger.listener, trigger.ioa)
    assert 1000 < arming["remaining_s"] <= 1200
    unit.set_input_and_wait(SPARE_PIN, True)
    fire(unit, trigger)
    wait_for(lambda: fabric()["frames"]["tripped"] == 1, "the trip's count")
    wait_for(lambda: fabric()["relays"][LOAD2.relay]["closed"], "the relay")
    assert fabric()["relays"][LOAD2.relay]["purpose"] == "load2"
    assert fabric()["inputs"][SPARE_PIN] == {"number": 31, "high": True, "point": "spare_contact"}

    unit.sim.kill()
    wait_for(lambda: {"fabric_lost", "diagnostic"} <= problems(admin), "the fabric's loss")
    assert fabric() is None
    (point,) = admin.get("points", name="spare_contact")
    assert (point["value"], point["good"], point["quality"]) == (True, False, ["source_failed"])


def test_prometheus_reads_the_metrics_whatever_the_names(make_unit):
    odd = 'a "b" \\n {c="d"} é'
    point = f'[[point]]\nname = {json.dumps(odd)}\nsource.not = "spare_contact"\n'
    unit = make_unit(with_tables(point)).start()
    token = administrator(unit).post("tokens", {"name": "scraper", "role": "viewer"})["token"]

    def metrics():
        families = text_string_to_metric_families(Client(unit, token).send("GET", "/metrics").text)
        return {(it.name, *it.labels.values()): it.value for f in families for it in f.samples}

    assert metrics()["vigie_point_value", odd] == 1
    unit.set_input(SPARE_PIN, True)
    wait_for(lambda: metrics()["vigie_alarms", "main", "warning", "new"] == 1, "the alarm")
    assert metrics()["vigie_point_value", odd] == 0
    assert metrics()["vigie_master_connected", "centre", "iec104"] == 0
    assert metrics()["vigie_frames_total", "tripped"] == 0


def test_the_unit_stops_cleanly_while_a_console_watches(unit):
    with administrator(unit).open("GET", "/api/live") as stream:
        assert stream.readline().startswith(b"data:")
        assert unit.host.stop() == 0


def test_telecontrol_runs_even_if_the_lists_cannot_be_opened(make_unit, make_centre):
    unit = make_unit()
    (unit.state / "lists.sqlite").mkdir(parents=True)
    unit.start()
    assert "without the lists and the console" in unit.host.log
    make_centre(unit).arm(LOAD2, Trigger())
    fire(unit, Trigger())
    assert unit.closings() == {LOAD2.relay: 1}
