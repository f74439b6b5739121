from contextlib import ExitStack, closing

import pytest

from support.browser import Console, chromium
from support.centre import Centre
from support.console import staff
from support.plant import Plant
from support.two_masters import TwoMasters
from support.unit import Unit, scratch_folder


@pytest.fixture
def make_unit(request):
    """Makes units that are not yet started, and ends their processes after the test."""
    units = []
    with scratch_folder(real_disk="real_disk" in request.keywords) as folder:

        def make(edits=None, **options):
            units.append(Unit(folder / str(len(units)), edits, **options))
            return units[-1]

        yield make
        for unit in units:
            unit.close()


@pytest.fixture
def unit(make_unit):
    """The example industrial plant, running."""
    return make_unit().start()


@pytest.fixture
def plant(make_unit):
    """A unit that is yet to be given its devices, and started."""
    with ExitStack() as stack:
        yield Plant(make_unit(), stack)


@pytest.fixture
def two_masters(make_unit):
    """The same, with a DNP3 master beside the centre."""
    with ExitStack() as stack:
        yield TwoMasters(make_unit(), stack)


@pytest.fixture
def make_centre():
    """Makes IEC 104 centres that have interrogated a unit, and closes them after the test."""
    with ExitStack() as stack:

        def make(unit, **options):
            centre = stack.enter_context(closing(Centre(unit.iec104_port, **options)))
            centre.interrogate()
            return centre

        yield make


@pytest.fixture
def centre(unit, make_centre):
    """The centre of the example plant."""
    return make_centre(unit)


# Playwright keeps an event loop running on this thread, which other modules' peers cannot share.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def api(unit):
    return staff(unit).administrator


@pytest.fixture
def console(browser, unit, api):
    """Makes workstations, logged in if a role is given."""
    with ExitStack() as stack:

        def make(role=None, workstation=""):
            made = stack.enter_context(closing(Console(browser, unit)))
            return made.log_in(role, workstation) if role else made

        yield make
