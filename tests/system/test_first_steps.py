"""What a new user meets: starting sites, the schema, the manual and the getting-started page."""

import json
import os
import pty
import re
import shlex
import socket
import subprocess
import tomllib
from contextlib import ExitStack, suppress

import pytest
from jsonschema import Draft7Validator

from support.free_ports import free_port
from support.profiles import write_profile
from support.unit import BINARIES, ROOT, VIGIE, Process, edited, example_site, run
from support.waiting import wait_for

DOCS = ROOT / "docs"
GUIDE = (DOCS / "start" / "getting-started.md").read_text()
# Each profile, and the simulated plant that the guide gives for it.
PLANTS = dict(re.findall(r"^\| `([a-z-]+)` \| .+ \| `([a-z-]+)` \|$", GUIDE, re.MULTILINE))
SCHEMA = Draft7Validator(json.loads((DOCS / "site" / "site.schema.json").read_text()))


def vigie(*words, **options):
    result = run(VIGIE, *words, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture
def start_profile(make_unit):
    """Runs a profile on the simulator, changed only in its ports."""

    def start(profile):
        unit = make_unit(site=PLANTS[profile])
        write_profile(unit, profile)
        return unit.start()

    return start


def test_the_guides_commands_lead_to_a_master_reading_a_point(tmp_path):
    lines = "".join(re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)).splitlines()
    [expected] = re.findall(r"```text\n(.*?)\n```", GUIDE, re.DOTALL)
    station, console = f":{free_port()}", f":{free_port()}"
    site = tmp_path / "site.toml"
    with ExitStack() as stack:
        for line in lines:
            program, *words = shlex.split(line.replace(":2404", station))
            command = ["env", "-C", tmp_path, BINARIES / program, *words]
            if words[0] == "serve":
                command[-1:-1] = ["--port", free_port(socket.SOCK_DGRAM)]
            if command[-1] == "&":
                log = tmp_path / f"{program}.log"
                stack.callback(Process(log, f"{program} ready", *command[:-1]).kill)
                continue
            result = run(*command)
            assert result.returncode == 0, f"{line}: {result.stderr}"
            if words[0] == "init":
                site.write_text(edited(site.read_text(), {":2404": station, ":8080": console}))
        # A person takes longer than the contact's debounce to type the last command.
        wait_for(lambda: expected in run(*command).stdout.splitlines(), expected)
        assert "password" in (tmp_path / "vigie.log").read_text()


def test_an_unknown_profile_lists_those_of_the_guide(tmp_path):
    result = run(VIGIE, "init", "nuclear", cwd=tmp_path)
    assert result.returncode != 0
    assert re.search(r"possible values: (.*)\]", result.stderr)[1].split(", ") == list(PLANTS)
    assert not list(tmp_path.iterdir())


def test_init_overwrites_nothing(tmp_path):
    for name in ("site.toml", "site.schema.json"):
        (tmp_path / name).write_text("mine")
    result = run(VIGIE, "init", "plain", cwd=tmp_path)
    assert result.returncode == 1
    assert "site.toml exists" in result.stderr
    vigie("init", "plain", "other.toml", cwd=tmp_path)
    assert (tmp_path / "site.toml").read_text() == "mine"
    assert (tmp_path / "site.schema.json").read_text() == "mine"


@pytest.mark.parametrize("profile", PLANTS)
def test_a_profile_is_sound_on_loopback_and_fits_the_schema_it_names(profile, tmp_path):
    vigie("init", profile, cwd=tmp_path)
    verdict = json.loads(vigie("check", "--json", "site.toml", cwd=tmp_path))
    assert (verdict["sound"], verdict["warnings"]) == (True, [])
    text = (tmp_path / "site.toml").read_text()
    assert set(re.findall(r'(?:listen|interface) = "([\d.]+)', text)) == {"127.0.0.1"}
    schema = tmp_path / re.match(r"#:schema (.+)", text)[1]
    Draft7Validator(json.loads(schema.read_text())).validate(tomllib.loads(text))


@pytest.mark.parametrize("profile", PLANTS)
def test_a_profile_runs_on_its_simulated_plant(profile, start_profile):
    unit = start_profile(profile)
    pin, point, level = {
        "plain": (31, "door", 1),
        "load-shedding": (9, "local_control", 1),
        "hydro-quebec-industrial": (28, "hv.breaker", 0),
        "hydro-quebec-wind-farm": (0, "feeder1.breaker", 0),
        "transelectrica-substation": (21, "local_control", 1),
    }[profile]
    unit.set_input_and_wait(pin, level, point)
    assert unit.closings() == {}
    assert unit.host.stop() == 0


@pytest.mark.parametrize(
    ("name", "options"), [("site.schema.json", []), ("settings.md", ["--markdown"])]
)
def test_the_generated_files_are_current(name, options):
    current = (DOCS / "site" / name).read_text() == vigie("schema", *options)
    assert current, "run make settings"


