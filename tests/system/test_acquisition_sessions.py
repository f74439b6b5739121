"""What stations are asked: interrogations, several common addresses, and their clocks."""

import time
from datetime import datetime

import c104
import opendnp3 as dnp3

from support import asdus
from support.devices import Outstation, ScriptedStation, Station
from support.free_ports import free_port
from support.quirks import Quirk
from support.waiting import wait_for

INTERROGATION = "64 01 06 00 07 00 00 00 00 14"
CLOCK = "67 01 06 00 07 00 00 00 00"


def answer(station, *data):
    assert station.hear() == INTERROGATION
    for asdu in ["64 01 07 00 0700 000000 14", *data, "64 01 0a 00 0700 000000 14"]:
        station.say(asdu)


def test_a_station_that_sends_nothing_spontaneously_is_interrogated_again(plant):
    station = plant.keep(Station({1: (c104.Type.M_ME_NC_1, c104.ShortInfo(1.0))}))
    # No test frame comes within the test, so the period keeps its own time.
    seldom = {"poll_ms": 60_000}
    plant.tcp_device("bay", "iec104", station.port, seldom, common_address=7, interrogation_s=1)
    plant.remote_point("level", "iec104", "bay", "analog", ioa=1)
    plant.start()

    plant.expect(level=1)
    station.set(1, c104.ShortInfo(2.0))
    plant.expect(level=2)


def test_a_repeated_interrogation_spoils_only_what_it_has_lost(plant):
    station = plant.keep(ScriptedStation())
    timers = {"timeout_ms": 2000}
    plant.tcp_device("bay", "iec104", station.port, timers, common_address=7, interrogation_s=1)
    for ioa, name in enumerate(["kept", "lost", "unasked"], 1):
        plant.remote_point(name, "iec104", "bay", "single", ioa=ioa)
    plant.start()

    answer(station, "01 82 14 00 0700 010000 01 01")
    station.say("01 01 03 00 0700 030000 01")
    plant.expect(kept=1, lost=1, unasked=1)
    assert station.hear() == INTERROGATION
    station.say("64 01 47 00 0700 000000 14")  # It is busy.
    answer(station, "01 01 14 00 0700 010000 00")
    plant.expect(kept=0)
    plant.expect_bad("lost")
    assert plant.log_count("has failed") == 0


def test_common_addresses_share_a_station_that_takes_one_connection(plant):
    port, commanded = free_port(), []
    server = c104.Server(ip="127.0.0.1", port=port, max_connections=1)

    def on_command(
        point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
    ) -> c104.ResponseState:
        commanded.append(message.common_address)
        return c104.ResponseState.SUCCESS

    for address in (1, 2):
        station = server.add_station(common_address=address)
        station.add_point(io_address=1, type=c104.Type.M_ME_NC_1).value = 10.0 * address
        station.add_point(io_address=9, type=c104.Type.C_SC_NA_1).on_receive(on_command)
    server.start()
    plant.stack.callback(server.stop)
    line = plant.keep(Quirk(port))
    for name, address in {"absent": 3, "a": 1, "b": 2}.items():
        plant.tcp_device(name, "iec104", line.port, common_address=address, share_connection=True)
        plant.remote_point(name, "iec104", name, "analog", ioa=1)
        action = {"iec104": {"device": name, "kind": "single", "ioa": 9}}
        plant.table("[command]", name=f"{name}_close", action=action, iec104={"ioa": 100 + address})
    plant.start()

    plant.expect(a=10, b=20)
    plant.unit.host.wait_for_log("device `absent` has failed")
    plant.centre.order(asdus.single(102))
    assert plant.centre.is_refused(asdus.single(103))
    assert (commanded, line.connections, plant.log_count("has failed")) == ([2], 1, 1)
    server.stop()
    plant.expect_bad("absent", "a", "b")
    server.start()
    plant.expect(a=10, b=20)


def test_a_stations_clock_is_set_before_it_is_interrogated_and_after_its_restart(plant):
    station = plant.keep(ScriptedStation())
    plant.table("time", ntp=False)
    plant.tcp_device("bay", "iec104", station.port, common_address=7, set_clock="always")
    plant.remote_point("trip", "iec104", "bay", "single", ioa=1)
    plant.start()

    for on, confirmation in [(0, "07"), (1, "47")]:
        request = station.hear()
        assert request.startswith(CLOCK)
        assert not bytes.fromhex(request)[-5] & 0x80, "the time is marked invalid"
        station.say(f"67 01 {confirmation} {request[9:]}")
        answer(station, f"01 01 14 00 0700 010000 0{on}")
        plant.expect(trip=on)
        station.say("46 01 04 00 0700 000000 00")
    assert plant.log_count("device `bay` refuses to have its clock set") == 1
    since = plant.centre.mark()
    station.say("1e 01 03 00 0700 010000 00 491f 07 06 05 03 18")
    event = plant.centre.expect(since, type=30, value=0)
    assert event.time.invalid, "its clock is set from one that runs free"


class OutstationClock(dnp3.IOutstationApplication):
    def __init__(self):
        super().__init__()
        self.errors_s, self.needs_time = [], False

    def SupportsWriteAbsoluteTime(self):
        return True

    def WriteAbsoluteTime(self, stamp):
        self.errors_s.append(stamp.msSinceEpoch / 1000 - time.time())
        self.needs_time = False
        return True

    def GetApplicationIIN(self):
        indications = dnp3.ApplicationIIN()
        indications.needTime = self.needs_time
        return indications


def test_clocks_are_set_only_where_the_site_asks_and_once_the_time_is_vouched_for(plant):
    port, times = free_port(), []
    server = c104.Server(ip="127.0.0.1", port=port)
    server.add_station(common_address=7).add_point(io_address=1, type=c104.Type.M_SP_NA_1)

    def on_clock(server: c104.Server, ip: str, date_time: datetime) -> c104.ResponseState:
        times.append(date_time)
        return c104.ResponseState.SUCCESS

    server.on_clock_sync(on_clock)
    server.start()
    plant.stack.callback(server.stop)
    plant.table("time", ntp=False)
    plant.tcp_device(
        "bay", "iec104", port, common_address=7, set_clock="synchronised", set_clock_s=1
    )
    plant.remote_point("bay", "iec104", "bay", "single", ioa=1)
    clocks = {when: OutstationClock() for when in ("off", "synchronised", "always")}
    for when, clock in clocks.items():
        clock.needs_time = when != "always"
        outstation = plant.keep(Outstation((dnp3.Binary(True), 0), application=clock))
        plant.tcp_device(when, "dnp3", outstation.port, outstation=20, set_clock=when)
        plant.remote_point(when, "dnp3", when, "single", index=0)
    plant.start()

    plant.expect(bay=0, off=1, synchronised=1, always=1)
    wait_for(lambda: clocks["always"].errors_s, "the clock that is always set")
    for name in ("bay", "synchronised"):
        plant.unit.host.wait_for_log(f"device `{name}` does not have its clock set")
    assert times == clocks["synchronised"].errors_s == []

    plant.centre.order(asdus.clock())
    wait_for(lambda: len(times) >= 2 and clocks["synchronised"].errors_s, "the clocks to be set")
    clocks["synchronised"].needs_time = True
    wait_for(lambda: not clocks["synchronised"].needs_time, "IIN1.4 to be met")
    assert all(abs(error) < 10 for error in clocks["synchronised"].errors_s)
    assert clocks["off"].errors_s == []
