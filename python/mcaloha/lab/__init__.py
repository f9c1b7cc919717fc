# SPDX-License-Identifier: GPL-3.0-or-later
"""The `mcaloha-lab` program. Its modules are not a public API."""
