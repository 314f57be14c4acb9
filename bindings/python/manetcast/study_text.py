# SPDX-License-Identifier: GPL-2.0-only
"""TOML as people save it: in any encoding, and perhaps under a title. Line numbers are kept."""

import codecs
import re
import tomllib
from dataclasses import dataclass
from typing import Any, Collection

from .errors import InputError
from .study_repairs import repair

MAX_BYTES = 1 << 20

_OTHER_COMMENTS = (";", "//", "%")

# The keys that may stand on a study's first line and decide its runs, with words that mean them.
_SETTINGS = {"runs": r"runs?|seeds?|rngruns?|rep(lic|etit)\w+", "timeout": "timeout",
             "program": "program"}

# Only words before an equals sign; or one word, and then a number or a list of numbers.
_SETTING_SHAPE = re.compile(r"""[\w\s.:"'\u2018-\u201d-]*[=\uff1d]"""
                            r"|[\w.]+[^\w.]\W*\d+([.,]\d+)?\W*$|[\w.]+[\s:]*\[[\W\d]*$")

_NUMBER_AFTER_WORD = re.compile(r"^([A-Za-z]+)(?=\d+$)")


def decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    elif 0 in content[:2]:
        text = content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    else:
        try:
            text = content.decode()
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))


@dataclass(frozen=True)
class Title:
    """A first line that is not TOML. It is skipped, unless it may be a mistyped setting."""
    line: int
    text: str

    def check(self, given: Collection[str], flags: Collection[str] = ()) -> None:
        """Takes the keys that the rest of the study has at its top, and its program's flags."""
        text = self.text.partition("#")[0].strip()
        if text.startswith(_OTHER_COMMENTS):
            return
        first, *others = re.findall(r"\w+", _NUMBER_AFTER_WORD.sub(r"\1 ", text)) or [""]
        keys = (*_SETTINGS, "common")
        begins_with_key = first in (*keys, *flags) or (first.lower() in keys
                                                       and re.search(r"[\d:./{]", text))
        telling = [first, *others] if re.search(r"[\d/]", text) else [first]
        names_missing_key = any(re.fullmatch(_SETTINGS[key], word.lower()) for word in telling
                                for key in _SETTINGS.keys() - map(str.lower, given))
        if _SETTING_SHAPE.match(text) or begins_with_key or names_missing_key:
            raise InputError(f"line {self.line}: {self.text!r} may be a setting or a title; write"
                             ' name = value, or title = "..."')


def _cut_title(text: str) -> tuple[str, Title | None]:
    """The text keeps its line numbers."""
    first, newline, rest = text.lstrip().partition("\n")
    if not first or re.match(r"[\[#]|[\w.:\"'-]+\s*=", first):
        return text, None
    skipped = text.count("\n", 0, text.index(first))
    return "\n" * skipped + newline + rest, Title(skipped + 1, first.strip())


def parse(text: str) -> tuple[dict[str, Any], Title | None]:
    """The caller must check the title, as only it can find the program's flags."""
    if "\0" in text:
        raise InputError("this is not a text file")
    try:
        return tomllib.loads(text), None
    except (tomllib.TOMLDecodeError, RecursionError):
        pass
    text, title = _cut_title(text)
    has_own_program = bool(re.search(r"(?im)^[^\w#\n]*program\b", text))
    try:
        return tomllib.loads(repair(text, has_own_program)), title
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from error
