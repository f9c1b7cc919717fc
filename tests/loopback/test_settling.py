# SPDX-License-Identifier: GPL-3.0-or-later
"""The policies over the modem, with 30,000 slots to settle."""

from statistics import mean

import pytest
from commands import DEMO, each, loopback, share_of_optimum


def settled(flags, seeds=3):
    long = f"{DEMO} --slots 30000 --warmup 20000 {flags}"
    return [loopback(long, "--seed", seed) for seed in range(1, seeds + 1)]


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
    # Draws differ more than twice as much as under sequential: by 0.06, around 0.90.
    results = settled(f"--policy parallel --monitor {monitor}", seeds=6)
    assert mean(map(share_of_optimum, results)) >= 0.88


def test_fair_comes_nearer():
    assert mean(map(share_of_optimum, settled("--policy fair"))) >= 0.95
