# SPDX-License-Identifier: GPL-2.0-only
"""The release of this package, wherever it was installed from."""

from pathlib import Path


def find_version() -> str:
    """CMake installs the file VERSION into the package, a checkout has it, and pip records it."""
    package = Path(__file__).resolve().parent
    is_checkout = package.parts[-3:-1] == ("bindings", "python")
    file = (package.parents[2] if is_checkout else package) / "VERSION"
    if file.is_file():
        return file.read_text().strip()

    from importlib import metadata
    try:
        return metadata.version("manetcast")
    except metadata.PackageNotFoundError:
        return "unknown"
