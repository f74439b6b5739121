"""NTI-TEL-S-019 on the example substation, as its operators and its dispatcher see it."""

import csv
from contextlib import closing

import pytest

from support import asdus
from support.centre import Centre
from support.console import Client, administrator, staff
from support.unit import VIGIE, run, with_settings
from support.waiting import wait_for

AUTHORITY_PIN = 29
LINK, LINE_1_COMMAND = 4, 2001
OPERATOR, SYSTEM = r"Valea Mica\OPERATOR", r"Valea Mica\SCCPA"
LINE_1, LINE_2 = r"Valea Mica\110kV\LEA Nord\I", r"Valea Mica\110kV\LEA Sud\I"


def rows_at(client, equipment=None):
    # In the order of listing, since the clock steps when it locks.
    rows = sorted(client.get("events", limit=10_000)["rows"], key=lambda row: row["id"])
    return [row for row in rows if equipment in (None, row["equipment"])]


def events_at(client, equipment):
    return [(row["signal"], row["state"]) for row in rows_at(client, equipment)]


def breaker_events(client, breaker):
    """Without its group of defects, whose first state is listed a second after the start."""
    return [event for event in events_at(client, breaker) if event[0] != "Defect I"]


def states_of(client, signal):
    return [row["state"] for row in rows_at(client) if row["signal"] == signal]


def dispatcher_selects(centre):
    """Whether the dispatcher may select a breaker, which it then gives up."""
    if centre.is_refused(asdus.double(LINE_1_COMMAND, select=True, station=1)):
        return False
    centre.ask(asdus.double(LINE_1_COMMAND, select=True, station=1, cause=8))
    return True


def test_a16_the_loss_and_return_of_each_link_are_events(make_unit):
    unit = make_unit(site="substation").start()
    admin = administrator(unit)
    dispatch, other = "Canal de telecomunicatii dispatch", "Canal de telecomunicatii commissioning"
    with closing(Centre(unit.iec104_port, source="127.0.0.9")) as commissioning:
        with closing(Centre(unit.iec104_port)):
            commissioning.wait_until_holds(LINK, 1)
        commissioning.wait_until_holds(LINK, 0)
    admin.wait_for_event(other, "inactiv")
    assert states_of(admin, dispatch) == states_of(admin, other) == ["activ", "inactiv"]
    assert {dispatch, other} <= {signal for signal, _ in events_at(admin, SYSTEM)}

    meter = "Canal de telecomunicatii line1_meter"
    unit.simulate("silence", "line1_meter")
    admin.wait_for_event(meter, "inactiv")
    unit.simulate("restore", "line1_meter")
    admin.wait_for_event(meter, "activ")


def test_a17_sessions_and_exports_have_the_standards_words(make_unit):
    unit = make_unit(site="substation").start()
    people = staff(unit)
    people.operator.post("logout")
    assert Client(unit).try_login("olga", "wrong", workstation="hol").status == 401
    session = "Sesiune operator pt. olga pe desk 1, 127.0.0.1"
    rows = [row for row in rows_at(people.viewer, OPERATOR) if " olga pe " in row["signal"]]
    assert [(row["signal"], row["state"], row["priority"]) for row in rows] == [
        (session, "deschisa", "alarm"),
        (session, "inchisa", "alarm"),
        ("Cont sau parola operator incorecte: olga pe hol, 127.0.0.1", "eroare", "event"),
    ]

    downloaded = people.viewer.call("GET", "events", format="csv").text
    for text in (downloaded, run(VIGIE, "events", "--state", unit.state, "--csv").stdout):
        header, *lines = csv.reader(text.removeprefix("\ufeff").splitlines())
        assert ",".join(header[:7]) == (
            "Data,Timp,Instalatie/Echipament,Semnal,Stare,Prioritate,Cauza"
        )
        assert [OPERATOR, session, "inchisa", "alarma", "S"] in [line[2:7] for line in lines]

    def voltage():
        rows = people.viewer.get("states")["rows"]
        return next(row["state"] for row in rows if row["point"] == "bus110.voltage")

    wait_for(lambda: voltage().startswith("+11") and voltage().endswith(" kV"), "the voltage")


def test_a17_a_sessions_alarm_clears_when_the_host_has_died(make_unit):
    unit = make_unit(with_settings("alarms", session_alarms=True), site="substation").start()

    def phases(client):
        rows = client.get("alarms")["rows"]
        return [(row["state"], row["phase"]) for row in rows if " pe office" in row["signal"]]

    assert phases(administrator(unit)) == [("deschisa", "new")]
    unit.host.kill()
    unit.start_host()
    assert phases(Client(unit).log_in("admin")) == [("inchisa", "cleared")]


def test_a17_each_step_and_outcome_of_a_command_is_a_row_of_annex_8(make_unit):
    unit = make_unit(with_settings("gate", feedback_timeout_ms=60_000), site="substation")
    olga = staff(unit.start()).operator
    selected = [
        ("Selectie aparataj pt. comanda", "olga"),
        ("Confirmare selectie aparataj", "olga"),
    ]

    def steps(equipment):
        return [it for it in events_at(olga, equipment) if it[1].startswith("olga")]

    olga.post("commands/line1.breaker/select", {"on": False})
    olga.post("commands/line1.breaker/cancel")
    assert olga.call("POST", "commands/line1.breaker/execute", {"on": False}).status == 409
    olga.post("commands/line1.breaker/select", {"on": False})
    olga.post("commands/line1.breaker/execute", {"on": False})
    olga.wait_for_event("Terminare executie comanda deconectare", "olga")
    assert steps(LINE_1) == [
        *selected,
        ("Renuntare selectie aparataj", "olga"),
        ("Renuntare comanda deconectare", "olga: aparataj neselectat"),
        *selected,
        ("Comanda aparataj pt deconectare", "olga"),
        ("Confirmare comanda deconectare", "olga"),
        ("Comanda deconectare in executie", "olga"),
        ("Terminare executie comanda deconectare", "olga"),
    ]
    assert breaker_events(olga, LINE_1)[-2] == ("Pozitie I", "deconectat")
    assert events_at(olga, "Valea Mica") == []


