"""The load-shedding profile against tables 8 to 12 of GRTN DRRPX02039, octet for octet.

An ASDU reads: type, qualifier, cause, originator, station and region, address, value.
"""

import pytest

from support import asdus
from support.link import i_frame
from support.multicast import multicast
from support.plan import CLOSED, LOAD1, OPEN, REDUCED, SPONTANEOUS
from support.profiles import write_profile
from support.waiting import wait_for

# For each load: open, unblock and arm in table 8; position and block in table 9.
LOADS = [
    ("010007", "020007", "06000E", "100000", "110000"),
    ("0B0007", "0C0007", "0D000E", "300000", "310000"),
    ("150007", "160007", "17000E", "400000", "410000"),
    ("1F0007", "200007", "21000E", "500000", "510000"),
]
# Section 10: the listener at 127.0.0.7, its common address, and its signal's address.
EVENT = "7F000007 03020000 06050000"
# Table 10, for 12.5, 8, 6.25 and 4 MW of 20, and 40 MW of 80. The quality octet ends each.
MEASUREMENTS = ["010002 FF4F", "020002 3333", "030002 0028", "040002 9919", "0B0002 0040"]


@pytest.fixture
def unit(make_unit):
    unit = make_unit()
    write_profile(unit, "load-shedding")
    return unit.start()


def expect(centre, *frames, since=0):
    wanted = {bytes.fromhex(frame) for frame in frames}
    wait_for(lambda: wanted <= set(centre.asdus[since:]), frames)


def command(centre, address, *signals):
    since = len(centre.asdus)
    centre.order(bytes.fromhex(f"2D 01 06 00 0101 {address} 01"))
    answers = [f"2D 01 {cause} 00 0101 {address} 01" for cause in ("07", "0A")]
    expect(centre, *answers, *signals, since=since)


def arm(centre, address):
    centre.order(bytes.fromhex(f"33 83 06 00 0101 {address} {EVENT}"))
    expect(centre, f"33 83 07 00 0101 {address} {EVENT}")


def signal(unit, type_id="01"):
    """Table 11, which section 9 gives type 1."""
    multicast(unit, "127.0.0.7", i_frame(bytes.fromhex(f"{type_id} 01 03 01 0302 060500 01")))


def test_l3_l13_an_interrogation_gives_table_12_one_object_at_a_time(unit, centre):
    centre.wait_until_holds(0xC40019, True)
    since = len(centre.asdus)
    centre.interrogate()
    off = ["120000", "010100", "1000C4", "1100C4", "1400C4", "1700C4", "2000C4"]
    expected = [f"01 01 14 00 0101 {address} 00" for address in off]
    expected += ["01 01 14 00 0101 1900C4 01", "03 01 14 00 0101 130000 01"]
    for *_, position, block in LOADS:
        expected += [f"03 01 14 00 0101 {position} 02", f"03 01 14 00 0101 {block} 01"]
    expected += [f"09 01 14 00 0101 {each} 00" for each in MEASUREMENTS]
    interrogated = [asdu for asdu in centre.asdus[since:] if asdu[2] == 20]
    assert sorted(interrogated) == sorted(map(bytes.fromhex, expected))
    expect(centre, *(f"09 01 01 00 0101 {each} 00" for each in MEASUREMENTS))


def test_l4_l10_l11_each_command_of_table_8_gives_its_signals(unit, centre):
    for trip, unblock, _, position, block in LOADS:
        command(centre, trip, f"03 01 0B 00 0101 {block} 02", f"03 01 0B 00 0101 {position} 01")
        command(centre, unblock, f"03 01 0B 00 0101 {block} 01")
    command(centre, "040007", "03 01 0B 00 0101 130000 02")
    command(centre, "050007", "03 01 0B 00 0101 130000 01")
    command(centre, "030007")
    centre.expect(type=30, ioa=0x12, value=True)
    assert unit.closings() == dict.fromkeys(range(6), 1)


def test_l6_l7_l8_table_11_trips_each_arming_of_table_8_with_the_signals_of_table_9(unit, centre):
    armings = [load[2] for load in LOADS] + ["07000E"]
    for address in armings:
        arm(centre, address)
    signal(unit, type_id="00")
    assert unit.closings() == {}
    signal(unit)
    expect(centre, *(f"33 83 0A 00 0101 {address} {EVENT}" for address in armings))
    for *_, position, block in LOADS:
        expect(centre, f"03 01 03 00 0101 {position} 01", f"03 01 03 00 0101 {block} 02")
    centre.expect(type=30, ioa=0x12, value=True, cause=SPONTANEOUS)
    assert {asdu[1] for asdu in centre.asdus if asdu[0] != 51} == {0x01}


def test_l5_l13_the_diagnostics_of_table_9_have_no_time_tag_and_iv_is_the_only_flag(unit, centre):
    def diagnostic(number, state):
        return f"01 01 03 00 0101 {number}00C4 {state}"

    centre.wait_until_holds(0xC40019, True)
    centre.order(asdus.reset(128))
    expect(centre, "03 01 03 00 0101 100000 82")
    centre.order(asdus.reset(130))
    since = len(centre.asdus)
    unit.simulate("irig", "off")
    expect(centre, diagnostic(19, "00"), diagnostic(20, "01"), diagnostic(17, "01"), since=since)
    unit.simulate("current", 0, 0)
    expect(centre, diagnostic(11, "01"), since=since)
    unit.sim.kill()
    expect(centre, diagnostic(10, "01"), diagnostic(14, "01"), since=since)


def test_l3_l10_what_the_unit_restores_after_a_power_cut_has_cause_3(unit, centre, make_centre):
    command(centre, "010007", "03 01 0B 00 0101 100000 01")
    command(centre, "040007", "03 01 0B 00 0101 130000 02")
    assert unit.host.stop() == 0
    unit.simulate("reset")
    wait_for(lambda: unit.status()["inputs"][0], "the breaker to close with nothing to block it")
    unit.start_host()

    centre = make_centre(unit)
    since = max(n for n, each in enumerate(centre.objects) if each.type == 70)
    centre.expect(since, ioa=LOAD1.breaker, value=CLOSED, cause=SPONTANEOUS)
    centre.expect(since, ioa=LOAD1.breaker, value=OPEN, cause=SPONTANEOUS)
    centre.expect(since, ioa=REDUCED, value=2, cause=SPONTANEOUS)
    assert centre.find(since, cause=11) == []
