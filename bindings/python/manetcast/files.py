# SPDX-License-Identifier: GPL-2.0-only
"""Output files. Each is written whole, and none over an input, a database or another output."""

import os
import re
import stat
from pathlib import Path
from typing import Mapping

from .errors import InputError

PathLike = str | os.PathLike[str]

# SQLite keeps unfinished transactions beside a database, under its name with these endings.
_JOURNAL_SUFFIXES = ("-journal", "-wal", "-shm")


def _identify(path: PathLike) -> object:
    """The same by any path or link to a file. None for a device or a pipe, which may be shared."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    is_stored = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
    return (status.st_dev, status.st_ino) if is_stored else None


def _is_database(path: PathLike) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return file.read(15) == b"SQLite format 3"


def _check_not_database(path: PathLike) -> None:
    if _is_database(path):
        raise InputError(f"{path} is a database, and is not overwritten")
    if _is_database(re.sub(f"({'|'.join(_JOURNAL_SUFFIXES)})$", "", os.path.realpath(path))):
        raise InputError(f"{path} is the journal of a database, and is not overwritten")


def _write_whole(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return
        target = Path(os.path.realpath(path))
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


class Outputs:
    """The files of one command. Each is checked as it is added, and only write() changes any.

    A role names a file in messages, as in "the study". Add a folder before the files in it.
    """

    def __init__(self, inputs: Mapping[Path, str]) -> None:
        """Takes each input's role."""
        self._roles = {_identify(path): role for path, role in inputs.items()}
        self._folders: list[Path] = []
        self._contents: dict[Path, bytes] = {}

    def _claim(self, path: PathLike, role: str) -> None:
        identity = _identify(path)
        if identity is not None and identity in self._roles:
            raise InputError(f"{path} is also {self._roles[identity]}, and is not overwritten")
        self._roles[identity] = role

    def add_database(self, path: PathLike) -> None:
        """One that the caller adds runs to."""
        self._claim(path, "the results database")
        for suffix in _JOURNAL_SUFFIXES:
            self._claim(os.path.realpath(path) + suffix, "the journal of the results database")

    def add_folder(self, path: PathLike) -> Path:
        if os.path.lexists(path) and not os.path.isdir(path):
            raise InputError(f"cannot make {path}: a file has that name")
        if not os.path.isdir(path):
            self._claim(path, "a folder of the output")
        self._folders.append(Path(path))
        return Path(path)

    def reserve(self, path: PathLike, role: str) -> None:
        """Checks a file ahead of the work that gives its content to fill()."""
        _check_not_database(path)
        self._claim(path, role)
        if os.path.isfile(path) and os.path.realpath(path).lower().endswith(".toml"):
            raise InputError(f"{path} is a study, and is not overwritten")
        if os.path.isdir(path):
            raise InputError(f"cannot write {path}: Is a directory")
        folder = Path(os.path.realpath(path)).parent
        will_be_made = not folder.exists() and any(
            Path(os.path.realpath(each)).is_relative_to(folder) for each in self._folders)
        if not (_identify(path) is None or will_be_made
                or (folder.is_dir() and os.access(folder, os.W_OK))):
            raise InputError(f"cannot write {path}: its folder is missing or read-only")

    def fill(self, path: PathLike, content: bytes) -> None:
        """Gives a reserved file its content."""
        self._contents[Path(path)] = content

    def add(self, path: PathLike, role: str, content: bytes) -> None:
        self.reserve(path, role)
        self.fill(path, content)

    def write(self) -> None:
        # A database may have appeared since the first check, which can be hours old.
        for path in self._contents:
            _check_not_database(path)
        for folder in self._folders:
            make_folder(folder)
        for path, content in self._contents.items():
            _write_whole(path, content)
