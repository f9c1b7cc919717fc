# SPDX-License-Identifier: GPL-3.0-or-later
"""Points this process and its children at the built module and the GRC definitions."""

import os
import sys
from pathlib import Path

PACKAGES = str(Path(os.environ["MCALOHA_BUILD_DIR"]).resolve() / "python")
sys.path.insert(0, PACKAGES)
os.environ.update(
    PYTHONPATH=PACKAGES,
    PYTHONDONTWRITEBYTECODE="1",
    GRC_BLOCKS_PATH=str(Path(__file__).parents[2] / "grc"),
    QT_QPA_PLATFORM="offscreen",
)
