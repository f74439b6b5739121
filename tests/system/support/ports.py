"""A unit and its three networks, each in a network namespace that is made for one test."""

import ctypes
import http.client
import os
import shutil
import socket
import ssl
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from support.console import Client, one_time_password
from support.link import STARTDT_ACT, STARTDT_CON
from support.unit import GROUP, ROOT, VIGIE, edited, run
from support.waiting import DEADLINE_S, wait_for

CLONE_NEWNET = 0x40000000
SYSCTL = ROOT / "bsp" / "system" / "network" / "70-vigie.sysctl.conf"

# The unit is host 1 of each network, and its neighbour is host 10.
NETWORKS = {"utility": "192.0.2", "plant": "198.51.100", "maintenance": "203.0.113"}
OWN = {port: f"{network}.1" for port, network in NETWORKS.items()}
PEER = {port: f"{network}.10" for port, network in NETWORKS.items()}
SECOND_MASTER, STRANGER = "192.0.2.11", "192.0.2.99"
IEC104, DNP3 = (OWN["utility"], 2404), (OWN["utility"], 20000)
CONSOLE = (OWN["maintenance"], 8443)

# How long a packet that should be dropped is waited for. A veth pair delivers within the call that
# sends, and each such test has a control that gets through.
SILENCE_S = 0.3

SITE = f"""version = 1
name = "Three ports"

[network]

[console]
listen = "{OWN["maintenance"]}:8443"

[dnp3]
listen = "0.0.0.0:20000"
address = 10
master = [{{ name = "dispatch", allow = ["{PEER["utility"]}"] }}]

[iec104]
listen = "{OWN["utility"]}:2404"
common_address = 257
t1_s = 255 # The tests' bare connections acknowledge nothing.
master = [{{ name = "centre", allow = ["{PEER["utility"]}", "{SECOND_MASTER}"] }}]

[shedding]
group = "{GROUP}"
interface = "{OWN["utility"]}"
load = [{{ name = "load1", relay = 0, arm_ioa = 100 }}]

[[point]]
name = "door"
source.input.pin = 31
iec104.ioa = 1
"""
WITHOUT_NETWORK = {"[network]\n": ""}


def with_network(*lines):
    return {"[network]\n": "\n".join(["[network]", *lines, ""])}


def unit_setting(kind, key):
    text = (SYSCTL.parent / f"vigie-firewall.{kind}").read_text()
    return text.split(f"\n{key}=")[1].splitlines()[0]


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, f"{command}: {result.stderr}"
    return result.stdout


def answers(link, request, answer):
    link.sendall(request)
    received = b""
    while answer not in received:
        received += (more := link.recv(4096))
        assert more, "the unit closed the connection"
    return True


def started(host, source=None, to=IEC104):
    """An IEC 104 connection that the unit has started."""
    link = host.connect(to, source)
    assert answers(link, STARTDT_ACT, STARTDT_CON)
    return link


def _enter(namespace):
    if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "setns")


