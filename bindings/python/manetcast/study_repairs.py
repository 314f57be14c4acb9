# SPDX-License-Identifier: GPL-2.0-only
"""Repairs of a study's punctuation. One that could change the meaning is refused, with its line.

They work on a copy of the text in which quotes and comments are masked. Each puts one character in
the place of another, so a position in the copy is the same position in the text.
"""

import re

from .errors import InputError

_QUOTED_OR_COMMENT = re.compile(r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"'''
                                r"""|'[^'\n]*'|#.*""")
_MASK = "\0"

_INNER_COMMA = re.compile(r"(?<=\d),(?=\d)")
_WITH_COMMA = re.compile(r"([-+]?\d+),(\d+)([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")

_HEADER_OR_UNBRACKETED = re.compile(
    r"(?m)^[ \t]*(?:\[+(?P<table>[\w. \t\0-]+)\]+"
    r"|(?P<key>[\w.\0-]+)[ \t]*=[ \t]*(?P<number>-?[\d.]+(?:,[ \t]*-?[\d.]+)+))(?=[ \t]*\0*$)")

# These keys, each with its table, take no list.
_NEVER_LISTS = (("", "timeout"), ("claims", "above"), ("claims", "below"))

# These flags of manetcast-sim cannot be 0, so rate = 0,5 is no list. A user's program may differ.
_NEVER_ZERO = ("duration", "range", "rate", "queuetimeout", "initialenergy", "nodes", "packetsize",
               "flows", "receivers", "senders", "groups")


def _refuse(text: str, at: int, number: str) -> InputError:
    readings = []
    if number.count(",") == 1 and not re.search(r"[.\s]", number):
        readings.append(f"{number.replace(',', '.')} for a fraction")
    if _THOUSANDS.fullmatch(number):
        readings.append(f"{number.replace(',', '')} for thousands")
    if not re.search(r",0\d", number):
        items = ", ".join(item.strip() for item in number.split(","))
        readings.append(f"[{items}] for a list")
    line = text.count("\n", 0, at) + 1
    return InputError(f"line {line}: the meaning of the comma in {number} is not certain; write "
                      + (", or ".join(readings) or "the number without it"))


def _is_fraction(number: str, table: str, key: str, has_own_program: bool) -> bool:
    """Whether a number with a comma can be neither thousands nor a list without its brackets."""
    parts = _WITH_COMMA.fullmatch(number)
    if not parts or _THOUSANDS.fullmatch(number):
        return False
    whole, fraction = parts[1], parts[2]
    is_own_flag = not has_own_program and not table.endswith(("set", _MASK))
    # No number has a zero before its other digits, and no axis has a value twice.
    return (bool(re.match(r"0\d", fraction)) or whole == fraction or (table, key) in _NEVER_LISTS
            or (is_own_flag and key in _NEVER_ZERO and "0" in (whole, fraction)))


def _repair_values(bare: str, text: str, has_own_program: bool) -> str:
    """Numbers and commas after a key, without brackets."""
    table = ""

    def repair_line(found: re.Match[str]) -> str:
        nonlocal table
        if found["table"]:
            table = found["table"].strip().lower()
        elif not _is_fraction(found["number"], table, found["key"].lower(), has_own_program):
            raise _refuse(text, found.start("number"), found["number"])
        return found[0].replace(",", ".")

    return _HEADER_OR_UNBRACKETED.sub(repair_line, bare)


def _could_be_axis(items: list[str]) -> bool:
    """Whether the items, cut at their commas too, run in one direction as an axis usually does."""
    pieces = ",".join(items).split(",")
    if not all(re.fullmatch(r"-?(0|[1-9]\d*)", piece) for piece in pieces):
        return False
    values = list(map(float, pieces))
    # Few write 5.1 as 5,10.
    return len(set(values)) == len(values) and (
        sorted(values) in (values, values[::-1])
        or any(re.search(r",\d+0$", item) for item in items))


def _repair_list(found: re.Match[str], text: str) -> str:
    """Where semicolons part a list its commas are decimal, unless the list suggests otherwise."""
    items = [item for item in re.split(r"[\s;\0]+", found[0][1:-1]) if item]
    is_mixed = "." in found[0] or any(item.strip(",") != item for item in items)
    is_doubtful = is_mixed or _could_be_axis(items)
    for item in re.finditer(r"[^\s;\0\[\]{}=]+", found[0]):
        if _INNER_COMMA.search(item[0]) and (is_doubtful or _THOUSANDS.fullmatch(item[0])
                                             or not _WITH_COMMA.fullmatch(item[0])):
            raise _refuse(text, found.start() + item.start(), item[0].strip(","))
    return _INNER_COMMA.sub(".", found[0]).replace(";", ",")


def repair(text: str, has_own_program: bool) -> str:
    """The text must hold no NUL."""
    bare = _QUOTED_OR_COMMENT.sub(lambda found: _MASK * len(found[0]), text).replace("\xa0", " ")
    bare = re.sub(r"(?i)(?<=[\s=\[,;])(true|false)\b", lambda found: found[0].lower(), bare)
    bare = re.sub(r"(?m);[ \t;]*(?=\0*$)", lambda found: " " * len(found[0]), bare)
    bare = re.sub(r"\[[^\[\];]*;[^\[\]]*\]", lambda found: _repair_list(found, text), bare)
    bare = _repair_values(bare, text, has_own_program)
    return "".join(old if new == _MASK else new for old, new in zip(text, bare, strict=True))
