# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep keeps of each run: a line of its journal, and a row of its table."""

import csv
import fcntl
import io
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from typing import Any

from .sweep_file import Value

Row = dict[str, Any]

JOURNAL_FORMAT = 1
MEASURES = (
    "slots_counted",
    "sum_rate_bps",
    "geomean_rate_bps",
    "min_rate_bps",
    "optimum_geomean_rate_bps",
    "ratio_to_optimum",
    "jain_index",
    "idle",
    "success",
    "collision",
    "switches",
    "offered",
    "delivered",
    "dropped",
    "queued",
    "delay_mean_slots",
    "delay_p50_slots",
    "delay_p99_slots",
    "captures",
    "corrupt_payloads",
    "cpu_s",
)


def measure(result: dict[str, Any]) -> Row:
    """The figures of a result file that stand for the whole network."""
    users = result["users"]
    row = {name: result[name] for name in MEASURES if name in result}
    row["slots_counted"] = result["slots"]
    row["min_rate_bps"] = min(
        (user["rate_bps"] for user in users if user.get("present", True)), default=None
    )
    if best := result.get("optimum_geomean_rate_bps"):
        row["ratio_to_optimum"] = result["geomean_rate_bps"] / best
    for share in ("idle", "success", "collision"):
        row[share] = fmean(channel[share] for channel in result["channels"])
    row["switches"] = sum(user["switches"] for user in users)
    if queues := [user["packets"] for user in users if "packets" in user]:
        for count in ("offered", "delivered", "dropped", "queued"):
            row[count] = sum(queue[count] for queue in queues)
    for name in ("mean", "p50", "p99"):
        row[f"delay_{name}_slots"] = result.get("delay_slots", {}).get(name)
    row["cpu_s"] = result.get("timing", {}).get("cpu_s")
    return row


def value_text(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, dict):
        pairs = (f"{name}: {value_text(item)}" for name, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    return "" if value is None else str(value)


def cell_text(value: Value) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    text = " ".join(value_text(value).splitlines())
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text):
        return text
    # Where the separator is a semicolon or a tab, a cell starts after each of those too.
    return re.sub(r"(^|[;\t])(?=[\s\"]*[=+\-@])", r"\1'", text)


def table_bytes(grid_names: Iterable[str], rows: Iterable[Row]) -> bytes:
    names = [*grid_names, "status", *MEASURES, "error"]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name.replace("-", "_") for name in names)
    writer.writerows([cell_text(row.get(name)) for name in names] for row in rows)
    return text.getvalue().encode(errors="replace")


class Journal:
    """The runs that are done, one line of JSON each, on disk before the next is taken."""

    def __init__(self, path: Path, fresh: bool):
        self.path = path
        self.done: dict[str, Row] = {}
        try:
            self.file = open(path, "a+b")
            fcntl.flock(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise ValueError(f"another sweep is using {path}") from error
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror}") from error
        self.file.truncate(0 if fresh else self.load())

    def load(self) -> int:
        """Returns the bytes of its whole lines: a kill can cut the last one short."""
        self.file.seek(0)
        whole_bytes = 0
        for number, line in enumerate(self.file, 1):
            if not line.endswith(b"\n"):
                break
            whole_bytes += len(line)
            try:
                entry = json.loads(line)
                newer = entry["format"] > JOURNAL_FORMAT
                self.done[entry["run"]] = dict(entry["measures"])
            except (ValueError, KeyError, TypeError) as error:
                raise ValueError(
                    f"{self.path}, line {number}: this is no entry of a journal; "
                    "delete the line, or start again with --fresh"
                ) from error
            if newer:
                raise ValueError(
                    f"{self.path}: format is {entry['format']}; "
                    f"this version reads up to format {JOURNAL_FORMAT}"
                )
        return whole_bytes

    def add(self, key: str, measures: Row) -> None:
        entry = {"format": JOURNAL_FORMAT, "run": key, "measures": measures}
        self.file.write(json.dumps(entry).encode() + b"\n")
        self.file.flush()
        os.fsync(self.file.fileno())
        self.done[key] = measures

    def close(self) -> None:
        self.file.close()