class Host:
    """One namespace. Whatever it opens is closed with `stack`."""

    def __init__(self, stack):
        self.name, self._stack = f"vigie-{uuid.uuid4().hex[:12]}", stack
        succeed("ip", "netns", "add", self.name)
        stack.callback(succeed, "ip", "netns", "delete", self.name)
        self.ip("link set lo up")
        # A new namespace copies these from the machine.
        self.sysctl("net.ipv4.ip_forward", 0)
        for key in ("rp_filter", "arp_ignore"):
            self.sysctl(f"net.ipv4.conf.*.{key}", 0)

    @contextmanager
    def inside(self):
        """The sockets, threads and processes that are made meanwhile belong to this host."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.name}") as there:
            _enter(there)
            try:
                yield
            finally:
                _enter(home)

    def run(self, *command, **options):
        return run("ip", "netns", "exec", self.name, *command, **options)

    def ip(self, *lines):
        succeed("ip", "-netns", self.name, "-batch", "-", input="\n".join(lines))

    def nft(self, *words, **options):
        return succeed("ip", "netns", "exec", self.name, "nft", *words, **options)

    def sysctl(self, pattern, value):
        assert pattern.startswith("net."), "only these belong to a namespace"
        with self.inside():
            paths = list(Path("/proc/sys").glob(pattern.replace(".", "/")))
            assert paths, f"the kernel has no {pattern}"
            for path in paths:
                path.write_text(str(value))

    def socket(self, kind=socket.SOCK_STREAM, family=socket.AF_INET, protocol=0):
        with self.inside():
            made = self._stack.enter_context(socket.socket(family, kind, protocol))
        made.settimeout(DEADLINE_S)
        return made

    def listen(self, port):
        """A service on every address."""
        server = self.socket()
        server.bind(("0.0.0.0", port))
        server.listen()
        return server

    def ear(self, port):
        ear = self.socket(socket.SOCK_DGRAM)
        ear.bind(("0.0.0.0", port))
        return ear

    def connect(self, to, source=None, patience_s=DEADLINE_S):
        link = self.socket(family=socket.AF_INET6 if ":" in to[0] else socket.AF_INET)
        link.bind((source or "", 0))
        link.settimeout(patience_s)
        link.connect(to)
        return link

    def is_shut_out(self, to, source=None):
        try:
            self.connect(to, source, SILENCE_S)
        except (TimeoutError, ConnectionRefusedError):
            return True
        return False

    def delivers(self, ear, address, source=None, patience_s=DEADLINE_S):
        """Whether a datagram arrives. Unlike a connection, it needs no way back."""
        mouth = self.socket(socket.SOCK_DGRAM)
        mouth.bind((source or "", 0))
        ear.settimeout(patience_s)
        try:
            mouth.sendto(b"probe", (address, ear.getsockname()[1]))
            return ear.recv(16) == b"probe"
        except (TimeoutError, PermissionError):
            return False

    def pings(self, address, patience_s=DEADLINE_S):
        probe = self.socket(socket.SOCK_RAW, protocol=socket.IPPROTO_ICMP)
        probe.settimeout(patience_s)
        probe.sendto(bytes.fromhex("0800f7ff00000000"), (address, 0))
        try:
            return probe.recv(64)[20] == 0
        except TimeoutError:
            return False

    def cannot_deliver(self, ear, address, source=None):
        return not self.delivers(ear, address, source, SILENCE_S)


class Networks(ExitStack):
    """The unit and three neighbours that route through it. No guard is yet in place."""

    def wire(self, unit):
        self.unit, self.board = unit, Host(self)
        for port in NETWORKS:
            neighbour = Host(self)
            setattr(self, port, neighbour)
            self.board.ip(
                f"link add name {port} type veth peer name eth0 netns {neighbour.name}",
                f"address add {OWN[port]}/24 dev {port}",
                f"link set {port} up",
            )
            neighbour.ip(
                f"address add {PEER[port]}/24 dev eth0",
                "link set eth0 up",
                f"route add default via {OWN[port]}",
            )
        for port in NETWORKS:
            wait_for(lambda port=port: self._is_up(port), f"the {port} link")
        self.utility.ip(f"address add {STRANGER}/24 dev eth0")
        # The site file is read as `nobody`.
        for folder in (unit.folder, unit.folder.parent):
            folder.chmod(0o755)
        self.write_site()
        return self

    def _is_up(self, port):
        ends = [(self.board, port), (getattr(self, port), "eth0")]
        return all("state UP" in end.run("ip", "link", "show", name).stdout for end, name in ends)

    def write_site(self, edits=None, more=""):
        self.unit.site.write_text(edited(SITE, edits or {}) + more)
        self.unit.site.chmod(0o644)

    def start(self):
        with self.board.inside():
            self.unit.start()

    def apply_sysctl_file(self):
        for line in SYSCTL.read_text().splitlines():
            if line and not line.startswith("#"):
                self.board.sysctl(*line.split(" = "))

    def try_loading(self):
        """What vigie-firewall.service runs, with the capabilities that it is left."""
        kept = unit_setting("service", "CapabilityBoundingSet").lower().replace("cap_", ",+")
        confined = ["setpriv", "--no-new-privs", f"--bounding-set=-all{kept.replace(' ', '')}"]
        options = ["--load", "--state", self.unit.state, "--user", "nobody"]
        return self.board.run(*confined, VIGIE, "firewall", self.unit.site, *options)

    def load_rules(self):
        loaded = self.try_loading()
        assert loaded.returncode == 0, loaded.stderr

    def follow(self):
        """Plays vigie-firewall.path, for one request."""
        request = self.unit.state / Path(unit_setting("path", "PathExists")).name
        wait_for(request.exists, "the appliance's request")
        self.load_rules()
        assert not request.exists()

    def boot(self):
        """Every guard, in the order of the board's start."""
        self.apply_sysctl_file()
        self.load_rules()
        self.start()
        self.follow()

    def administrator(self):
        password = wait_for(lambda: one_time_password(self.unit.host.log), "the password")
        return Laptop(self).claim("admin", password)


class Laptop(Client):
    """A client of the console, on the maintenance network."""

    def __init__(self, station):
        super().__init__(station.unit)
        self._station = station

    def open(self, method, path, body=None, headers=None):
        (certificate,) = (self._station.unit.state / "console").glob("certificate-*.pem")
        trust = ssl.create_default_context(cafile=certificate)
        link = http.client.HTTPSConnection(*CONSOLE, context=trust, timeout=DEADLINE_S)
        with self._station.maintenance.inside():
            link.connect()
        jar = "; ".join(f"{cookie.key}={cookie.value}" for cookie in self.cookies.values())
        link.request(method, path, body, {"Cookie": jar, **self.headers, **(headers or {})})
        return link.getresponse()

    def try_apply(self, edits):
        running = self.get("config")
        proposal = {"text": edited(running["text"], edits), "base": running["version"]}
        return self.call("POST", "config/apply", proposal)


@pytest.fixture(name="station")
def station_fixture(make_unit):
    if os.geteuid() != 0:
        pytest.skip("making network namespaces takes root")
    if not (
        shutil.which("ip") and shutil.which("nft") and run("unshare", "-n", "true").returncode == 0
    ):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("this takes iproute2, nftables and the right to make network namespaces")
    with Networks() as made:
        yield made.wire(make_unit())
