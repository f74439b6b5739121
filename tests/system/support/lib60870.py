"""lib60870's client, through c104."""

import c104

from support.waiting import DEADLINE_S, wait_for


def muted_client(port):
    """A client and its connection, to which stations and points are added before `start`."""
    client = c104.Client(command_timeout_ms=DEADLINE_S * 1000)
    return client, client.add_connection("127.0.0.1", port, c104.Init.MUTED)


def start(client, connection):
    """Starts the transfer by hand. Left to itself, c104 now and then sends no STARTDT."""
    client.start()
    wait_for(lambda: connection.is_connected, "the connection")
    connection.unmute()
    wait_for(lambda: connection.state == c104.ConnectionState.OPEN, "STARTDT con")
