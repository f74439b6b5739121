"""What masters and the plant see of a change of site."""

import json
import sqlite3
from contextlib import closing

from support import asdus, dnp3_site, plan
from support.asdus import Trigger
from support.centre import Centre
from support.config import RENAMED, Engineer
from support.dnp3_site import SPARE, spare_changes
from support.multicast import fire
from support.plan import LOAD1, LOAD2, LOAD3, LOAD4, SPARE_CONTACT, SPARE_PIN
from support.unit import GROUP, with_tables
from support.waiting import wait_for

connect = dnp3_site.connect

TRIGGER = Trigger()
RESTART = 0x80
SYNCHRONISED = 0xC40019
NEW_POINT = '[[point]]\nname = "new"\nsource.input = { pin = 30 }\n'
LAMP = '[[command]]\nname = "lamp"\naction.latch = { relay = 7 }\ndnp3 = { index = 0 }\n'
HORN = '[[command]]\nname = "horn"\naction.latch = { relay = 8 }\ndnp3 = { index = 1 }\n'
# An edit that adds a point takes annex A out, which frees its pins and relays.
WITH_CONTROLS = with_tables(f"{LAMP}{HORN}{NEW_POINT.replace('new', 'old').replace('30', '29')}")
WITH_CONTROLS |= {'"dispatch-1"\n': '"dispatch-1"\nmay_command = true\n'}
RENUMBERED = {LAMP + HORN: NEW_POINT + HORN, "# Load 4\n": LAMP}


def test_sessions_armings_and_relays_outlast_a_renumbering(make_unit, make_centre, connect):
    unit = make_unit(WITH_CONTROLS).start()
    engineer, centre, master = Engineer(unit), make_centre(unit), connect(unit.dnp3_port)
    centre.arm(LOAD2, TRIGGER)
    centre.order(asdus.single(LOAD3.open))
    centre.wait_until_holds(LOAD3.breaker, plan.OPEN)
    centre.wait_until_holds(SYNCHRONISED, True)
    master.wait_until_holds("binary", 16, True)
    master.wait_until_holds("binary", 2, False)
    relays, since, seen = unit.status()["relays"], centre.mark(), len(master.objects)
    answered = len(master.indications)

    effects = engineer.effects(RENUMBERED)
    assert "sessions" not in effects
    assert "disarmed" not in effects
    engineer.apply(RENUMBERED)
    assert engineer.get("points", name="new")[0]["good"]
    assert (unit.status()["relays"], unit.closings()) == (relays, {LOAD3.relay: 1})

    unit.set_input(SPARE_PIN, True)
    centre.expect(since, type=30, ioa=SPARE_CONTACT, value=True)
    master.wait_until_holds("binary", SPARE, True)
    assert {each.ioa for each in centre.objects[since:] if each.type in (30, 31)} == {SPARE_CONTACT}
    assert {each.index for each in master.objects[seen:] if each.group == 2} == {SPARE}

    assert master.command(0, select=True) == "SUCCESS"
    centre.order(asdus.single(LOAD1.open))
    fire(unit, TRIGGER)
    centre.expect_disarming(LOAD2, TRIGGER)
    closings = {LOAD1.relay: 1, LOAD2.relay: 1, LOAD3.relay: 1, 7: 1}
    assert unit.closings() == closings

    engineer.post("config/rollback")
    assert master.command(1, select=True) == "SUCCESS"
    unit.set_input(SPARE_PIN, False)
    wait_for(lambda: centre.changes(SPARE_CONTACT)[-2:] == [True, False], "the opening")
    wait_for(lambda: spare_changes(master) == [True, False], "each change once")
    assert unit.closings() == closings | {8: 1}
    assert unit.status()["relays"][7] == 1
    assert centre.is_open
    assert not any(iin.LSB & RESTART for iin, _ in master.indications[answered:])


def test_queued_events_outlast_restarted_sessions_and_a_new_point_is_served(
    make_unit, make_centre, connect
):
    unit = make_unit(WITH_CONTROLS).start()
    engineer = Engineer(unit)
    served = {LAMP: f"{NEW_POINT}dnp3.index = 30\niec104.ioa = 0x200\n{LAMP}"}
    assert "DNP3 sessions restart" in engineer.effects(served)
    assert "IEC 104 sessions restart" in engineer.effects(served)
    with closing(Centre(unit.iec104_port, acknowledges=False)) as forgetful:
        for level in (True, False, True):
            unit.set_input_and_wait(SPARE_PIN, level)
        engineer.apply(served)
        wait_for(lambda: not forgetful.is_open, "the session to end")
    unit.set_input_and_wait(SPARE_PIN, False)

    centre, master = make_centre(unit), connect(unit.dnp3_port)
    assert centre.changes(SPARE_CONTACT)[-4:] == [True, False, True, False]
    wait_for(lambda: spare_changes(master) == [True, False, True, False], "the queued events")
    unit.set_input(30, True)
    centre.wait_until_holds(0x200, True)
    master.wait_until_holds("binary", 30, True)


