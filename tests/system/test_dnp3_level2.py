"""Each request of subset level 2, and the device profile that declares them."""

import queue
import struct
from itertools import count, product
from xml.etree import ElementTree

import opendnp3 as dnp3
import pytest

from support import dnp3_bench, dnp3_site
from support.dnp3_bench import COUNTER, COUNTER_PIN, LATCH, LATCH_RELAY, LIMIT, LOCAL_PIN, VOLTAGE
from support.dnp3_master import COMM_LOST, ONLINE
from support.dnp3_site import SPARE
from support.dnp3_wire import RESPONSE, UNSOLICITED, Wire
from support.unit import VIGIE, run
from support.waiting import DEADLINE_S, wait_for

SPACE = {"": "http://www.dnp3.org/DNP3/DeviceProfile/November2014"}
READ, WRITE, SELECT, OPERATE = 1, 2, 3, 4
UNANSWERED = {6, 8, 10, 12}
RESTART, NEVER_READ, ERRORS = 0x80, 0x02, 0x07
# The requests that IEEE 1815 has a level 2 outstation parse: objects, functions and qualifiers.
LEVEL_2 = [
    ([(1, 0), (10, 0), (20, 0), (21, 0), (30, 0), (40, 0), (60, 1)], [1], [0x06]),
    ([(2, 0), (2, 1), (2, 2), (2, 3), (22, 0), (32, 0)], [1], [0x06, 0x07, 0x08]),
    ([(60, 2), (60, 3), (60, 4)], [1], [0x06, 0x07, 0x08]),
    ([(12, 1), (41, 2)], [3, 4, 5, 6], [0x17, 0x28]),
    ([(20, 0)], [7, 8, 9, 10], [0x06]),
    ([(50, 1)], [2], [0x07]),
    ([(80, 1)], [2], [0x00]),
]
# What follows each qualifier, for the one object at index 0.
RANGES = {0x00: "0000", 0x01: "00000000", 0x06: "", 0x07: "01", 0x08: "0100"}
RANGES |= {0x17: "0100", 0x28: "01000000"}
NOON = struct.pack("<Q", 2_000_030_400_000)[:6].hex()
VALUES = {(12, 1): "04 01 64000000 64000000 00", (50, 1): NOON, (50, 3): NOON}
VALUES |= {(41, n): struct.pack(f"<{form}B", 7, 0).hex() for n, form in enumerate("ihfd", 1)}

bench, wire, connect = dnp3_bench.bench, dnp3_bench.wire, dnp3_site.connect


@pytest.fixture
def master(bench, connect):
    return connect(bench.dnp3_port)


@pytest.fixture(scope="module")
def profile(bench):
    assert run(VIGIE, "documents", bench.site, bench.folder / "out").returncode == 0
    return ElementTree.parse(bench.folder / "out" / "dnp3-profile.xml").getroot()


def declared(profile, side):
    """Each group, variation, function and qualifier of the implementation table."""
    return {
        (*(int(row.findtext(name, None, SPACE)) for name in ("objectGroup", "variation")), *codes)
        for row in profile.iterfind(".//supportedVariation", SPACE)
        for use in row.iterfind(side, SPACE)
        for codes in product(
            *(
                [int(code.text) for code in use.iterfind(name, SPACE)]
                for name in ("functionCode", "qualifierCode")
            )
        )
    }


def asker(wire):
    """Numbers requests, and returns the response of each that has one."""
    numbers = count()

    def ask(function, objects=""):
        request = f"c{next(numbers) % 16:x} {function:02x} {objects}"
        return wire.send(request) if function in UNANSWERED else wire.ask(request)

    return ask


def statics(master, group, variation=0):
    return {o.index: (o.value, o.flags) for o in master.read(group, variation)}


def test_hq2_the_profile_declares_each_request_of_level_2(profile):
    required = {(*o, f, q) for row in LEVEL_2 for o, f, q in product(*row)}
    assert required - declared(profile, "request") == set()
    assert "freeze at time" in profile.findtext(".//documentDescription", "", SPACE).lower()


def test_hq2_d2_each_declared_request_gets_a_declared_response(profile, wire):
    ask, responses = asker(wire), declared(profile, "response")
    ask(7, "1400 06")
    for group, variation, function, qualifier in sorted(declared(profile, "request")):
        which = f"g{group}v{variation}, function {function}, qualifier {qualifier:#x}"
        span = "0707 00" if group == 80 else RANGES[qualifier] + VALUES.get((group, variation), "")
        objects = f"{group:02x}{variation:02x} {qualifier:02x} {span}"
        if function == OPERATE:
            ask(SELECT, objects)
        if (group, variation) == (50, 3):
            ask(24)
        if function in UNANSWERED:
            ask(function, objects)
            assert ask(23)[4:6] == bytes([52, 2]), f"{which} has no response"
            continue
        answer = ask(function, objects)
        if function == 20:
            ask(21, objects)
        assert answer[3] & ERRORS == 0, which
        if group in (12, 41):
            assert answer[4:] == bytes.fromhex(objects), f"{which} is echoed as a success"
        elif function == READ and group in (1, 10, 20, 21, 30, 40):
            assert answer[4] == group, which
        if answer[4:] and group != 0:
            assert (answer[4], answer[5], RESPONSE, answer[6]) in responses, which


