# SPDX-License-Identifier: GPL-3.0-or-later
"""A gateway and its nodes, each a process on a virtual USRP, and one result for all."""

import argparse
import json
import math
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..analysis import optimum
from .files import check_writable, write_whole

MOST_USERS = 100
GATEWAY_SERIAL = "G"
ENDS_WITH_US = ["setpriv", "--pdeathsig", "TERM"]
SETTINGS = "users channels policy snr_db clock_ppm freq_hz slots warmup seed".split()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, default: Any, text: str) -> None:
        parser.add_argument(
            flag, type=type(default), default=default, help=f"{text} (%(default)s)"
        )

    add("--users", 4, f"nodes, 1 to {MOST_USERS}")
    add("--channels", 2, "channels")
    add("--policy", "sequential", "the nodes' policy, as in mcaloha loopback")
    add("--snr-db", "20", "Es/N0: one value, or one for each channel")
    add("--clock-ppm", 0.0, "each node's oscillator is off by up to this")
    add("--freq-hz", 2.4e9, "the carrier, which scales that error")
    add("--slots", 10000, "contention slots in all")
    add("--warmup", 0, "how many of the first are left out of the result")
    add("--seed", 1, "fixes oscillators and noise, but not the processes' timing")
    parser.add_argument("--json", type=Path, help="the result; - is standard output")


