# SPDX-License-Identifier: GPL-3.0-or-later
"""`mcaloha sim` with 1,000 users on 10 channels, beside NumPy drawing attempts alone."""

import time

import numpy as np
from measuring import mcaloha, on_cores, peak_mb, print_table

USERS = 1000
CHANNELS = 10
SLOTS = 1_000_000
ROUNDS = 7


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


def simulator() -> None:
    """The whole sim process under sequential, beside NumPy drawing the attempts."""
    network = ("sim", "--users", USERS, "--channels", CHANNELS, "--slots")
    peers = {
        "mcaloha sim, sequential": lambda: mcaloha(*network, SLOTS).cpu_s / SLOTS,
        "NumPy, a slot at a time": lambda: numpy_slot_s(1, np.float64),
        "NumPy, 100 slots at a time": lambda: numpy_slot_s(100, np.float64),
        "the same in single precision": lambda: numpy_slot_s(100, np.float32),
    }
    with on_cores(1):  # In turns, so that all meet the same state of the machine.
        rounds = [[measure() for measure in peers.values()] for _ in range(ROUNDS)]
    times = np.min(rounds, axis=0)
    print_table(
        ("1,000 users", "CPU µs for a slot", "over ours"),
        ((name, 1e6 * slot_s, slot_s / times[0]) for name, slot_s in zip(peers, times)),
    )
    print_table(
        ("slots", "peak MB"),
        ((f"{n:,}", peak_mb(*network, n)) for n in (SLOTS // 10, SLOTS * 10)),
    )