def test_hq2_d2_what_the_profile_lacks_is_refused_or_empty(profile, wire):
    ask, requests = asker(wire), declared(profile, "request")
    groups = {group for group, *_ in requests} - {0}
    for group, variation in product(groups, range(11)):
        if (group, variation, READ, 0x06) not in requests:
            answer = ask(READ, f"{group:02x}{variation:02x} 06")
            assert (bool(answer[3] & ERRORS), answer[4:]) == (True, b""), (group, variation)
    functions = {function for _, _, function, _ in requests} | {13, 14, 23, 24}
    for function in set(range(1, 32)) - functions - UNANSWERED:
        objects = f"3202 07 01 {NOON} 00000000 1400 06" if function == 11 else ""
        assert ask(function, objects)[3] & ERRORS == 0x01, function


@pytest.mark.parametrize("kind", [dnp3.RestartType.COLD, dnp3.RestartType.WARM])
def test_hq2_a_restart_is_of_one_masters_outstation_alone(bench, master, connect, kind):
    witness = connect(bench.dnp3_port, "127.0.0.2")
    assert master.command(LATCH) == "SUCCESS"
    seen, results = len(witness.indications), queue.Queue()
    master.stack.Restart(kind, lambda result: results.put(result.summary))
    assert results.get(timeout=DEADLINE_S) == dnp3.TaskCompletion.SUCCESS
    master.wait_for_start_up(2)
    assert bench.status()["relays"][LATCH_RELAY]
    witness.poll(1)
    assert not any(iin.IsSet(dnp3.IINBit.DEVICE_RESTART) for iin, _ in witness.indications[seen:])


def test_hq2_a_cold_restart_keeps_the_connection_and_the_unconfirmed_events(bench, wire):
    assert not wire.ask("c0 02 5001 00 0707 00")[2] & RESTART
    bench.set_input_and_wait(SPARE, 1)
    assert wire.ask("c1 0d")[4:] == bytes.fromhex("3402 07 01 f401")
    null = wire.fragment()
    assert (null[1], null[2] & RESTART, null[4:]) == (UNSOLICITED, RESTART, b"")
    wire.send(f"d{null[0] & 0x0F:x} 00")
    assert wire.ask("c2 01 0201 06").endswith(bytes([SPARE, 0, 0x81]))


def test_hq2_binary_output_status_follows_the_relay(master):
    for operation, is_closed in [("LATCH_ON", True), ("LATCH_OFF", False)]:
        assert master.command(LATCH, operation) == "SUCCESS"
        expected = {LATCH: (is_closed, ONLINE)}
        wait_for(lambda expected=expected: statics(master, 10) == expected, "the output's status")


def test_hq2_a_freeze_and_a_clear_are_one_masters_own_and_outlast_the_host(bench, master, connect):
    witness = connect(bench.dnp3_port, "127.0.0.2")

    def pulse():
        expected = statics(witness, 20)[COUNTER][0] + 1
        bench.set_input(COUNTER_PIN, 1)
        witness.wait_until_holds("counter", COUNTER, expected)
        bench.set_input(COUNTER_PIN, 0)
        bench.let_time_pass(0.1)
        return expected

    def freeze(function):
        master.stack.PerformFunction("freeze", function, [dnp3.Header.AllObjects(20, 0)])
        assert master.answer()[0] == dnp3.TaskCompletion.SUCCESS

    def counts(of):
        return [statics(of, group).get(COUNTER, [None])[0] for group in (20, 21)]

    freeze(dnp3.FunctionCode.FREEZE_CLEAR)
    pulse()
    freeze(dnp3.FunctionCode.IMMED_FREEZE)
    pulse()
    assert counts(master) == [2, 1]
    freeze(dnp3.FunctionCode.FREEZE_CLEAR)
    assert counts(master) == [0, 2]
    total = pulse()
    assert (counts(master), counts(witness)) == ([1, 2], [total, None])
    bench.host.stop()
    bench.start_host()
    for each in (master, witness):
        each.wait_for_start_up(2)
    assert (counts(master), counts(witness)) == ([1, 2], [total, None])


