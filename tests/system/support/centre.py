"""A control centre on hat-drivers, which records what it is sent."""

import asyncio
import threading
from contextlib import suppress

from hat.drivers import net
from hat.drivers.iec60870 import apci

from support import asdus
from support.plan import CONFIRMED, DEACTIVATE, DEACTIVATED, INTERROGATED, TERMINATED
from support.waiting import DEADLINE_S, wait_for


class Centre:
    """One connection. Unless it `acknowledges`, only its own requests acknowledge anything."""

    def __init__(self, port, source="127.0.0.1", acknowledges=True, host="127.0.0.1", **transport):
        self.asdus = []
        self.objects = []
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        connecting = apci.connect(
            net.TcpAddress(host, port),
            supervisory_timeout=255,
            receive_window_size=1 if acknowledges else 32767,
            local_addr=(source, 0),
            **transport,
        )
        self._link = self._run(connecting)
        self._receiving = asyncio.run_coroutine_threadsafe(self._receive(), self._loop)

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(DEADLINE_S)

    async def _receive(self):
        with suppress(ConnectionError):
            while True:
                self.asdus.append(bytes(await self._link.receive()))
                self.objects += list(asdus.decode(self.asdus[-1]))

    @property
    def address(self):
        return "{}:{}".format(*self._link.info.local_addr)

    @property
    def is_open(self):
        return self._link.is_open

    def close(self):
        if self._loop.is_closed():
            return
        self._run(self._link.async_close())
        self._receiving.result(DEADLINE_S)
        self._end_loop()

    def _end_loop(self):
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def mark(self):
        """The place of the next object to come, for use as `since`."""
        return len(self.objects)

    def find(self, since=0, **fields):
        return [
            each
            for each in self.objects[since:]
            if all(getattr(each, name) == value for name, value in fields.items())
        ]

    def expect(self, since=0, **fields):
        """Waits for an object with these fields, and returns the first."""
        return wait_for(lambda: self.find(since, **fields), f"an object with {fields}")[0]

    def holds(self, ioa):
        """The latest value and flags of a point."""
        return next(((each.value, each.flags) for each in reversed(self.find(ioa=ioa))), None)

    def wait_until_holds(self, ioa, value, *flags):
        what = f"{ioa:06X} to be {value} with flags {flags}"
        wait_for(lambda: self.holds(ioa) == (value, set(flags)), what)

    def send(self, asdu):
        self._run(self._link.send(asdu))

    def ask(self, asdu):
        """Sends a request, and returns its confirmation or its refusal."""
        since = self.mark()
        self.send(asdu)

        def answers():
            mirrored = self.find(since, type=asdu[0])
            return [each for each in mirrored if each.cause != TERMINATED]

        return wait_for(answers, f"the answer to {asdu.hex()}")[0]

    def order(self, asdu, cause=CONFIRMED):
        answer = self.ask(asdu)
        assert (answer.cause, answer.negative) == (cause, False)
        return answer

    def is_refused(self, asdu):
        answer = self.ask(asdu)
        return (answer.cause, answer.negative) == (CONFIRMED, True)

    def interrogate(self):
        """Returns the points by address. Every event from before has come by then."""
        since = self.mark()
        self.order(asdus.interrogation())
        self.expect(since, type=100, cause=TERMINATED)
        return {each.ioa: each for each in self.find(since, cause=INTERROGATED)}

    def arm(self, load, trigger):
        self.order(asdus.arming(load.arm, trigger.elements()))

    def disarm(self, load, trigger):
        self.order(asdus.arming(load.arm, trigger.elements(), cause=DEACTIVATE), DEACTIVATED)

    def disarmings(self):
        """The armings that the unit says it has ended, as address and elements."""
        return [(each.ioa, each.value) for each in self.find(type=51, cause=TERMINATED)]

    def expect_disarming(self, load, trigger):
        self.expect(type=51, cause=TERMINATED, ioa=load.arm, value=trigger.elements())

    def changes(self, ioa):
        """The values of a single point's time-tagged events."""
        return [each.value for each in self.find(type=30, ioa=ioa)]
