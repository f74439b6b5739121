"""lib60870's client, through c104."""

import c104

from support.plan import CONFIRMED
from support.waiting import DEADLINE_S, wait_for

SELECT = 0x80


def muted_client(port, **options):
    """A client and its connection, to which stations and points are added before `start`."""
    client = c104.Client(command_timeout_ms=DEADLINE_S * 1000, **options)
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
        if len(data) >= 16 and 45 <= data[6] <= 50 and data[8] == CONFIRMED and data[-1] < SELECT:
            executed.append(data)

    connection.on_receive_raw(note)
    assert any(command.transmit(c104.Cot.ACTIVATION) or executed for _ in range(3))
