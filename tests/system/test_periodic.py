"""The periodic test, between a listener and two shedding units, each on its own fabric."""

import re

import pytest
from hat.drivers.iec104 import time_to_datetime

from support.unit import GROUP, VIGIE, run, with_tables

TEST_DONE, TEST_RELAY, SYNCHRONISED = 0x000012, 4, 0xC40019
LISTENER = f"""
    [listener]
    group = "{GROUP}"
    port = 2405
    interface = "127.0.0.7"
    signals = ["test_done"]
    max_age_ms = 10000
"""


@pytest.fixture
def network(make_unit, make_centre):
    """The listener and the two units, locked to their clocks, each with a centre that looks on."""
    listener = make_unit(with_tables(LISTENER))
    units = [listener] + [make_unit(multicast_port=listener.multicast_port) for _ in range(2)]
    for unit in units:
        unit.start()
    centres = [make_centre(unit) for unit in units]
    for centre in centres:
        centre.wait_until_holds(SYNCHRONISED, True)
    return units, centres


def periodic_test(units, *options):
    listener, *shedders = (f"127.0.0.1:{unit.iec104_port}" for unit in units)
    addresses = ["--from", "127.0.0.9", "--listener-ip", "127.0.0.7", "--listener", listener]
    result = run(VIGIE, "centre", "test", "--yes", *addresses, *shedders, *options)
    rows = re.findall(r"^127\.0\.0\.1:(\d+) +(-|-?\d+)(?: ms)?  (.*)$", result.stdout, re.M)
    return result, {int(port): (time, verdict) for port, time, verdict in rows}


def test_l11_each_response_is_the_difference_of_the_time_tags(network):
    units, centres = network
    # How fast it is depends on this machine's load, so the limit is kept out of the way.
    result, rows = periodic_test(units, "--limit-ms", 20_000, "--wait-s", 20)
    assert result.returncode == 0, result.stdout + result.stderr
    signalled, *done = (each.expect(type=30, ioa=TEST_DONE, value=True).time for each in centres)
    for unit, time in zip(units[1:], done, strict=True):
        milliseconds = round(
            (time_to_datetime(time) - time_to_datetime(signalled)).total_seconds() * 1000
        )
        assert rows[unit.iec104_port] == (str(milliseconds), "passed")
    assert [unit.closings() for unit in units] == [{TEST_RELAY: 1}] * 3


def test_l11_a_unit_that_cannot_be_armed_fails_and_the_other_is_still_tested(network):
    units, _ = network
    units[1].set_input_and_wait(9, 1, "local_control")
    result, rows = periodic_test(units, "--limit-ms", 1, "--wait-s", 20)
    assert "2 of 2 units failed" in result.stderr
    assert rows[units[1].iec104_port][1].startswith("FAILED: the station refused it")
    assert rows[units[2].iec104_port][1] == "FAILED: over the limit of 1 ms"
    assert [unit.closings() for unit in units] == [{TEST_RELAY: 1}, {}, {TEST_RELAY: 1}]


def test_l11_a_unit_that_hears_nothing_fails_and_is_disarmed(make_unit):
    listener, deaf = make_unit(with_tables(LISTENER)).start(), make_unit().start()
    result, rows = periodic_test([listener, deaf], "--wait-s", 3)
    assert result.returncode == 1
    assert rows[deaf.iec104_port] == ("-", "FAILED: no answer came within 3s")
    requests = [entry["request"] for entry in deaf.journal() if entry["kind"] == "request"]
    assert [request.split()[0] for request in requests] == ["arm", "disarm"]