class Station:
    """One `mcaloha gateway` or `mcaloha node`. Its warnings are passed on."""

    def __init__(self, name: str, words: list[str], folder: Path) -> None:
        self.name = name
        self.result_path = folder / f"{name}.json"
        self.last_line = ""
        self.started = threading.Event()
        self.process = subprocess.Popen(
            [*ENDS_WITH_US, "mcaloha", *words, "--json", str(self.result_path)],
            start_new_session=True,  # Ctrl-C is ours, to stop them in order
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def read(self) -> None:
        for line in self.process.stderr or []:
            if line.startswith("[INFO]"):
                continue  # UHD's logging thread may write after the station's last word
            self.last_line = line.removeprefix("mcaloha: ").strip()
            if self.last_line.startswith("warning"):
                print(f"{self.name}: {self.last_line}", file=sys.stderr)
            if self.last_line.startswith("listening"):
                self.started.set()
        self.started.set()

    def stop(self) -> None:
        self.process.terminate()
        self.reader.join()
        self.process.wait()

    def check(self) -> None:
        if status := self.process.poll():
            self.reader.join()
            cause = self.last_line if status > 0 else signal.strsignal(-status)
            raise (ValueError if status == 2 else RuntimeError)(f"{self.name}: {cause}")

    def result(self) -> dict[str, Any]:
        self.check()
        return json.loads(self.result_path.read_text())


def station_flags(wanted: argparse.Namespace, serial: str, ppm: float) -> list[str]:
    if not set(wanted.snr_db) <= set("0123456789+-.eE, "):
        raise ValueError(f"snr-db is {wanted.snr_db!r}; it takes numbers and commas")
    device = {
        "type": "virtual",
        "air": f"testbed-{os.getpid()}",
        # The air crawls while the nodes start, and then runs as fast as the machine can.
        "speed": 1000 if serial == GATEWAY_SERIAL else 0.1,
        "patience_s": 60,
        "serial": serial,
        "seed": wanted.seed,
        "ppm": ppm,
        "channels": wanted.channels,
        "snr_db": wanted.snr_db.replace(",", "/"),
    }
    args = ",".join(f"{key}={value}" for key, value in device.items())
    names = ("channels", "freq_hz", "slots", "warmup")
    shared = [f"--{name.replace('_', '-')}={getattr(wanted, name)}" for name in names]
    return ["--args", args, *shared]


def run_stations(wanted: argparse.Namespace, folder: Path) -> list[Station]:
    """The gateway comes first in the list, but starts last: all nodes hear slot 0."""
    oscillators = random.Random(wanted.seed)
    stations: list[Station] = []
    with ExitStack() as running:

        def start(name: str, words: list[str]) -> Station:
            station = Station(name, words, folder)
            running.callback(station.stop)
            stations.append(station)
            station.started.wait()
            return station

        for user in range(wanted.users):
            ppm = oscillators.uniform(-wanted.clock_ppm, wanted.clock_ppm)
            flags = station_flags(wanted, f"N{user}", ppm)
            own = [f"--address={user}", f"--policy={wanted.policy}"]
            start(f"node {user}", ["node", *flags, *own]).check()
        gain = f"--tx-gain-db={10 * math.log10(wanted.channels)}"
        flags = station_flags(wanted, GATEWAY_SERIAL, 0)
        gateway = start("gateway", ["gateway", *flags, gain])
        try:
            while gateway.reader.is_alive():
                gateway.reader.join(0.2)
                for station in stations:
                    station.check()
        except KeyboardInterrupt:
            pass  # the stations keep what they have measured
    return [gateway, *stations[:-1]]


def merged(gateway: dict[str, Any], nodes: list[dict[str, Any]]) -> dict[str, Any]:
    """What was delivered is the gateway's to say; what was tried, each node's."""
    heard = {user["address"]: user for user in gateway["users"]}
    users = []
    for address, node in enumerate(nodes):
        arrived = heard.get(address, {"delivered": 0, "rate_bps": 0.0})
        users.append(
            node["users"][0]
            | {key: arrived[key] for key in ("delivered", "rate_bps")}
            | {"radio": node["radio"]}
        )
    rates = [user["rate_bps"] for user in users]
    utilities = [user["utility_bps"] for user in users]
    squares = sum(user["delivered"] ** 2 for user in users)
    total = sum(user["delivered"] for user in users)
    return gateway | {
        "command": "testbed",
        "users": users,
        "geomean_rate_bps": statistics.geometric_mean(rates) if all(rates) else 0.0,
        "jain_index": total**2 / (len(users) * squares) if squares else 0.0,
        "optimum_geomean_rate_bps": (
            optimum(utilities).geomean_rate_bps if all(utilities) else None
        ),
    }


def print_table(result: dict[str, Any]) -> None:
    print("user  channel  probability  delivered   kbit/s  clock ppm  late bursts")
    for user in result["users"]:
        channel = "-" if user["channel"] is None else user["channel"]
        print(
            f"{user['address']:4}  {channel:>7}  {user['attempt_prob']:11.4f}"
            f"  {user['delivered']:9}  {user['rate_bps'] / 1e3:7.1f}"
            f"  {user.get('clock_ppm', 0):9.2f}  {user['radio']['late_bursts']:11}"
        )
    print(f"\nslots counted   {result['slots']}")
    print(f"sum rate        {result['sum_rate_bps'] / 1e3:.1f} kbit/s")
    if best := result["optimum_geomean_rate_bps"]:
        print(f"geometric mean  {result['geomean_rate_bps'] / best:.3f} of the optimum's")


def run(arguments: argparse.Namespace) -> int:
    if not 1 <= arguments.users <= MOST_USERS:
        raise ValueError(f"users is {arguments.users}; the range is 1 to {MOST_USERS}")
    if not 0 <= arguments.clock_ppm <= 200:
        raise ValueError(f"clock-ppm is {arguments.clock_ppm}; the range is 0 to 200")
    if arguments.json:
        check_writable(arguments.json)
    began = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="mcaloha-testbed-") as folder:
        results = [station.result() for station in run_stations(arguments, Path(folder))]
    result = merged(results[0], results[1:])
    result["config"] = {
        name.replace("_", "-"): getattr(arguments, name) for name in SETTINGS
    } | {"snr-db": [float(value) for value in arguments.snr_db.split(",")]}
    result["timing"] = {
        "wall_s": time.monotonic() - began,
        "cpu_s": sum(each["timing"]["cpu_s"] for each in results),
    }
    if arguments.json:
        write_whole(arguments.json, (json.dumps(result, indent=2) + "\n").encode())
    if str(arguments.json) != "-":
        print_table(result)
    return 0
