# SPDX-License-Identifier: GPL-2.0-only
"""What goes wrong, in words for the user."""

import difflib
from typing import Any, Iterable, Mapping


class InputError(Exception):
    """A file, option or value that cannot be used."""


class RunError(Exception):
    """A simulation that crashed or did not end in time."""


def match_name(name: str, valid: Iterable[str], kind: str) -> str:
    """The valid name that this is in any letter case. Otherwise the error names the nearest."""
    valid = list(valid)
    by_lower = {each.lower(): each for each in valid}
    if name in valid:
        return name
    alike = sorted({each for each in valid if each.lower() == name.lower()})
    if len(alike) > 1:
        raise InputError(f"the {kind} {name!r} may be {' or '.join(alike)}")
    if alike:
        return alike[0]
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0)
    hint = f"; did you mean {by_lower[nearest[0]]}?" if nearest else ""
    raise InputError(f"there is no {kind} {name!r}{hint}")


def match_keys(table: Mapping[str, Any], valid: list[str], kind: str) -> dict[str, Any]:
    """The table under its valid names. Two spellings of one are refused."""
    spelt: dict[str, Any] = {}
    for key, value in table.items():
        name = match_name(key, valid, kind)
        if name in spelt:
            raise InputError(f"{name} is given twice")
        spelt[name] = value
    return spelt


def match_parts(given: object, known: list[str]) -> list[str]:
    """The parts of a study that one name, or a list of names, stands for."""
    if given == []:
        raise InputError("the list of parts is empty")
    return [match_name(str(name), known, "part")
            for name in (given if isinstance(given, list) else [given])]
