"""The IEC 104 server, as lib60870 sees it."""

import time

import c104
import pytest

from support import lib60870, plan
from support.plan import LOAD2, LOADS
from support.waiting import wait_for


@pytest.fixture
def station(unit):
    client, connection = lib60870.muted_client(unit.iec104_port)
    station = connection.add_station(plan.STATION)
    try:
        lib60870.start(client, connection)
        yield station
    finally:
        client.stop()


def watch(station, ioa, kind):
    """A list that grows by the cause and the information of each report of a point."""
    reports = []

    def on_receive(
        point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
    ) -> c104.ResponseState:
        reports.append((message.cot, point.info))
        return c104.ResponseState.NONE

    station.add_point(ioa, kind).on_receive(on_receive)
    return reports


def test_an_interrogation_gives_breakers_and_powers(station):
    breakers = [watch(station, load.breaker, c104.Type.M_DP_NA_1) for load in LOADS]
    powers = [watch(station, load.power, c104.Type.M_ME_NA_1) for load in LOADS]

    def interrogated(reports):
        return [info for cause, info in reports if cause == c104.Cot.INTERROGATED_BY_STATION]

    lib60870.interrogate(station.connection, plan.STATION)
    wait_for(lambda: all(map(interrogated, breakers + powers)), "the interrogated points")
    assert [interrogated(each)[0].value for each in breakers] == [c104.Double.ON] * 4
    megawatts = [20 * float(interrogated(each)[0].value) for each in powers]
    assert megawatts == pytest.approx([12.5, 8, 6.25, 4], abs=0.01)
    assert all(interrogated(each)[0].quality.is_good() for each in breakers + powers)


def test_an_input_change_arrives_with_its_time(unit, station):
    reports = watch(station, plan.SPARE_CONTACT, c104.Type.M_SP_TB_1)
    before = time.time()
    unit.set_input(plan.SPARE_PIN, 1)
    [(cause, info)] = wait_for(lambda: reports, "the change")
    assert (cause, info.value, info.quality.is_good()) == (c104.Cot.SPONTANEOUS, True, True)
    assert before - 1 < info.recorded_at.timestamp() < time.time() + 1


def test_a_direct_command_closes_its_relay(unit, station):
    command = station.add_point(LOAD2.open, c104.Type.C_SC_NA_1)
    command.value = True
    lib60870.operate(station.connection, command)
    unit.wait_for_relay(LOAD2.relay, True)
    assert unit.closings() == {LOAD2.relay: 1}


def test_select_then_execute_closes_and_opens_a_relay(unit, station):
    mode = c104.CommandMode.SELECT_AND_EXECUTE
    command = station.add_point(plan.SPARE_COMMAND, c104.Type.C_DC_NA_1, command_mode=mode)
    for state, closed in [(c104.Double.ON, True), (c104.Double.OFF, False)]:
        command.value = state
        lib60870.operate(station.connection, command)
        unit.wait_for_relay(plan.SPARE_RELAY, closed)
    assert unit.closings() == {plan.SPARE_RELAY: 1}
