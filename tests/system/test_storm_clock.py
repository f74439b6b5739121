"""Steps of the system clock, which only the host process sees."""

import time
from datetime import UTC, datetime

import opendnp3 as dnp3
import pytest

from support import asdus, soak, storm
from support.asdus import Trigger
from support.console import administrator
from support.dnp3_master import ONLINE
from support.dnp3_site import dial
from support.faketime import FakeClock
from support.link import Link
from support.multicast import fire
from support.plan import LOAD1
from support.storm import NEIGHBOUR, RELAY
from support.unit import with_settings
from support.waiting import wait_for

pytestmark = pytest.mark.soak
storm = storm.storm_fixture

HOUR, YEARS = 3600, 11 * 365 * 86400
# From the true time, so that each is a step there and a step back.
OFFSETS = [HOUR, -HOUR, YEARS, -YEARS]
NO_IRIG = {'"B004"': '"none"'}
TRIGGER = Trigger()
# A simulator on a loaded machine runs late, and its IRIG-B with it.
TOLERANCE_S = 60
STATISTIC = 100
STATISTICS = f"""
[wind]
interval_s = 2
sample_ms = 100
require_synchronised = true

[[point]]
name = "power"
source.transducer = {{ channel = 0, at_4ma = 0, at_20ma = 16 }}

[[point]]
name = "maximum"
source.statistic = {{ of = "power", function = "max" }}
dnp3.index = {STATISTIC}
"""


def start(storm, *site):
    clock = FakeClock(storm.unit)
    return storm.start(*site), clock


def seconds(tag):
    minute = datetime(2000 + tag.years, tag.months, tag.day_of_month, tag.hours, tag.minutes)
    return minute.replace(tzinfo=UTC).timestamp() + tag.milliseconds / 1000


@pytest.mark.parametrize("irig", [True, False], ids=["IRIG-B", "no source"])
def test_steps_end_no_link_login_selection_or_arming_and_stamps_stay_honest(storm, irig):
    lasting = with_settings("gate", select_timeout_s=60)
    unit, clock = start(storm, lasting | ({} if irig else NO_IRIG))
    if irig:
        unit.host.wait_for_log("locked to IRIG-B")
    masters, api = storm.masters(), administrator(unit)
    centre = masters.centre
    centre.arm(LOAD1, TRIGGER)
    quality = dnp3.TimestampQuality.SYNCHRONIZED if irig else dnp3.TimestampQuality.UNSYNCHRONIZED

    def step_under_a_selection(ahead_s):
        centre.order(asdus.single(RELAY, on=False, select=True))
        clock.set_ahead(ahead_s)
        # The host looks at its clocks every 100 ms.
        unit.let_time_pass(0.2)
        masters.expect(changes := storm.flip())
        centre.order(asdus.single(RELAY, on=False))
        assert masters.dnp3.command(RELAY, "LATCH_OFF", select=True) == "SUCCESS"

        pin, _ = changes[-1]
        expected = pytest.approx(time.time() if irig else clock.now(), abs=TOLERANCE_S)
        tag = centre.find(type=30, ioa=pin)[-1].time
        assert (seconds(tag), tag.invalid) == (expected, not irig)
        assert masters.dnp3.stamps[2, pin] == (expected, quality)
        assert api.get("session")
        logged = datetime.fromisoformat(unit.host.log.splitlines()[-1].split()[0])
        assert logged.timestamp() == pytest.approx(clock.now(), abs=TOLERANCE_S), "no step was seen"

    step_under_a_selection(0)
    warm = storm.footprint()
    for _ in range(soak.size(1, 10)):
        for ahead_s in [*storm.random.sample(OFFSETS, len(OFFSETS)), 0]:
            step_under_a_selection(ahead_s)
    storm.expect_footprint(warm, growth_kb=2048)
    assert unit.host.log.count("master dispatch connected") == 1
    assert (centre.disarmings(), unit.closings()) == ([], {})
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD1.relay: 1}


def test_a_step_back_prolongs_no_link_login_selection_or_arming(storm):
    lifetimes = (
        with_settings("gate", select_timeout_s=1)
        | with_settings("shedding", arming_timeout_s=3)
        | with_settings("console", session_s=4)
        | with_settings("iec104", t1_s=3, t2_s=1, t3_s=1)
        | with_settings("dnp3", silence_s=4)
    )
    unit, clock = start(storm, NO_IRIG | lifetimes)
    centre, api = storm.masters().centre, administrator(unit)
    with Link(unit.iec104_port, NEIGHBOUR) as link, dial(unit, NEIGHBOUR) as mute:
        centre.arm(LOAD1, TRIGGER)
        centre.order(asdus.single(RELAY, select=True))
        clock.set_ahead(-YEARS)
        centre.expect_disarming(LOAD1, TRIGGER)
        assert centre.is_refused(asdus.single(RELAY))
        link.read_to_the_end()
        mute.makefile("rb").read()
    wait_for(lambda: api.call("GET", "session").status == 401, "the login to expire")
    assert unit.closings() == {}


@pytest.mark.parametrize("irig", [True, False], ids=["IRIG-B", "no source"])
def test_statistics_go_on_after_a_step_and_are_good_only_under_irig(storm, irig):
    unit, clock = start(storm, {} if irig else NO_IRIG, STATISTICS)
    master = storm.masters().dnp3
    for milliamps, ahead_s in enumerate([YEARS, -YEARS], 10):
        clock.set_ahead(ahead_s)
        unit.simulate("current", 0, milliamps)
        # The value of a doubtful statistic is given, but not as ONLINE.
        master.wait_until_holds("analog", STATISTIC, (milliamps - 4) * 100, ONLINE if irig else 0)
    # The intervals that a step passes over are not made up.
    assert len(master.events("analog", STATISTIC)) < 60


@pytest.mark.parametrize("irig", [True, False], ids=["IRIG-B", "no source"])
def test_a_step_forward_loses_no_event_of_the_lists(storm, irig):
    unit, clock = start(storm, {} if irig else NO_IRIG)
    if irig:
        unit.host.wait_for_log("locked to IRIG-B")
    api = administrator(unit)

    def listed(*routes):
        rows = (row for route in routes for row in api.get(route, limit=1000)["rows"])
        return [row for row in rows if (row["point"] or "").startswith("contact")]

    def kept():
        return listed("events", "archive", *(f"files/{it['name']}" for it in api.get("files")))

    changes = len(storm.flip())
    wait_for(lambda: len(listed("events")) == changes, "the events")
    clock.set_ahead(YEARS)
    # Retention looks every second.
    unit.let_time_pass(2.5)
    changes += len(storm.flip())
    clock.set_ahead(0)
    wait_for(lambda: len(kept()) == changes, "the events from both sides of the step")
    assert len(listed("events")) == changes
