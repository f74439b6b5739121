"""Today's program opens a journal of version 2. See tests/fixtures/README.md."""

import shutil

from support.fixtures import FIXTURES, assert_untouched
from support.unit import edited

V2 = FIXTURES / "v2"
DIGEST_OF_DIGESTS = "52393f2c19efddac9e7113eee26dc636ed91341cf30d02b41c40f0e95f170862"
TAP, FLAGS, POWER = 2, 3, 4


def test_no_fixture_has_been_edited_added_or_removed():
    assert_untouched(V2, DIGEST_OF_DIGESTS)


def test_the_backlog_is_sent_and_commands_keep_their_outcomes(make_unit, make_centre):
    unit = make_unit()
    shutil.copytree(V2 / "state", unit.state)
    ports = {":2404": unit.iec104_port, ":20000": unit.dnp3_port, ":5020": unit.modbus_port}
    text = (V2 / "site.toml").read_text()
    unit.site.write_text(edited(text, {old: f":{port}" for old, port in ports.items()}))
    centre = make_centre(unit.start())
    backlog = [(sent.type, sent.ioa, sent.value) for sent in centre.objects[:4]]
    assert backlog == [
        (32, TAP, -3),
        (33, FLAGS, bytes([1, 0x80, 0, 0])),
        (13, POWER, 42),
        (32, TAP, 7),
    ]
    sent = [entry for entry in unit.journal() if entry["kind"] == "sent"]
    assert [(entry["request"], entry["doubt"]) for entry in sent] == [
        ("execute breaker ON", None),
        ("execute limit 12.5", None),
        ("execute breaker OFF", "no answer within 1000 ms"),
    ]
    assert not list(unit.state.glob("*damaged*"))
