"""The unit's clock: the double exchange, the diagnostics, the time tags and chrony."""

import getpass
import re
import time
from contextlib import contextmanager
from datetime import UTC, datetime

import c104
import pytest
from hat.drivers.iec60870.encodings import iec104

from support import asdus, lib60870, plan
from support.plan import ANOMALY, SPARE_CONTACT, SPARE_PIN, TIME_SOURCE_FAILURE
from support.unit import ROOT, VIGIE, Process, run, with_settings
from support.waiting import wait_for

SYNCHRONISED = 0xC40019
IRIG = 'irig = "B004"'
# The machine that runs the tests may be under NTP.
NO_NTP = with_settings("time", ntp=False)
NO_IRIG = NO_NTP | {IRIG: 'irig = "none"'}
SHORT_HOLDOVER = with_settings("time", ntp=False, holdover_s=1)
MASTERS_TIME = datetime(2031, 5, 6, 7, 8, tzinfo=UTC).timestamp()


def seconds(tag):
    minute = datetime(2000 + tag.years, tag.months, tag.day_of_month, tag.hours, tag.minutes)
    return minute.replace(tzinfo=UTC).timestamp() + tag.milliseconds / 1000


def exchange(centre, masters_time=MASTERS_TIME):
    """Sends the master's time, and returns the time tag of the confirmation."""
    tag = asdus.time_tag(datetime.fromtimestamp(masters_time, UTC))
    since = len(centre.asdus)
    centre.order(asdus.encode(103, 0, iec104.IoElement_C_CS_NA(tag)))
    answer = next(each for each in centre.asdus[since:] if each[0] == 103)
    asdu, _ = iec104.Encoder().decode_asdu(answer)
    return asdu.ios[0].elements[0].time


def tag_of_a_change(unit, centre):
    since = centre.mark()
    unit.set_input(SPARE_PIN, 1)
    return centre.expect(since, type=30, ioa=SPARE_CONTACT).time


def assert_between(tag, earliest, latest, valid=True):
    """A tag is cut to the millisecond, and a loaded simulator runs late."""
    assert earliest - 1 < seconds(tag) < latest + 0.1
    assert tag.invalid != valid


def assert_the_second_exchange_sets_the_clock(unit, centre):
    start = time.time()
    assert_between(exchange(centre), start, time.time(), valid=False)
    answer = exchange(centre)
    assert not answer.invalid
    assert 0 <= seconds(answer) - MASTERS_TIME <= (time.time() - start) / 2
    tag = tag_of_a_change(unit, centre)
    assert_between(tag, MASTERS_TIME, MASTERS_TIME + 2 * (time.time() - start))
    assert centre.holds(SYNCHRONISED) == (False, set())


def test_l12_with_irig_healthy_both_exchanges_answer_the_units_own_time(unit, centre):
    centre.wait_until_holds(SYNCHRONISED, True)
    start = time.time()
    for tag in [exchange(centre), exchange(centre), tag_of_a_change(unit, centre)]:
        assert_between(tag, start, time.time())


def test_l12_without_irig_the_second_exchange_sets_the_clock(make_unit, make_centre):
    unit = make_unit(NO_IRIG).start()
    assert_the_second_exchange_sets_the_clock(unit, make_centre(unit))


def test_l12_the_master_sets_the_clock_only_until_irig_returns(make_unit, make_centre):
    unit = make_unit(SHORT_HOLDOVER).start()
    centre = make_centre(unit)
    centre.wait_until_holds(SYNCHRONISED, True)
    unit.simulate("irig", "off")
    centre.wait_until_holds(TIME_SOURCE_FAILURE, True)
    assert_the_second_exchange_sets_the_clock(unit, centre)

    unit.simulate("irig", "on")
    centre.wait_until_holds(SYNCHRONISED, True)
    start = time.time()
    assert_between(exchange(centre), start, time.time())


def test_l12_the_centre_corrects_a_clock_in_holdover_by_20_s(unit, centre):
    centre.wait_until_holds(SYNCHRONISED, True)
    unit.simulate("irig", "off")
    centre.wait_until_holds(TIME_SOURCE_FAILURE, True)
    start = time.time()
    assert_between(exchange(centre, time.time() + 20), start, time.time())
    assert_between(exchange(centre, time.time() + 20), start + 20, time.time() + 20)
    assert_between(tag_of_a_change(unit, centre), start + 20, 2 * time.time() - start + 20)


@pytest.mark.parametrize(("mode", "synchronised"), [("double", False), ("single", True)])
def test_l12_l13_a_lost_signal_is_a_failure_at_once(make_unit, make_centre, mode, synchronised):
    unit = make_unit({'"double"\n': f'"{mode}"\n'}).start()
    centre = make_centre(unit)
    unit.host.wait_for_log("locked to IRIG-B")
    assert True not in centre.changes(TIME_SOURCE_FAILURE)
    unit.simulate("irig", "off")
    centre.wait_until_holds(TIME_SOURCE_FAILURE, True)
    centre.wait_until_holds(ANOMALY, True)
    assert centre.holds(SYNCHRONISED) == (synchronised, set())
    unit.host.wait_for_log("the IRIG-B line is stuck low")
    unit.simulate("irig", "on")
    centre.wait_until_holds(TIME_SOURCE_FAILURE, False)
    centre.wait_until_holds(ANOMALY, False)


