"""What stands between the unit and a sound device, to give the device a quirk."""

import select
import socket
import threading
import time
from contextlib import suppress


class Quirk:
    """Relays TCP connections to a port.

    It is deaf for `deaf_s` after a connection, and for `rest_s` after an answer. It loses the next
    `lose` answers, and passes the others through `alter`. `ignored` counts what it was deaf to.
    """

    def __init__(self, target, deaf_s=0, rest_s=0, alter=bytes):
        self.lose = self.ignored = self.connections = 0
        self.alter = alter
        self._target, self._deaf_s, self._rest_s = target, deaf_s, rest_s
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with self._listener, suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                self.connections += 1
                hears_from = time.monotonic() + self._deaf_s
                threading.Thread(target=self._carry, args=[near, hears_from], daemon=True).start()

    def _carry(self, near, hears_from):
        with near, suppress(OSError), socket.create_connection(("127.0.0.1", self._target)) as far:
            while data := (source := select.select([near, far], [], [])[0][0]).recv(4096):
                if source is near and time.monotonic() < hears_from:
                    self.ignored += 1
                elif source is near:
                    far.sendall(data)
                elif self.lose:
                    self.lose -= 1
                else:
                    hears_from = time.monotonic() + self._rest_s
                    near.sendall(self.alter(data))

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
