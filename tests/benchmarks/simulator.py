# SPDX-License-Identifier: GPL-3.0-or-later
"""`mcaloha sim` with 1,000 users on 10 channels, beside NumPy drawing attempts alone."""

import subprocess
import sys
import time

import numpy as np
from compare import BUILD, RUNS, mcaloha, on_cores, print_table

USERS = 1000
CHANNELS = 10
SLOTS = 1_000_000


def numpy_slot_s(slots_at_once: int, precision: type) -> float:
    """Draws whether each user sends in each slot, and does nothing else."""
    slots = 100_000
    generator = np.random.default_rng(1)
    probs: np.ndarray = np.full(USERS, CHANNELS / USERS, precision)
    draws: np.ndarray = np.empty((slots_at_once, USERS), precision)
    began = time.process_time()
    for _ in range(slots // slots_at_once):
        np.less(generator.random(dtype=draws.dtype, out=draws), probs)
    return (time.process_time() - began) / slots


def peak_mb(*arguments: object) -> float:
    """A child's peak starts at its parent's size, so a bare Python has to start it."""
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-Sc", script, BUILD / "bin/mcaloha", *arguments]
    return int(subprocess.check_output(list(map(str, command)))) / 1024


def simulator() -> None:
    """The whole sim process under sequential, beside NumPy drawing the attempts."""
    network = ("sim", "--users", USERS, "--channels", CHANNELS, "--slots")
    with on_cores(1):
        ours = min(mcaloha(*network, SLOTS).cpu_s for _ in range(RUNS)) / SLOTS
        times = {"mcaloha sim, sequential": ours}
        for name, slots_at_once, precision in (
            ("NumPy, a slot at a time", 1, np.float64),
            ("NumPy, 100 slots at a time", 100, np.float64),
            ("NumPy, 100 slots at a time, single precision", 100, np.float32),
        ):
            times[name] = min(numpy_slot_s(slots_at_once, precision) for _ in range(RUNS))
    print_table(
        ("1,000 users", "CPU µs for a slot", "over ours"),
        ((name, 1e6 * slot_s, slot_s / ours) for name, slot_s in times.items()),
    )
    print_table(
        ("slots", "peak MB"),
        ((f"{n:,}", peak_mb(*network, n)) for n in (SLOTS // 10, SLOTS * 10)),
    )


if __name__ == "__main__":
    simulator()
