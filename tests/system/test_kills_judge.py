"""The judge of the kills finds each kind of violation in a doctored history."""

import pytest

from support.asdus import Trigger
from support.crash.judge import Edge, Frame, History, Request, judge

SIGNAL, OTHER = Trigger(ioa=1), Trigger(ioa=2)
KINDS = {"input", "relay", "disarmed"}
NOTICE = ("disarmed", 0, SIGNAL)

ARM = Request("arm", 0, 1.0, 1.1, "confirmed", SIGNAL)
UNBLOCK = Request("open", 0, 4.0, 4.1, "confirmed")
PULSE = Request("pulse", 7, 5.0, 5.5, "confirmed")
REQUESTS = [ARM, UNBLOCK, PULSE]
FRAMES = [Frame(2.0, OTHER), Frame(3.0, SIGNAL), Frame(6.0, SIGNAL)]

CONTACTS = [Edge(0.1, "input", 16, 1), Edge(0.2, "input", 17, 1), Edge(0.3, "input", 16, 0)]
TRIPPED = [Edge(3.00002, "relay", 0, 1), Edge(4.05, "relay", 0, 0)]


def pulse_at(time):
    return [Edge(time, "relay", 7, 1), Edge(time + 0.03, "relay", 7, 0)]


EDGES = CONTACTS + TRIPPED + pulse_at(5.1)
JOURNAL = [edge[1:] for edge in EDGES] + [NOTICE]


def verdict(
    edges=EDGES, frames=FRAMES, requests=REQUESTS, journal=None, connections=None, **stalls
):
    """Unless they are given, the journal follows the edges and the master follows the journal."""
    edges = sorted(edges)
    journal = journal or [edge[1:] for edge in edges] + [NOTICE]
    requests = sorted(requests, key=lambda request: request.sent)
    masters = {"centre": (KINDS, connections or [journal])}
    return judge(History(edges, frames, requests, journal, masters, **stalls))


def cut(request):
    return request._replace(outcome="cut")


def disarm(sent, ended, outcome):
    return Request("disarm", 0, sent, ended, outcome, SIGNAL)


SOUND = {
    "as it is": {},
    "a replay": {"connections": [JOURNAL[:5], JOURNAL[1:3], [], JOURNAL[4:]]},
    "cut requests that ran": {"requests": [cut(ARM), cut(UNBLOCK), cut(PULSE)]},
    "a cut command that did not run": {
        "edges": CONTACTS + TRIPPED,
        "requests": [ARM, UNBLOCK, cut(PULSE)],
    },
    "a cut arming that did not trip": {
        "edges": CONTACTS,
        "requests": [cut(ARM)],
        "journal": JOURNAL[:3],
    },
    "a notice that was sent from memory and died with it": {
        "journal": JOURNAL[:-1],
        "connections": [JOURNAL],
        "unstored": [(2.5, 3.5)],
    },
    "a state ahead of a backlog that cannot be read": {
        "connections": [JOURNAL[2:3] + JOURNAL],
        "unreadable": [(0.25, 1)],
    },
    "a disarming that crosses the frame": {"requests": [*REQUESTS, disarm(2.9, 3.1, "confirmed")]},
}

UNCAUSED = "relay moved without a cause"
DOCTORED = [
    ("event lost or out of order", {"connections": [JOURNAL[:1] + JOURNAL[2:]]}),
    ("event lost or out of order", {"connections": [JOURNAL[:2], JOURNAL[3:]]}),
    ("event lost or out of order", {"connections": [[JOURNAL[1], JOURNAL[0], *JOURNAL[2:]]]}),
    ("event lost or out of order", {"connections": [JOURNAL[:2] + JOURNAL[1:]]}),
    (
        "event lost or out of order",
        {"connections": [JOURNAL[1:2] + JOURNAL], "unreadable": [(1, 9)]},
    ),
    ("event never delivered", {"connections": [JOURNAL[1:3]], "unreadable": [(0, 9)]}),
    ("event never delivered", {"connections": [JOURNAL[:-1]]}),
    ("journal differs from the pins", {"journal": JOURNAL[1:]}),
    ("journal differs from the pins", {"journal": JOURNAL[:1] + JOURNAL}),
    ("journal lacks an edge", {"journal": JOURNAL[:1] + JOURNAL[2:]}),
    ("journal out of order", {"journal": [JOURNAL[1], JOURNAL[0], *JOURNAL[2:]]}),
    ("trip not told", {"journal": JOURNAL[:-1]}),
    ("trip not told", {"journal": JOURNAL[:-1], "unstored": [(3.5, 9)]}),
    ("journal lacks an edge", {"journal": JOURNAL[:1] + JOURNAL[2:], "unstored": [(0, 9)]}),
    ("event never delivered", {"connections": [JOURNAL[:-2]], "unstored": [(0, 9)]}),
    ("disarming told too often", {"journal": [*JOURNAL, NOTICE]}),
    ("trip missed", {"edges": CONTACTS + pulse_at(5.1)}),
    ("trip missed", {"edges": [Edge(3.1, "relay", 0, 1), TRIPPED[1]]}),
    (UNCAUSED, {"edges": [*EDGES, Edge(7.0, "relay", 12, 1)]}),
    (UNCAUSED, {"edges": [*EDGES, Edge(6.00002, "relay", 0, 1)]}),
    (UNCAUSED, {"edges": EDGES + pulse_at(5.6)}),
    (UNCAUSED, {"edges": [*EDGES[:-1], Edge(5.2, "relay", 7, 0)]}),
    (UNCAUSED, {"requests": [ARM._replace(trigger=Trigger(ioa=3)), UNBLOCK, PULSE]}),
    (UNCAUSED, {"requests": [ARM._replace(outcome="refused"), UNBLOCK, PULSE]}),
    (UNCAUSED, {"requests": [*REQUESTS, disarm(1.2, 1.3, "confirmed")]}),
    (UNCAUSED, {"requests": [ARM, UNBLOCK._replace(outcome="refused"), PULSE]}),
    ("command ran twice", {"edges": EDGES + pulse_at(5.3)}),
    ("command ran twice", {"edges": EDGES + pulse_at(5.3), "requests": [ARM, UNBLOCK, cut(PULSE)]}),
    ("confirmed command did not run", {"edges": CONTACTS + TRIPPED}),
    ("confirmed command did not run", {"edges": CONTACTS + TRIPPED[:1] + pulse_at(5.1)}),
]


@pytest.mark.parametrize("changes", SOUND.values(), ids=SOUND)
def test_a_sound_history_passes(changes):
    assert verdict(**changes).violations == []


@pytest.mark.parametrize(("violation", "changes"), DOCTORED)
def test_a_doctored_history_is_caught(violation, changes):
    assert violation in [kind for kind, *_ in verdict(**changes).violations]


def test_only_what_was_judged_is_counted():
    counts = verdict(connections=[JOURNAL[:5], JOURNAL[3:]]).counts
    expected = {"events": 7, "events replayed": 2, "commands": 2, "trips": 1, "unarmed frames": 2}
    assert {what: counts[what] for what in expected} == expected