def test_hq2_freezes_without_a_response_and_by_broadcast_take_effect(bench, wire):
    def frozen():
        return wire.ask("c9 01 1501 06")[-4:]

    def running():
        return wire.ask("ca 01 1401 06")[-4:]

    wire.send("c1 0a 1400 06")
    bench.set_input(COUNTER_PIN, 1)
    one = struct.pack("<I", 1)
    wait_for(lambda: running() == one and frozen(), "the count")
    bench.set_input(COUNTER_PIN, 0)
    wire.send("c2 08 1400 06")
    assert (frozen(), running()) == (one, one)
    wire.send("c3 0a 1400 06", to=0xFFFF)
    assert wire.ask("c4 17")[2] & 0x01, "IIN1.0 tells of the broadcast"
    assert (frozen(), running()) == (one, bytes(4))
    assert wire.ask("c5 07 1400 00 0909")[3] == 0x04, "there is no such counter"


def test_an_analog_output_shows_only_a_value_that_its_device_vouches_for(bench, master):
    def wait_for_status(index, value, flags):
        wait_for(lambda: statics(master, 40)[index] == (value, flags), f"{value} and {flags}")

    bench.controller.write(1, 0, [42])
    wait_for_status(LIMIT, 42, ONLINE)
    assert master.set_point(VOLTAGE, dnp3.AnalogOutputInt32(39_999)) == "SUCCESS"
    wait_for_status(VOLTAGE, 39_999, ONLINE)
    bench.controller.stop()
    wait_for_status(LIMIT, 42, COMM_LOST)
    wait_for_status(VOLTAGE, 0, COMM_LOST | NEVER_READ)
    assert master.set_point(VOLTAGE, dnp3.AnalogOutputInt32(1)) == "DOWNSTREAM_FAIL"
    bench.controller.start()
    bench.controller.write(1, 0, [43])
    wait_for_status(LIMIT, 43, ONLINE)
    wait_for_status(VOLTAGE, 0, NEVER_READ)


def test_set_points_of_each_variation_reach_the_device(bench, master):
    kinds = ["Int16", "Int32", "Float32", "Double64"]
    for value, (kind, select) in enumerate(product(kinds, (True, False)), 100):
        block = getattr(dnp3, f"AnalogOutput{kind}")(value)
        assert master.set_point(LIMIT, block, select) == "SUCCESS"
        wait_for(lambda value=value: statics(master, 40)[LIMIT] == (value, ONLINE), kind)
    writes = sum(function != 3 for _, function, *_ in bench.controller.requests)
    for index, value in [(LIMIT, 301), (LIMIT, -1), (LIMIT, float("nan")), (VOLTAGE, 40_001)]:
        assert master.set_point(index, dnp3.AnalogOutputFloat32(value)) == "OUT_OF_RANGE"
    assert master.set_point(9, dnp3.AnalogOutputInt16(1)) == "NOT_SUPPORTED"
    assert master.command(VOLTAGE) == "NOT_SUPPORTED", "a binary output has its own indices"
    assert sum(function != 3 for _, function, *_ in bench.controller.requests) == writes


def test_hq2_local_control_and_trouble_have_their_indications(bench, master):
    def wait_for_bits(local, trouble):
        def bits():
            master.poll(1)
            iin = master.indications[-1][0]
            return iin.IsSet(dnp3.IINBit.LOCAL_CONTROL), iin.IsSet(dnp3.IINBit.DEVICE_TROUBLE)

        wait_for(lambda: bits() == (local, trouble), f"local {local} and trouble {trouble}")

    wait_for_bits(False, False)
    bench.set_input(LOCAL_PIN, 1)
    wait_for_bits(True, False)
    bench.sim.kill()
    wait_for_bits(True, True)
    assert statics(master, 10)[LATCH][1] == COMM_LOST
    bench.start_sim()
    wait_for_bits(False, False)


def test_hq12_the_annexs_sequence_with_its_link_reset(bench):
    with Wire(bench) as wire:
        assert wire.fragment()[1] == UNSOLICITED
        wire.reset_link()
        assert wire.frame()[3] & 0x4F == 0, "the reset is acknowledged"
        wire.send("d0 00")
        assert wire.ask("c0 15 3c0206 3c0306 3c0406")[3] == 0
        bench.set_input_and_wait(21, 1, "door")
        poll = wire.ask("c1 01 3c0206 3c0306 3c0406 3c0106")
        assert (poll[0], poll[4:6]) == (0xE1, bytes([2, 1]))
        wire.send("c1 00")
        bench.set_input_and_wait(21, 0, "door")
        assert wire.ask("c2 14 3c0206 3c0306 3c0406")[2:4] == bytes([poll[2] & 0xF0 | 0x02, 0])
        stored = wire.fragment()
        assert (stored[1], stored[4:]) == (UNSOLICITED, bytes.fromhex("0201 28 0100 0000 01"))
