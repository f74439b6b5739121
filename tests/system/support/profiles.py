"""The site files that `vigie init` writes."""

import re

from support.unit import VIGIE, run


def write_profile(unit, profile):
    """Gives a unit a profile for its site file, changed only in its ports."""
    unit.site.unlink()
    result = run(VIGIE, "init", profile, unit.site)
    assert result.returncode == 0, result.stderr
    ports = {
        "20000": unit.dnp3_port,
        "2404": unit.iec104_port,
        "2405": unit.multicast_port,
        "5020": unit.modbus_port,
        "8080": unit.console_port,
    }
    usual = rf"\b({'|'.join(ports)})\b"
    unit.site.write_text(re.sub(usual, lambda port: str(ports[port[0]]), unit.site.read_text()))
