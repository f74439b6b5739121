"""An opendnp3 master that records what it is sent."""

import queue
import time
from typing import NamedTuple

import opendnp3 as dnp3

from support.waiting import DEADLINE_S, wait_for

ONLINE = 0x01
COMM_LOST = 0x04
STATE = 0x80
EVENT_CLASSES = [dnp3.Header.AllObjects(60, variation) for variation in (2, 3, 4)]
GROUPS = {"binary": (1, 2), "analog": (30, 32), "counter": (20, 22)}


class Object(NamedTuple):
    group: int
    variation: int
    index: int
    value: float
    flags: int
    unsolicited: bool


class _Objects(dnp3.ISOEHandler):
    def __init__(self):
        super().__init__()
        self.received = []
        self.unsolicited = False
        self.arrivals = []
        self.stamps = {}
        self.valid_times = []
        self.attributes = {}

    def BeginFragment(self, info):
        self.unsolicited = info.unsolicited

    def EndFragment(self, info):
        pass

    def Process(self, info, values):
        group, variation = divmod(int(info.gv), 256)
        for item in values:
            flags = item.value.flags.value & ~STATE
            self.arrivals.append(time.time())
            self.stamps[group, item.index] = (item.value.time.value / 1000, info.tsquality)
            if group == 2 and info.tsquality == dnp3.TimestampQuality.SYNCHRONIZED:
                self.valid_times.append(
                    (item.index, item.value.value, self.stamps[2, item.index][0])
                )
            self.received.append(
                Object(group, variation, item.index, item.value.value, flags, self.unsolicited)
            )

    def OnDeviceAttribute(self, info, attribute_set, variation, value):
        self.attributes[variation] = value.stringValue or value.unsignedValue


class _Tasks(dnp3.IMasterApplication):
    def __init__(self, received):
        super().__init__()
        self.received = received
        self.progress = []
        self.indications = []
        self.start_ups = 0
        self.answers = queue.Queue()

    def OnReceiveIIN(self, iin):
        self.indications.append(dnp3.IINField(iin.LSB, iin.MSB))
        self.progress.append(len(self.received))

    def OnTaskComplete(self, info):
        if info.type == dnp3.MasterTaskType.USER_TASK:
            self.answers.put((info.result, len(self.indications)))
        elif info.type == dnp3.MasterTaskType.ENABLE_UNSOLICITED:
            self.start_ups += info.result == dnp3.TaskCompletion.SUCCESS


class Master:
    """Goes through opendnp3's usual start-up, and connects again whenever it is cut off.

    `port` is a TCP port, or the path of a serial one.
    """

    def __init__(self, port, source="127.0.0.1", time_sync=None, host="127.0.0.1", tls=None):
        self._objects = _Objects()
        self._tasks = _Tasks(self._objects.received)
        self.stamps, self.attributes = self._objects.stamps, self._objects.attributes
        self._manager = dnp3.DNP3Manager(1)
        pause = dnp3.TimeDuration.Milliseconds(100)
        retry = dnp3.ChannelRetry(pause, pause)
        retry.reconnectDelay = pause
        quiet = dnp3.LogLevels.none()
        if tls:
            way = [dnp3.IPEndpoint(host, port)], source, tls
            self._channel = self._manager.AddTLSClient("link", quiet, retry, *way, None)
        elif isinstance(port, int):
            hosts = [dnp3.IPEndpoint(host, port)]
            self._channel = self._manager.AddTCPClient("link", quiet, retry, hosts, source, None)
        else:
            line = dnp3.SerialSettings()
            line.deviceName, line.baud = str(port), 19200
            self._channel = self._manager.AddSerial("link", quiet, retry, line, None)
        config = dnp3.MasterStackConfig()
        config.master.responseTimeout = dnp3.TimeDuration.Seconds(DEADLINE_S)
        if time_sync:
            config.master.timeSyncMode = time_sync
        config.link.LocalAddr = 0
        config.link.RemoteAddr = 10
        self.stack = self._channel.AddMaster("master", self._objects, self._tasks, config)
        self.stack.Enable()

    def close(self):
        self._manager.Shutdown()

    def wait_for_start_up(self, count=1):
        wait_for(lambda: self._tasks.start_ups >= count, "the master's start-up")
        return self

    @property
    def objects(self):
        return list(self._objects.received)

    @property
    def arrivals(self):
        """Each object, with the time at which it came."""
        return list(zip(self.objects, self._objects.arrivals, strict=False))

    @property
    def indications(self):
        """Each response's indications, with how many objects had come by then."""
        return list(zip(self._tasks.indications, self._tasks.progress, strict=False))

    def events(self, kind, index):
        return [o for o in self.objects if (o.group, o.index) == (GROUPS[kind][1], index)]

    def valid_times(self, index, value):
        """Of a binary input's events with this value, the times that came as synchronised."""
        return [at for *event, at in self._objects.valid_times if event == [index, value]]

    def latest(self, kind, index):
        """The value and flags that the master now holds for a point."""
        held = [o for o in self.objects if o.group in GROUPS[kind] and o.index == index]
        return (held[-1].value, held[-1].flags) if held else None

    def wait_until_holds(self, kind, index, value, flags=ONLINE):
        what = f"{kind} {index} to be {value} with flags {flags:#04x}"
        wait_for(lambda: self.latest(kind, index) == (value, flags), what)

    def answer(self):
        """Waits for the end of a request, and returns its result and the indications."""
        result, place = self._tasks.answers.get(timeout=DEADLINE_S)
        # opendnp3 tells of a response's indications only after it has ended the task.
        return result, wait_for(lambda: self._tasks.indications[place:], f"a response: {result}")[0]

    def poll(self, *classes):
        """Reads classes, and returns the objects of the response."""
        before = len(self.objects)
        self.stack.ScanClasses(dnp3.ClassField(*(n in classes for n in range(4))), self._objects)
        assert self.answer()[0] == dnp3.TaskCompletion.SUCCESS
        return [o for o in self.objects[before:] if not o.unsolicited]

    def read(self, group, variation):
        """Reads all objects of a group, and returns those of the response."""
        before = len(self.objects)
        self.stack.Scan([dnp3.Header.AllObjects(group, variation)], self._objects)
        assert self.answer()[0] == dnp3.TaskCompletion.SUCCESS
        return [o for o in self.objects[before:] if not o.unsolicited]

    def scan(self, group, variation):
        self.stack.Scan([dnp3.Header.Range8(group, variation, 0, 0)], self._objects)
        assert self.answer()[0] == dnp3.TaskCompletion.SUCCESS

    def command(self, index, operation="LATCH_ON", code="NUL", select=False):
        """Sends a control relay output block, and returns the name of its status."""
        block = dnp3.ControlRelayOutputBlock(
            getattr(dnp3.OperationType, operation), getattr(dnp3.TripCloseCode, code)
        )
        return self.set_point(index, block, select)

    def set_point(self, index, block, select=False):
        """Sends an analog output block, or any other, and returns the name of its status."""
        statuses = []
        send = self.stack.SelectAndOperate if select else self.stack.DirectOperate
        send(block, index, lambda result: statuses.extend(p.status for p in result.to_list()))
        self.answer()
        return wait_for(lambda: statuses, "the control's status")[0].name

    def set_unsolicited(self, enabled):
        codes = dnp3.FunctionCode
        function = codes.ENABLE_UNSOLICITED if enabled else codes.DISABLE_UNSOLICITED
        self.stack.PerformFunction("unsolicited", function, EVENT_CLASSES)
        assert self.answer()[0] == dnp3.TaskCompletion.SUCCESS
