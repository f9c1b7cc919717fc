# SPDX-License-Identifier: GPL-3.0-or-later
"""Policies written in Python. docs/custom-policy.md is the tutorial."""

import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Strategy(NamedTuple):
    """Where and how often a user sends."""

    channel: int
    attempt_prob: float
    hops: bool = False  #: each attempt goes to a new random channel instead


class Observation(NamedTuple):
    """What a user has learned since its last turn. Arrays go by channel."""

    current: Strategy
    utility_bps: NDArray[np.float64]  #: u(k): the rate when nobody else sends, or 0
    others_idle: NDArray[np.float64]  #: v(k): the chance that nobody else sends
    idle: NDArray[np.float64]  #: b(k): the chance that nobody sends
    other_senders: NDArray[np.int32]  #: m(k): the beacon's count, without this user
    slots: int  #: since the last turn
    backlog: float  #: the share of them in which it had data
    exact: bool  #: v, b and m are true values


class Policy:
    """One user's rule. Pass the subclass itself as `policy=`; each user gets an instance.

    Draw random numbers from `self.rng`, so that the same seed gives the same run.
    """

    def __init__(self, user: int, seed: int) -> None:
        self.user = user
        self.rng = np.random.default_rng(seed)

    def start(self, seen: Observation) -> Strategy:
        """The first strategy: by default the best channel and the given probability."""
        return seen.current

    def update(self, seen: Observation) -> Strategy:
        """The next strategy. Called about once in a window, on the user's own clock."""
        raise NotImplementedError(f"{type(self).__name__} needs an update() method")


class _Caller:
    """Stands between the C++ agent and a policy, so that only plain values cross."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy

    def __call__(self, method: str, current: Any, *rest: Any) -> tuple[int, float, bool]:
        seen = Observation(Strategy(*current), *rest)
        answer = getattr(self._policy, method)(seen)
        name = f"{type(self._policy).__name__}.{method}()"
        try:
            channel, attempt_prob, hops = Strategy(*answer)
            plain = operator.index(channel), float(attempt_prob), bool(hops)
        except (TypeError, ValueError):
            raise TypeError(
                f"{name} returned {answer!r}; "
                "it must return Strategy(channel, attempt_prob)"
            ) from None
        if not 0 <= channel < len(seen.utility_bps):
            raise ValueError(
                f"{name} chose channel {channel}; "
                f"the range is 0 to {len(seen.utility_bps) - 1}"
            )
        return plain
