"""Waiting for a condition, with a deadline that a loaded machine still meets."""

import time

DEADLINE_S = 20


def wait_for(condition, what, deadline_s=DEADLINE_S):
    """Returns the first true value of `condition()`."""
    end = time.monotonic() + deadline_s
    while not (value := condition()):
        assert time.monotonic() < end, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value
