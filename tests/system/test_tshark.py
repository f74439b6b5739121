"""Wireshark's opinion of a whole session."""

import shutil

from support import asdus, plan
from support.asdus import Trigger
from support.link import STOPDT_ACT, STOPDT_CON, TESTFR_ACT, Link, is_i_frame
from support.multicast import fire
from support.unit import run, with_tables
from support.waiting import wait_for

MONITORING = {1, 3, 9, 11, 13, 15, 30, 31, 34, 35, 36, 37, 70}
MIRRORED = {45, 46, 51, 58, 59, 100, 101, 102, 103, 105, 107}
COUNTED_PIN = 20
LOOP = "transducer = { channel = 5, at_4ma = 0, at_20ma = 100 }"
TIME_TAGGED = {
    "double": "relay = 0",
    "normalised": LOOP,
    "scaled": LOOP.replace("= 5", "= 6"),
    "float": LOOP.replace("= 5", "= 7"),
    "counter": f"counter = {{ pin = {COUNTED_PIN} }}",
}


def a_point_of_each_format():
    return "".join(
        f"""
        [[point]]
        name = "{name}"
        source.{source}
        iec104 = {{ ioa = {ioa}, format = "{name}", time_tag = true }}
        """
        for ioa, (name, source) in enumerate(TIME_TAGGED.items(), 0x900)
    )


def types_sent(link):
    return {frame[6] for side, frame in link.record if side == "unit" and is_i_frame(frame)}


def play_session(unit, link):
    for request in [
        asdus.interrogation(),
        asdus.counter_interrogation(),
        asdus.read(0x999999),
        asdus.clock(),
        asdus.link_test(),
        asdus.single(plan.REDUCE),
        asdus.single(plan.RESTORE, time=asdus.now()),
        asdus.double(plan.SPARE_COMMAND, select=True),
        asdus.double(plan.SPARE_COMMAND, time=asdus.now()),
        asdus.reset(1),
        asdus.arming(plan.LOAD1.arm, Trigger().elements()),
    ]:
        link.send(request)
        link.read_until(request[0])
    fire(unit, Trigger())
    link.read_until(51)
    unit.set_input(COUNTED_PIN, 1)
    for channel in (5, 6, 7):
        unit.simulate("current", channel, 12)
    while missing := (MONITORING | MIRRORED) - types_sent(link):
        link.read_until(min(missing))
    link.write(TESTFR_ACT)
    link.write(STOPDT_ACT)

    def has_stopped():
        link.acknowledge()
        return link.read() == STOPDT_CON

    wait_for(has_stopped, "STOPDT con")


def dissect(folder, record):
    """Puts each frame in a packet, and gives tshark's fields for each."""
    dump, capture = folder / "session.txt", folder / "session.pcapng"
    ways = {"centre": "I", "unit": "O"}
    dump.write_text("".join(f"{ways[side]} 000000 {frame.hex(' ')}\n" for side, frame in record))
    written = run("text2pcap", "-D", "-T", "50000,2404", dump, capture)
    assert written.returncode == 0, written.stderr
    fields = ["iec60870_104.apdulen", "iec60870_asdu.typeid", "_ws.malformed", "_ws.expert.message"]
    decoded = run("tshark", "-n", "-r", capture, "-Tfields", *(f"-e{field}" for field in fields))
    assert decoded.returncode == 0, decoded.stderr
    return [line.split("\t") for line in decoded.stdout.splitlines()]


def test_tshark_decodes_every_type_with_no_malformed_frame(make_unit):
    assert shutil.which("tshark"), "install tshark, as `make test` does"
    unit = make_unit(with_tables(a_point_of_each_format())).start()
    with Link(unit.iec104_port) as link:
        play_session(unit, link)
    assert types_sent(link) == MONITORING | MIRRORED
    assert dissect(unit.folder, link.record) == [
        [str(frame[1]), str(frame[6]) if is_i_frame(frame) else "", "", ""]
        for _, frame in link.record
    ]

    # The control: a type 30 object without its time tag.
    cut_short = bytes.fromhex("680e 0000 0000 1e01 0300 0101 000100 01")
    [[*_, malformed, _]] = dissect(unit.folder, [("unit", cut_short)])
    assert malformed
