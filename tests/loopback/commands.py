# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs `mcaloha` as a user would, and reads its result."""

import json
import os
import subprocess
from pathlib import Path

MCALOHA = Path(os.environ["MCALOHA_BUILD_DIR"]).resolve() / "bin" / "mcaloha"
DEMO = "--users 10 --channels 4 --snr-db 20,20,10,10 --fading rayleigh"
#: One user on each channel, sending in every slot.
ALONE = "--users 4 --channels 4 --policy fixed --attempt-prob 1"


def mcaloha(command, flags, *more, **options):
    words = [MCALOHA, command, *flags.split(), *map(str, more)]
    return subprocess.run(words, capture_output=True, text=True, timeout=800, **options)


def result_of(command, flags, *more, **options):
    ended = mcaloha(command, flags, *more, "--json", "-", **options)
    assert ended.returncode == 0, ended.stderr
    result = json.loads(ended.stdout)
    assert result["corrupt_payloads"] == 0 and not result["interrupted"]
    return result


def loopback(flags, *more, **options):
    return result_of("loopback", flags, *more, **options)


def each(result, key):
    return [user[key] for user in result["users"]]


def share_of_optimum(result):
    return result["geomean_rate_bps"] / result["optimum_geomean_rate_bps"]


def loss(user):
    return 1 - user["delivered"] / user["attempts"]
