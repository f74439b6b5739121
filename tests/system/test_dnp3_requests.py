"""Commands, time, attributes and counters over DNP3, and requests from other makers' masters."""

import struct
import time

import opendnp3 as dnp3
import pytest

from support import dnp3_site
from support.dnp3_master import ONLINE, Object
from support.dnp3_site import FIRST, SPARE, WITNESS, start
from support.dnp3_wire import Wire
from support.unit import ROOT, run
from support.waiting import wait_for

CAPTURES = ROOT.parent / "shared" / "data" / "dnp3"
OPERATOR = f"{FIRST}, may_command = true"
SUCCESS, NO_SELECT, BLOCKED_OTHER_MASTER = 0, 2, 17
NEED_TIME, NOT_SUPPORTED = 0x10, 0x01
LATCH, PULSE, LOCAL_PIN = 0, 1, 30
COMMANDS = f"""
    [gate]
    local_point = "local"

    [[point]]
    name = "local"
    source.input.pin = {LOCAL_PIN}

    [[command]]
    name = "latch"
    action.latch.relay = 6
    require_select = true
    dnp3.index = {LATCH}

    [[command]]
    name = "pulse"
    action.pulse = {{ relay = 7, duration_ms = 60000 }}
    blocked_by = "spare_contact"
    dnp3.index = {PULSE}
    """

connect = dnp3_site.connect


def control(wire, sequence, function, code="03"):
    """Sends a block for the latch, and returns its status."""
    return wire.ask(f"c{sequence} {function} 0c01 17 01 00 {code} 01 64000000 64000000 00")[-1]


def test_commands_operate_relays_with_and_without_a_select(make_unit, connect):
    unit = start(make_unit, OPERATOR, tables=COMMANDS)
    master = connect(unit.dnp3_port)
    assert master.command(LATCH, select=True) == "SUCCESS"
    unit.wait_for_relay(6, True)
    assert master.command(LATCH, "PULSE_ON", "TRIP", select=True) == "SUCCESS"
    unit.wait_for_relay(6, False)
    assert master.command(PULSE, "PULSE_ON") == "SUCCESS"
    unit.wait_for_relay(7, True)
    assert master.command(PULSE, "PULSE_ON") == "ALREADY_ACTIVE"
    assert unit.closings() == {6: 1, 7: 1}


def test_a_refused_command_has_its_status_and_moves_nothing(make_unit, connect):
    timekeeper = 'name = "timekeeper", allow = ["127.0.0.3"], may_set_clock = true'
    unit = start(make_unit, OPERATOR, WITNESS, timekeeper, tables=COMMANDS)
    for source in ("127.0.0.2", "127.0.0.3"):
        assert connect(unit.dnp3_port, source).command(PULSE) == "NOT_AUTHORIZED"
    master = connect(unit.dnp3_port)
    assert master.command(LATCH) == "NO_SELECT"
    assert master.command(9) == "NOT_SUPPORTED"
    assert master.command(PULSE, "LATCH_OFF") == "NOT_SUPPORTED"
    assert master.command(PULSE, "PULSE_ON", "CLOSE") == "NOT_SUPPORTED"
    assert master.command(LATCH, "PULSE_ON") == "NOT_SUPPORTED"
    unit.set_input_and_wait(SPARE, 1)
    assert master.command(PULSE) == "BLOCKED"
    unit.set_input_and_wait(LOCAL_PIN, 1, "local")
    assert master.command(PULSE) == "LOCAL"
    assert unit.closings() == {}


def test_a_mismatched_operate_cancels_the_selection(make_unit):
    unit = start(make_unit, OPERATOR, tables=COMMANDS)
    with Wire(unit) as wire:
        wire.confirm_null()
        assert control(wire, 1, "03") == SUCCESS
        assert control(wire, 2, "04", code="04") == NO_SELECT
        assert control(wire, 2, "04") == NO_SELECT
        assert control(wire, 3, "05") == NO_SELECT, "nor does it serve a direct operate"
        assert unit.closings() == {}
        assert [control(wire, 4, "03"), control(wire, 5, "04")] == [SUCCESS, SUCCESS]
    unit.wait_for_relay(6, True)


def test_a_selection_ends_with_its_connection(make_unit):
    tables = COMMANDS.replace("[gate]", "[gate]\nselect_timeout_s = 600")
    unit = start(make_unit, OPERATOR, f"{WITNESS}, may_command = true", tables=tables)
    with Wire(unit, "127.0.0.2") as other:
        with Wire(unit) as first:
            assert control(first, 1, "03") == SUCCESS
            assert control(other, 1, "03") == BLOCKED_OTHER_MASTER
        unit.host.wait_for_log("is released")
        assert control(other, 2, "03") == SUCCESS


@pytest.mark.parametrize("procedure", [dnp3.TimeSyncMode.LAN, dnp3.TimeSyncMode.NonLAN])
def test_hq2_the_master_is_asked_for_the_time_and_gives_it(make_unit, connect, procedure):
    unit = start(make_unit, f"{FIRST}, may_set_clock = true")
    master = connect(unit.dnp3_port, time_sync=procedure)
    needs = [iin.IsSet(dnp3.IINBit.NEED_TIME) for iin, _ in master.indications]
    assert (needs[0], needs[-1]) == (True, False)
    [entry] = [str(entry) for entry in unit.journal() if "move the clock" in str(entry)]
    assert "first at 127.0.0.1" in entry


