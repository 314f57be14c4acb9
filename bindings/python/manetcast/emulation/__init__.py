# SPDX-License-Identifier: GPL-2.0-only
"""manetcast-sim's scenarios, played in real time by daemons in network namespaces."""

from .run import emulate

__all__ = ["emulate"]
