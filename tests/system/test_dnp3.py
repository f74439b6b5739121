"""The DNP3 outstation, as opendnp3 sees it."""

import pytest

from support import dnp3_site
from support.dnp3_master import COMM_LOST, ONLINE, Object
from support.dnp3_site import SPARE, dial, spare_changes
from support.dnp3_tap import Tap, take_fragments
from support.waiting import wait_for

CONFIRM, READ, ENABLE, DISABLE, RESPONSE, UNSOLICITED = 0, 1, 20, 21, 129, 130
CON, UNS, SEQUENCE = 0x20, 0x10, 0x0F
RESTART = 0x80

connect = dnp3_site.connect


@pytest.fixture
def master(unit, connect):
    """A master that holds the spare contact as open and good."""
    master = connect(unit.dnp3_port)
    master.wait_until_holds("binary", SPARE, False)
    return master


def test_hq12_the_null_response_is_repeated_on_every_connection(make_unit):
    unit = make_unit({"address = 10": "address = 10\nconfirm_timeout_ms = 100"}).start()
    for _ in range(2):
        stream, fragments = bytearray(), []
        with dial(unit) as link:
            while len(fragments) < 3:
                data = link.recv(4096)
                assert data, "the unit closed the connection"
                stream += data
                fragments += take_fragments(stream)
        for control, function, indications in fragments:
            assert (control & ~SEQUENCE, function, len(indications)) == (0xF0, UNSOLICITED, 2)
            assert indications[0] & RESTART


def test_hq12_start_up_step_by_step(unit, connect):
    unit.set_input_and_wait(SPARE, 1)
    tap = Tap(unit.dnp3_port)
    master = connect(tap.port)
    said = list(tap.fragments)

    def find(function, start=0):
        return next(n for n in range(start, len(said)) if said[n].function == function)

    def confirmation(n):
        return (0xC0 | said[n].control & (UNS | SEQUENCE), CONFIRM, b"")

    nulls = [n for n in range(find(ENABLE)) if said[n].function == UNSOLICITED]
    assert {len(said[n].rest) for n in nulls} == {2}, "no event goes unsolicited before the enable"
    assert nulls[0] < find(RESPONSE)
    assert said[nulls[0]].rest[0] & RESTART
    assert confirmation(nulls[-1]) in said[nulls[-1] :]

    disabled = find(RESPONSE, find(DISABLE))
    assert said[disabled].rest[1] == 0

    poll = find(READ, disabled)
    assert said[poll].rest == bytes.fromhex("3c0206 3c0306 3c0406 3c0106")
    data = find(RESPONSE, poll)
    assert said[data].control & CON
    assert said[data].rest[2:4] == bytes([2, 1]), "the response begins with binary events"

    enabled = find(RESPONSE, find(ENABLE, said.index(confirmation(data), data)))
    assert not said[enabled].rest[0] & RESTART
    assert said[enabled].rest[1] == 0
    assert master.latest("binary", SPARE) == (True, ONLINE)


def test_hq7_an_input_change_arrives_unsolicited(unit, master):
    for level in (True, False):
        unit.set_input(SPARE, level)
        master.wait_until_holds("binary", SPARE, level)
        assert master.events("binary", SPARE)[-1] == Object(2, 1, SPARE, level, ONLINE, True)


def test_hq7_the_master_disables_and_enables_unsolicited(unit, master, connect):
    witness = connect(unit.dnp3_port, "127.0.0.2")
    master.set_unsolicited(False)
    unit.set_input(SPARE, 1)
    witness.wait_until_holds("binary", SPARE, True)
    master.poll(3)
    assert spare_changes(master) == []
    master.set_unsolicited(True)
    wait_for(lambda: spare_changes(master) == [True], "the change that was held back")


def test_hq8_an_integrity_poll_gives_events_first(unit, master, connect):
    witness = connect(unit.dnp3_port, "127.0.0.2")
    master.set_unsolicited(False)
    unit.set_input(SPARE, 1)
    witness.wait_until_holds("binary", SPARE, True)
    objects = master.poll(1, 2, 3, 0)
    is_static = [o.group in (1, 30) for o in objects]
    assert is_static == sorted(is_static)
    spare = [(o.group, o.value) for o in objects if o.index == SPARE]
    assert spare[-2:] == [(2, True), (1, True)]


