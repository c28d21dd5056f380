"""Helps tests to watch the processes that they start."""
import os
import pathlib
import time


def processes_here():
    """Every process that a test starts has the test's own folder as its own."""
    found = []
    for link in pathlib.Path("/proc").glob("[0-9]*/cwd"):
        try:
            if os.readlink(link) == os.getcwd() and link.parent.name != str(os.getpid()):
                found.append(link.parent.name)
        except OSError:
            pass
    return found


def children_of(pid):
    return [int(word) for word in
            pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
