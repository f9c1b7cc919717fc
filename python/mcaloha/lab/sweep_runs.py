# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of a sweep as an mcaloha process, and the places where such processes run."""

import itertools
import json
import logging
import subprocess
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from dataclasses import dataclass
from typing import Any

from .sweep_file import Sweep, Value

CONNECT_TIMEOUT_S = 10
# Runs handed to Dask at a time: enough for a large cluster, light on its scheduler.
CLUSTER_BACKLOG = 2000


@dataclass
class Run:
    key: str
    words: list[str]
    """The command line."""
    stdin: str


# A run with the process that has ended, or with why there was none.
Ending = tuple[Run, subprocess.CompletedProcess[str] | BaseException]


def flag_text(value: Value) -> str:
    if not isinstance(value, list):
        return str(value)
    separator = ";" if any(isinstance(item, list) for item in value) else ","
    return separator.join(map(flag_text, value))


def make_run(key: str, program: str, sweep: Sweep, point: dict[str, Value]) -> Run:
    """Settings go as flags, but for events, which only a file can give."""
    settings = sweep.settings | point
    words = [program, sweep.command, "--json=-"]
    stdin = ""
    if "events" in settings:
        stdin = json.dumps({"events": settings.pop("events")})
        words.append("/dev/stdin")
    elif sweep.scenario:
        words.append(str(sweep.folder / sweep.scenario))
    if "snr-matrix" in settings:
        settings["snr-matrix"] = sweep.folder / flag_text(settings["snr-matrix"])
    words += [f"--{name}={flag_text(value)}" for name, value in settings.items()]
    return Run(key, words, stdin)


def as_they_end(
    runs: Iterable[Run],
    backlog: int,
    submit: Callable[[Run], "futures.Future[subprocess.CompletedProcess[str]]"],
) -> Generator[Ending, None, None]:
    waiting = iter(runs)
    active: dict[futures.Future[Any], Run] = {}
    while True:
        for run in itertools.islice(waiting, backlog - len(active)):
            active[submit(run)] = run
        if not active:
            return
        for ended in futures.wait(active, return_when=futures.FIRST_COMPLETED).done:
            if ended.cancelled():
                raise RuntimeError("the scheduler has cancelled the runs, or is gone")
            yield active.pop(ended), ended.exception() or ended.result()


def run_locally(runs: Iterable[Run], jobs: int) -> Generator[Ending, None, None]:
    """When it is closed early, it ends the processes that still run."""
    alive: set[subprocess.Popen[str]] = set()

    def finish(process: "subprocess.Popen[str]", stdin: str) -> Any:
        output, errors = process.communicate(stdin)
        alive.discard(process)
        return subprocess.CompletedProcess([], process.returncode, output, errors)

    def submit(run: Run) -> "futures.Future[Any]":
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(
                run.words, stdin=pipe, stdout=pipe, stderr=pipe, errors="replace"
            )
        except OSError as error:
            failed: futures.Future[Any] = futures.Future()
            failed.set_exception(error)
            return failed
        alive.add(process)
        return waiters.submit(finish, process, run.stdin)

    with futures.ThreadPoolExecutor(jobs) as waiters:
        try:
            yield from as_they_end(runs, jobs, submit)
        finally:
            for process in alive.copy():
                process.kill()


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise RuntimeError("--scheduler needs python3-distributed") from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except OSError as error:
        raise RuntimeError(f"no Dask scheduler answers at {address}") from error
    except ValueError as error:
        raise ValueError(f"scheduler is {address!r}; give tcp://HOST:PORT") from error


def run_on_cluster(runs: Iterable[Run], address: str) -> Generator[Ending, None, None]:
    """The task is subprocess.run itself, so workers need mcaloha but not this package."""
    with connect(address) as client:
        workers = client.get_executor(pure=False)

        def submit(run: Run) -> "futures.Future[Any]":
            return workers.submit(
                subprocess.run,
                tuple(run.words),
                input=run.stdin,
                capture_output=True,
                errors="replace",
            )

        yield from as_they_end(runs, CLUSTER_BACKLOG, submit)