def test_hq14_timed_events_say_whether_a_master_has_set_the_clock(make_unit, connect):
    timekeeper = 'name = "timekeeper", allow = ["127.0.0.3"], may_set_clock = true'
    unit = start(make_unit, FIRST, WITNESS, timekeeper, dnp3="timed_events = true")
    master = connect(unit.dnp3_port)
    noon = 2_000_030_400
    write = f"c1 02 3201 07 01 {struct.pack('<Q', noon * 1000)[:6].hex()}"

    def stamp_of_change(level):
        unit.set_input(SPARE, level)
        master.wait_until_holds("binary", SPARE, level)
        assert master.events("binary", SPARE)[-1].variation == 3
        return master.stamps[2, SPARE]

    with Wire(unit, "127.0.0.2") as wire:
        answer = wire.ask(write)
    assert (answer[2] & NEED_TIME, answer[3]) == (0, NOT_SUPPORTED)
    stamp, quality = stamp_of_change(True)
    assert quality == dnp3.TimestampQuality.UNSYNCHRONIZED
    assert stamp == pytest.approx(time.time(), abs=60)

    with Wire(unit, "127.0.0.3") as wire:
        assert wire.ask(write)[3] == wire.ask(write.replace("c1", "c2", 1))[3] == 0
    stamp, quality = stamp_of_change(False)
    assert quality == dnp3.TimestampQuality.SYNCHRONIZED
    assert stamp == pytest.approx(noon, abs=60)
    unit.simulate("current", 0, 9)
    master.wait_until_holds("analog", 0, 500)
    assert master.stamps[32, 0][0] == pytest.approx(noon, abs=60)


def test_hq2_hq11_device_attributes_describe_the_unit(make_unit, connect):
    unit = start(make_unit, f"{FIRST}, link_bit_s = 56000")
    master = connect(unit.dnp3_port)
    master.scan(0, 254)
    expected = {250: "Vigie", 247: "Test site", 240: 700, 239: 1, 238: SPARE, 233: 1, 229: 0}
    assert {variation: master.attributes.get(variation) for variation in expected} == expected


def test_hq14_a_counter_is_g20v1_and_g22v1(make_unit, connect):
    counter = '[[point]]\nname = "energy"\nsource.counter.pin = 20\ndnp3.index = 4'
    unit = start(make_unit, FIRST, tables=counter)
    master = connect(unit.dnp3_port)
    unit.set_input(20, 1)
    wait_for(lambda: Object(22, 1, 4, 1, ONLINE, True) in master.objects, "the count")
    assert Object(20, 1, 4, 1, ONLINE, False) in master.poll(0)


def dissect(capture, wanted, *fields):
    decoded = run("tshark", "-nr", capture, "-Y", wanted, "-Tfields", *(f"-e{f}" for f in fields))
    assert decoded.returncode == 0, decoded.stderr
    return [line.split("\t") for line in decoded.stdout.splitlines()]


@pytest.mark.skipif(not CAPTURES.is_dir(), reason="the captures are not here")
def test_hq2_captured_requests_get_the_right_answers(make_unit):
    # For each request: the objects of its answer, and the status of its control.
    sessions = {
        (2, 3): {
            "read": [("0x0201,0x0102,0x0a02,0x1e01", "")],
            "del_measure": [("0x3402", "")],
            "rec_time": [("", "")],
            "write": [("", "")],
            "select_operate": [("0x0c01", "0")] * 2,
            "en_spon": [("", "")],
        },
        (1, 100): {"link_only": [("0x0102,0x0a02,0x1e01", "")]},
    }
    for (outstation, master), captures in sessions.items():
        rights = f"{OPERATOR}, may_set_clock = true, address = {master}"
        settings = "confirm_timeout_ms = 100"
        unit = start(make_unit, rights, dnp3=settings, tables=COMMANDS, address=outstation)
        unit.set_input_and_wait(SPARE, 1)
        unit.set_input_and_wait(SPARE, 0)
        answers, expected = [], []
        for name, outcomes in captures.items():
            capture = CAPTURES / f"dnp3_{name}.pcap"
            requests = dissect(capture, "dnp3.al.func < 129", "tcp.payload", "dnp3.al.seq")
            with Wire(unit) as wire:
                for (request, sequence), outcome in zip(requests, outcomes, strict=True):
                    wire.socket.sendall(bytes.fromhex(request))
                    answers.append(wire.response_frame())
                    expected.append([str(outstation), str(master), sequence, *outcome, ""])
        dump, capture = unit.folder / "answers.txt", unit.folder / "answers.pcapng"
        dump.write_text("".join(f"000000 {frame.hex(' ')}\n" for frame in answers))
        assert run("text2pcap", "-T", "20000,50000", dump, capture).returncode == 0
        fields = ["src", "dst", "al.seq", "al.obj", "al.ctrlstatus"]
        no_error = "dnp3.al.func == 129 && !(dnp3.al.iin & 0x00ff)"
        found = dissect(capture, no_error, *(f"dnp3.{f}" for f in fields), "_ws.expert.message")
        assert found == expected
        assert unit.closings() == ({7: 1} if "select_operate" in captures else {})
