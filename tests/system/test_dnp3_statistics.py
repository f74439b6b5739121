"""The block of statistics in class 3, on slow links and after a failure."""

import os
import time

import pytest

from support import dnp3_site
from support.dnp3_lines import SerialLine, TcpLine
from support.dnp3_site import FIRST, SPARE, WITNESS, spare_changes, start
from support.dnp3_wire import Wire
from support.unit import with_settings
from support.waiting import wait_for

BASE = 100
# In the wind-farm example
FIRST_STATISTIC, STATISTICS, BREAKER = 300, 2087, 0
# The share of a status change's second that is left for the debounce and the commit.
TO_STORE_S = 0.25

connect = dnp3_site.connect
# `make bench` has a quiet machine, and also counts the time for which the line is idle.
BY_THE_CLOCK = os.environ.get("VIGIE_QUIET") == "1"


def statistics(count, interval_s, sample_ms):
    """Maxima, so that a rise of the current marks the block of its own interval."""
    return f"""
        [wind]
        interval_s = {interval_s}
        sample_ms = {sample_ms}

        [[template]]
        each = [{{ first = {BASE}, last = {BASE + count - 1} }}]

        [[template.point]]
        name = "maximum{{n}}"
        source.statistic = {{ of = "power", function = "max" }}
        dnp3.index = "{{n}}"
        """


def block_events(master):
    return [o for o in master.objects if o.group == 32 and o.index >= BASE]


def arrived(master, value):
    return len({o.index for o in block_events(master) if o.value == value})


def wait_for_block(master, value, count):
    wait_for(lambda: arrived(master, value) == count, f"{count} statistics of {value}")


def farm_statistics(master, since):
    """When each of the farm's statistics first came."""
    events = [(o, at) for o, at in master.arrivals if o.group == 32 and at >= since]
    return {o.index: at for o, at in reversed(events) if o.index >= FIRST_STATISTIC}


def wait_for_farm(master, since, count):
    def have_come():
        time.sleep(0.05)  # Counting takes the processor from the lines' threads.
        return len(farm_statistics(master, since)) >= count

    wait_for(have_come, f"{count} of the farm's statistics", 90)


def test_w4_every_statistic_goes_out_in_class_3_changed_or_not(make_unit, connect):
    unit = start(make_unit, FIRST, tables=statistics(5, 2, 100))
    unit.simulate("current", 0, 9)
    master = connect(unit.dnp3_port)

    def repeats(index):
        return sum(event.value == 500 for event in master.events("analog", index))

    wait_for(lambda: all(repeats(BASE + n) >= 2 for n in range(5)), "two equal blocks")
    master.set_unsolicited(False)
    assert wait_for(lambda: master.poll(3), "a block")[0].index >= BASE


def test_w5_a_block_is_offered_until_it_is_confirmed_and_never_again(make_unit, connect):
    front_ends = 'name = "centre", allow = ["127.0.0.1", "127.0.0.3"]'
    tables = statistics(50, 2, 100)
    unit = start(make_unit, front_ends, WITNESS, dnp3="fragment_octets = 249", tables=tables)
    unit.simulate("current", 0, 9)
    witness = connect(unit.dnp3_port, "127.0.0.2")
    wait_for_block(witness, 500, 50)
    witness.close()
    unit.host.stop()
    # No interval now ends while the test runs, unless it runs at midnight.
    unit.site.write_text(unit.site.read_text().replace("interval_s = 2", "interval_s = 86400"))
    unit.start_host()
    with Wire(unit) as wire:
        wire.confirm_null()
        assert wire.ask("c1 01 3c04 07 0a")[4:9] == bytes.fromhex("2001 28 0a00")
        wire.send("c1 00")
        assert wire.ask("c2 01 3c04 07 0a")[4:9] == bytes.fromhex("2001 28 0a00")

    def offered(source):
        master = connect(unit.dnp3_port, source)
        for _ in range(2):
            master.poll(3)
        master.close()
        return [o.value for o in block_events(master)]

    assert offered("127.0.0.3") == [500] * 40, "ten were confirmed, and ten only read"
    assert offered("127.0.0.1") == offered("127.0.0.1") == []
    unit.host.stop()
    unit.start_host()
    assert offered("127.0.0.3") == []


@pytest.mark.parametrize("failure", ["closed", "not read"])
def test_w5_after_three_intervals_come_all_status_events_and_the_latest_block(
    make_unit, connect, failure
):
    count = 400
    unit = start(make_unit, FIRST, WITNESS, tables=statistics(count, 2, 100))
    master, witness = connect(unit.dnp3_port), connect(unit.dnp3_port, "127.0.0.2")
    if failure == "closed":
        master.close()
    else:
        master.set_unsolicited(False)
    for level, milliamps in [(1, 13), (0, 14), (1, 15)]:
        unit.set_input_and_wait(SPARE, level)
        unit.simulate("current", 0, milliamps)
        wait_for_block(witness, (milliamps - 4) * 100, count)
    before = 0
    if failure == "closed":
        master = connect(unit.dnp3_port)
    else:
        before = len(block_events(master))
        master.set_unsolicited(True)
    wait_for_block(master, 1100, count)
    assert {o.value for o in block_events(master)[before:]} == {1100}
    assert spare_changes(master) == [True, False, True]


def test_w4_hq13_on_slow_links_the_farms_block_and_a_breaker_are_in_time(
    make_unit, connect, tmp_path
):
    interval_s = 30
    serial = f'[[dnp3.master]]\nname = "line"\nserial.port = "{tmp_path}/unit"\n'
    edits = {'irig = "B004"': 'irig = "none"', "[[dnp3.master]]": f"{serial}[[dnp3.master]]"}
    farm = make_unit(edits | with_settings("wind", interval_s=interval_s), site="wind-farm").start()
    with SerialLine(tmp_path, 19200) as slow, TcpLine(farm.dnp3_port, 56000) as fast:
        farm.host.wait_for_log("is served on")
        masters = [connect(fast.port), connect(tmp_path / "master")]
        interval_end = (time.time() // interval_s + 1) * interval_s
        for master, line, closed in zip(masters, (fast, slow), (False, True), strict=True):
            wait_for_farm(master, interval_end, STATISTICS // 4)
            # A storm changes every turbine's status, so class 2 competes as well.
            farm.simulate("wind", 15 if closed else 30)
            with line.halted():
                farm.set_input_and_wait(BREAKER, closed, "feeder1.breaker")
                stored = time.time()
            master.wait_until_holds("binary", BREAKER, closed)
            came = [at for o, at in master.arrivals if (o.group, o.index) == (2, BREAKER)][-1]
            ahead = sum(at < came for at in farm_statistics(master, interval_end).values())
            assert ahead < STATISTICS, "it came within the block"
            taken_s = came - stored if BY_THE_CLOCK else line.busy_s(stored, came)
            in_time = TO_STORE_S + taken_s <= 1
            assert in_time, "the breaker is late"
        for master in masters:
            wait_for_farm(master, interval_end, STATISTICS)
            in_time = max(farm_statistics(master, interval_end).values()) - interval_end <= 30
            assert in_time, "the block is late"