def test_hq9_a_point_is_in_the_class_that_the_site_gives(make_unit, connect):
    unit = make_unit({"index = 31": "index = 31, class = 3"}).start()
    master, witness = connect(unit.dnp3_port), connect(unit.dnp3_port, "127.0.0.2")
    master.set_unsolicited(False)
    unit.simulate("current", 0, 5)
    unit.set_input(11, 1)
    unit.set_input(SPARE, 1)
    for point in [("analog", 0, 125), ("binary", 11, True), ("binary", SPARE, True)]:
        witness.wait_until_holds(*point)
    first, second, third = ({(o.group, o.index) for o in master.poll(n)} for n in (1, 2, 3))
    assert (2, 11) in first
    assert (32, 0) in second
    assert third == {(2, SPARE)}


def test_hq14_hq15_variations_and_hundredths(unit, master):
    unit.simulate("current", 0, 5)
    unit.set_input(SPARE, 1)
    master.wait_until_holds("analog", 0, 125)  # 1.25 MW
    master.wait_until_holds("binary", SPARE, True)
    assert Object(30, 1, 0, 125, ONLINE, False) in master.poll(0)
    assert {(o.group, o.variation) for o in master.objects} == {(1, 2), (2, 1), (30, 1), (32, 1)}


def test_hq16_a_measurement_is_an_event_only_beyond_its_deadband(unit, master):
    def is_static(hundredths):
        return Object(30, 1, 0, hundredths, ONLINE, False) in master.poll(0)

    # The deadband is 1 % of 20 MW, which is 0.16 mA.
    unit.simulate("current", 0, 5)
    wait_for(lambda: [e for e in master.events("analog", 0) if e.value == 125], "the first event")
    before = len(master.events("analog", 0))
    unit.simulate("current", 0, 5.12)
    wait_for(lambda: is_static(140), "the small step in class 0")
    unit.simulate("current", 0, 5.24)
    events = wait_for(lambda: master.events("analog", 0)[before:], "the second event")
    assert [event.value for event in events] == [155]


def test_hq4_four_masters_each_get_every_event(unit, connect):
    masters = [connect(unit.dnp3_port, f"127.0.0.{n}") for n in (1, 2, 3, 4)]
    for level in (1, 0, 1):
        unit.set_input_and_wait(SPARE, level)
    wait_for(lambda: all(spare_changes(m) == [True, False, True] for m in masters), "the events")


def test_hq4_a_stranger_is_closed_at_once_and_logged_once(unit, connect):
    for _ in range(20):
        with dial(unit, "127.0.0.5") as stranger:
            assert stranger.recv(1) == b""
    connect(unit.dnp3_port)
    assert unit.host.log.count("refused a DNP3 connection from 127.0.0.5") == 1


def test_events_made_while_disconnected_arrive_in_order(unit, master, connect):
    master.close()
    unit.host.wait_for_log("is released")
    for level in (1, 0, 1, 0, 1):
        unit.set_input_and_wait(SPARE, level)
    master = connect(unit.dnp3_port)
    wait_for(lambda: len(spare_changes(master)) >= 5, "the backlog")
    assert spare_changes(master) == [True, False, True, False, True]


def test_events_outlive_a_killed_host_and_arrive_in_order(unit, master):
    master.set_unsolicited(False)
    for level in (1, 0, 1):
        unit.set_input_and_wait(SPARE, level)
    unit.host.kill()
    unit.set_input(SPARE, 0)
    assert spare_changes(master) == []
    unit.start_host()
    master.wait_for_start_up(2)
    wait_for(lambda: len(spare_changes(master)) >= 4, "the backlog")
    assert spare_changes(master) == [True, False, True, False]
    master.wait_until_holds("binary", SPARE, False)


def test_hq18_points_are_invalid_while_the_fabric_is_lost(unit, master):
    def flags():
        return {master.latest(*point)[1] for point in [("binary", SPARE), ("analog", 0)]}

    wait_for(lambda: flags() == {ONLINE}, "good points")
    unit.sim.kill()
    wait_for(lambda: flags() == {COMM_LOST}, "the points to turn invalid")
    unit.start_sim()
    wait_for(lambda: flags() == {ONLINE}, "the points to recover")
