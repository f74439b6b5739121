"""The utility's documents, against the site that they describe."""

import csv
import html
import re
from contextlib import closing
from xml.etree import ElementTree

import pytest

from support.console import Client, administrator
from support.dnp3_master import Master
from support.unit import ROOT, VIGIE, edited, example_site, run

SAMPLE = ROOT.parent / "shared" / "data" / "opendnp3_profile.xml"
SPACE = {"": "http://www.dnp3.org/DNP3/DeviceProfile/November2014"}
DNP3_FILES = {"dnp3-profile.xml", "dnp3-profile.html", "dnp3-parameters.csv", "dnp3-quality.html"}
IEC104_FILE = "iec104-interoperability.html"
# The substation has no DNP3 of its own. This also covers what the other two leave out.
SERIAL_OUTSTATION = """
[dnp3]
address = 7
timed_events = true
master = [{ name = "line", serial.port = "/dev/ttyS1", may_set_clock = true }]

[[point]]
name = "energy"
source.counter.pin = 30
dnp3.index = 3
"""
# The variations and control codes of IEEE 1815's public tables that the sample's points lack.
FROM_THE_STANDARD = re.compile(
    r".*/dataPoints/\w+/(default\w+Variation/(one|three|five)"
    r"|supportedControlOperations/support(PulseOn|LatchOff|Trip|Close))"
)
HOSTILE = "=1+1 <script>alert(1)</script> & ]]> é"


def write(folder, text):
    (folder / "site.toml").write_text(text)
    result = run(VIGIE, "documents", folder / "site.toml", folder / "out")
    assert result.returncode == 0, result.stderr
    return {path.name: path.read_text("utf-8-sig") for path in (folder / "out").iterdir()}


def rows(page):
    """The cells of every row of a page."""
    found = re.findall(r"<tr>(<td>.*?)</tr>", page, re.S)
    return [[html.unescape(c) for c in re.findall(r"<td>(.*?)</td>", r, re.S)] for r in found]


def paths(element, above=""):
    here = f"{above}/{element.tag.partition('}')[2]}"
    return {here}.union(*(paths(child, here) for child in element))


def text_at(element, path):
    return element.findtext(path, namespaces=SPACE)


@pytest.mark.parametrize(
    ("site", "files"),
    [
        ("industrial-plant", {*DNP3_FILES, IEC104_FILE}),
        ("wind-farm", DNP3_FILES),
        ("substation", {IEC104_FILE}),
    ],
)
def test_d2_a_site_gets_the_documents_of_its_protocols(tmp_path, site, files):
    assert set(write(tmp_path, example_site(site))) == {*files, "signals.html"}


@pytest.mark.skipif(not SAMPLE.exists(), reason="the sample profile is absent")
@pytest.mark.parametrize(
    ("site", "more"),
    [("industrial-plant", ""), ("wind-farm", ""), ("substation", SERIAL_OUTSTATION)],
    ids=["plant", "farm", "substation"],
)
def test_d2_the_profile_has_the_shape_of_the_sample(tmp_path, site, more):
    profile = ElementTree.fromstring(write(tmp_path, example_site(site) + more)["dnp3-profile.xml"])
    sample = ElementTree.parse(SAMPLE).getroot()
    assert (profile.tag, profile.attrib) == (sample.tag, sample.attrib)
    assert [p for p in paths(profile) - paths(sample) if not FROM_THE_STANDARD.fullmatch(p)] == []


def test_d2_the_profile_follows_a_serial_outstation_with_timed_events(tmp_path):
    files = write(tmp_path, example_site("substation") + SERIAL_OUTSTATION)
    profile = ElementTree.fromstring(files["dnp3-profile.xml"])
    assert "not validated" in text_at(profile, ".//documentDescription")
    assert text_at(profile, ".//dataLinkAddress/currentValue/value") == "7"
    assert text_at(profile, ".//baudRate/currentValue/value") == "19200"
    assert profile.find(".//networkConfig", SPACE) is None
    counter = ["counter", "3", "energy", "energy", "g20v1", "g22v5", "2"]
    assert counter in rows(files["dnp3-profile.html"])
    parameters = list(csv.reader(files["dnp3-parameters.csv"].splitlines()))
    assert ["Master line", "Largest fragment sent (octets)", "249"] in parameters


