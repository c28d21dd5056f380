#!/usr/bin/env python3
"""Measures the share of a CPU that watching a program of 1,000 threads takes. Status 1 from 2%."""
import pathlib
import subprocess
import tempfile
import time

from tables import COMMAND, markdown

SOURCE = pathlib.Path(__file__).resolve().with_name("planted.c")
SECONDS = 4
MOST_SHARE = 0.02


def cpu_seconds(process: int) -> float:
    return 1e-9 * int(pathlib.Path(f"/proc/{process}/schedstat").read_text().split()[0])


def share_of(call: str, program: str, threads: int) -> float:
    """The program is static, so that the command stays its parent and does the watching itself."""
    words = [COMMAND, *call.split(), "--", program, str(threads), "100000000", "20", "0", "0"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as command:
        time.sleep(1)
        before = cpu_seconds(command.pid)
        time.sleep(SECONDS)
        used = cpu_seconds(command.pid) - before
        command.terminate()
    return used / SECONDS


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/planted"
        subprocess.check_call(["cc", "-O2", "-static", "-pthread", SOURCE, "-o", program])
        shares = {call: [share_of(call, program, threads) for threads in (2, 1000)]
                  for call in ("exec --pin cores", "profile")}
    print(markdown([["the watcher's share of a CPU", "2 busy threads", "1,000 busy threads"],
                    *([f"`{call}`", *(f"{share:.1%}" for share in row)]
                      for call, row in shares.items())]))
    return int(any(share >= MOST_SHARE for row in shares.values() for share in row))


if __name__ == "__main__":
    raise SystemExit(main())