@pytest.mark.parametrize("step", ["select", "execute"])
def test_a17_a_lapsed_selection_and_a_breaker_that_does_not_follow_time_out(make_unit, step):
    timeouts = {"select": {"select_timeout_s": 1}, "execute": {"feedback_timeout_ms": 100}}
    unmoved = {'feedback = "{bay}.breaker"': 'feedback = "line2.breaker"'}
    unit = make_unit(unmoved | with_settings("gate", **timeouts[step]), site="substation").start()
    admin = administrator(unit)
    for each in dict.fromkeys(["select", step]):
        admin.post(f"commands/line1.breaker/{each}", {"on": False})
    timed_out = ("Timp depasit comanda deconectare", "admin")
    admin.wait_for_event(*timed_out)
    assert breaker_events(admin, LINE_2)[-1] == timed_out


def test_a18_only_the_side_with_the_authority_commands_and_its_change_is_an_event(make_unit):
    unit = make_unit({"multi_level = true": ""}, site="substation").start()
    admin = administrator(unit)

    def station_selects():
        if admin.call("POST", "commands/line1.breaker/select", {"on": True}).status == 409:
            return False
        return admin.post("commands/line1.breaker/cancel") == {}

    with closing(Centre(unit.iec104_port)) as centre:
        assert (dispatcher_selects(centre), station_selects()) == (True, False)
        centre.order(asdus.double(LINE_1_COMMAND, on=False, select=True, station=1))
        unit.set_input_and_wait(AUTHORITY_PIN, 1, "authority")
        assert centre.is_refused(asdus.double(LINE_1_COMMAND, on=False, station=1))
        assert (dispatcher_selects(centre), station_selects()) == (False, True)
    assert unit.closings() == {}
    wait_for(lambda: len(states_of(admin, "Lipsa autoritate comanda")) == 3, "the refusals")
    assert states_of(admin, "Lipsa autoritate comanda") == ["admin", "dispatch", "dispatch"]
    assert states_of(admin, "Autoritate comanda operativa") == ["statie"]


def test_a8_a_stack_is_taken_only_as_the_administrator_has_assigned(make_unit):
    unit = make_unit(site="substation").start()
    people = staff(unit)
    admin, olga = people.administrator, people.operator

    def assign(client, *consoles):
        change = {"setting": "consoles", "stack": "dispatch", "value": consoles}
        return client.call("POST", "settings", change).status

    def takes(client):
        return client.call("POST", "stacks/dispatch/hold").status

    assert [stack["assigned"] for stack in olga.get("stacks")] == [True, False]
    assert takes(olga) == assign(olga, "olga") == 403
    assert takes(Client(unit).log_in("olga", workstation="dispecer")) == 403
    assert olga.call("GET", "alarms", stack="dispatch").status == 200

    assert assign(admin, "olga") == takes(olga) == 200
    assert ("console dispatch=[dispecer]/[olga]", "admin/office") in events_at(admin, OPERATOR)
    assert assign(admin, "127.0.0.5") == 200
    assert admin.get("stacks")[1]["holder"] is None
    assert olga.call("POST", "stacks/dispatch/acknowledge", {"ids": []}).status == 403

    unit.host.kill()
    unit.start_host()
    assert takes(Client(unit).log_in("olga")) == 403
    assert takes(Client(unit, source="127.0.0.5").log_in("olga")) == 200


def test_a17_a_command_through_a_device_ends_with_its_feedback_or_its_confirmation(make_unit):
    unit = make_unit(with_settings("gate", feedback_timeout_ms=60_000), site="substation").start()
    admin = administrator(unit)
    for command, manoeuvre in [
        ("breaker", "deconectare"),
        ("tap_step", "transformer.tap_step scadere"),
    ]:
        route = f"commands/transformer.{command}"
        wait_for(
            lambda route=route: admin.call("POST", f"{route}/select", {"on": False}).status == 200,
            "its device",
        )
        admin.post(f"{route}/execute", {"on": False})
        admin.wait_for_event(f"Terminare executie comanda {manoeuvre}", "admin")


def test_a18_a_latched_relay_hands_the_authority_over(make_unit):
    handover = '[[command]]\nname = "authority"\naction.latch.relay = 15\nfeedback = "authority"\n'
    edits = {"multi_level = true": "", "source.input.pin = 29": "source.relay = 15"}
    unit = make_unit(edits | {"[time]\n": f"{handover}\n[time]\n"}, site="substation").start()
    admin = administrator(unit)
    assert admin.call("POST", "commands/line1.breaker/select", {"on": False}).status == 409
    for step in ("select", "execute"):
        admin.post(f"commands/authority/{step}", {"on": True})
    admin.wait_for_event("Autoritate comanda operativa", "statie")
    admin.post("commands/line1.breaker/select", {"on": False})