@pytest.mark.parametrize("site", ["industrial-plant", "wind-farm"])
def test_d2_the_profile_lists_the_objects_that_opendnp3_gets(make_unit, tmp_path, site):
    unit = make_unit(site=site).start()
    profile = ElementTree.fromstring(write(tmp_path, unit.site.read_text())["dnp3-profile.xml"])
    assert text_at(profile, ".//tcpListenPort/currentValue/value") == str(unit.dnp3_port)
    kinds = {"binaryInput": (1, 2), "counter": (20, 1), "analogInput": (30, 1)}
    kinds |= {"binaryOutput": (10, 2), "analogOutput": (40, 2)}
    listed = {
        (*variation, int(text_at(point, "index")))
        for kind, variation in kinds.items()
        for point in profile.iterfind(f".//dataPoints/{kind}", SPACE)
    }
    table = {
        (int(text_at(row, "objectGroup")), int(text_at(row, "variation")))
        for row in profile.iterfind(".//supportedVariation[response]", SPACE)
    }
    with closing(Master(unit.dnp3_port)) as master:
        assert {each[:3] for each in master.wait_for_start_up().poll(0)} == listed
        assert {each[:2] for each in master.objects} <= table


def test_d3_every_flag_and_indication_is_explained(tmp_path):
    table = rows(write(tmp_path, example_site())["dnp3-quality.html"])
    assert ["good", *["ONLINE"] * 3] in table
    assert ["source failed", *["COMM_LOST"] * 3] in table
    assert ["chatter", "ONLINE, CHATTER_FILTER", "no flag", "no flag"] in table
    assert ["forced", *["ONLINE, LOCAL_FORCED"] * 3] in table
    states, meanings = ({row[0] for row in table if len(row) == n} for n in (4, 2))
    assert states - meanings == {"good"}
    assert len([row for row in table if row[0].startswith("IIN")]) == 13


def test_a14_the_running_unit_serves_a_document_of_every_signal(make_unit, tmp_path):
    unit = make_unit(site="substation").start()
    admin = administrator(unit)
    files = write(tmp_path, unit.site.read_text())
    assert {each["file"] for each in admin.get("documents")} == set(files)
    for name, text in files.items():
        reply = admin.call("GET", f"documents/{name}")
        assert (reply.text, reply.headers.get_filename()) == (text, name)
    assert admin.call("GET", "documents/dnp3-profile.xml").status == 404
    assert Client(unit).call("GET", "documents/signals.html").status == 401

    signals = {row[0]: row for row in rows(files["signals.html"]) if row[2:3] and "\n" in row[1]}
    assert set(signals) == {point["name"] for point in admin.get("points")}
    _, place, _, origin, filtering, processing, addresses = signals["line1.breaker"]
    assert place.startswith("Valea Mica\\110kV\\LEA Nord\\I\n")
    assert (origin, filtering) == ("inputs 1 (off) and 0 (on)", "debounce 5 ms\ntravel 200 ms")
    assert "priority" in processing
    assert addresses == "IEC 104 100 (0x000064)"
    classes = {(row[0], row[1]): row[2:] for row in rows(files["signals.html"]) if len(row) == 5}
    assert classes["line1.breaker", "binary input"][:2] == ["Type 2, medium speed", "100 ms"]
    assert classes["line1.breaker", "binary output"][0].startswith("Type 7")
    trip = ["Type 3, low speed", "500 ms", "polled every 250 ms, stamped on arrival"]
    assert classes["line1.trip", "binary input"] == trip
    assert set(signals) <= {name for name, _ in classes}
    assert "high alarm 160, hysteresis 5" in signals["line1.current"][5]
    assert ["100 (0x000064)", "line1.breaker", "3, 31"] in [r[:3] for r in rows(files[IEC104_FILE])]


def test_d2_a14_hostile_names_stay_text(tmp_path):
    edits = {'"Valea Mica"': f'"{HOSTILE}"', '"energy"': f'"{HOSTILE}"\ndescription = "a\\u0001"'}
    files = write(tmp_path, edited(example_site("substation") + SERIAL_OUTSTATION, edits))
    profile = ElementTree.fromstring(files["dnp3-profile.xml"])
    assert text_at(profile, ".//counter/name") == HOSTILE
    assert text_at(profile, ".//counter/description") == "a\ufffd"
    parameters = list(csv.reader(files["dnp3-parameters.csv"].splitlines()))
    assert ["Device", "Name", f"'{HOSTILE}"] in parameters
    for page in (text for name, text in files.items() if name.endswith(".html")):
        assert "<script" not in page
        assert HOSTILE in html.unescape(page)
