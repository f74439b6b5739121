"""What earlier versions stored. See tests/fixtures/README.md."""

import hashlib

from support.unit import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def assert_untouched(folder, digest_of_digests):
    listing = folder.with_suffix(".sha256")
    assert digest(listing) == digest_of_digests
    files = (path for path in folder.rglob("*") if path.is_file())
    found = {f"{digest(path)}  {path.relative_to(folder)}" for path in files}
    assert found == set(listing.read_text().splitlines())