@pytest.mark.parametrize("name", ["industrial-plant", "wind-farm", "substation"])
def test_an_example_site_fits_the_schema(name):
    Draft7Validator.check_schema(SCHEMA.schema)
    SCHEMA.validate(tomllib.loads(example_site(name)))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("[gate]", "[gates]"),
        ("follow_standard", "follow_standart"),
        ("pin = 31, debounce_ms", "pin = 31, debounce"),
        ('irig = "B004"', 'irig = "B005"'),
        ("pin = 21", 'pin = "{n}"'),
        ("version = 1", ""),
        # These are within templates.
        ("time_tag", "timetag"),
        ('"{n + 13}"', '"thirteen"'),
        ('table = "input"', 'table = "inputs"'),
    ],
)
def test_the_schema_and_check_both_refuse_a_slip(right, wrong, tmp_path):
    text = edited(example_site("substation"), {right: wrong})
    assert not SCHEMA.is_valid(tomllib.loads(text))
    (tmp_path / "site.toml").write_text(text)
    assert run(VIGIE, "check", tmp_path / "site.toml").returncode == 1


def test_the_manual_page_renders_without_warnings():
    page = run("groff", "-man", "-ww", "-Tutf8", "-P-cbou", input=vigie("man"))
    assert (page.returncode, page.stderr) == (0, "")
    for words in ("vigie init", "vigie centre interrogate", "--date-order"):
        assert words in page.stdout


def test_bash_completes_a_profile():
    script = """
        source <("$0" completions bash)
        COMP_WORDS=(vigie init transel) COMP_CWORD=2
        _vigie vigie transel init
        echo "${COMPREPLY[@]}"
    """
    result = run("bash", "-c", script, VIGIE)
    assert (result.stdout, result.stderr) == ("transelectrica-substation\n", "")


def test_check_gives_faults_as_json(tmp_path):
    site = tmp_path / "site.toml"
    assert "cannot read" in run(VIGIE, "check", "--json", site).stdout
    site.write_text('version = 1\nname = "A"\n[time]\nirg = "B004"\n')
    result = run(VIGIE, "check", "--json", site)
    verdict = json.loads(result.stdout)
    assert (result.returncode, verdict["sound"]) == (1, False)
    [fault] = verdict["faults"]
    assert fault["line"] == 4
    assert "irig" in fault["remedy"]


def test_signals_come_as_json():
    found = json.loads(vigie("signals", "--json", "redresor"))
    entries = vigie("signals", "redresor").split("\n\n")
    assert [signal["key"] for signal in found] == [entry.split()[0] for entry in entries]


def test_the_centre_gives_points_and_events_as_json(start_profile):
    unit = start_profile("plain")
    station = [f"127.0.0.1:{unit.iec104_port}", "--from", "127.0.0.9", "--json"]

    def reads_the_voltage():
        lines = objects(vigie("centre", "interrogate", *station))
        [voltage] = [line for line in lines if line["ioa"] == 2 and "cause" not in line]
        return voltage["flags"] == [] and voltage["value"] == pytest.approx(120, abs=1)

    wait_for(reads_the_voltage, "120 kV")
    watch = Process(unit.folder / "watch.log", "watching", VIGIE, "centre", "watch", *station)
    unit.processes.append(watch)
    unit.set_input(31, 1)
    door = wait_for(lambda: re.search(r'.*"ioa":1,.*"value":true}', watch.log), "the door")
    event = json.loads(door[0])
    assert (event["station"], event["type"], event["cause"]) == (1, "single", 3)
    assert event["time"].endswith("Z")


def test_the_periodic_test_gives_a_failed_unit_as_json(start_profile):
    listener = start_profile("load-shedding")
    assert listener.host.stop() == 0
    table = f'group = "224.0.224.1"\nport = {listener.multicast_port}\ninterface = "127.0.0.1"'
    with listener.site.open("a") as site:
        site.write(f'[listener]\n{table}\nsignals = ["test_done"]\n')
    listener.start_host()
    absent = f"127.0.0.1:{free_port()}"
    test = ["test", "--listener", f"127.0.0.1:{listener.iec104_port}", absent]
    result = run(VIGIE, "centre", *test, "--json", "--yes")
    assert result.returncode == 1
    row = objects(result.stdout)[-1]
    assert (row["unit"], row["passed"], row["response_ms"]) == (absent, False, None)
    assert "refused" in row["reason"]


def test_replay_shows_progress_only_on_a_terminal(tmp_path):
    log = tmp_path / "mast.csv"
    log.write_text("time,speed\n" + "".join(f"{1_700_000_000 + s},5\n" for s in range(1200)))
    command = [VIGIE, "wind", "replay", log, "--time", "time", "--speed", "speed"]
    piped = run(*command)
    assert (piped.returncode, piped.stderr) == (0, "")

    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    table = subprocess.check_output(command, stderr=terminal, env=environment, timeout=120)
    os.close(terminal)
    shown = b""
    # A terminal that has nothing more to say fails its reader.
    with open(screen, "rb", buffering=0) as reader, suppress(OSError):
        while chunk := reader.read(4096):
            shown += chunk
    assert b"Replaying" in shown
    assert table.decode() == piped.stdout