def test_a_session_that_lags_gets_its_queue_under_the_right_addresses(make_unit):
    unit = make_unit(WITH_CONTROLS).start()
    engineer, levels = Engineer(unit), [True, False] * 10
    with closing(Centre(unit.iec104_port, acknowledges=False)) as centre:
        for place, level in enumerate(levels):
            if place == 16:
                engineer.apply(RENUMBERED)
            unit.set_input_and_wait(SPARE_PIN, level)
        assert len(centre.changes(SPARE_CONTACT)) < 16, "the window is full"
        centre.interrogate()
        assert centre.changes(SPARE_CONTACT)[-20:] == levels


def test_only_a_rewired_load_is_disarmed_and_a_blocked_one_keeps_its_relay(make_unit, make_centre):
    unit = make_unit(WITH_CONTROLS).start()
    engineer, centre = Engineer(unit), make_centre(unit)
    rewired = {'"load4"\nrelay = 3': '"load4"\nrelay = 9'}
    centre.order(asdus.single(LOAD4.open))
    assert "relay 3 is held closed for the blocked load `load4`" in engineer.refusal(rewired)

    centre.order(asdus.single(LOAD4.unblock))
    centre.arm(LOAD1, TRIGGER)
    centre.arm(LOAD4, TRIGGER)
    assert engineer.effects(rewired).count("disarmed") == 1
    assert "`load4` is disarmed" in engineer.effects(rewired)
    engineer.apply(rewired)
    centre.expect_disarming(LOAD4, TRIGGER)
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD4.relay: 1, LOAD1.relay: 1}


def test_a_change_for_one_protocol_spares_the_other(unit, centre):
    engineer, readdressed = Engineer(unit), {"address = 10": "address = 11"}
    assert "IEC 104" not in engineer.effects(readdressed)
    engineer.apply(readdressed)
    assert centre.interrogate()[LOAD1.breaker].value == plan.CLOSED


def test_devices_are_read_afresh(make_unit):
    engineer = Engineer(make_unit(site="wind-farm").start())

    def good():
        return {point["name"] for point in engineer.get("points") if point["good"]}

    wait_for(lambda: "t001.power" in good(), "a turbine's readings")
    before, comment = good(), {"version = 1": "version = 1 # checked"}
    assert "Devices are read afresh" in engineer.effects(comment)
    engineer.apply(comment)
    wait_for(lambda: good() >= before, "every reading again")


def test_what_an_apply_makes_stale_is_stamped_by_the_locked_clock(make_unit):
    unit = make_unit(site="wind-farm").start()
    engineer = Engineer(unit)
    unit.host.wait_for_log("locked to IRIG-B")

    def sources(after=0):
        with closing(sqlite3.connect(unit.state / "journal.sqlite")) as journal:
            query = "SELECT seq, time_source, entry FROM events WHERE point NOT NULL AND seq > ?"
            # A device's first good reading has no valid time.
            rows = journal.execute(query, [after])
            return {seq: source for seq, source, entry in rows if json.loads(entry)["quality"]}

    wait_for(
        lambda: all(it["good"] for it in engineer.get("points") if it["name"] == "t001.power"),
        "a turbine",
    )
    before = max(sources(), default=0)
    engineer.apply({"version = 1": "version = 1 # checked"})
    assert set(wait_for(lambda: sources(before), "the stale points").values()) == {"irig"}


def test_a_listener_does_not_signal_again_what_is_already_on(make_unit, make_centre):
    edge = Trigger("127.0.0.7", plan.STATION, SPARE_CONTACT)
    role = f"""
        [listener]
        group = "{GROUP}"
        port = 2405
        interface = "{edge.listener}"
        signals = ["spare_contact"]
        max_age_ms = 10_000
        repeats = 0
    """
    listener = make_unit(with_tables(role)).start()
    listener.set_input_and_wait(SPARE_PIN, True)
    shedder = make_unit(multicast_port=listener.multicast_port).start()
    centre = make_centre(shedder)
    centre.arm(LOAD3, edge)
    Engineer(listener).apply(RENAMED)
    listener.set_input_and_wait(SPARE_PIN, False)
    shedder.let_time_pass(0.2)
    assert shedder.closings() == {}
    listener.set_input(SPARE_PIN, True)
    centre.expect_disarming(LOAD3, edge)
    assert shedder.closings() == {LOAD3.relay: 1}
