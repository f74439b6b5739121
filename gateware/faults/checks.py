"""The two kinds of check that can catch a fault: a test of the bench, and a proof."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
WORK = CHECKOUT / "target" / "faults"
TEST_TIMEOUT_S = 900


class NoVerdictError(Exception):
    """The check did not get as far as judging the RTL."""


def run(
    command: list[str], settings: dict[str, str], timeout_s: float | None = None
) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=CHECKOUT,
            env=os.environ | settings,
            capture_output=True,
            text=True,
            timeout=timeout_s,
        )
    except subprocess.TimeoutExpired:
        raise NoVerdictError(f"no answer in {timeout_s} s") from None


@dataclass(frozen=True)
class BenchTest:
    """One test of tests/bench/tests/fabric, and the model that it runs on."""

    name: str
    model: str

    def __str__(self) -> str:
        return f"test {self.name}"

    def build(self, rtl: Path) -> str:
        command = "cargo test --locked --no-run --message-format=json-render-diagnostics"
        built = run(
            [*command.split(), "-p", "vigie-bench", "--test", "fabric"],
            {
                "VIGIE_RTL_DIR": str(rtl),
                "VIGIE_ONLY_MODEL": self.model,
                "CARGO_TARGET_DIR": str(WORK / "build"),
                "CARGO_PROFILE_DEV_DEBUG": "false",
            },
        )
        if built.returncode != 0:
            raise NoVerdictError(f"the build failed:\n{built.stderr[-2000:]}")
        messages = map(json.loads, built.stdout.splitlines())
        (program,) = (
            message["executable"]
            for message in messages
            if message.get("executable") and message["target"]["name"] == "fabric"
        )
        return str(program)

    def objection(self, rtl: Path) -> str | None:
        """What the test finds wrong with the RTL, if anything."""
        ran = run([self.build(rtl), "--exact", self.name], {"RUST_BACKTRACE": "0"}, TEST_TIMEOUT_S)
        if "test result: ok. 1 passed" in ran.stdout:
            return None
        if panic := re.search(r"panicked at (.*\n.*)", ran.stdout):
            return panic[1].replace("\n", " ")
        # One of the RTL's own assertions ends the process before the test can speak.
        if assertion := re.search(r"%Error: (.*Assertion failed.*)", ran.stdout):
            return assertion[1]
        raise NoVerdictError(f"the test is missing or crashed:\n{ran.stdout}{ran.stderr}")


@dataclass(frozen=True)
class Proof:
    """One proof of gateware/formal."""

    name: str

    def __str__(self) -> str:
        return f"proof {self.name}"

    def objection(self, rtl: Path) -> str | None:
        """The assertion that has a counterexample, if any. A proof that is undecided has none."""
        command = [sys.executable, "gateware/formal/prove.py", self.name]
        ran = run(command, {"VIGIE_RTL_DIR": str(rtl)})
        if ran.returncode == 0:
            return None
        if refuted := re.search(r"^FAIL .*? s +(.*)", ran.stdout, re.MULTILINE):
            return refuted[1]
        raise NoVerdictError(f"the proof came to no answer:\n{ran.stdout}{ran.stderr}")


Check = BenchTest | Proof
