"""SIGKILL at random moments and in stalls of the disk, judged against the record of the pins."""

import random
from bisect import bisect_left
from collections import Counter
from contextlib import closing

import pytest

from support import asdus
from support.asdus import Trigger
from support.crash import bench
from support.crash.crowd import Crowd
from support.crash.hosts import AIMED, STALLED, TIMED, Hosts
from support.crash.judge import Edge, Frame, History, judge
from support.link import Link
from support.multicast import fire
from support.plan import CONFIRMED, LOAD1, TERMINATED
from support.soak import SEED, size

KILLS = size(54, 1000)

# What a run must have held for its verdict to mean something, for every ten kills.
ENOUGH = {
    "events": 50,
    "events replayed": 5,
    "edges before a kill on a failed disk": 10,
    "commands": 10,
    "trips": 2,
    "closings by a trip": 1,
    "unarmed frames": 5,
    "confirmed arm": 3,
    "confirmed disarm": 1,
    "confirmed open": 3,
    "confirmed close": 1,
    "confirmed pulse": 1,
    "cut open": 0.5,
    "cut commands that ran": 0.2,
    **{f"connections of {name}": 1 for name in ("centre", "backup", "dispatch", "witness")},
}


def history_of(unit, pins, crowd, hosts):
    readies = hosts.readies

    def bounded(request):
        if request.outcome != "cut":
            return request
        return request._replace(ended=readies[bisect_left(readies, request.ended)])

    record = pins.follow_record()
    return History(
        edges=[Edge(e["time_s"], e["kind"], e["pin"], e["level"]) for e in record if "pin" in e],
        frames=[Frame(e["time_s"], pins.triggers[e["hex"]]) for e in record if "hex" in e],
        requests=sorted(map(bounded, crowd.requests), key=lambda request: request.sent),
        journal=[row.event for row in bench.read_journal(unit.state) if row.event],
        masters=crowd.masters,
        unstored=hosts.unstored,
        unreadable=hosts.unreadable,
    )


@pytest.mark.soak
def test_kills_at_random_moments_break_no_promise(make_unit):
    print(f"VIGIE_SEED={SEED}")
    rng, unit = random.Random(SEED), make_unit()
    # The judge's tolerances are those of the usual clock.
    unit.slow_clock = False
    bench.write_site(unit)
    # The promises begin once a first host has set the fabric up.
    unit.start().host.kill()
    moments = ([*AIMED, *TIMED, *STALLED, "at any time"] * KILLS)[:KILLS]
    rng.shuffle(moments)

    with closing(bench.Pins(unit)) as pins:
        hosts = Hosts(unit, pins, rng)
        with closing(Crowd(unit, pins, SEED)) as crowd:
            for moment in moments:
                hosts.live_and_die(moment)
                pins.follow_record()
                crowd.check()
            bench.write_site(unit)
            unit.start_host()
        readies = hosts.readies
        kills = Counter({"kills": KILLS, "kills before it was ready": KILLS - len(readies)})
        readies.append(pins.now())
        unit.let_time_pass(0.6)  # for the breakers to come to rest
        pins.wait_for_release()
        crowd.fetch_the_rest()
        violations, counts = judge(history_of(unit, pins, crowd, hosts))

    print(*(f"{count:8} {what}" for what, count in sorted((kills + counts).items())), sep="\n")
    assert not violations, f"{Counter(kind for kind, *_ in violations)}: {violations[:5]}"
    assert kills["kills before it was ready"] >= KILLS // 20
    assert [what for what, least in ENOUGH.items() if counts[what] < least * KILLS // 10] == []


@pytest.mark.parametrize("crossed", [False, True], ids=["acknowledged", "crossed"])
def test_a_cause_10_comes_again_only_if_the_next_arming_crossed_it(unit, make_centre, crossed):
    trigger = Trigger()
    arming = asdus.arming(LOAD1.arm, trigger.elements())

    def read_up_to(cause):
        while (frame := link.read())[6:9] != arming[:2] + bytes([cause]):
            assert frame, "the unit closed the connection"

    with Link(unit.iec104_port) as link:
        link.send(arming)
        link.read_until(arming[0])
        fire(unit, trigger)
        read_up_to(TERMINATED)
        if not crossed:
            link.acknowledged = link.received
        link.send(arming)
        read_up_to(CONFIRMED)
        unit.host.kill()
    unit.start_host()
    assert len(make_centre(unit).disarmings()) == crossed
