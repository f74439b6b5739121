"""Plants each fault of faults.toml in a copy of the RTL, and shows that its check catches it.

A catch counts only if the check passes on the sound RTL, and the faulty RTL builds.
"""

import argparse
import functools
import shutil
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

from checks import CHECKOUT, WORK, BenchTest, Check, NoVerdictError, Proof

LIST = Path(__file__).with_name("faults.toml")
COPY = WORK / "rtl"


@dataclass(frozen=True)
class Fault:
    name: str
    harm: str
    file: str
    sound: str
    faulty: str
    check: Check


def read_faults() -> dict[str, Fault]:
    faults = {}
    for name, entry in tomllib.loads(LIST.read_text()).items():
        check: Check
        if "proof" in entry:
            check = Proof(entry.pop("proof"))
        else:
            check = BenchTest(entry.pop("test"), entry.pop("model", "live"))
        faults[name] = Fault(name=name, check=check, **entry)
    return faults


def copy_rtl() -> None:
    shutil.rmtree(COPY, ignore_errors=True)
    # With new dates, or Cargo would keep the model of an interrupted run.
    shutil.copytree(CHECKOUT / "gateware" / "rtl", COPY, copy_function=shutil.copy)


def applies(fault: Fault) -> bool:
    path = COPY / fault.file
    return path.is_file() and path.read_text().count(fault.sound) == 1


@functools.cache
def complaint_when_sound(check: Check) -> str | None:
    try:
        return check.objection(COPY)
    except NoVerdictError as error:
        return str(error)


def try_fault(fault: Fault) -> tuple[str, str]:
    """Returns the verdict and its grounds."""
    if complaint := complaint_when_sound(fault.check):
        return "ERROR", f"the check does not pass on the sound RTL: {complaint}"
    path = COPY / fault.file
    source = path.read_text()
    path.write_text(source.replace(fault.sound, fault.faulty))
    try:
        objection = fault.check.objection(COPY)
    except NoVerdictError as error:
        return "ERROR", str(error)
    finally:
        path.write_text(source)
    return ("caught", objection[:160]) if objection else ("SURVIVED", f"unnoticed: {fault.harm}")


def main() -> int:
    known = read_faults()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", help=f"names from {LIST.name}; by default all")
    names = parser.parse_args().faults or list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"{LIST.name} has no fault called {', '.join(unknown)}")
    faults = [known[name] for name in names]

    copy_rtl()
    if stale := [f"{fault.name} in {fault.file}" for fault in faults if not applies(fault)]:
        sys.exit(f"error: the sound text is not found exactly once for {', '.join(stale)}")

    # Checking the sound RTL first lets the tests of one model share a build.
    checks = {fault.check for fault in faults}
    print(f"Running {len(checks)} checks on the sound RTL", flush=True)
    for check in sorted(checks, key=lambda check: getattr(check, "model", "")):
        complaint_when_sound(check)

    caught = 0
    for fault in faults:
        started = time.monotonic()
        verdict, grounds = try_fault(fault)
        caught += verdict == "caught"
        seconds = time.monotonic() - started
        print(f"{verdict:8} {fault.name:28} {seconds:3.0f} s  {fault.check}")
        print(f"{'':8} {grounds}", flush=True)
    print(f"{caught} of {len(faults)} faults were caught")
    return int(caught != len(faults))


if __name__ == "__main__":
    sys.exit(main())
