"""The substation example with its simulated plant, as c104 and the command line see it."""

from contextlib import ExitStack

import c104
import pytest

from support import lib60870
from support.stall import stalled_engine
from support.unit import ROOT, VIGIE, run
from support.waiting import wait_for

SF6_PIN, SPRING_PIN, SPARE_PIN = 22, 24, 31
BREAKER, TRIP, LINE_2_CURRENT, START_GROUP, DEFECT_GROUP = 100, 110, 251, 1001, 1011
BREAKER_COMMAND = 2001
# The example keeps these two members from the dispatcher. The test needs their times.
SF6, SPRING = 3001, 3011
SERVED_MEMBERS = {
    'sf6_low", ': 'sf6_low", iec104.ioa = "{n + 3000}", ',
    'spring_slack", ': 'spring_slack", iec104.ioa = "{n + 3010}", ',
}
TAGGED = {c104.Type.M_SP_NA_1: c104.Type.M_SP_TB_1, c104.Type.M_DP_NA_1: c104.Type.M_DP_TB_1}


def add_for_events(
    client: c104.Client, station: c104.Station, io_address: int, point_type: c104.Type
) -> None:
    """c104 gives a point one type, and drops the rest of an ASDU that brings it in another. With
    the interrogation's type, any point's event would take those behind it along."""
    station.add_point(io_address, TAGGED.get(point_type, point_type))


class Dispatcher:
    """A c104 client, which keeps the time-tagged changes of some single points."""

    def __init__(self, port, watched):
        self.client, connection = lib60870.muted_client(port)
        self.station = connection.add_station(common_address=1)
        self.changes = {ioa: [] for ioa in watched}

        def note(
            point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
        ) -> c104.ResponseState:
            if message.cot == c104.Cot.SPONTANEOUS and point.quality.is_good():
                self.changes[point.io_address].append((point.value, point.recorded_at))
            return c104.ResponseState.NONE

        for ioa in watched:
            self.station.add_point(io_address=ioa, type=c104.Type.M_SP_TB_1).on_receive(note)
        self.client.on_new_point(add_for_events)
        lib60870.start(self.client, connection)
        lib60870.interrogate(connection, 1)

    def edges(self, ioa):
        """The changes from the first ON, which leaves out the point's first reading."""
        changes = list(self.changes[ioa])
        first = next((n for n, (value, _) in enumerate(changes) if value), len(changes))
        return changes[first:]

    def wait_until_holds(self, ioa, value):
        def holds():
            point = self.station.get_point(io_address=ioa)
            return point and point.quality.is_good() and point.value == value

        wait_for(holds, f"{ioa} to be {value}")


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def make(unit, *watched):
            dispatcher = Dispatcher(unit.iec104_port, watched)
            stack.callback(dispatcher.client.stop)
            return dispatcher

        yield make


def test_a12_the_substation_passes_the_check_with_no_warning():
    result = run(VIGIE, "check", ROOT / "host" / "sites" / "substation.toml")
    assert (result.returncode, result.stderr) == (0, "")
    assert "is sound" in result.stdout
    assert "warning" not in result.stdout


def test_a12_a_warning_has_its_line_and_a_remedy_and_does_not_fail_the_check(make_unit):
    site = make_unit({r"\SI CC": r"\Batteries"}, site="substation").site
    line = site.read_text().partition("Batteries")[0].count("\n") + 1
    result = run(VIGIE, "check", site)
    assert result.returncode == 0
    assert result.stdout.endswith("; 1 warning\n")
    assert f"line {line}: table 8.1 has no `Batteries`" in result.stderr
    assert "Give a voltage like `110kV`" in result.stderr


def test_a13_the_table_is_listed_and_searched():
    def keys(*words):
        entries = run(VIGIE, "signals", *words).stdout.split("\n\n")
        return [entry.splitlines()[0] for entry in entries]

    assert len(keys()) == 363
    assert keys("RESORT", "breaker") == keys(218) == ["breaker.resort_nearmat"]
    assert "OFF (unreadable), ON activ; major" in run(VIGIE, "signals", 14).stdout
    nothing = run(VIGIE, "signals", "bakery")
    assert nothing.returncode != 0
    assert "no standard signal matches `bakery`" in nothing.stderr


def test_g3_a_group_rises_at_its_first_members_time_and_falls_at_its_last(make_unit, connect):
    unit = make_unit(SERVED_MEMBERS, site="substation").start()
    # Locking moves the clock, and would reorder the stamps on either side of it.
    unit.host.wait_for_log("locked to IRIG-B")
    dispatcher = connect(unit, SF6, SPRING, DEFECT_GROUP)
    # The events share an ASDU with another point's, as they may on a busy machine.
    with stalled_engine(unit):
        for pin, level in [(SPARE_PIN, 1), (SPRING_PIN, 1), (SF6_PIN, 1), (SPRING_PIN, 0)]:
            unit.set_input(pin, level)
            unit.let_time_pass(0.02)
    unit.set_input(SF6_PIN, 0)
    wait_for(lambda: len(dispatcher.edges(DEFECT_GROUP)) >= 2, "both edges of the group")

    spring, sf6 = dispatcher.edges(SPRING), dispatcher.edges(SF6)
    assert spring[0][1] < sf6[0][1] < spring[1][1] < sf6[1][1]
    assert dispatcher.edges(DEFECT_GROUP) == [spring[0], sf6[1]]


def test_a_breaker_follows_its_commands_and_the_other_line_takes_the_load(make_unit, connect):
    unit = make_unit(site="substation").start()
    dispatcher = connect(unit)
    dispatcher.wait_until_holds(LINE_2_CURRENT, 68)
    command = dispatcher.station.add_point(
        io_address=BREAKER_COMMAND,
        type=c104.Type.C_DC_NA_1,
        command_mode=c104.CommandMode.SELECT_AND_EXECUTE,
    )
    for position, relay, amperes in [(c104.Double.OFF, 1, 135), (c104.Double.ON, 0, 68)]:
        command.value = position
        lib60870.operate(dispatcher.station.connection, command)
        dispatcher.wait_until_holds(BREAKER, position)
        dispatcher.wait_until_holds(LINE_2_CURRENT, amperes)
        unit.wait_for_relay(relay, False)
    assert unit.closings() == {0: 1, 1: 1}


def test_the_scenario_trips_line_1_twice_and_leaves_it_open(make_unit, connect):
    unit = make_unit(site="substation")
    unit.start_sim("--scenario", "--iec104", f"127.0.0.1:{unit.iec104_port}")
    unit.start_host()
    dispatcher = connect(unit, TRIP, START_GROUP)
    wait_for(lambda: "scenario" in unit.sim.log, "the scenario's end", deadline_s=90)
    assert "is over" in unit.sim.log

    def values(ioa):
        return [value for value, _ in dispatcher.edges(ioa)]

    wait_for(lambda: values(START_GROUP) == [True, False], "both edges of the starts' group")
    assert values(TRIP) == [True, False, True, False]
    assert unit.status()["inputs"][:2] == [0, 1]
    assert unit.closings() == {}
