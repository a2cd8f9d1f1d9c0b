#!/usr/bin/env python3
"""Runs the conformance cases on two processes on loopback: on_two_processes.py BGL RUNNER CASES...

The cases' runner takes this script for bgl. Each command that it gives is then run by both back ends, and
fails unless they print the same. A case may be refused only for one of the reasons that the manual lists.
"""

import os
import re
import socket
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

REFUSAL = re.compile(
    r"error: (a path query|the uncertain|the external predicate|negating or aggregating"
    r"|`converge`|`--given`|`--why-not`)"
    r".* is not supported by `--hosts`"
)
# So that a back end which refuses more than it did cannot pass.
LEAST_SUPPORTED = 150


def as_bgl(bgl: str, words: list[str]) -> int:
    with socket.socket() as one, socket.socket() as other:
        for each in (one, other):
            each.bind(("127.0.0.1", 0))
        addresses = "".join(f"127.0.0.1:{each.getsockname()[1]}\n" for each in (one, other))
    with tempfile.TemporaryDirectory() as folder:
        hosts = Path(folder, "hosts")
        hosts.write_text(addresses)
        command = [bgl, *words, "--timeout", "18", "--hosts", str(hosts), "--process"]
        with subprocess.Popen([*command, "1"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as second:
            first = subprocess.run([*command, "0"], capture_output=True, check=False)
            sys.stderr.buffer.write(first.stderr)
            if (second.communicate()[0], second.returncode) != (b"", first.returncode):
                print("the second process printed something, or ended in another way", file=sys.stderr)
                return 3
    if REFUSAL.search(first.stderr.decode(errors="replace")):
        # A case that expects an error must not pass by being refused.
        return 3
    if first.returncode == 0:
        embedded = subprocess.run([bgl, *words], capture_output=True, check=False)
        if (embedded.returncode, embedded.stdout) != (0, first.stdout):
            print("the embedded evaluator prints something else", file=sys.stderr)
            return 3
    sys.stdout.buffer.write(first.stdout)
    return first.returncode


def run_cases(bgl: str, runner: str, *cases: str) -> int:
    command = [runner, str(Path(__file__).resolve()), *cases]
    environment = {**os.environ, "BGL_UNDER_TEST": str(Path(bgl).resolve())}
    report = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=False).stdout
    *failures, total = re.split(r"^(?=FAIL |\d+ passed, )", report, flags=re.MULTILINE)[1:]
    refusals = Counter(found[1] for found in map(REFUSAL.search, failures) if found)
    faults = [failure for failure in failures if not REFUSAL.search(failure)]
    passed = int(total.split()[0])
    print(*faults, f"{passed} passed on two processes, {len(faults)} failed", sep="")
    print(f"refused: {dict(refusals)}")
    return 1 if faults or passed < LEAST_SUPPORTED else 0


if __name__ == "__main__":
    if under_test := os.environ.get("BGL_UNDER_TEST"):
        sys.exit(as_bgl(under_test, sys.argv[1:]))
    sys.exit(run_cases(*sys.argv[1:]) if len(sys.argv) > 3 else __doc__)
