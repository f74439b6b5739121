"""The PC's package, installed by dpkg, and the build without DNP3."""

import gzip
import os

import pytest
from debian import build_deb, output
from job import main_job, shed_a_load

from support import plan
from support.unit import BINARIES, ROOT, run

NO_DNP3 = ROOT / "target" / "no-dnp3" / "debug"
NOTICE = "may not be passed on"


def words(text):
    return " ".join(text.split())


def crates(*options):
    tree = ["cargo", "tree", "--locked", "--package=vigie", "--prefix=none", *options]
    return {line.split()[0] for line in output(*tree, cwd=ROOT).splitlines()}


def test_the_package_runs_the_main_job(debian, pc_package, packaged_unit):
    debian.install(pc_package)
    main_job(packaged_unit().start())


def test_the_package_has_its_manual_and_says_that_it_may_not_be_passed_on(debian, pc_package):
    debian.install(pc_package)
    assert b"vigie run" in gzip.decompress(
        debian.path("/usr/share/man/man1/vigie.1.gz").read_bytes()
    )
    completion = "source /usr/share/bash-completion/completions/vigie && complete -p vigie"
    assert "_vigie" in debian.run("bash", "-c", completion)
    assert debian.path("/usr/share/doc/vigie/docs/install/installation.md").is_file()
    assert NOTICE in words(debian.run("dpkg", "--status", "vigie"))
    assert NOTICE in words(debian.path("/usr/share/doc/vigie/copyright").read_text())


def test_on_a_pc_the_package_changes_no_network_and_enables_nothing(debian, pc_package):
    debian.install(pc_package)
    files = debian.run("dpkg", "--listfiles", "vigie").split()
    in_force = ("/etc/", "/systemd/network/", "/sysctl.d/", "/udev/", ".wants/")
    assert [name for name in files if any(part in name for part in in_force)] == []
    debian.run("systemctl", "preset-all")
    assert list(debian.path("/etc/systemd").rglob("vigie*")) == []


def test_upgrade_removal_and_purge_keep_the_site_and_the_journal(
    debian, pc_package, packaged_unit, dist
):
    debian.install(pc_package)
    unit = packaged_unit()
    site = unit.site.read_text() + "# Edited on site\n"
    debian.path("/etc/vigie/site.toml").write_text(site)
    unit.host_command = lambda: [
        debian.launcher("/usr/bin/vigie"),
        *f"run /etc/vigie/site.toml --fabric sim:{unit.socket} --state /var/lib/vigie".split(),
    ]
    unit.state = debian.path("/var/lib/vigie")
    unit.start().set_input_and_wait(plan.SPARE_PIN, 1)
    assert unit.host.stop() == 0
    events = unit.journal("spare_contact")

    def assert_kept():
        assert debian.path("/etc/vigie/site.toml").read_text() == site
        assert unit.journal("spare_contact") == events

    debian.install(build_deb("pc", BINARIES, dist, REVISION="2"))
    assert debian.run("dpkg-query", "--show", "vigie").endswith("-2\n")
    assert_kept()
    debian.run("dpkg", "--remove", "vigie")
    assert not debian.path("/usr/bin/vigie").exists()
    assert_kept()
    assert "/var/lib/vigie is kept" in debian.run("dpkg", "--purge", "vigie")
    assert_kept()


def test_only_the_default_build_has_the_dnp3_crate():
    assert "dnp3" in crates()
    assert "dnp3" not in crates("--no-default-features")


def test_the_package_without_dnp3_sheds_a_load(debian, packaged_unit, dist):
    package = build_deb("pc", NO_DNP3, dist, DNP3="no")
    assert "+nodnp3" in package.name
    debian.install(package)
    assert NOTICE not in words(debian.run("dpkg", "--status", "vigie"))
    unit = packaged_unit().start()
    assert "this build has no DNP3" in unit.host.log
    shed_a_load(unit)


@pytest.mark.parametrize(
    ("dnp3", "complaint"), [("no", "holds the dnp3 crate"), ("off", "must be yes or no")]
)
def test_a_program_with_dnp3_is_never_packed_as_free_of_it(dnp3, complaint, tmp_path):
    script = ROOT / "bsp" / "package" / "build-deb.sh"
    result = run(script, "pc", BINARIES, tmp_path, env=os.environ | {"DNP3": dnp3})
    assert (result.returncode, list(tmp_path.iterdir())) == (1, [])
    assert complaint in result.stderr
