# SPDX-License-Identifier: GPL-2.0-only
"""Running a study, and judging the claims that it states. See doc/claims.rst."""

from .run import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
