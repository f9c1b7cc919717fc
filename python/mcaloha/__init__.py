# SPDX-License-Identifier: GPL-3.0-or-later
"""Multichannel slotted ALOHA for GNU Radio."""

from ._sim import version as _version
from .analysis import (
    Optimum,
    Plan,
    best_response_gain,
    exact_rates,
    is_equilibrium,
    log_rate_bound,
    optimum,
    plan,
    potential,
)
from .policy import Observation, Policy, Strategy
from .simulation import Result, simulate

__version__: str = _version()

__all__ = [
    "Observation",
    "Optimum",
    "Plan",
    "Policy",
    "Result",
    "Strategy",
    "best_response_gain",
    "exact_rates",
    "is_equilibrium",
    "log_rate_bound",
    "optimum",
    "plan",
    "potential",
    "simulate",
]
