# SPDX-License-Identifier: GPL-2.0-only
"""Writing an output file whole or not at all."""

import os
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]


def write_whole(path: PathLike, content: bytes) -> None:
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)
            return
        if target.exists():
            with target.open("rb") as old:
                if old.read(15) == b"SQLite format 3":
                    raise InputError(f"{path} is a database, and is not overwritten")
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {path}: {error.strerror}") from error
    return Path(path)
