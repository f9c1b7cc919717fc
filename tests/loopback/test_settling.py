# SPDX-License-Identifier: GPL-3.0-or-later
"""The policies over the modem, with 30,000 slots to settle."""

from statistics import mean

import pytest
from commands import DEMO, each, loopback, share_of_optimum

SEEDS = (1, 2, 3)


def settled(flags):
    long = f"{DEMO} --slots 30000 --warmup 20000 {flags}"
    return [loopback(long, "--seed", seed) for seed in SEEDS]


@pytest.mark.parametrize("monitor", ["gateway", "node"])
def test_sequential_nears_the_optimum_with_channels_idle_1_over_e(monitor):
    results = settled(f"--policy sequential --monitor {monitor}")
    assert mean(map(share_of_optimum, results)) >= 0.88
    for result in results:
        for k, channel in enumerate(result["channels"]):
            if each(result, "channel").count(k) >= 2:
                assert channel["idle"] == pytest.approx(0.368, abs=0.05)


@pytest.mark.parametrize("monitor", ["gateway", "node"])
def test_parallel_nears_the_optimum(monitor):
    results = settled(f"--policy parallel --monitor {monitor}")
    assert mean(map(share_of_optimum, results)) >= 0.88


def test_fair_comes_nearer():
    assert mean(map(share_of_optimum, settled("--policy fair"))) >= 0.95
