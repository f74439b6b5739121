"""The laboratory's test mode, as opendnp3 and lib60870 see it."""

import json
from contextlib import ExitStack

import c104
import opendnp3 as dnp3
import pytest

from support import dnp3_site, lib60870
from support.console import administrator, staff
from support.dnp3_master import COMM_LOST
from support.dnp3_site import SPARE
from support.plan import SPARE_CONTACT, STATION
from support.unit import edited
from support.waiting import wait_for

ONLINE_AND_LOCAL_FORCED = 0x11
CONTACT = "lab/points/spare_contact"
MINUTE = {"duration_s": 60}
IIN = {
    "local_control": dnp3.IINBit.LOCAL_CONTROL,
    "device_trouble": dnp3.IINBit.DEVICE_TROUBLE,
    "config_corrupt": dnp3.IINBit.CONFIG_CORRUPT,
    "need_time": dnp3.IINBit.NEED_TIME,
}

connect = dnp3_site.connect


@pytest.fixture
def listen(unit):
    """Connects lib60870, and gives a list that grows by each event of the spare contact."""
    with ExitStack() as stack:

        def make():
            events = []

            def on_receive(
                point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
            ) -> c104.ResponseState:
                events.append((point.value, point.quality.value))
                return c104.ResponseState.NONE

            client, connection = lib60870.muted_client(unit.iec104_port)
            station = connection.add_station(STATION)
            station.add_point(SPARE_CONTACT, c104.Type.M_SP_TB_1).on_receive(on_receive)
            stack.callback(client.stop)
            lib60870.start(client, connection)
            return events

        yield make


def wait_until_last(events, value, *flags):
    expected = (value, sum(getattr(c104.Quality, flag).value for flag in flags))
    wait_for(lambda: events[-1:] == [expected], f"the event {expected}")


def raised(master):
    """The forcible indications in the answer to a poll."""
    master.poll(1)
    return {name for name, bit in IIN.items() if master.indications[-1][0].IsSet(bit)}


def requests(unit):
    return [entry["request"] for entry in unit.journal() if "request" in entry]


def test_d4_masters_see_a_forced_value_a_quality_set_on_purpose_and_iin_bits(unit, connect, listen):
    admin, master, events = administrator(unit), connect(unit.dnp3_port), listen()
    admin.post("lab/mode", MINUTE)
    assert {"kind": "test_mode", "name": None} in admin.get("overview")["problems"]
    with admin.open("GET", "/api/live") as stream:
        news = json.loads(stream.readline().removeprefix(b"data:"))
    assert news["test_mode"]["operator"] == "admin"

    admin.expect("PUT", CONTACT, {"value": True})
    master.wait_until_holds("binary", SPARE, True, ONLINE_AND_LOCAL_FORCED)
    wait_until_last(events, True, "Invalid", "Substituted")
    assert admin.get("lab")["forced"] == [
        {"point": "spare_contact", "value": True, "quality": None}
    ]

    admin.expect("PUT", CONTACT, {"quality": ["source_failed"]})
    master.wait_until_holds("binary", SPARE, False, COMM_LOST)
    wait_until_last(events, False, "Invalid")

    admin.expect("PUT", CONTACT, {"value": True, "quality": []})
    master.wait_until_holds("binary", SPARE, True)
    wait_until_last(events, True)

    unforced = raised(master)
    assert set(admin.get("lab")["iin_bits"]) == set(IIN)
    for name in IIN:
        admin.expect("PUT", "lab/iin", {"bits": [name]})
        assert raised(master) == unforced | {name}

    admin.expect("PUT", "lab/iin", {"bits": list(IIN)})
    admin.delete("lab/mode")
    master.wait_until_holds("binary", SPARE, False)
    wait_until_last(events, False)
    assert raised(master) == unforced <= {"need_time"}
    assert unit.closings() == {}
    wait_for(
        lambda: "admin" in dict(admin.events()).get("force spare_contact to ON as good", ""),
        "the step in the event list, with who took it",
    )


def test_d4_the_test_mode_expires(unit, connect, listen):
    admin, master, events = administrator(unit), connect(unit.dnp3_port), listen()
    admin.post("lab/mode", MINUTE)
    admin.expect("PUT", CONTACT, {"value": True})
    master.wait_until_holds("binary", SPARE, True, ONLINE_AND_LOCAL_FORCED)
    wait_until_last(events, True, "Invalid", "Substituted")
    admin.post("lab/mode", {"duration_s": 1})
    master.wait_until_holds("binary", SPARE, False)
    wait_until_last(events, False)
    wait_for(lambda: admin.get("lab")["test_mode"] is None, "the end of the test mode")
    assert "end the test mode: it expired" in requests(unit)


def test_d4_a_killed_host_comes_back_with_an_event_that_puts_masters_right(unit, connect, listen):
    admin, master = administrator(unit), connect(unit.dnp3_port)
    admin.post("lab/mode", MINUTE)
    admin.expect("PUT", CONTACT, {"value": True, "quality": []})
    admin.expect("PUT", "lab/iin", {"bits": ["device_trouble"]})
    master.wait_until_holds("binary", SPARE, True)
    unit.host.kill()
    unit.start_host()

    master.wait_for_start_up(2)
    wait_for(lambda: not master.events("binary", SPARE)[-1].value, "the release, as an event")
    assert "device_trouble" not in raised(master)
    events = listen()
    wait_until_last(events, False)
    assert events[-2] == (True, 0)
    assert "end the test mode: the host restarted" in requests(unit)


def test_d4_another_site_file_ends_the_test_mode(unit, connect):
    admin, master = administrator(unit), connect(unit.dnp3_port)
    admin.post("lab/mode", MINUTE)
    admin.expect("PUT", CONTACT, {"value": True, "quality": []})
    master.wait_until_holds("binary", SPARE, True)
    running = admin.get("config")
    text = edited(running["text"], {'"Spare contact"': '"Door contact"'})
    change = {"text": text, "base": running["version"], "note": "", "confirm_within_s": 60}
    admin.post("config/apply", change)
    master.wait_until_holds("binary", SPARE, False)
    assert admin.get("lab")["test_mode"] is None
    assert "end the test mode: the site changes" in requests(unit)


def test_d4_forcing_needs_the_administrator_the_test_mode_and_a_sound_order(unit):
    people = staff(unit)
    admin = people.administrator
    orders = [
        ("PUT", CONTACT, {"value": True}),
        ("DELETE", CONTACT, None),
        ("PUT", "lab/iin", {"bits": ["device_trouble"]}),
        ("DELETE", "lab/mode", None),
    ]
    for order in orders:
        reply = admin.call(*order)
        assert (reply.status, reply.json) == (409, {"error": "the unit is not in test mode"})

    admin.post("lab/mode", MINUTE)
    for order in [*orders, ("POST", "lab/mode", MINUTE)]:
        assert [it.call(*order).status for it in (people.viewer, people.operator)] == [403, 403]
    for order in [
        ("POST", "lab/mode", {"duration_s": 0}),
        ("POST", "lab/mode", {"duration_s": 28_801}),
        ("PUT", CONTACT, {}),
        ("PUT", CONTACT, {"value": 3}),
        ("PUT", CONTACT, {"quality": ["splendid"]}),
        ("PUT", "lab/iin", {"bits": ["device_restart"]}),
    ]:
        assert admin.call(*order).status == 400, order
    assert admin.call("PUT", "lab/points/nothing", {"value": True}).status == 404
    seen = people.viewer.get("lab")
    assert (seen["test_mode"]["operator"], seen["forced"], seen["iin"]) == ("admin", [], [])
