# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' files in and out, by the same rules as the `mcaloha` command."""

import json
import os
import sys
import tempfile
from pathlib import Path


def read_text(path: Path, limit_mib: int) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ends."""
    try:
        with open(path, "rb") as file:
            data = file.read((limit_mib << 20) + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit_mib << 20:
        raise ValueError(f"{path}: the file is larger than the limit of {limit_mib} MiB")
    text = data.decode(json.detect_encoding(data), errors="replace")
    if "\0" in text:
        raise ValueError(f"{path}: this is not a text file")
    if not text.strip():
        raise ValueError(f"{path}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: Path) -> None:
    """Call it before the work, so that none is done in vain."""
    if str(path) == "-":
        return
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it names a folder, not a file")
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write {path}: Permission denied")
    if path.exists() and not path.is_file():
        return
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from error


def make_folder(path: Path) -> None:
    """Makes a folder for outputs if it is missing, and checks that it can be written."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise ValueError(f"cannot write in {path}: {error.strerror}") from error


def write_whole(path: Path, data: bytes) -> None:
    """The file appears whole or not at all. `-` is standard output."""
    if str(path) == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".mcaloha-{os.getpid()}.part")
    try:
        with open(draft, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise RuntimeError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
