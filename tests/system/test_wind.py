"""Wind statistics: a logger's file replayed, and a running unit's block and samples."""

import csv
import math
import random
import sqlite3
import statistics
from collections import defaultdict
from contextlib import closing
from datetime import datetime

import pytest

from support.dnp3_master import Master
from support.unit import ROOT, VIGIE, run, with_tables
from support.waiting import wait_for

RECORDED = ROOT.parent / "shared" / "data" / "mast-1s.csv"
FUNCTIONS = ["mean", "min", "max", "std"]
INDEX = 60

# The measurement is a count of one ON point, so it is exactly 1.
MAST = f"""
[wind]
interval_s = 2
sample_ms = 100
mast_channels = ["speed"]

[[point]]
name = "in_service"
source.not = "wind_out_of_service"

[[point]]
name = "wind_out_of_service"
source.diagnostic = "out_of_service"

[[point]]
name = "speed"
source.count = ["in_service"]

[[point]]
name = "speed.mean"
source.statistic = {{ of = "speed", function = "mean" }}
dnp3 = {{ index = {INDEX} }}
"""


def wind(*words):
    result = run(VIGIE, "wind", *words)
    assert result.returncode == 0, result.stderr
    return list(csv.DictReader(result.stdout.splitlines()))


def summary(values, is_direction):
    """Annex B's formulas, with its table of quadrants in place of atan2."""
    if not is_direction:
        return [statistics.fmean(values), min(values), max(values), statistics.pstdev(values)]
    ux = statistics.fmean(math.sin(math.radians(value)) for value in values)
    uy = statistics.fmean(math.cos(math.radians(value)) for value in values)
    mean = math.degrees(math.atan(ux / uy)) + (180 if uy < 0 else 0 if ux > 0 else 360)
    epsilon = math.sqrt(1 - ux**2 - uy**2)
    sigma = math.degrees(math.asin(epsilon) * (1 + 0.1547 * epsilon**3))
    return [mean, min(values), max(values), sigma]


def assert_replay_agrees(path, speeds, directions):
    samples = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(path.read_text().splitlines()):
        for name in speeds + directions:
            if row[name] not in ("", "NaN", "-9999"):
                samples[math.ceil(float(row["t_s"]) / 600) * 600][name].append(float(row[name]))
    options = [f"--speed={name}" for name in speeds] + [f"--direction={n}" for n in directions]
    rows = wind("replay", path, "--time", "t_s", *options)

    assert list(rows[0]) == ["interval_end", "channel", *FUNCTIONS, "samples", "valid"]
    ends = range(min(samples), max(samples) + 1, 600)
    places = [(end, name) for end in ends for name in speeds + directions]
    previous = defaultdict(lambda: [0] * 4)
    for row, (end, name) in zip(rows, places, strict=True):
        values = samples[end][name]
        valid = len(values) >= 10
        if valid:
            previous[name] = summary(values, name in directions)
        assert datetime.fromisoformat(row["interval_end"]).timestamp() == end
        assert (row["channel"], int(row["samples"])) == (name, len(values))
        assert row["valid"] == str(valid).lower()
        assert [float(row[key]) for key in FUNCTIONS] == pytest.approx(previous[name], abs=0.01)


@pytest.mark.skipif(not RECORDED.exists(), reason="the recorded mast file is not here")
def test_w2_w6_a_recorded_mast_agrees_with_an_independent_calculation():
    assert_replay_agrees(RECORDED, ["wind_85m_ms", "wind_21m_ms"], ["dir_85m_deg", "dir_21m_deg"])


def test_w2_w3_w6_a_synthetic_mast_with_gaps_agrees_with_an_independent_calculation(tmp_path):
    dice = random.Random(5)
    lines = ["t_s,speed,vane"]
    for second in [*range(3005), *range(4500, 7201)]:
        speed = f"{dice.weibullvariate(9, 2):.2f}"
        if dice.random() < 0.05:
            speed = dice.choice(["", "NaN", "-9999"])
        lines.append(f"{1_750_003_200 + second},{speed},{dice.gauss(second / 16, 25) % 360:.1f}")
    path = tmp_path / "mast.csv"
    path.write_text("\n".join(lines))
    assert_replay_agrees(path, ["speed"], ["vane"])
    assert_replay_agrees(path, [], ["vane"])


@pytest.mark.parametrize(
    ("time", "problem"), [(5, "is in an interval that has ended"), (10**9, "is more than a year")]
)
def test_replay_names_a_row_that_is_out_of_place(tmp_path, time, problem):
    path = tmp_path / "mast.csv"
    path.write_text(f"t,v\n700,1\n{time},1\n")
    result = run(VIGIE, "wind", "replay", path, "--time", "t", "--speed", "v")
    assert result.returncode == 1
    assert f'row 3, column `t`: "{time}" {problem}' in result.stderr


def stored_means(unit):
    path = unit.state / "journal.sqlite"
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        return str(database.execute("SELECT * FROM latest WHERE point = 'speed.mean'").fetchall())


def test_w3_the_latest_block_survives_sigkill(make_unit):
    unit = make_unit(with_tables(MAST)).start()
    wait_for(lambda: '"analog":1.0' in stored_means(unit), "a stored block")
    unit.host.kill()

    # From here on every sample is 0, so a mean of 1 can come only from the journal.
    zero = MAST.replace('["in_service"]', '["wind_out_of_service"]')
    unit.write_site(with_tables(zero.replace("interval_s = 2", "interval_s = 86400")))
    unit.start_host()
    with closing(Master(unit.dnp3_port)) as master:
        master.wait_for_start_up()
        assert master.latest("analog", INDEX)[0] == 100


def test_w7_samples_are_exported_while_running_and_after_sigkill(make_unit):
    unit = make_unit(with_tables(MAST)).start()
    export = ["export", "--state", unit.state]
    wait_for(lambda: run(VIGIE, "wind", *export).stdout.count("\n") > 10, "stored samples")
    before = wind(*export)
    assert {row["speed"] for row in before} == {"1"}

    unit.host.kill()
    unit.start_host()
    kept = len(wind(*export))
    wait_for(lambda: len(wind(*export)) > kept, "samples from after the restart")
    assert wind(*export)[: len(before)] == before
    assert wind(*export, "--from", before[2]["time"], "--to", before[5]["time"]) == before[2:6]
