# SPDX-License-Identifier: GPL-2.0-only
"""Builds the manual on its own. ns-3's model library can include the same pages."""

from pathlib import Path

project = "manetcast"
author = "The manetcast developers"
copyright = author
version = release = (Path(__file__).parents[1] / "VERSION").read_text().strip()

highlight_language = "text"
html_theme = "classic"
html_title = f"manetcast {version}"
html_theme_options = {"body_max_width": "none"}  # some tables of results are wide
