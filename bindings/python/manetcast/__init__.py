# SPDX-License-Identifier: GPL-2.0-only
"""Runs manetcast's scenarios and campaigns, and loads their results. See doc/python.rst."""

from . import algorithms
from .campaign import Tally, sweep
from .database import merge
from .emulation import emulate
from .errors import InputError, RunError
from .programs import run
from .reproduction import reproduce
from .study import Study, read_study
from .tables import export, load
from .version import find_version

__version__ = find_version()

__all__ = ["InputError", "RunError", "Study", "Tally", "algorithms", "emulate", "export", "load",
           "merge", "read_study", "reproduce", "run", "sweep"]
