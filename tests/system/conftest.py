import tempfile
from pathlib import Path

import pytest

from support.unit import Unit


@pytest.fixture
def make_unit():
    """Makes units that are not yet started, and ends their processes after the test."""
    units = []
    # A Unix socket's path is limited to about 100 bytes, which pytest's own folders can pass.
    with tempfile.TemporaryDirectory(prefix="vigie-") as folder:

        def make(edits=None, **options):
            units.append(Unit(Path(folder) / str(len(units)), edits, **options))
            return units[-1]

        yield make
        for unit in units:
            unit.close()


@pytest.fixture
def unit(make_unit):
    """The example industrial plant, running."""
    return make_unit().start()
