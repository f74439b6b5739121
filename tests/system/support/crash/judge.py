"""Judges a run of kills against the simulator's record. Nothing here does any I/O.

Times are the simulator's, in seconds. The journal is held to the pins, and each master to the
journal, which settles the order of edges that came in the same instant.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from support.crash.bench import DEBOUNCE_S, PULSE_S

# A relay follows the last bit of its frame by a few cycles.
TRIP_S = 0.0005
# The fabric's timers count whole milliseconds.
TIMER_S = 0.002
# A breaker's "open" contact can move for less than its debounce, which is rightly no event.
UNJUDGED = {("input", pin) for pin in (1, 3, 5, 7)}
MOVES_TO = {"close": 1, "pulse": 1, "open": 0}


class Edge(NamedTuple):
    time: float
    kind: str
    pin: int
    level: int


class Frame(NamedTuple):
    time: float
    trigger: object


class Request(NamedTuple):
    """One master makes all the requests for a relay, one at a time."""

    action: str  # close, open, pulse, arm or disarm
    relay: int
    sent: float
    ended: float  # when the answer had come, or else when the next host was ready
    outcome: str  # confirmed, refused or cut
    trigger: object = None


class History(NamedTuple):
    """Each list is in the order of time. An event is as `bench.event_of` gives it."""

    edges: list
    frames: list
    requests: list
    journal: list
    masters: dict  # for each name, the kinds of event that it gets, and those of each connection
    unstored: tuple = ()  # the lifetime of each host that died with events only in memory
    unreadable: tuple = ()  # each span in which a failed disk held its reads too


class Verdict(NamedTuple):
    violations: list
    counts: Counter


def judge(history):
    counts = Counter()
    matches = list(_matches(history, counts))
    # The ring keeps every edge through a stall, but a notice may die with the host's memory.
    unsafe = [match for match in matches if _is_unstored(history, match.time)]
    counts["trips before a kill on a failed disk"] = len(unsafe)
    counts["edges before a kill on a failed disk"] = sum(
        _is_unstored(history, edge.time) for edge in history.edges
    )
    violations = [
        *_journal_violations(history, counts),
        *_notice_violations(history.journal, matches, unsafe),
        *_master_violations(history, {("disarmed", m.relay, m.trigger) for m in unsafe}, counts),
    ]
    for relay in range(16):
        edges = [edge for edge in history.edges if (edge.kind, edge.pin) == ("relay", relay)]
        commands = [r for r in history.requests if r.relay == relay and r.action in MOVES_TO]
        trips = [match for match in matches if match.relay == relay]
        violations += _movement_violations(edges, commands, trips, counts)
        violations += _standstill_violations(edges, commands, trips, counts)
    counts.update(f"{request.outcome} {request.action}" for request in history.requests)
    return Verdict(violations, counts)


def _is_unstored(history, time):
    return any(start <= time <= end for start, end in history.unstored)


def _grouped(items, key):
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


class _Match(NamedTuple):
    """A frame that met an arming, or may have."""

    time: float
    relay: int
    trigger: object
    is_sure: bool


def _matches(history, counts):
    heeded = (r for r in history.requests if r.trigger and r.outcome != "refused")
    by_trigger = _grouped(heeded, lambda request: request.trigger)
    for trigger, frames in _grouped(history.frames, lambda frame: frame.trigger).items():
        by_relay = _grouped(by_trigger[trigger], lambda request: request.relay)
        for before, time in pairwise([float("-inf"), *(frame.time for frame in frames)]):
            states = {relay: _armed(each, before, time) for relay, each in by_relay.items()}
            counts["unarmed frames"] += not any(True in state for state in states.values())
            for relay, state in states.items():
                if True in state:
                    yield _Match(time, relay, trigger, is_sure=state == {True})


def _armed(requests, frame_before, time):
    """Whether the load may have been armed, and may have been disarmed, when a frame came."""
    states = {False}
    for request in requests:
        if request.sent > time + TRIP_S or request.ended < frame_before - TRIP_S:
            continue
        # A frame is on the pins for some milliseconds, and is matched as it goes by.
        is_between = frame_before + TRIP_S < request.sent and request.ended < time - 4 * TRIP_S
        is_sure = is_between and request.outcome == "confirmed"
        states = (set() if is_sure else states) | {request.action == "arm"}
    return states


def _movement_violations(edges, commands, trips, counts):
    """Each movement of one relay needs a cause of its own."""
    heeded = [command for command in commands if command.outcome != "refused"]
    frames = sorted(trip.time for trip in trips)
    spent, pulse_end = set(), None
    for edge in edges:
        counts["relay movements"] += 1
        due, pulse_end = pulse_end, None
        if edge.level and _any_within(frames, edge.time - TRIP_S, edge.time):
            counts["closings by a trip"] += 1
            continue
        if due and abs(edge.time - due) <= TIMER_S:
            continue
        sent = heeded[: bisect_right(heeded, edge.time, key=lambda command: command.sent)]
        causes = [c for c in sent if edge.time <= c.ended and MOVES_TO[c.action] == edge.level]
        if cause := next((cause for cause in causes if cause not in spent), None):
            spent.add(cause)
            counts["cut commands that ran"] += cause.outcome == "cut"
            pulse_end = edge.time + PULSE_S if cause.action == "pulse" else None
        elif causes:
            yield ("command ran twice", causes[-1], edge)
        else:
            yield ("relay moved without a cause", edge)


def _standstill_violations(edges, commands, trips, counts):
    """What was promised of one relay must have happened."""
    times = [[edge.time for edge in edges if edge.level == level] for level in (0, 1)]

    def stood_at(level, time):
        place = bisect_left(edges, time, key=lambda edge: edge.time)
        return (edges[place - 1].level if place else 0) == level

    for trip in (trip for trip in trips if trip.is_sure):
        counts["trips"] += 1
        if not (stood_at(1, trip.time) or _any_within(times[1], trip.time, trip.time + TRIP_S)):
            yield ("trip missed", trip)
    for command in (command for command in commands if command.outcome == "confirmed"):
        counts["commands"] += 1
        level = MOVES_TO[command.action]
        needless = command.action != "pulse" and stood_at(level, command.sent)
        if not (needless or _any_within(times[level], command.sent, command.ended)):
            yield ("confirmed command did not run", command)


def _any_within(times, start, end):
    return bisect_left(times, start) < bisect_right(times, end)


def _journal_violations(history, counts):
    """The journal has each edge once, in the order in which they became known."""
    waiting = _grouped(reversed(history.edges), lambda edge: (edge.kind, edge.pin))
    latest = 0
    for kind, pin, level in history.journal:
        if kind not in ("input", "relay") or (kind, pin) in UNJUDGED:
            continue
        edges = waiting[kind, pin]
        if not edges or edges[-1].level != level:
            yield ("journal differs from the pins", (kind, pin, level), edges[-1:])
            return
        counts["events"] += 1
        edge = edges.pop()
        known = edge.time + (DEBOUNCE_S if kind == "input" else 0)
        if known < latest - TIMER_S:
            yield ("journal out of order", edge)
        latest = max(latest, known)
    for point, edges in waiting.items():
        if edges and point not in UNJUDGED:
            yield ("journal lacks an edge", edges[-1])


def _notice_violations(journal, matches, unsafe):
    """Each trip ends its arming with one notice."""
    told = Counter(event[1:] for event in journal if event[0] == "disarmed")
    possible = Counter((match.relay, match.trigger) for match in matches)
    sure = Counter((m.relay, m.trigger) for m in matches if m.is_sure and m not in unsafe)
    yield from (("trip not told", arming) for arming in sure - told)
    yield from (("disarming told too often", arming) for arming in told - possible)


def _without_early_states(history, events):
    """A master whose backlog cannot be read is told of changes meanwhile. Those count for nothing:
    each must come again in its turn. Gives the events, and then what may be left without them."""
    yield events
    for start, end in history.unreadable:
        changes = Counter(edge[1:] for edge in history.edges if start <= edge.time <= end)
        for count, event in enumerate(events, 1):
            changes[event] -= 1
            if changes[event] < 0:
                break
            yield events[count:]


def _master_violations(history, excused, counts):
    """Each connection goes on from where an earlier one had reached, or from before that."""
    for name, (kinds, connections) in history.masters.items():
        due = [event for event in history.journal if event[0] in kinds and event not in excused]
        reached = 0
        judged = ([event for event in events if event not in excused] for events in connections)
        for events in filter(None, judged):
            fits = (
                (rest, at)
                for rest in _without_early_states(history, events)
                for at in range(reached, -1, -1)
                if due[at : at + len(rest)] == rest
            )
            if not (fit := next(fits, None)):
                yield ("event lost or out of order", name, events, due[reached : reached + 9])
                break
            counts["states sent ahead of a backlog"] += len(events) - len(fit[0])
            events, start = fit
            counts[f"connections of {name}"] += 1
            counts["events delivered"] += len(events)
            counts["events replayed"] += min(reached - start, len(events))
            reached = max(reached, start + len(events))
        else:
            if reached < len(due):
                yield ("event never delivered", name, due[reached])
