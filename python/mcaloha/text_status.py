# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's state as text."""

from .network_state import Snapshot, StatusSink, User


class status_table(StatusSink):
    """Prints each channel's load and users, once in so many of the gateway's slots."""

    def __init__(self, slots: int = 2000) -> None:
        super().__init__("status_table", slots)
        self._slots = slots
        self._printed = 0

    def on_step(self, end_slot: int) -> None:
        if end_slot // self._slots != self._printed:
            self._printed = end_slot // self._slots
            print(_table(self.snapshot()), flush=True)


def _user_text(user: User) -> str:
    chance = "" if user.attempt_prob is None else f" (P {user.attempt_prob:.2f})"
    return f"{user.address}{chance}"


def _table(state: Snapshot) -> str:
    lines = [f"slot {state.slot}", "  channel  idle  success  collision  nodes"]
    for k, shares in enumerate(state.channels):
        users = ", ".join(map(_user_text, state.users_on(k)))
        idle, success, collision = shares
        lines.append(f"{k:9}{idle:6.2f}{success:9.2f}{collision:11.2f}  {users}".rstrip())
    if silent := ", ".join(str(user.address) for user in state.users_on(None)):
        lines.append(f"  on no channel: {silent}")
    return "\n".join(lines)
