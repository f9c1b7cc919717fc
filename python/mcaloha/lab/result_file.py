# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a result file into arrays, so that whatever is wrong with it shows here."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .files import read_text

FORMAT = 1
MAX_FILE_MIB = 256
SHARES = ("idle", "success", "collision")
OUTCOME_LETTERS = ".sc?"
# What JSON of another shape raises on its way into arrays.
MISSHAPEN = (ValueError, TypeError, AttributeError, OverflowError, RecursionError)

# NaN stands for what the file gives as null, or leaves out.
Array = NDArray[np.float64]


@dataclass
class Trace:
    """Each series has a row for each interval, and a column for each user or channel."""

    edges: Array
    """The slots between which the intervals lie."""
    shares: dict[str, Array]
    channel: Array
    attempt_prob: Array
    rate_bps: Array
    first_outcome_slot: int
    outcomes: NDArray[np.int64]
    """[channel, slot], as an index into OUTCOME_LETTERS."""


@dataclass
class RunResult:
    name: str
    command: str
    config: dict[str, Any]
    interrupted: bool
    warmup: float
    totals: dict[str, float]
    users: dict[str, Array]
    shares: dict[str, Array]
    trace: Trace | None

    @property
    def ratio_to_optimum(self) -> float:
        best = self.totals["optimum_geomean_rate_bps"]
        return self.totals["geomean_rate_bps"] / best if best > 0 else np.nan


class NewerFormat(Exception):
    """The file is from a later release."""


def number(value: Any) -> float:
    return np.nan if value is None else float(value)


def check_format(contents: dict[str, Any], name: str) -> None:
    if number(contents["format"]) > FORMAT:
        raise NewerFormat(
            f"{name} is {contents['format']}; this version reads up to format {FORMAT}"
        )


def parse_trace(trace: dict[str, Any]) -> Trace | None:
    check_format(trace, "the trace's format")
    ends = np.array(trace["slot"], dtype=float)
    if len(ends) == 0:
        return None
    if not np.all(np.diff(ends, prepend=0) > 0):
        raise ValueError("the trace's slots do not rise")

    def series(rows: list[dict[str, Any]], key: str) -> Array:
        values = np.array([row[key] for row in rows], dtype=float)
        return values.reshape(len(rows), len(ends)).T

    return Trace(
        edges=np.concatenate([[0], ends]),
        shares={share: series(trace["channels"], share) for share in SHARES},
        channel=series(trace["users"], "channel"),
        attempt_prob=series(trace["users"], "attempt_prob"),
        rate_bps=series(trace["users"], "rate_bps"),
        first_outcome_slot=int(trace["first_outcome_slot"]),
        outcomes=np.array(
            [[*map(OUTCOME_LETTERS.index, row["outcomes"])] for row in trace["channels"]]
        ),
    )


def parse_result(name: str, result: dict[str, Any]) -> RunResult:
    check_format(result, "format")
    users, channels = list(result["users"]), list(result["channels"])
    if not channels:
        raise ValueError("it has no channels")
    config = dict(result.get("config", {}))
    totals = {key: number(result[key]) for key in ("slots", "sum_rate_bps")}
    for key in ("geomean_rate_bps", "optimum_geomean_rate_bps", "jain_index"):
        totals[key] = number(result.get(key))
    for key in ("p50", "p99"):
        totals[f"delay_{key}"] = number(result.get("delay_slots", {}).get(key))
    columns = {
        key: np.array([number(user.get(key)) for user in users])
        for key in ("channel", "attempt_prob", "rate_bps", "delivered", "switches")
    }
    columns["address"] = np.array(
        [number(user.get("address", index)) for index, user in enumerate(users)]
    )
    return RunResult(
        name=name,
        command=str(result.get("command") or ""),
        config=config,
        interrupted=result.get("interrupted") is True,
        warmup=number(config.get("warmup", 0)),
        totals=totals,
        users=columns,
        shares={key: np.array([number(row[key]) for row in channels]) for key in SHARES},
        trace=parse_trace(result["trace"]) if result.get("trace") else None,
    )


def read_result(path: Path, name: str) -> RunResult:
    text = re.sub(r"(?m)^```.*", "", read_text(path, MAX_FILE_MIB))
    try:
        return parse_result(name, json.loads(text))
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg}"
        raise ValueError(f"{path}, line {error.lineno}: {cause}") from error
    except NewerFormat as error:
        raise ValueError(f"{path}: {error}") from error
    except KeyError as error:
        raise ValueError(f"{path}: this is no result; it lacks {error}") from error
    except MISSHAPEN as error:
        raise ValueError(f"{path}: this is no result: {error}") from error
