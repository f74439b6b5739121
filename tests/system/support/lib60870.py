"""lib60870's client, through c104."""

import c104

from support.plan import CONFIRMED
from support.waiting import DEADLINE_S, wait_for

SELECT = 0x80
TAGGED = {c104.Type.M_SP_NA_1: c104.Type.M_SP_TB_1, c104.Type.M_DP_NA_1: c104.Type.M_DP_TB_1}


def _add_point(
    client: c104.Client, station: c104.Station, io_address: int, point_type: c104.Type
) -> None:
    """Left to itself, c104 takes a point's type from the interrogation. At that point's first
    time-tagged event it then drops the rest of the ASDU, with other points' events in it."""
    station.add_point(io_address=io_address, type=TAGGED.get(point_type, point_type))


def muted_client(port, **options):
    """A client and its connection, to which stations and points are added before `start`."""
    client = c104.Client(command_timeout_ms=DEADLINE_S * 1000, **options)
    client.on_new_point(_add_point)
    return client, client.add_connection("127.0.0.1", port, c104.Init.MUTED)


def start(client, connection):
    """Starts the transfer by hand. Left to itself, c104 now and then sends no STARTDT."""
    client.start()
    wait_for(lambda: connection.is_connected, "the connection")
    connection.unmute()
    wait_for(lambda: connection.state == c104.ConnectionState.OPEN, "STARTDT con")


def interrogate(connection, common_address):
    """c104 misses an answer that comes before it begins to wait, so the caller waits for points."""
    connection.interrogation(common_address, wait_for_response=False)


def operate(connection, command):
    """Gives a command, and fails unless its execution is confirmed.

    When c104 has missed an answer, the frames tell: only a command that was not executed is given
    again.
    """
    executed = []

    def note(connection: c104.Connection, data: bytes) -> None:
        if len(data) == 16 and data[6] in (45, 46) and data[8] == CONFIRMED and data[15] < SELECT:
            executed.append(data)

    connection.on_receive_raw(note)
    assert any(command.transmit(c104.Cot.ACTIVATION) or executed for _ in range(3))
