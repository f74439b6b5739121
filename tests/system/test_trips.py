"""Which frames shed a load, and which do not."""

import socket
import sys
from pathlib import Path

from support import asdus, plan
from support.asdus import Trigger
from support.multicast import ethernet_frame, fire, signal
from support.plan import LOAD1, LOAD2, LOAD3, LOADS
from support.unit import GROUP, with_settings

TRIGGER = Trigger()


def test_a_load_is_shed_while_the_host_is_dead(unit, centre, make_centre):
    centre.arm(LOAD2, TRIGGER)
    centre.arm(LOAD3, TRIGGER._replace(ioa=1))
    unit.host.kill()
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD2.relay: 1}

    unit.start_host()
    centre = make_centre(unit)
    assert centre.disarmings() == [(LOAD2.arm, TRIGGER.elements())]
    centre.expect(ioa=LOAD2.blocked, cause=plan.SPONTANEOUS, value=plan.BLOCKED)
    centre.wait_until_holds(LOAD2.breaker, plan.OPEN)
    assert unit.status()["relays"][:4] == [0, 1, 0, 0]
    assert unit.closings() == {LOAD2.relay: 1}


def test_a_frame_with_a_bad_fcs_moves_nothing(unit, centre):
    centre.arm(LOAD1, TRIGGER)
    good = ethernet_frame(TRIGGER.listener, unit.multicast_port, signal(TRIGGER))
    unit.simulate("frame", (good[:-1] + bytes([good[-1] ^ 1])).hex())
    assert unit.closings() == {}
    unit.simulate("frame", good.hex())
    assert unit.closings() == {LOAD1.relay: 1}


def test_another_listener_station_or_signal_moves_nothing(unit, centre):
    centre.arm(LOAD1, TRIGGER)
    for other in [{"listener": "127.0.0.8"}, {"station": 0x0302}, {"ioa": 0x060504}]:
        fire(unit, TRIGGER._replace(**other))
        assert unit.closings() == {}, other
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD1.relay: 1}


def test_l6_only_a_valid_on_that_is_spontaneous_or_repeated_trips(unit, centre):
    centre.arm(LOAD1, TRIGGER)
    for fault, options in {
        "OFF": {"state": 0x00},
        "invalid": {"state": 0x81},
        "interrogated": {"cause": plan.INTERROGATED},
        "marked as a test": {"cause": 0x80 | plan.SPONTANEOUS},
        "type 0": {"type_id": 0},
    }.items():
        fire(unit, TRIGGER, **options)
        assert unit.closings() == {}, fault
    fire(unit, TRIGGER, cause=plan.BACKGROUND, originator=1, sent=1234)
    assert unit.closings() == {LOAD1.relay: 1}


def test_l6_accept_type_0_takes_both_types(make_unit, make_centre):
    unit = make_unit(with_settings("shedding", accept_type_0=True)).start()
    centre = make_centre(unit)
    for type_id, load in enumerate([LOAD1, LOAD2]):
        centre.arm(load, TRIGGER)
        fire(unit, TRIGGER, type_id=type_id, originator=1)
    assert unit.closings() == {LOAD1.relay: 1, LOAD2.relay: 1}


def is_joined_on_loopback(group):
    wanted = f"{int.from_bytes(socket.inet_aton(group), sys.byteorder):08X}"
    device = None
    for line in Path("/proc/net/igmp").read_text().splitlines():
        if not line.startswith("\t"):
            device = line.split()[1]
        elif (device, line.split()[0]) == ("lo", wanted):
            return True
    return False


def test_l6_the_host_holds_the_igmp_membership(make_unit):
    unit = make_unit()
    # A group that neither the simulator nor another test's unit joins.
    group = "239.255.{}.{}".format(*divmod(unit.multicast_port, 256))
    unit.write_site({GROUP: group})
    unit.start_sim()
    assert not is_joined_on_loopback(group)
    unit.start_host()
    assert is_joined_on_loopback(group)
    unit.host.kill()
    assert not is_joined_on_loopback(group)


def test_l10_one_signal_opens_and_blocks_every_armed_load_until_unblocked(unit, centre):
    for load in LOADS:
        centre.arm(load, TRIGGER)
    fire(unit, TRIGGER)
    for load in LOADS:
        centre.wait_until_holds(load.blocked, plan.BLOCKED)
        centre.wait_until_holds(load.breaker, plan.OPEN)
    for unblocked, load in enumerate(LOADS, 1):
        centre.order(asdus.single(load.unblock))
        centre.wait_until_holds(load.blocked, plan.NORMAL)
        assert unit.status()["relays"][:4] == [0] * unblocked + [1] * (4 - unblocked)
    centre.wait_until_holds(LOAD1.breaker, plan.CLOSED)
    fire(unit, TRIGGER, cause=plan.BACKGROUND)
    assert unit.closings() == {load.relay: 1 for load in LOADS}