def test_l13_a_site_without_irig_is_unsynchronised_but_has_no_failure(make_unit, make_centre):
    unit = make_unit(NO_IRIG).start()
    unit.let_time_pass(7)
    points = make_centre(unit).interrogate()
    assert [points[ioa].value for ioa in (SYNCHRONISED, TIME_SOURCE_FAILURE)] == [False, False]


def test_l13_a_wrong_parity_setting_is_a_failure_with_its_reason(make_unit, make_centre):
    unit = make_unit(with_settings("time", parity="odd")).start()
    make_centre(unit).wait_until_holds(TIME_SOURCE_FAILURE, True)
    assert unit.host.log.count("the parity is wrong") == 1


@contextmanager
def lib60870_tags(unit):
    """A list that grows by whether each change of the spare contact had a valid time tag."""
    tags = []

    def on_receive(
        point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
    ) -> c104.ResponseState:
        # The binding drops the tag's invalid bit, which is the top one of its minutes.
        tags.append(not message.raw[-5] & 0x80)
        return c104.ResponseState.NONE

    client, connection = lib60870.muted_client(unit.iec104_port)
    station = connection.add_station(plan.STATION)
    station.add_point(SPARE_CONTACT, c104.Type.M_SP_TB_1).on_receive(on_receive)
    try:
        lib60870.start(client, connection)
        yield tags
    finally:
        client.stop()


def test_l13_time_tags_are_valid_under_irig_and_invalid_after_holdover(make_unit):
    unit = make_unit(SHORT_HOLDOVER).start()
    with lib60870_tags(unit) as tags:
        unit.host.wait_for_log("unit.synchronised is ON")
        unit.set_input(SPARE_PIN, 1)
        wait_for(lambda: tags, "the first change")
        unit.simulate("irig", "off")
        unit.host.wait_for_log("unit.time_source_failure is ON")
        unit.set_input(SPARE_PIN, 0)
        wait_for(lambda: len(tags) == 2, "the second change")
    assert tags == [True, False]


def test_a_change_while_the_host_was_down_gets_a_valid_tag(make_unit, make_centre):
    unit = make_unit(NO_NTP).start()
    unit.host.wait_for_log("locked to IRIG-B")
    unit.host.kill()
    before = time.time()
    unit.set_input(SPARE_PIN, 1)
    after = time.time()
    unit.let_time_pass(2)
    unit.start_host()
    assert_between(make_centre(unit).expect(type=30, ioa=SPARE_CONTACT).time, before, after)


def test_chronyd_takes_irig_time_as_a_reference(make_unit):
    # Installing the package would start a service that steers this machine's clock.
    chrony = ROOT / "target" / "chrony"
    unpacked = run(ROOT / "tools" / "unpack-packages.sh", chrony, "chrony")
    assert unpacked.returncode == 0, unpacked.stderr
    unit = make_unit()
    socket, config = unit.folder / "irig.sock", unit.folder / "chrony.conf"
    # Read as an hour east of UTC, the simulator's frames are an hour behind the system clock.
    unit.write_site({IRIG: f'irig = "B007"\nzone = "CET-1"\nchrony_socket = "{socket}"'})
    unit.start().host.wait_for_log("cannot offer IRIG-B time to chrony")

    config.write_text(
        f"refclock SOCK {socket} refid IRIG poll 0\n"
        f"pidfile {unit.folder}/chronyd.pid\n"
        "port 0\ncmdport 0\nbindcmdaddress /\n"
    )
    # -x leaves the machine's clock alone.
    command = [chrony / "usr/sbin/chronyd", "-x", "-d", "-U", "-u", getpass.getuser(), "-f", config]
    chronyd = Process(unit.folder / "chronyd.log", "Disabled control of system clock", *command)
    unit.processes.append(chronyd)
    chronyd.wait_for_log("Selected source IRIG")
    wrong_by = wait_for(lambda: re.search(r"wrong by (\S+) seconds", chronyd.log), "the offset")
    assert float(wrong_by[1]) == pytest.approx(-3600, abs=0.5)


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ('irig = "B122"', "B004"),
        (f'{IRIG}\nzone = "UTC"', "a zone is only for"),
        (f"{IRIG}\nholdover_s = 100000", "`holdover_s` cannot be 100000"),
        (f'{IRIG}\nchrony_socket = "irig.sock"', "absolute path"),
        ('chrony_socket = "/run/irig.sock"', "no IRIG-B time to offer"),
        (f'{IRIG}\nntp = true\nchrony_socket = "/run/irig.sock"', "not a second source"),
    ],
)
def test_a_faulty_time_setting_is_named(make_unit, settings, problem):
    result = run(VIGIE, "check", make_unit({IRIG: settings}).site)
    assert result.returncode != 0
    assert problem in " ".join((result.stdout + result.stderr).split())
