"""Waiting for a condition, with a deadline that a loaded machine still meets."""

import time

DEADLINE_S = 20


def wait_for(condition, what, deadline_s=DEADLINE_S):
    """Returns the first true value of `condition()`. A costly one is tried less often."""
    end = time.monotonic() + deadline_s
    while True:
        began = time.thread_time()
        if value := condition():
            return value
        assert time.monotonic() < end, f"gave up waiting for {what}"
        time.sleep(min(max(0.01, 10 * (time.thread_time() - began)), 0.2))
